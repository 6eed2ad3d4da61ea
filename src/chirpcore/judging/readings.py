"""Which cycle of the light is the orbit: the light may vary once in each, twice, or with a lump over several.

In the stretched time that the candidate's chirp keeps, every line that chirps with it has a fixed frequency. Each
reading expects such lines at its own ratios to the candidate's frequency. docs/clock.md has the priors' sources.
"""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from chirpcore.hypotheses.binary import rate_of
from chirpcore.hypotheses.evidence import Evidence
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.shapes import LUMP_ORBITS
from chirpcore.inference.scan.transforms import steady_squares
from chirpcore.inference.weights import ln_sum, normalised
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.binary import READINGS, redshifted_chirp_mass
from chirpcore.model.chirp_priors import BlindPrior

USUAL_LUMP, _LUMP_LN_WIDTH = 1.0 / min(READINGS), 0.2  # in orbits
_BY_SHAPE = {"lensed": (1.0, 1.0, 0.2), "lump": (1.0, 0.02, 0.01)}  # how likely each reading is to give that shape
_LINE_SIZES = np.array([[0.1], [0.3], [1.0]])  # the widths of another line's prior, over the candidate's amplitude
_POINTS_A_PEAK, _NORM_NODES, _MOST_EXACT, _LEAST_EXACT_POWER = 4, 32, 100, 4.0
_LOCKED = np.array([4, 5, 9, 10])  # harmonics at which a lump that keeps step with the orbit shows it, or half of it
_LEAST_ERROR = 0.03  # of a harmonic, over the largest; real pulses are not perfectly smooth
_LIKELY = 5.0  # ln B for a line that fixes the lump's period


class Reading(NamedTuple):
    cycles_per_orbit: float
    probability: float


class Lines:
    """The evidence for a further sinusoid at any ratio to the frequency of a best fit."""

    def __init__(self, fit: Predictive) -> None:
        model, self._fit = fit.model, fit
        self._process, self._gains = (
            fit.process(0),
            model.noise_gains(fit.noise_points[:, 0])[model.lightcurve.group_index],
        )
        self._cycles = np.nan_to_num(fit.phase(model.lightcurve.time, np.zeros(1, int))[:, 0]) / (2.0 * np.pi)
        self._rest, self._step = fit.unexplained(0), 1.0 / (_POINTS_A_PEAK * np.ptp(self._cycles))
        self._amplitude = float(fit.reported["amplitude"][0]) / model.scale

    def of_alternation(self) -> float:
        """ln B that every other pulse differs: in its height, or by a sinusoid of twice the period."""
        signal, half = self._fit.observed_signal(0) / self._gains, np.array([0.5])
        above_faintest = (np.quantile(signal, 0.9) - signal)[:, None] / (self._amplitude * self._fit.model.scale)
        found = (self._ln_bayes(*self._exact(half, self._rest, envelope)) for envelope in (1.0, above_faintest))
        return ln_sum(np.concatenate(list(found))) - math.log(2.0)

    def between(self, low: float, high: float) -> tuple[Array, Array]:
        """Ratios, and ln B at each. At a whole ratio from 3 the pulse may have a harmonic, so there it is 0."""
        ratios, nodes = np.arange(low, high + self._step, self._step), np.geomspace(low, high, _NORM_NODES)
        norms = np.interp(ratios, nodes, self._exact(nodes, self._rest)[1])
        weights = self._gains * self._process.solve(self._rest[:, None])[:, 0]
        powers = steady_squares(self._cycles, weights, low, self._step, len(ratios)) / norms
        if len(loud := np.argsort(-powers)[: min(_MOST_EXACT, np.sum(powers > _LEAST_EXACT_POWER))]):
            powers[loud], norms[loud] = self._exact(ratios[loud], self._rest)
        is_harmonic = (abs(ratios - np.rint(ratios)) < _POINTS_A_PEAK * self._step) & (ratios > 2.5)
        return ratios, np.where(is_harmonic, 0.0, self._ln_bayes(powers, norms))

    def of_harmonics(self, orders: Array) -> Array:
        """ln B that each is a line of its own. The harmonics of one pulse weaken, so it must be above the lower ones.

        They are measured in the data, whatever shape the fit gave them.
        """
        data = self._rest + self._fit.observed_signal(0) / self._fit.model.scale
        whitened = self._process.innovations(np.column_stack([*self._waves(np.arange(1.0, orders.max() + 1)), data]))
        gram = whitened.T @ whitened
        covariance = np.linalg.inv(gram[:-1, :-1] + np.eye(len(gram) - 1))
        sizes = np.hypot(*(covariance @ gram[:-1, -1]).reshape(2, -1))
        errors = np.sqrt(covariance.diagonal().reshape(2, -1).max(axis=0))
        lower = np.array([sizes[slice(1, 3) if each < 6 else slice(2, each - 3)].max() for each in orders])
        sigmas = (sizes[orders - 1] - lower) / (1.2 * np.maximum(errors[orders - 1], _LEAST_ERROR * sizes.max()))
        chances = np.array([max(NormalDist().cdf(-each), 1e-15) for each in sigmas])
        return np.log(np.minimum(np.hypot(lower, errors[orders - 1]) / (0.5 * sizes[0]), 1.0) / chances)

    def _waves(self, ratios: Array) -> list[Array]:
        return [self._gains[:, None] * wave(2.0 * np.pi * np.outer(self._cycles, ratios)) for wave in (np.cos, np.sin)]

    def _exact(self, ratios: Array, values: Array, envelope: Numeric = 1.0) -> tuple[Array, Array]:
        """Half the χ² that each explains, and the sum of its two quadratures' norms."""
        whitened = self._process.innovations(values)
        cos, sin = (self._process.innovations(envelope * each) for each in self._waves(ratios))
        (cc, ss, cs), c, s = (
            (np.sum(a * b, axis=0) for a, b in ((cos, cos), (sin, sin), (cos, sin))),
            whitened @ cos,
            whitened @ sin,
        )
        ridge = 1e-3 * (cc + ss)  # one quadrature may be all but unseen
        power = ((ss + ridge) * c**2 - 2.0 * cs * c * s + (cc + ridge) * s**2) / ((cc + ridge) * (ss + ridge) - cs**2)
        return 0.5 * power, cc + ss

    def _ln_bayes(self, powers: Array, norms: Array) -> Array:
        gain = 0.5 * norms * (self._amplitude * _LINE_SIZES) ** 2
        return np.logaddexp.reduce(powers * gain / (1.0 + gain) - np.log1p(gain)) - math.log(len(_LINE_SIZES))


def readings_of(binary: Evidence) -> list[Reading]:
    """The most probable first. Each reading has an even chance of showing another line."""
    fit = binary.best_fit
    if fixed := fit.model.prior.cycles_per_orbit:
        return [Reading(fixed, 1.0)]
    lines, (shortest, longest) = Lines(fit), LUMP_ORBITS
    ratios, ln_bayes = lines.between(shortest, 2.0 * longest)  # of the orbit's line, or of half an orbit's
    orbits = np.where(ratios > longest, 0.5, 1.0) * ratios
    locked = lines.of_harmonics(_LOCKED) - math.log(len(_LOCKED))
    of_lump = np.append(ln_bayes + _ln_lump_prior(orbits, ratios), locked) - math.log(2.0)
    orbits = np.append(orbits, np.full(len(_LOCKED), USUAL_LUMP))
    lump = orbits[np.argmax(of_lump)] if ln_sum(of_lump) > _LIKELY else USUAL_LUMP

    def beside_a_lump(cycles: float) -> float:
        ratios, ln_bayes = lines.between(1.0 / (cycles * longest), 1.0 / (cycles * shortest))
        return ln_sum(ln_bayes + _ln_lump_prior(1.0 / (cycles * ratios), ratios))

    twice = np.logaddexp(lines.of_alternation(), beside_a_lump(2.0)) - math.log(2.0)
    cycles_per_orbit = np.array([1.0, 2.0, 1.0 / lump])
    ln_priors = np.log(list(READINGS.values())) + np.log(_BY_SHAPE.get(binary.cases[0].problem.case.name, 1.0))
    of_lines = np.logaddexp(0.0, [beside_a_lump(1.0), twice, ln_sum(of_lump)])
    chances = normalised(ln_priors + of_lines + _of_known_mass(binary, cycles_per_orbit))
    return sorted(map(Reading, cycles_per_orbit.tolist(), chances.tolist()), key=lambda each: -each.probability)


def as_rows(readings: list[Reading], period: float, chirp_mass: float | None) -> list[dict[str, Any]]:
    """`chirp_mass` is that of the first. The merger's date is the same under all."""
    return [
        each._asdict()
        | {"orbital_period": period * each.cycles_per_orbit}
        | {"chirp_mass": chirp_mass and chirp_mass * (each.cycles_per_orbit / readings[0].cycles_per_orbit) ** 1.6}
        for each in readings
    ]


def _ln_lump_prior(orbits: Array, ratios: Array) -> Array:
    """Over evenly spaced ratios."""
    ln_density = -0.5 * (np.log(orbits / USUAL_LUMP) / _LUMP_LN_WIDTH) ** 2 - np.log(ratios)
    return ln_density - ln_sum(ln_density)


def _of_known_mass(binary: Evidence, cycles_per_orbit: Array) -> Array:
    """The draws have the mass's factor averaged over the readings, so each reading's own replaces that."""
    model, (values, weights) = binary.best_fit.model, binary.draws
    if not (isinstance(model.chirp_prior, BlindPrior) and (known := model.chirp_prior.mass_factor)):
        return 0.0 * cycles_per_orbit
    mass = redshifted_chirp_mass(1.0 / values["period"], 1.0 / rate_of(values, model))
    return np.log(np.exp(known.ln_factor_of(mass * cycles_per_orbit[:, None] ** 1.6) - known.ln_factor(mass)) @ weights)
