"""Weigh any hypothesis: climb to the peaks of each of its cases, and start the importance sampler there."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from chirpcore.errors import InputError
from chirpcore.hypotheses.base import Hypothesis, cases_of
from chirpcore.hypotheses.climbing import LN_HOPELESS, problem_and_peaks
from chirpcore.hypotheses.evidence import LN_NEGLIGIBLE, Evidence, Weighed
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import Peak, distance, heights_at, points_at, starts_at
from chirpcore.inference.importance import Integral, Part, Proposal, laplace_proposal
from chirpcore.inference.proposals import StudentMixture, StudentT
from chirpcore.inference.scan.map_guide import MapGuide
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.parameters import Values
from chirpcore.preparing.clues import Clues

LN_HINT = 1.5  # the ln B from which a plain pulse is worth more work; benchmarks/screening.py measures what that loses
_LN_OPEN_ARM = 8.0  # how far below the peak an arm may lie
_RIDGE_DRAWS, _RIDGE_PIECES = 2000, 8
_PLAIN_LINE = 7.0  # a signal-to-noise ratio; the best of a million templates reaches 5 or 6 by chance
_MOVED = 1.0  # standard deviations by which a signal must shift the noise, for a new scan to be worth making


def weigh(
    hypothesis: Hypothesis,
    clues: Clues,
    rng: np.random.Generator,
    earlier: Sequence[Evidence] = (),
    starts: Sequence[Values] = (),
) -> Evidence:
    """A rough evidence, which `Evidence.refine` improves.

    The `earlier` evidences begin with that of noise alone. Their peaks serve as starts, and their noise as proposals.
    """
    likelihood, guesses, cases = Likelihood(clues.model), hypothesis.guesses(clues), list[Weighed]()
    lenders = [each.cases[0] for each in earlier if each.cases]
    for case in cases_of(hypothesis, clues.model):
        if "height" in case and cases and lenders and not _shows_a_pulse(cases, lenders[0], clues):
            cases[0].problem.case.weight += case.weight  # the plain pulse stands for it, as in the screen
            continue
        leaders = sorted(dict.fromkeys([*lenders[1:], *sorted(cases, key=_ln_peak)[-1:]]), key=_ln_peak, reverse=True)
        known = [hypothesis.start_like(each.peak_fit, case) for each in leaders or lenders[:1]]
        known += [known[0] | each for each in starts if each.keys() <= {*known[0], *guesses, *case}]
        ln_leader = max(map(_ln_peak, [*lenders, *cases]), default=-math.inf) - math.log(case.weight)
        problem, peaks = problem_and_peaks(Problem(hypothesis, likelihood, case), clues, guesses, known, ln_leader)
        if "lump_orbits" in case and peaks[0].ln_mass > ln_leader and not _shows_its_orbit(problem, peaks[0]):
            continue
        rows, stream = np.append(clues.narrow_noise_rows, problem.own_rows), rng.spawn(1)[0]
        proposal = partial(_first_proposal, problem, clues, [*lenders[:1], *leaders], not cases)
        cases.append(Weighed(problem, Integral(problem, peaks, rows, proposal, stream)))
        # Laplace's estimate misses the many low peaks of a faint signal, which together come near the noise's evidence.
        ln_at_least = _ln_peak(lenders[0]) if lenders else -math.inf
        if max(peaks[0].ln_mass, ln_at_least) > ln_leader - (LN_NEGLIGIBLE if cases[1:] else LN_HOPELESS):
            cases[-1].integral.draw()
    if not math.isfinite(max(map(float, cases))):
        raise InputError(
            "No value of a hypothesis's parameters gives a finite likelihood. Check its columns and priors."
        )
    return Evidence(cases)


def _ln_peak(case: Weighed) -> float:
    """Laplace's estimate, which does not depend on a seed."""
    return case.integral.peaks[0].ln_mass + math.log(case.problem.case.weight)


def _shows_a_pulse(cases: list[Weighed], noise: Weighed, clues: Clues) -> bool:
    """A pulse that varies at random can fit one bad night, or one flare. So a steady one must first give a hint.

    Rivals, which have no scan, are weighed only once the binary has shown one.
    """
    first = cases[0].problem
    templates = first.hypothesis.templates(clues, first.case)
    ln_best = max(each.integral.peaks[0].ln_mass for each in cases) - _ln_peak(noise)
    return not templates or max(ln_best, templates.ln_bayes_factor) > LN_HINT


def _shows_its_orbit(problem: Problem, peak: Peak) -> bool:
    """A lump alone is a line that forgets its phase. It would fit any uneven chirp, and put the orbit where none is."""
    values = problem.values_at(peak.centre)
    opposed = values | {"height_phase": values["height_phase"] + np.pi}
    with_it, against_it = (
        problem.factors(problem.prior.points(each), each).ln_likelihood[0] for each in (values, opposed)
    )
    return with_it - against_it > 2.0 * _PLAIN_LINE**2


def _first_proposal(
    problem: Problem, clues: Clues, lenders: list[Weighed], is_first: bool, peaks: list[Peak]
) -> Proposal:
    """Laplace's normal at each peak; the best one with a lender's noise; and the scan's maps, if there are any."""
    n_noise, n_own, best = problem.n_noise, len(problem.own_rows), peaks[0]
    if not lenders:
        return laplace_proposal(peaks, _arms(problem, best), _along_the_ridge(problem, best))
    mean, scatter, noise_alone = best.centre[:, 0], best.root @ best.root.T, lenders[0].noise_proposal
    own_noise = Peak(best.centre[:n_noise], np.linalg.cholesky(scatter[:n_noise, :n_noise] + 1e-12 * np.eye(n_noise)))
    apart = [
        distance(own_noise, own_noise._replace(centre=each.integral.peaks[0].centre[:n_noise])) for each in lenders
    ]
    nearest = lenders[int(np.argmin(apart))].noise_proposal
    more = [Part(nearest.extended(mean[n_noise:], scatter[n_noise:, n_noise:])), *_arms(problem, best)]
    if templates := problem.hypothesis.templates(clues, problem.case):
        guide = MapGuide(templates, n_noise)
        n_rest, kept = n_own - len(guide.rows), np.delete(np.arange(len(mean)), guide.rows)
        more.append(Part(noise_alone.extended(np.zeros(n_rest), np.eye(n_rest)), guide))
        if (
            is_first
            and apart[0] > _MOVED
            and (moved := problem.hypothesis.templates(clues, problem.case, clues.point_of(best)))
        ):
            more.append(Part(StudentMixture.single(mean[kept], scatter[np.ix_(kept, kept)]), MapGuide(moved, n_noise)))
    return laplace_proposal(peaks, more, noise_alone.extended(np.zeros(n_own), np.eye(n_own)))


def _along_the_ridge(problem: Problem, peak: Peak) -> StudentMixture | None:
    """A reserve for a resonance. That is a thin, straight ridge, which standard coordinates bend at a prior's edge."""
    if not problem.model.noise.has_many_modes:
        return None
    prior, size, point = problem.prior, len(peak.root), points_at(problem.prior, peak.centre)
    slopes = (points_at(prior, peak.centre + 1e-4) - point) / 1e-4
    points = point + slopes * peak.root @ np.random.default_rng(0).standard_normal((size, _RIDGE_DRAWS))
    points = points[:, ((points > prior.low[:, None]) & (points < prior.high[:, None])).all(axis=0)]
    ridge = StudentMixture.fitted(starts_at(prior, points), np.zeros(points.shape[1]), _RIDGE_PIECES)
    return StudentMixture([*ridge.parts, StudentT(np.zeros(size), np.eye(size))], np.append(ridge.shares, 0.5))


def _arms(problem: Problem, peak: Peak) -> list[Part]:
    """With one point a night, a fast term can take the error bars' place. That is a thin arm, and has no peak."""
    model, prior, parts = problem.model, problem.prior, []
    point, errors = points_at(prior, peak.centre), np.flatnonzero(prior.named("error_scale"))
    fast = np.flatnonzero(prior.named("sigma_visit", "sigma_white")[: problem.n_noise])
    stated = np.median(model.lightcurve.error * model.error_scales(point[:, 0])[model.lightcurve.group_index])
    for row in fast if len(errors) else ():
        arm, widths = point.copy(), np.zeros(len(prior))
        arm[fast, 0], arm[errors] = prior.centre[fast] - prior.width[fast], point[errors] - 1.0
        arm[row] = 0.5 * math.log(0.85 * stated**2 + np.exp(2.0 * point[fast]).sum())
        widths[fast], widths[errors], widths[row] = 1.0, 0.6, 0.1
        if heights_at(problem, centre := starts_at(prior, arm))[0] > peak.height - _LN_OPEN_ARM:
            root = peak.root * (widths == 0.0)[:, None]
            parts.append(Part(StudentMixture.single(centre[:, 0], root @ root.T + np.diag(widths**2))))
    return parts
