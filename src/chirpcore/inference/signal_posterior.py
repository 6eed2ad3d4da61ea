"""The posterior over template and noise together, by adaptive importance sampling with the exact likelihood.

The proposal is a mixture of (template map) × (noise proposal). The first pair comes from the noise-only fit. While
the weights stay uneven, the noise is fitted again under the worst offender's template, the grid is scanned again
at that noise, and the new pair joins the mixture.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from chirpcore.inference import noise_posterior
from chirpcore.inference.noise_posterior import NoisePosterior
from chirpcore.inference.proposals import Known, StudentMixture, StudentT
from chirpcore.inference.scan.grid import THINNED, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.weights import Sample, normalised, tempered, topped_up
from chirpcore.likelihood.exact import FixedTemplate, Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT, TEMPLATE

_EVERYWHERE_SHARE = 0.15  # of templates drawn evenly over the prior's range, so that nothing is out of reach
_WIDE_NOISE_SHARE = 0.2
_FIRST_DRAWS = 768
_REFIT_ERROR = 1.2  # times the target
_LOUD_SHARE = 0.15  # a power of this much for each observation has distorted the noise-only fit
_LEAST_EFFICIENCY = 0.07  # effective draws per draw; below it a new pair is cheaper than more draws
_MOST_PAIRS = 6
_MANY_TEMPLATES = 2e6  # with more, only the first pair is worth a fine scan
_REFINED_PARTS, _LEAST_TO_REFINE = 5, 500  # the second is a number of effective draws


class _Pair(NamedTuple):
    templates: TemplateMap
    noise: StudentMixture
    scanner: Scanner


def template_draws(model: Model, templates: TemplateMap, rng: np.random.Generator, size: int) -> Array:
    """From the map, and some from anywhere."""
    prior, drawn = model.chirp_prior, templates.draw(rng, size)
    anywhere = np.flatnonzero(rng.random(size) < _EVERYWHERE_SHARE)
    drawn[:, anywhere] = rng.random((2, len(anywhere)))
    drawn[LN_FREQUENCY, anywhere] *= prior.ln_frequency_high - prior.ln_frequency_low
    drawn[LN_FREQUENCY, anywhere] += prior.ln_frequency_low
    return drawn


def template_density(model: Model, templates: TemplateMap, points: Array) -> Array:
    floor = _EVERYWHERE_SHARE / (model.chirp_prior.ln_frequency_high - model.chirp_prior.ln_frequency_low)
    return floor + (1.0 - _EVERYWHERE_SHARE) * templates.density(points)


def ln_posterior(likelihood: Likelihood, model: Model, points: Array) -> Array:
    ln_target = model.ln_prior(points)
    if (inside := np.isfinite(ln_target)).any():
        kept = points[:, inside]
        rate = model.chirp_prior.rate(kept[RATE_UNIT])
        ln_target[inside] += likelihood.ln_with_signal(np.exp(kept[LN_FREQUENCY]), rate, kept[NUISANCE])
    return ln_target


class Proposal:
    def __init__(self, model: Model, pairs: list[_Pair], shares: Array) -> None:
        self.model, self.pairs, self.shares = model, pairs, shares / shares.sum()

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """The columns come grouped by pair."""
        parts = []
        for pair, count in zip(self.pairs, rng.multinomial(size, self.shares), strict=True):
            templates = template_draws(self.model, pair.templates, rng, count)
            parts.append(np.concatenate([templates, pair.noise.draw(rng, count)]))
        return np.concatenate(parts, axis=1)

    def shared_densities(self, points: Array) -> Array:
        """Shape (pair, sample), for points inside the prior."""
        known: Known = {}
        return np.array(
            [
                share
                * template_density(self.model, pair.templates, points[TEMPLATE])
                * pair.noise.density(points[NUISANCE], known)
                for pair, share in zip(self.pairs, self.shares, strict=True)
            ]
        )

    def weigh(self, likelihood: Likelihood, points: Array) -> Sample:
        ln_target = ln_posterior(likelihood, self.model, points)
        ln_weights, inside = ln_target.copy(), np.isfinite(ln_target)
        ln_weights[inside] -= np.log(self.shared_densities(points[:, inside]).sum(axis=0) + 1e-300)
        return Sample(points, ln_target, ln_weights)

    def sample(self, likelihood: Likelihood, rng: np.random.Generator, size: int) -> Sample:
        return self.weigh(likelihood, self.draw(rng, size))

    def refined(self, sample: Sample) -> "Proposal":
        """Half of each pair's noise goes to a mixture fitted to the sample, which must be a large one."""
        inside = np.isfinite(sample.ln_weights)
        points, (ln_weights, _) = sample.points[NUISANCE, inside], tempered(sample.ln_weights[inside], _LEAST_TO_REFINE)
        whole = StudentT.fitted(points, normalised(ln_weights), np.diag(self.model.nuisance_prior.deviation**2))
        fitted = StudentMixture.bent(points, ln_weights, _REFINED_PARTS, whole)
        pairs = [pair._replace(noise=pair.noise.blended(fitted)) for pair in self.pairs]
        return Proposal(self.model, pairs, self.posterior_shares(sample) + 0.1 / len(pairs))

    def posterior_shares(self, sample: Sample) -> Array:
        """How much of the posterior each pair accounts for."""
        inside = np.isfinite(sample.ln_weights)
        densities = self.shared_densities(sample.points[:, inside]) + 1e-300
        return densities / densities.sum(axis=0) @ normalised(sample.ln_weights[inside])


def integrate(
    model: Model,
    grid: TemplateGrid,
    noise_only: NoisePosterior,
    scanner: Scanner,
    rng: np.random.Generator,
    target_error: float,
    coarseness: float = 1.0,
    earlier: Proposal | None = None,
) -> tuple[Proposal, Sample]:
    """`scanner` is the one at `noise_only.typical`. An `earlier` proposal, for other templates, lends its noise."""
    likelihood, refit_error = scanner.likelihood, _REFIT_ERROR * target_error * coarseness
    free_gains = model.layout.n_gains if model.layout.frees_signal else 0  # each gives the weights a longer tail
    size, target_error = round(_FIRST_DRAWS * (1 + free_gains / 3) / coarseness), target_error * coarseness
    refit_cost = max(model.shape.count, len(model.nuisance_prior) / 4.0)  # relative to the plain model's

    later_grid = grid if grid.n_templates < _MANY_TEMPLATES else TemplateGrid(model, THINNED)
    begun = noise_only.peaks if len(model.loadings) > 1 else []  # one walk has two modes, which a signal can swap

    def refitted_pair(frequency: float, rate: float) -> _Pair:
        at_template = FixedTemplate(likelihood, frequency, rate, model.shape.count)
        noise, _ = noise_posterior.integrate(
            at_template, model, model.nuisance_prior, rng, refit_error, size // 2, begun
        )
        power = likelihood.factors(np.array([frequency]), rate, noise.typical[:, None], model.shape.count).power[0]
        return _pair(later_grid, Scanner(likelihood, noise.typical, power), noise)

    def with_pair_at(proposal: Proposal, frequency: float, rate: float) -> Proposal:
        pairs = [*proposal.pairs, refitted_pair(frequency, rate)]
        trial = Proposal(model, pairs, np.append(proposal.shares, 1.0))
        return Proposal(
            model, pairs, trial.posterior_shares(trial.sample(likelihood, rng, size // 2)) + 0.15 / len(pairs)
        )

    first = _pair(grid, scanner, noise_only)
    proposal = Proposal(model, [first], np.ones(1))
    if noise_only.smooth is not None:
        proposal = with_pair_at(proposal, *TemplateMap(grid, Scanner(likelihood, noise_only.smooth)).peak())
    elif first.templates.peak_power > _LOUD_SHARE * len(model.offset_days):  # a trial would only say so
        proposal = Proposal(model, [first, refitted_pair(*first.templates.peak())], np.array([0.1, 0.9]))
    elif earlier:
        lent = [pair._replace(templates=TemplateMap(grid, pair.scanner)) for pair in earlier.pairs[1:3]]
        proposal = Proposal(model, [first, *lent], earlier.shares[:3])
    while True:
        draw = partial(proposal.sample, likelihood, rng)
        if len(proposal.pairs) == _MOST_PAIRS:
            return proposal, topped_up(draw(size), draw, target_error)
        patience = refit_cost * len(proposal.pairs) / (_LEAST_EFFICIENCY * target_error**2)
        sample = topped_up(draw(size), draw, target_error, give_up_at=patience)
        if sample.size_for(target_error) <= patience:
            return proposal, sample

        ln_frequency, rate_unit = sample.points[TEMPLATE, np.argmax(sample.ln_weights)]
        proposal = with_pair_at(proposal, np.exp(ln_frequency), model.chirp_prior.rate(rate_unit))


def _pair(grid: TemplateGrid, scanner: Scanner, noise: NoisePosterior) -> _Pair:
    model = scanner.likelihood.model
    proposal = noise_posterior.with_reserve(
        noise.proposal, noise.summary, model, model.nuisance_prior, _WIDE_NOISE_SHARE
    )
    return _Pair(TemplateMap(grid, scanner), proposal, scanner)
