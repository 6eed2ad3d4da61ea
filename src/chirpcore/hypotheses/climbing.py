"""Where the peaks of any hypothesis are sought. The tries are random, but always the same."""

from collections.abc import Sequence

import numpy as np

from chirpcore.hypotheses.base import joined
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import Peak, heights_at, points_at, starts_at
from chirpcore.inference.peaks import LN_UNPROMISING, peaks_from
from chirpcore.model.arrays import Array
from chirpcore.model.parameters import Values
from chirpcore.preparing.clues import Clues

# In red noise a pulse's strongest harmonic may be an overtone, and a narrow pulse also fits multiples of its period.
RATIOS = np.array([1.0, 2.0, 3.0, 1 / 2, 1 / 3])
LN_HOPELESS = 20.0  # a peak that is this far behind the leader's is not worth more work
_MOST_CLIMBS, _PERIODS = 3, 8
_TRIES, _BLIND_TRIES = 48, 8192  # of the parameters that a case adds, and of those that `guesses` leaves out
_LN_NEW_LEADER = 3.0


def problem_and_peaks(
    problem: Problem, clues: Clues, guesses: Values, known: Sequence[Values], ln_leader: float
) -> tuple[Problem, list[Peak]]:
    """Climb from the hypothesis's guesses, and from the `known` peaks of others, with which it shares parameters.

    Then try the best peak's neighbours until none is better. `ln_leader` is the best ln evidence so far.
    """
    if not len(problem.own_rows) and problem.prior.parameters == clues.model.noise_prior.parameters:
        return problem, peaks_from(problem, [each.centre for each in clues.noise_peaks], problem.own_rows)
    stated = {each.name for each in problem.hypothesis.parameters(problem.model)} - {"period", *problem.fixed}
    is_blind, rng = not stated <= guesses.keys(), np.random.default_rng(0)
    problem, starts = _starts(problem, clues, guesses, known, rng, is_blind)
    rows, floor = np.append(clues.narrow_noise_rows, problem.own_rows), ln_leader - LN_HOPELESS
    peaks = peaks_from(problem, [starts], rows, _MOST_CLIMBS * (1 + is_blind), ln_floor=floor)
    while is_blind or peaks[0].ln_mass > floor:
        best, neighbours = peaks[0], _neighbours(problem, peaks[0], stated if is_blind else set(), rng)
        if neighbours.size and heights_at(problem, neighbours).max() > best.height - 0.3 * LN_UNPROMISING:
            peaks = peaks_from(problem, [neighbours], rows, known=peaks)
        if peaks[0].ln_mass > ln_leader + _LN_NEW_LEADER:  # so the noise beneath it may have modes of its own
            peaks = peaks_from(problem, _noise_starts(problem, peaks[0]), rows[:0], known=peaks, like=peaks[0])
            ln_leader = peaks[0].ln_mass
        if not peaks[0].ln_mass > best.ln_mass + 1.0:
            break
    return problem, peaks


def with_relatives(problem: Problem, guesses: Values, ratios: Array = RATIOS) -> Values:
    """Each guess at the multiples and fractions of its period that the prior allows."""
    if "period" not in problem.prior.names:
        return guesses
    prior, row = problem.prior, problem.prior.names.index("period")
    relatives = joined(*(problem.hypothesis.at_multiple(guesses, ratio) for ratio in ratios))
    coordinate = prior.parameters[row].coordinate(relatives["period"])
    is_kept = (coordinate >= prior.low[row]) & (coordinate <= prior.high[row])
    is_kept[0] |= not is_kept.any()
    return {name: each[is_kept] for name, each in relatives.items()}


def tries(problem: Problem, guesses: Values, rng: np.random.Generator, count: int = _TRIES) -> Array:
    """Points at the guesses, with draws from the prior for the parameters that those leave out."""
    prior, points = problem.prior, problem.prior.points(guesses)
    if missing := [row for row in problem.own_rows if prior.names[row] not in guesses]:
        points = points.repeat(-(-count // points.shape[1]), axis=1)
        points[missing] = prior.draw(rng, points.shape[1])[missing]
    return points


def _starts(
    problem: Problem, clues: Clues, guesses: Values, known: Sequence[Values], rng: np.random.Generator, is_blind: bool
) -> tuple[Problem, Array]:
    """The starts in standard coordinates, and the problem with any circular parameter centred on the best of them."""
    first = {name: np.atleast_1d(each)[:1] for name, each in guesses.items()}
    noise = {name: known[0][name] for name in clues.model.noise_prior.names}  # a rival's signal would leave as much
    guessed = noise | with_relatives(problem, _with_periodogram(problem, clues, guesses, first))
    borrowed = (tries(problem, first | each, rng) for each in known)
    points = np.hstack([tries(problem, guessed, rng, _BLIND_TRIES if is_blind else _TRIES), *borrowed])
    if any(each.is_circular for each in problem.prior.parameters):
        order = np.argsort(-heights_at(problem, starts_at(problem.prior, points)))[:_TRIES]
        values, problem = problem.values(points[:, order]), problem.centred_on(points[:, order[0]])
        points = problem.prior.points(values)
    return problem, starts_at(problem.prior, points)


def _with_periodogram(problem: Problem, clues: Clues, guesses: Values, first: Values) -> Values:
    if "period" not in problem.prior.names:
        return guesses
    period = problem.prior.parameters[problem.prior.names.index("period")]
    reach = (0.5 if period.is_uniform else 2.0) * period.width
    shortest, longest = (float(period.value(period.centre + side * reach)) for side in (-1, 1))
    periods = clues.periods(shortest if shortest > 0 else 1e-3 * longest, longest, _PERIODS)
    if "period" in guesses:
        return joined(guesses, first | {"period": periods})
    return joined(*(guesses | {"period": np.array([each])} for each in periods))


def _neighbours(problem: Problem, peak: Peak, blind: set[str], rng: np.random.Generator) -> Array:
    """The peak at other multiples of its period; and at each, with one parameter that was not guessed drawn afresh."""
    prior = problem.prior
    relatives = prior.points(with_relatives(problem, problem.values_at(peak.centre)))
    points = [relatives[:, 1:]]
    if rows := [row for row in problem.own_rows if prior.names[row] in {*blind, *problem.case} - {"period"}]:
        changed = (relatives if blind else relatives[:, :1]).repeat(_BLIND_TRIES // 16 if blind else 2 * _TRIES, axis=1)
        chosen, each = rng.choice(rows, changed.shape[1]), np.arange(changed.shape[1])
        changed[chosen, each] = prior.draw(rng, len(each))[chosen, each]
        points.append(changed)
    starts = starts_at(prior, np.hstack(points))
    return starts[:, (abs(starts - peak.centre) > 3.0 * np.linalg.norm(peak.root, axis=1, keepdims=True)).any(axis=0)]


def _noise_starts(problem: Problem, peak: Peak) -> list[Array]:
    """The noise model's families of starts, beneath the signal of this peak."""
    model, best, size = problem.model, points_at(problem.prior, peak.centre), problem.n_noise
    families = model.noise.starts(model.noise_prior, best[:size, 0], model.scale)
    return [starts_at(problem.prior, np.vstack([each, best[size:].repeat(each.shape[1], axis=1)])) for each in families]
