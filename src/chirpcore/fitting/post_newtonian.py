"""From draws of the binary at leading order to draws with the post-Newtonian terms, whose mass ratio is unknown.

Each draw gets a mass ratio, and the inspiral of that ratio whose phase is closest to the draw's own. The two then
differ so little that the draws can be resampled by the ratio of their exact likelihoods.
"""

from statistics import NormalDist

import numpy as np

from chirpcore.hypotheses.binary import chirp_values, cycles_per_orbit, rate_of
from chirpcore.hypotheses.periodic import OWN_PHASES
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.weights import normalised
from chirpcore.likelihood.kernel_inputs import batches
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import chirp_phase
from chirpcore.model.inspiral import HIGHER_ORDERS_DEVIATION, Inspiral, least_mass_ratio, nodes_before
from chirpcore.model.model import Model
from chirpcore.model.parameters import Values, taken

_GRID = (24, 16)  # of mass ratios and higher orders, which together propose those two
_MATCHING_STEPS = 3
_CLOSE_RADIANS = 0.002  # a step that moves the phase by less is not taken


def post_newtonian_draws(problem: Problem, values: Values, n_chains: int, rng: np.random.Generator) -> Values:
    """`values` are the chains' draws, end to end. Each chain is resampled on its own, and keeps its order."""
    matched, ln_weights = weighted_inspirals(problem, values, rng)
    chains = ln_weights.reshape(n_chains, -1)
    return taken(matched, np.concatenate([at * len(each) + _resampled(each, rng) for at, each in enumerate(chains)]))


def weighted_inspirals(problem: Problem, values: Values, rng: np.random.Generator) -> tuple[Values, Array]:
    """With ln of their weights, whose mean is the ratio of the post-Newtonian evidence to the leading order's."""
    quantiles, ln_proposal = _proposed(problem, values, rng)
    matched = with_higher_orders(values, quantiles, problem.model)
    return matched, np.fmax(_ln_likelihood(problem, matched) - _ln_likelihood(problem, values) - ln_proposal, -1e300)


def with_higher_orders(values: Values, quantiles: Array, model: Model) -> Values:
    """The closest inspirals that have these `quantiles` of the priors of the mass ratio and of the higher orders.

    They are found by Gauss–Newton steps in ln f and ln rate. The phases differ smoothly, so a few times suffice.
    """
    days, rate, cycles = model.offset_days, rate_of(values, model), cycles_per_orbit(values)
    frequency = 1.0 / (cycles * values["period"])
    days_left = min(np.quantile(1.0 / rate - days[-1], 0.05), model.lightcurve.span)
    node_days, to_rows = nodes_before(days[-1] + days_left, days)
    metric = to_rows.T @ (to_rows / (model.error_variance + model.added_variance + 0.1)[:, None])
    ratio = least_mass_ratio(frequency, rate, days[-1]) ** quantiles[0]
    scores = np.array(list(map(NormalDist().inv_cdf, quantiles[1].clip(1e-6, 1 - 1e-6))))
    orders = 1.0 + HIGHER_ORDERS_DEVIATION * scores

    target = chirp_phase(node_days, frequency, rate)
    by_rate = (target - chirp_phase(node_days, frequency, 0.999 * rate)) / 0.001
    slopes = np.stack([np.ones_like(target), target, by_rate]).transpose(2, 0, 1)
    sizes = np.abs(slopes).max(axis=2, keepdims=True) + 1e-300
    weighted = slopes / sizes @ metric
    projection = np.linalg.pinv(weighted @ (slopes / sizes).swapaxes(1, 2), hermitian=True) @ weighted / sizes
    inspiral = Inspiral(frequency, rate, ratio, orders)
    rate = rate * rate * inspiral.days_to_speed(10.0 * inspiral.speed)
    for _ in range(_MATCHING_STEPS):
        change = Inspiral(frequency, rate, ratio, orders).phase(node_days) - target
        steps = (projection @ change.T[:, :, None])[:, 1:, 0].clip(-0.3, 0.3)
        if np.abs(steps * sizes[:, 1:, 0]).max() < _CLOSE_RADIANS:
            break
        frequency, rate = frequency / np.exp(steps[:, 0]), rate / np.exp(steps[:, 1])
    matched = values | chirp_values(cycles * frequency, rate, model) | {"mass_ratio": ratio, "higher_orders": orders}
    shift = metric.sum(axis=0) @ (Inspiral(frequency, rate, ratio, orders).phase(node_days) - target) / metric.sum()
    return matched | {name: values[name] + cycles * shift for name in OWN_PHASES if name in values}


def _proposed(problem: Problem, values: Values, rng: np.random.Generator) -> tuple[Array, Array]:
    """Quantiles of the two priors, and ln of their density. They follow the likelihood at a central draw."""
    size, sizes, cells = len(values["period"]), np.array(_GRID)[:, None], np.indices(_GRID).reshape(2, -1)
    central = taken(values, np.full(cells.shape[1], np.argsort(values["period"])[size // 2]))
    ln_likelihood = _ln_likelihood(problem, with_higher_orders(central, (cells + 0.5) / sizes, problem.model))
    chances = 0.9 * normalised(0.7 * np.fmax(ln_likelihood, -1e300)) + 0.1 / len(ln_likelihood)
    chosen = np.asarray(rng.choice(len(chances), size, p=chances))
    return (cells[:, chosen] + rng.random((2, size))) / sizes, np.log(len(chances) * chances[chosen])


def _ln_likelihood(problem: Problem, values: Values) -> Array:
    noise = problem.model.noise_prior.points(values)
    parts = batches(np.arange(noise.shape[1]), len(problem.model.lightcurve) // 4)
    return np.concatenate([problem.factors(noise[:, some], taken(values, some)).ln_likelihood for some in parts])


def _resampled(ln_weights: Array, rng: np.random.Generator) -> Array:
    """Systematically, which leaves draws of equal weight as they are."""
    places = (np.arange(len(ln_weights)) + rng.random()) / len(ln_weights)
    return np.searchsorted(np.cumsum(normalised(ln_weights)), places).clip(max=len(places) - 1)
