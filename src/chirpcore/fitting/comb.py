"""The `comb` sampler, which is the paper's HMC-Gibbs: NUTS on the anchors and the noise, within steps over the teeth.

There are far too many teeth to weigh each in turn. So each iteration begins with a jump of `guided`, which replaces
every parameter at once, and then draws the teeth and anchors that give the new f and ḟ. The search also gives the
starts and the mass matrix. NUTS follows the paper's sinusoid, so for a richer binary a Metropolis step corrects its
move (a surrogate transition; Liu 2001). None of that changes the posterior.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chirpcore.fitting.comb_axes import CombAxes
from chirpcore.fitting.guided import GuidedSampler
from chirpcore.fitting.jax_internals import compiled, on_the_cpu
from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.binary import Chirp, chirp_values, rate_of
from chirpcore.hypotheses.evidence import Weighed
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.fisher_scoring import points_at, standard_at
from chirpcore.inference.proposals import StudentT
from chirpcore.inference.weights import Sample, densest_window, normalised
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import BlindPrior, CombPrior

_FIRST_STEP_SIZE, _WANTED_ACCEPTANCE = 0.7, 0.8


class CombSampler(GuidedSampler):
    def __init__(self, case: Weighed, n_chains: int, rng: np.random.Generator) -> None:
        from chirpcore.fitting.jax_likelihood import prepare  # after `jax_internals` has chosen the CPU

        super().__init__(case, n_chains, rng)
        self._model = model = case.problem.model
        assert isinstance(model.chirp_prior, CombPrior | BlindPrior)
        self._axes = CombAxes.of(model.chirp_prior, model.lightcurve.span)
        self._structure, self._data = prepare(model)
        plain = replace(model, options=replace(model.options, doppler=False, amplitudes="scaled"))
        self._sinusoid = Problem(Chirp(), Likelihood(plain), Case())
        self._is_sinusoid = len(self._sinusoid.prior) == len(case.problem.prior) and not model.options.doppler
        self._root, self._step_size, self._n_adapted = self._mass_root(case.integral.sample), _FIRST_STEP_SIZE, 0
        self._nuts: Callable[..., Any] | None = None

    def _after_jump(self, is_warming_up: bool) -> Array:
        on_axes, noise = self._positions(self._points)
        teeth, anchors = self._axes.teeth_and_anchors(on_axes, self._rng)
        keys = self._rng.integers(2**32, size=(self._n_chains, 2), dtype=np.uint32)
        arguments = self._data, self._axes, self._step_size * self._root, (teeth.T, np.vstack([anchors, noise]).T, keys)
        with on_the_cpu():
            self._nuts = self._nuts or compiled(self._make_nuts, arguments, repr(self._structure))
            ends, diverged, acceptance = map(np.asarray, self._nuts(*arguments))
        if is_warming_up:
            self._n_adapted += 1
            self._step_size *= np.exp((acceptance.mean() - _WANTED_ACCEPTANCE) / np.sqrt(self._n_adapted))

        points, is_inside = self._points_at(teeth, ends.T[:2], ends.T[2:])
        ln_weights = self._proposal.weigh(self._problem, points).ln_weights
        is_taken = is_inside & np.isfinite(ln_weights)
        if not self._is_sinusoid:
            before, after = np.split(self._ln_over_sinusoid(np.hstack([self._points, points])), 2)
            is_taken &= -self._rng.exponential(size=self._n_chains) < after - before
        self._points = np.where(is_taken, points, self._points)
        self._ln_weights = np.where(is_taken, ln_weights, self._ln_weights)
        return diverged

    def _ln_over_sinusoid(self, standard: Array) -> Array:
        points = points_at(self._problem.prior, standard)
        with np.errstate(invalid="ignore"):
            return self._problem(points) - self._sinusoid(points[: len(self._sinusoid.prior)])

    def _make_nuts(self) -> Callable[..., Any]:
        from chirpcore.fitting.numpyro_models import nuts_steps  # which a cached executable does not need

        return partial(nuts_steps, self._structure)

    def _positions(self, standard: Array) -> tuple[Array, Array]:
        """The values on the combs' axes; and the noise as NumPyro has it, a uniform's logit or a normal's score."""
        model, prior, values = self._model, self._model.noise_prior, self._problem.values_at(standard)
        templates = np.array([-np.log(values["period"]), model.chirp_prior.rate_unit(rate_of(values, model))])
        places = (prior.points(values) - prior.centre[:, None]) / prior.width[:, None]
        logits = 2.0 * np.arctanh((2.0 * places).clip(-1 + 1e-15, 1 - 1e-15))
        return self._axes.values(templates), np.where(prior.is_uniform[:, None], logits, places)

    def _points_at(self, teeth: Array, anchors: Array, noise: Array) -> tuple[Array, Array]:
        """The inverse, with the chains' other parameters; and whether each lies inside the prior."""
        model, prior = self._model, self._model.noise_prior
        frequency, second = (comb.value(teeth[axis], anchors[axis]) for axis, comb in enumerate(self._axes.combs))
        ln_frequency, unit = self._axes.template(np.maximum(frequency, 1e-9), second)
        low, high = model.chirp_prior[:2]
        is_inside = (anchors >= 0).all(axis=0) & (ln_frequency > low) & (ln_frequency < high) & (abs(unit - 0.5) < 0.5)
        places = np.where(prior.is_uniform[:, None], 0.5 * np.tanh(0.5 * noise), noise)
        values = prior.values(prior.centre[:, None] + prior.width[:, None] * places)
        values |= chirp_values(np.exp(ln_frequency), model.chirp_prior.rate(unit.clip(0.0, 1.0)), model)
        moved = standard_at(self._sinusoid.prior, self._sinusoid.prior.points(values))
        return np.vstack([moved, self._points[len(moved) :]]), is_inside

    def _mass_root(self, sample: Sample) -> Array:
        """From the spread of the search's draws in their main mode."""
        is_inside = np.isfinite(sample.ln_weights)
        (on_axes, noise), weights = (
            self._positions(sample.points[:, is_inside]),
            normalised(sample.ln_weights[is_inside]),
        )
        positions = np.vstack([on_axes / [[comb.spacing] for comb in self._axes.combs], noise])
        mode = densest_window(positions[0], weights, 1.0)
        scatter = StudentT.fitted(positions[:, mode], weights[mode]).scatter + 1e-12 * np.eye(len(positions))
        narrowing = np.minimum(
            1.0, np.append([0.5, 0.5], np.full(len(scatter) - 2, np.inf)) / np.sqrt(scatter.diagonal())
        )
        return narrowing[:, None] * np.linalg.cholesky(scatter)  # an anchor's own prior is about that wide
