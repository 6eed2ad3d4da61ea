"""A proposal for noise whose posterior may have many modes, as a resonance and its aliases make.

The noise model's regions are scanned for peaks. Each becomes a part of a mixture, which then settles by population
Monte Carlo.
"""

import numpy as np

from chirpcore.inference.proposals import LnFunction, StudentMixture, StudentT, weighted_draws
from chirpcore.inference.weights import Sample, effective_size, ln_sum, normalised, tempered
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model, scatter_about_means
from chirpcore.model.noise.base import Region
from chirpcore.model.noise_prior import NoisePrior, Parameter

_CORRELATED_SHARES = np.array([0.05, 0.3, 0.6, 0.9])  # of the variance
_PEAKS_A_REGION = 4
_LN_UNPROMISING = -8.0  # a peak's height, less the best
_LN_NEGLIGIBLE = -9.0  # a settled part's share
_SHIFT_WIDTH = 0.2
_DRAWS_A_PART = 256
_MOST_ROUNDS = 12
_LEAST_SHARE = 0.02


class _Reduction:
    """Down to the kernel's parameters and one common shift of the ln error scales, which trades against fast noise.

    The others stay at the mean of `rest`.
    """

    def __init__(self, model: Model, prior: NoisePrior, rest: StudentT) -> None:
        size = len(model.noise.names)
        is_error = np.array([name.startswith("error_scale") for name in prior.names])
        parameters, self._matrix = list(prior.parameters[:size]), np.eye(len(prior))[:, :size]
        others = np.diag(np.arange(len(prior)) >= size).astype(float)
        if count := is_error.sum():
            width = prior.width[is_error][0]  # one group's, so that it allows every shift that the prior does
            parameters.append(Parameter("shift", -rest.mean[is_error].mean(), width, False))
            self._matrix = np.column_stack([self._matrix, is_error])
        self.prior, self._origin = NoisePrior(parameters), others @ rest.mean
        others -= np.outer(is_error, is_error) / max(count, 1)
        self._scatter = 1.3 * others @ rest.scatter @ others

    def points(self, reduced: Array) -> Array:
        return self._origin[:, None] + self._matrix @ reduced

    def student(self, reduced: StudentT) -> StudentT:
        mean = self._origin + self._matrix @ reduced.mean
        return StudentT(mean, self._matrix @ reduced.scatter @ self._matrix.T + self._scatter)


def locate(
    ln_likelihood: LnFunction, model: Model, prior: NoisePrior, rest: StudentT, rng: np.random.Generator
) -> tuple[StudentMixture, Array | None]:
    """The mixture, and a point of smooth noise if that has little of the posterior.

    `rest` approximates the parameters that are not the kernel's.
    """
    reduction = _Reduction(model, prior, rest)

    def of_reduced(points: Array) -> Array:
        return ln_likelihood(reduction.points(points))

    parts = _peaks(of_reduced, model.noise.regions(prior), _levels(model, rest))
    for _ in range(_MOST_ROUNDS):
        mixture = StudentMixture(parts, np.ones(len(parts)))
        sample = weighted_draws(mixture, of_reduced, reduction.prior, rng, _DRAWS_A_PART * len(parts))
        parts, ln_shares, is_settled = _updated(mixture, sample)
        smooth, smooth_share = parts[0].mean, np.exp(ln_shares[0])
        is_kept = (ln_shares > _LN_NEGLIGIBLE * np.where(is_settled, 1.0, 3.0)) | (np.arange(len(parts)) == 0)
        parts, ln_shares = [part for part, keep in zip(parts, is_kept, strict=True) if keep], ln_shares[is_kept]
        if is_settled[is_kept][ln_shares > _LN_NEGLIGIBLE].all():
            break
    smooth = reduction.points(smooth.clip(reduction.prior.low, reduction.prior.high)[:, None])[:, 0]
    mixture = StudentMixture(list(map(reduction.student, parts)), np.exp(ln_shares) + _LEAST_SHARE)
    return mixture, smooth if smooth_share < 0.2 else None


def improved(mixture: StudentMixture, sample: Sample) -> StudentMixture:
    """With a new part about the draw that weighed most."""
    worst = sample.points[:, [np.argmax(sample.ln_weights)]]
    owner = mixture.parts[int(np.argmax(mixture.shared_densities(worst)))]
    mixture = mixture.with_part(StudentT(worst[:, 0], owner.scatter * 0.25 ** (4.0 / len(worst))), 0.1)
    for _ in range(2):
        parts, ln_shares, _ = _updated(mixture, sample)
        mixture = StudentMixture(parts, np.exp(ln_shares) + _LEAST_SHARE)
    return mixture


def _levels(model: Model, rest: StudentT) -> Array:
    """Rows of ln σ and, if errors are fitted, of their shift: none, and whatever makes up the data's variance."""
    variance = scatter_about_means(model.lightcurve) ** 2
    ln_sigmas = 0.5 * np.log(_CORRELATED_SHARES * variance)
    if not model.layout.fitted_errors:
        return ln_sigmas[None]
    errors = model.lightcurve.error * model.error_scales(rest.mean)[model.lightcurve.group_index]
    shifts = 0.5 * np.log((1.0 - _CORRELATED_SHARES) * variance / np.mean(errors**2))
    return np.array([np.tile(ln_sigmas, 2), np.append(0.0 * shifts, shifts.clip(-3.0, 3.0))])


def _peaks(ln_likelihood: LnFunction, regions: list[Region], levels: Array) -> list[StudentT]:
    """The first region's best point, whatever its height; then each promising peak, or broad region's level."""
    grids = []
    for region in regions:
        grid = np.repeat(
            np.vstack([region.points, region.points[: len(levels) - 1]])[..., None], levels.shape[1], axis=2
        )
        grid[0], grid[len(region.points) :] = levels[0], levels[1:, None]
        grids.append((grid, ln_likelihood(grid.reshape(len(grid), -1)).reshape(grid.shape[1:])))
    least = max(scan.max() for _, scan in grids) + _LN_UNPROMISING
    parts: list[StudentT] = []
    for region, (grid, scan) in zip(regions, grids, strict=True):
        heights = np.pad(scan.max(axis=1), 1, constant_values=-np.inf)
        places = np.flatnonzero((heights[1:-1] >= heights[:-2]) & (heights[1:-1] >= heights[2:]))
        places = places[np.argsort(-heights[places + 1], kind="stable")][:_PEAKS_A_REGION]
        cells = [(place, int(np.argmax(scan[place]))) for place in places]
        if region.is_broad:
            cells += [(place, level) for level, place in enumerate(scan.argmax(axis=0))]
        scatter = _SHIFT_WIDTH**2 * np.eye(len(grid))
        scatter[: len(region.points), : len(region.points)] = region.scatter
        for cell in dict.fromkeys(cells):
            if not parts or scan[cell] > least:
                parts.append(StudentT(grid[:, *cell], scatter))
    return parts


def _updated(mixture: StudentMixture, sample: Sample) -> tuple[list[StudentT], Array, Array]:
    """Each part refitted to its own weights, flattened if they are too few; its ln share; and whether they were not."""
    inside = np.isfinite(sample.ln_weights)
    points, size = sample.points[:, inside], len(sample.points)
    if inside.sum() < 2 * size:  # nothing to learn from
        return mixture.parts, np.log(mixture.shares), np.zeros(len(mixture.parts), bool)
    densities = mixture.shared_densities(points) + 1e-300
    ln_membership = np.log(densities / densities.sum(axis=0))
    parts, ln_masses, is_settled = [], [], []
    for part, ln_belonging in zip(mixture.parts, ln_membership, strict=True):
        own = np.flatnonzero(ln_belonging > -5.0)
        if len(own) < 2 * size:
            own = np.argsort(-ln_belonging)[: 2 * size]
        ln_weights = sample.ln_weights[inside][own] + ln_belonging[own]
        flattened, was_enough = tempered(ln_weights, min(6.0 * size, 0.3 * len(own)))
        fitted = StudentT.fitted(points[:, own], normalised(flattened), part.scatter)
        doubt = min(0.8, size**2 / (5.0 * effective_size(flattened)))
        parts.append(StudentT(fitted.mean, (1.0 - doubt) * fitted.scatter + doubt * part.scatter))
        ln_masses.append(ln_sum(ln_weights))
        is_settled.append(was_enough)
    return parts, np.array(ln_masses) - ln_sum(np.array(ln_masses)), np.array(is_settled)
