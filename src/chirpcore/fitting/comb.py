"""The `comb` sampler, which is the paper's HMC-Gibbs: NUTS on the anchors and the noise, within Gibbs steps over teeth.

There are far too many teeth to weigh each in turn, so a Gibbs step is a Metropolis–Hastings jump to teeth that the
search proposes. The search also gives the starts and the mass matrix. None of that changes the posterior.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from chirpcore.fitting.comb_axes import CombAxes
from chirpcore.fitting.guided import GuidedSampler
from chirpcore.fitting.jax_internals import compiled, on_the_cpu
from chirpcore.inference.proposals import StudentT
from chirpcore.inference.weights import densest_window, normalised
from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import BlindPrior, CombPrior
from chirpcore.model.parameter_layout import NUISANCE, TEMPLATE
from chirpcore.searching.search import Search

_FIRST_STEP_SIZE, _WANTED_ACCEPTANCE = 0.7, 0.8


class CombSampler(GuidedSampler):
    def __init__(self, search: Search, n_chains: int, rng: np.random.Generator) -> None:
        from chirpcore.fitting.jax_likelihood import prepare  # after `jax_internals` has chosen the CPU

        super().__init__(search, n_chains, rng)
        self._model = model = search.model
        assert isinstance(model.chirp_prior, CombPrior | BlindPrior)
        self._axes, (self._structure, self._data) = (
            CombAxes.of(model.chirp_prior, model.lightcurve.span),
            prepare(model),
        )
        self._root, self._step_size, self._n_adapted = self._mass_root(search), _FIRST_STEP_SIZE, 0
        self._nuts: Callable[..., Any] | None = None

    def _after_jump(self, is_warming_up: bool) -> Array:
        prior, rng = self._model.nuisance_prior, self._rng
        teeth, anchors = self._axes.teeth_and_anchors(self._axes.values(self._points[TEMPLATE]), rng)
        starts = np.vstack([anchors, self._unconstrained(self._points[NUISANCE])])
        chains = teeth.T, starts.T, rng.integers(2**32, size=(self._n_chains, 2), dtype=np.uint32)
        arguments = self._data, self._axes, self._step_size * self._root, chains
        with on_the_cpu():
            self._nuts = self._nuts or compiled(self._make_nuts, arguments, repr(self._structure))
            ends, diverged, acceptance = map(np.asarray, self._nuts(*arguments))
        if is_warming_up:
            self._n_adapted += 1
            self._step_size *= np.exp((acceptance.mean() - _WANTED_ACCEPTANCE) / np.sqrt(self._n_adapted))

        anchors, noise = ends.T[:2], np.where(prior.is_uniform[:, None], 0.5 * np.tanh(0.5 * ends.T[2:]), ends.T[2:])
        frequency, second = (comb.value(teeth[axis], anchors[axis]) for axis, comb in enumerate(self._axes.combs))
        templates = self._axes.template(np.maximum(frequency, 1e-9), second)
        points = np.vstack([templates, prior.centre[:, None] + prior.width[:, None] * noise])
        ln_weights = self._proposal.weigh(self._likelihood, points).ln_weights
        is_inside = (anchors >= 0).all(axis=0) & np.isfinite(ln_weights)
        self._points = np.where(is_inside, points, self._points)
        self._ln_weights = np.where(is_inside, ln_weights, self._ln_weights)
        return diverged

    def _make_nuts(self) -> Callable[..., Any]:
        from chirpcore.fitting.numpyro_models import nuts_steps  # which a cached executable does not need

        return partial(nuts_steps, self._structure)

    def _unconstrained(self, nuisance: Array) -> Array:
        """As NumPyro has them: a uniform's logit, or a normal's score."""
        prior = self._model.nuisance_prior
        places = (nuisance - prior.centre[:, None]) / prior.width[:, None]
        return np.where(prior.is_uniform[:, None], 2.0 * np.arctanh((2.0 * places).clip(-1 + 1e-15, 1 - 1e-15)), places)

    def _mass_root(self, search: Search) -> Array:
        """From the spread of the search's draws in their main mode."""
        is_inside = np.isfinite(search.chirp.ln_weights)
        points, weights = search.chirp.points[:, is_inside], normalised(search.chirp.ln_weights[is_inside])
        spacings = np.array([[comb.spacing] for comb in self._axes.combs])
        positions = np.vstack([self._axes.values(points[TEMPLATE]) / spacings, self._unconstrained(points[NUISANCE])])
        mode = densest_window(positions[0], weights, 1.0)
        scatter = StudentT.fitted(
            positions[:, mode], weights[mode], np.diag(1e-6 + 0.01 * positions[:, mode].var(axis=1))
        ).scatter
        narrowing = np.minimum(
            1.0, np.append([0.5, 0.5], np.full(len(scatter) - 2, np.inf)) / np.sqrt(scatter.diagonal())
        )
        return narrowing[:, None] * np.linalg.cholesky(scatter)  # an anchor's own prior is about that wide
