"""From draws of the leading-order chirp to draws of a post-Newtonian inspiral, whose mass ratio is unknown.

Each draw gets a mass ratio, and the inspiral of that ratio whose phase is closest to the draw's own. The two then
differ so little that the draws can be resampled by the ratio of their exact likelihoods.
"""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np
from numpy.polynomial import chebyshev

from chirpcore.fitting.naming import named_draws
from chirpcore.inference.weights import normalised
from chirpcore.likelihood.exact import Factors, Given, Likelihood
from chirpcore.likelihood.linear import factors_at, linear_values
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, chirp_phase, frequency_derivative, frequency_growth
from chirpcore.model.inspiral import LAST_STABLE_SPEED, Inspiral, speed_to_the_fifth
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT

LEAST_MASS_RATIO = 0.01
HIGHER_ORDERS_DEVIATION = 0.8  # the series converges slowly, so its last terms are about as uncertain as they are large
_GRID = (24, 16)  # of mass ratios and higher orders, which together propose those two
_NODES, _MATCHING_STEPS = 20, 3
_CLOSE_RADIANS = 0.002  # a step that moves the phase by less is not taken
_VALUES_AT_ONCE = 2**18


def post_newtonian_draws(model: Model, points: Array, n_chains: int, rng: np.random.Generator) -> dict[str, Array]:
    """`points` are the chains' draws, end to end. Each chain is resampled on its own, and keeps its order."""
    matcher, size = _Matcher(model, points), points.shape[1]
    latent, ln_proposal = _proposed(matcher, points, rng)
    inspirals, ln_weights, linear = [], [], []
    for part in np.array_split(np.arange(size), math.ceil(size * len(model.offset_days) / _VALUES_AT_ONCE)):
        inspiral, factors = matcher.fitted(points[:, part], latent[:, part])
        inspirals.append([inspiral.frequency, inspiral.rate, inspiral.mass_ratio, inspiral.higher_orders])
        ln_weights.append(factors.ln_likelihood - factors_at(matcher.likelihood, points[:, part]).ln_likelihood)
        linear.append(linear_values(model, factors, points[:, part], rng))
    chains = (np.fmax(np.concatenate(ln_weights), -1e300) - ln_proposal).reshape(n_chains, -1)
    kept = np.concatenate([number * len(each) + _resampled(each, rng) for number, each in enumerate(chains)])
    inspiral = Inspiral(*np.hstack(inspirals)[:, kept])  # type: ignore[arg-type]
    days_to_merger = np.maximum(inspiral.days_to_speed(), model.offset_days[-1])
    return named_draws(model, points[:, kept], np.hstack(linear)[:, kept]) | {
        "period": 1.0 / inspiral.frequency,
        "frequency": inspiral.frequency,
        "frequency_derivative": frequency_derivative(inspiral.frequency, inspiral.rate),
        "chirp_mass": inspiral.chirp_mass,
        "time_to_merger": days_to_merger / DAYS_PER_YEAR,
        "mass_ratio": inspiral.mass_ratio,
        "higher_orders": np.asarray(inspiral.higher_orders),
    }


def _proposed(matcher: "_Matcher", points: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Quantiles of the two priors, and ln of their density. They follow the likelihood at a central draw."""
    centre = np.argsort(points[LN_FREQUENCY])[points.shape[1] // 2]
    sizes, cells = np.array(_GRID)[:, None], np.indices(_GRID).reshape(2, -1)
    ln_likelihood = matcher.fitted(points[:, [centre] * cells.shape[1]], (cells + 0.5) / sizes)[1].ln_likelihood
    chances = 0.9 * normalised(0.7 * np.fmax(ln_likelihood, -1e300)) + 0.1 / len(ln_likelihood)
    chosen = np.asarray(rng.choice(len(chances), points.shape[1], p=chances))
    return (cells[:, chosen] + rng.random((2, len(chosen)))) / sizes, np.log(chances[chosen])


def _resampled(ln_weights: Array, rng: np.random.Generator) -> Array:
    """Systematically, which leaves draws of equal weight as they are."""
    places = (np.arange(len(ln_weights)) + rng.random()) / len(ln_weights)
    return np.searchsorted(np.cumsum(normalised(ln_weights)), places).clip(max=len(places) - 1)


class _Matcher:
    """The difference between two phases is smooth, so it is found at a few nodes, which crowd towards the merger."""

    def __init__(self, model: Model, points: Array) -> None:
        self.model, self.likelihood, days = model, Likelihood(model), model.offset_days
        days_left = np.quantile(1.0 / model.chirp_prior.rate(points[RATE_UNIT]) - days[-1], 0.05)
        end = days[-1] + min(days_left, model.lightcurve.span)
        low, high = math.log(end - days[-1]), math.log(end - days[0])
        nodes, places = chebyshev.chebpts2(_NODES), (2.0 * np.log(end - days) - low - high) / (high - low)
        self._node_days = end - np.exp(0.5 * (low + high + nodes * (high - low)))[:, None]
        self._to_rows = chebyshev.chebvander(places, _NODES - 1) @ np.linalg.inv(
            chebyshev.chebvander(nodes, _NODES - 1)
        )

    def fitted(self, points: Array, quantiles: Array) -> tuple[Inspiral, Factors]:
        model, layout, nuisance = self.model, self.model.layout, points[NUISANCE]
        frequency, rate = np.exp(points[LN_FREQUENCY]), model.chirp_prior.rate(points[RATE_UNIT])
        inspiral, change = self._closest(frequency, rate, quantiles)
        days = model.offset_days[:, None]
        turns = (chirp_phase(days, frequency, rate) + self._to_rows @ change) / (2.0 * np.pi)
        angle = ((turns - np.rint(turns)) * (2.0 * np.pi)).astype(np.float32)
        waves = model.shape.columns(angle, frequency_growth(days, rate) if model.shape.doppler else 1.0)
        gains = model.scale * layout.signal_gains(nuisance, model.gain_index)[model.lightcurve.group_index]
        widths = model.shape.widths(nuisance).repeat(2, axis=0)
        given = Given(columns=[gains * width * waves[..., index] for index, width in enumerate(widths)])
        return inspiral, self.likelihood.factors(np.zeros(len(rate)), 0.0, nuisance, 0, given=given)

    @cached_property
    def _metric(self) -> Array:
        """The weight of each pair of nodes in a sum of squares over the rows."""
        weights = 1.0 / (self.model.error_variance + self.model.added_variance + 0.1)
        return self._to_rows.T @ (self._to_rows * weights[:, None])

    def _closest(self, frequency: Array, rate: Array, quantiles: Array) -> tuple[Inspiral, Array]:
        """By Gauss–Newton steps in ln f and ln rate. Also returns its phase less the chirp's, at the nodes."""
        ratio = self._least_ratio(frequency, rate) ** quantiles[0]
        orders = 1.0 + HIGHER_ORDERS_DEVIATION * np.array(
            list(map(NormalDist().inv_cdf, quantiles[1].clip(1e-6, 1 - 1e-6)))
        )
        target = chirp_phase(self._node_days, frequency, rate)
        by_rate = (target - chirp_phase(self._node_days, frequency, 0.999 * rate)) / 0.001
        slopes = np.stack([np.ones_like(target), target, by_rate]).transpose(2, 0, 1)
        sizes = np.abs(slopes).max(axis=2, keepdims=True) + 1e-300
        weighted = slopes / sizes @ self._metric
        projection = np.linalg.pinv(weighted @ (slopes / sizes).swapaxes(1, 2), hermitian=True) @ weighted / sizes
        inspiral = Inspiral(frequency, rate, ratio, orders)
        inspiral = Inspiral(frequency, rate * rate * inspiral.days_to_speed(10.0 * inspiral.speed), ratio, orders)
        change = inspiral.phase(self._node_days) - target
        for _ in range(_MATCHING_STEPS):
            steps = (projection @ change.T[:, :, None])[:, 1:, 0].clip(-0.3, 0.3)
            if np.abs(steps * sizes[:, 1:, 0]).max() < _CLOSE_RADIANS:
                break
            inspiral = Inspiral(
                inspiral.frequency / np.exp(steps[:, 0]), inspiral.rate / np.exp(steps[:, 1]), ratio, orders
            )
            change = inspiral.phase(self._node_days) - target
        return inspiral, change

    def _least_ratio(self, frequency: Array, rate: Array) -> Array:
        """A smaller one would need so large a total mass that the orbit had plunged before the data ended."""
        last = speed_to_the_fifth(frequency, rate) * (1.0 - rate * self.model.offset_days[-1]) ** -0.625
        root = np.sqrt(1.0 - 4.0 * np.minimum(last / LAST_STABLE_SPEED**5, 2.0 / 9.0))
        return np.maximum((1.0 - root) / (1.0 + root), LEAST_MASS_RATIO)
