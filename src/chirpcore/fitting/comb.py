"""The `comb` sampler: the paper's NUTS within discrete Gibbs. It is the baseline, and uses nothing from the scan."""

import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.infer import NUTS, DiscreteHMCGibbs

from chirpcore.fitting.chains import Draws, Tick
from chirpcore.fitting.jax_likelihood import in_double_precision, prepare
from chirpcore.fitting.numpyro_internals import has_diverged
from chirpcore.fitting.numpyro_models import comb_model
from chirpcore.model.chirp import chirp_rate
from chirpcore.model.chirp_priors import BlindPrior, Comb, CombPrior, comb_spacings
from chirpcore.model.model import Model
from chirpcore.model.parameter_layout import LN_FREQUENCY, RATE_UNIT


class CombSampler:
    @in_double_precision
    def __init__(self, model: Model, n_chains: int, rng: np.random.Generator) -> None:
        prior = model.chirp_prior
        assert isinstance(prior, CombPrior | BlindPrior)
        self._prior, self._rng, self._n_chains = prior, rng, n_chains
        self._combs = _combs(prior, model.lightcurve.span)
        self._n_noise = len(model.nuisance_prior)
        arguments = (*prepare(model), prior, self._combs)
        self._kernel = DiscreteHMCGibbs(NUTS(lambda: comb_model(*arguments)))
        self._step = jax.jit(self._advance)
        self._states: list[Any] = []

    @in_double_precision
    def warm_up(self, count: int, tick: Tick) -> None:
        with jax.default_device(jax.devices("cpu")[0]):
            keys = [jax.random.key(int(self._rng.integers(2**31))) for _ in range(self._n_chains)]
            self._states = [self._kernel.init(key, count, self._start(), (), {}) for key in keys]
        self.draw(count, tick)

    @in_double_precision
    def draw(self, count: int, tick: Tick) -> Draws:
        points = np.empty((2 + self._n_noise, self._n_chains, count))
        diverged = np.empty((self._n_chains, count), dtype=bool)
        with jax.default_device(jax.devices("cpu")[0]):
            for chain in range(self._n_chains):
                for i in range(count):
                    self._states[chain], points[:, chain, i], diverged[chain, i] = self._step(self._states[chain])
                    tick(1)
        points[LN_FREQUENCY], points[RATE_UNIT] = np.log(points[LN_FREQUENCY]), self._prior.rate_unit(points[RATE_UNIT])
        return Draws(points, diverged)

    def _advance(self, state: Any) -> tuple[Any, Any, Any]:
        state = self._kernel.sample(state, (), {})
        return state, self._kernel.postprocess_fn((), {})(state.z)["point"], has_diverged(state)

    def _start(self) -> dict[str, Any]:
        """Random teeth and anchors that the prior allows, in NumPyro's unconstrained terms."""
        rng, prior = self._rng, self._prior
        while True:
            teeth = [int(rng.integers(int(comb.n_teeth))) for comb in self._combs]
            anchors = np.abs(rng.standard_normal(2))
            frequency, second = map(Comb.value, self._combs, teeth, anchors)
            rate = chirp_rate(frequency, second) if isinstance(prior, CombPrior) else second
            if rate >= prior.rate(1.0) or math.log(frequency) >= prior.ln_frequency_high:
                continue
            if np.isfinite(prior.ln_density(np.log(frequency), prior.rate_unit(rate))):
                break
        start = {f"noise_{index}": jnp.asarray(rng.uniform(-1.0, 1.0), float) for index in range(self._n_noise)}
        for name, tooth, anchor in zip(("frequency", "chirp"), teeth, anchors, strict=True):
            start |= {f"{name}_tooth": jnp.asarray(tooth, int), f"{name}_anchor": jnp.log(anchor)}
        return start


def _combs(prior: CombPrior | BlindPrior, span_days: float) -> tuple[Comb, Comb]:
    if isinstance(prior, CombPrior):
        return prior.frequency_comb, prior.derivative_comb
    frequency_spacing, derivative_spacing = comb_spacings(span_days)
    low, high = math.exp(prior.ln_frequency_low), math.exp(prior.ln_frequency_high)
    slowest, fastest = float(prior.rate(0.0)), float(prior.rate(1.0))
    rate_spacing = min(chirp_rate(high, derivative_spacing), fastest - slowest)
    return (
        Comb.covering(low, high, min(frequency_spacing, high - low)),
        Comb.covering(slowest, fastest, rate_spacing),
    )
