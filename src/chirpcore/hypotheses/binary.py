"""The binary: a pulse whose period gravitational waves shorten. It gives ln B, meets the rivals and is fitted."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Stated, joined
from chirpcore.hypotheses.periodic import Periodic, period_parameter
from chirpcore.hypotheses.shapes import LUMP_ORBITS, SHAPES
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.likelihood.waves import phase_under
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.binary import redshifted_chirp_mass
from chirpcore.model.chirp import DAYS_PER_YEAR, GRAVITATIONAL_WAVES, ChirpLaw, frequency_derivative
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model
from chirpcore.model.parameters import Parameter, Values, taken
from chirpcore.preparing.clues import Clues
from chirpcore.simulation.mock import binary_signal

_GUESSES, _MATCHED_ROWS = 16, 48
_COORDINATES = ("time_left", "slowness")  # which the time to merger stands for in a report


class Binary(Periodic):
    """Its phase is post-Newtonian if `values` have a mass ratio, and otherwise that phase's leading order."""

    name = "binary"
    title = "a binary"
    is_binary = True
    shapes = tuple(SHAPES)

    def law(self, values: Mapping[str, Any]) -> ChirpLaw:
        return GRAVITATIONAL_WAVES

    def parameters(self, model: Model) -> list[Parameter]:
        """Under the paper's prior the chirp rate is uniform, from its highest at a `slowness` of 0."""
        is_blind = isinstance(model.chirp_prior, BlindPrior)
        left = Parameter.log_uniform("time_left", *model.prior.years_left, "yr")
        chirp = left if is_blind else Parameter.uniform("slowness", 0.0, 1.0)
        return [period_parameter(model), chirp, *super().parameters(model)]

    def ln_prior(self, values: Values, model: Model) -> Array:
        """The limits on the mass, or the paper's combs."""
        prior = model.chirp_prior
        ln_density = prior.ln_density(-np.log(values["period"]), prior.rate_unit(rate_of(values, model)))
        return ln_density + math.log(prior.ln_frequency_high - prior.ln_frequency_low)

    def phase(self, values: Values, model: Model) -> Array:
        if "mass_ratio" in values:
            return cycles_per_orbit(values) * _inspiral(values, model).phase(model.clock_days[:, None])
        return phase_under(self.law(values), model.clock_days, 1.0 / values["period"], rate_of(values, model))

    def envelope(self, values: Values, model: Model) -> Array | None:
        if not model.options.doppler:
            return None
        if "mass_ratio" in values:
            return np.cbrt(_inspiral(values, model).frequency_growth(model.clock_days[:, None]))
        return np.cbrt(self.law(values).frequency_growth(model.clock_days[:, None], rate_of(values, model)))

    def templates(self, search: Clues, case: Stated, noise_point: Array | None = None) -> TemplateMap | None:
        return search.templates(self.law(case), noise_point=noise_point)

    def guesses(self, search: Clues) -> Values:
        return self.guesses_under(GRAVITATIONAL_WAVES, search, _GUESSES)

    def guesses_under(self, law: ChirpLaw, search: Clues, count: int) -> Values:
        return self.guesses_from(search.templates(law).peaks(count), search)

    def guesses_from(self, chirps: tuple[Array, Array], search: Clues) -> Values:
        """At these frequencies and rates, and at those of a signal that is blue or of flares."""
        model, (frequency, rate) = search.model, np.hstack([chirps, search.blue_chirps])
        if isinstance(model.chirp_prior, BlindPrior):
            rate = model.chirp_prior.allowed_rate(frequency, rate)
        found = chirp_values(frequency, rate, model)
        if not (flares := model.flares):
            return super().guesses(search) | found
        # An orbit may hold up to three ticks of the flares' clock, and its first flare may be at any of them.
        orbits, turns = np.array([1.0, 2.0, 2.0, 3.0, 3.0, 3.0]), 2.0 * np.pi * np.array([0, 0, 1, 0, 1, 2])
        of_flares = chirp_values(flares.frequency / orbits, np.array([flares.rate]), model)
        shapes = {"flare_phase": (flares.phase + turns) / orbits, "flare_width": 0.4 * flares.width / orbits}
        shapes |= {"second_flare_delay": np.where(orbits < 3, 0.5, 1 / 3), "second_flare_scale": np.array([0.5])}
        first = {name: each[:1] for name, each in shapes.items()}
        return super().guesses(search) | joined(of_flares | shapes, found | first)

    def clock_like(self, cycles: Array, model: Model) -> Values:
        """The rate is narrowed down on a grid, and the frequency is then linear."""
        (low, high), rows = (0.0, 1.0), np.linspace(0, len(cycles) - 1, _MATCHED_ROWS).astype(int)
        for _ in range(4):
            units = np.linspace(low, high, _MATCHED_ROWS)
            days = GRAVITATIONAL_WAVES.warped_time(model.clock_days[rows, None], model.chirp_prior.rate(units))
            days, wanted = days - days.mean(axis=0), cycles[rows] - cycles[rows].mean()
            frequency = wanted @ days / (days**2).sum(axis=0)
            best = int(np.argmin(((wanted[:, None] - frequency * days) ** 2).sum(axis=0)))
            low, high = units[[max(best - 1, 0), min(best + 1, len(units) - 1)]]
        return chirp_values(frequency[[best]], model.chirp_prior.rate(units[[best]]), model)

    def derived(self, values: Values, model: Model) -> Values:
        frequency, rate = np.reciprocal(values["period"]), rate_of(values, model)
        if "mass_ratio" in values:
            inspiral = _inspiral(values, model)
            mass, days = inspiral.chirp_mass, np.maximum(inspiral.days_to_speed(), model.offset_days[-1])
        else:
            mass, days = redshifted_chirp_mass(frequency / cycles_per_orbit(values), 1.0 / rate), 1.0 / rate
        return {
            "frequency": frequency,
            "frequency_derivative": frequency_derivative(frequency, rate),
            "chirp_mass": mass,
            "time_to_merger": days / DAYS_PER_YEAR,
        }

    def reported(self, values: Values, amplitudes: Array, model: Model) -> Values:
        own = super().reported(values, amplitudes, model)
        return {name: each for name, each in own.items() if name not in _COORDINATES or "time_to_merger" not in own}

    def inspiral(self, values: Values, model: Model) -> Inspiral | None:
        return _inspiral(values, model)

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        """With this phase, and with the sharp pulses and the gaps that its harmonics and its terms stand for."""
        return binary_signal(given, model.lightcurve, rng)


class Chirp(Binary):
    """The binary as `--harmonics 1` has it."""

    name = "chirp"
    title = "the paper's sinusoid"

    def n_harmonics(self, model: Model) -> int:
        return 1


def orbits_beside_a_lump(clues: Clues) -> list[Values]:
    """If the strongest template is a lump's, the best line where its orbit would be, as a start for that shape."""
    prior, templates, scanner = clues.model.chirp_prior, clues.templates(), clues.scanner
    (strongest,), _ = templates.peaks(1)
    low, high = (min(math.log(each * strongest), prior.ln_frequency_high) for each in LUMP_ORBITS)
    if templates.ln_bayes_factor < 0.0 or high - low < 0.05 or not clues.model.options.has_shapes:
        return []
    frequency, rate = clues.templates(prior=prior._replace(ln_frequency_low=low, ln_frequency_high=high)).peaks(2)
    factors = scanner.likelihood.of_templates(frequency, rate, np.ones(1), scanner.noise_point)
    cos, sin = clues.model.scale * factors.linear()[-2:]
    found = chirp_values(frequency, rate, clues.model) | {
        "height": np.hypot(cos, sin),
        "lump_orbits": frequency / strongest,
    }
    return [taken(found | {"height_phase": np.arctan2(sin, cos)}, np.array([each])) for each in range(len(rate))]


def rate_of(values: Values, model: Model) -> Array:
    """(8/3) ḟ / f at the reference time, in 1/d."""
    if "slowness" in values:
        return model.chirp_prior.rate(1.0 - values["slowness"])
    return 1.0 / (model.offset_days[-1] + DAYS_PER_YEAR * values["time_left"])


def cycles_per_orbit(values: Values) -> Numeric:
    """The light's. It is not among `values` until a reading has been chosen, since it does not change the signal."""
    return values.get("cycles_per_orbit", 1.0)


def chirp_values(frequency: Array, rate: Array, model: Model) -> Values:
    """The inverse, with the period."""
    if isinstance(model.chirp_prior, BlindPrior):
        return {"period": 1.0 / frequency, "time_left": (1.0 / rate - model.offset_days[-1]) / DAYS_PER_YEAR}
    return {"period": 1.0 / frequency, "slowness": 1.0 - model.chirp_prior.rate_unit(rate)}


def _inspiral(values: Values, model: Model) -> Inspiral:
    """At leading order there is no mass ratio, and the masses count as equal."""
    ratio = values.get("mass_ratio", np.ones_like(values["period"]))
    return Inspiral(
        1.0 / (cycles_per_orbit(values) * values["period"]), rate_of(values, model), ratio, values.get("higher_orders")
    )
