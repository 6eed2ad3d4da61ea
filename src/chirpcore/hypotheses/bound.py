"""A hypothesis bound to one lightcurve: its prior and its likelihood, over its own parameters and the noise's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from chirpcore.errors import InputError
from chirpcore.hypotheses.evidence import Case, Curve, Values
from chirpcore.likelihood.exact import Factors, Given, Likelihood
from chirpcore.likelihood.gaussian_process import NoiseProcess
from chirpcore.likelihood.kernels.kalman_filter import MOST_STATES
from chirpcore.likelihood.kernels.simd import MOST_LANES
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise import NoiseModel
from chirpcore.model.noise.terms import DampedRandomWalk, FixedSinusoid, Oscillator, Term, White
from chirpcore.model.noise_prior import NoisePrior, Parameter
from chirpcore.model.prior import Range

if TYPE_CHECKING:
    from chirpcore.hypotheses.base import Hypothesis

_STATES = {Oscillator: 2, DampedRandomWalk: 1, White: 0, FixedSinusoid: 0}  # in the order that the filter wants
_VALUES_AT_ONCE = 2**16  # in one column, so that the work on it stays in the processor's cache


@dataclass(frozen=True)
class _Joined(NoiseModel):
    """Noise with a hypothesis's parameters after its own, and with that hypothesis's terms among its own."""

    noise: NoiseModel
    own: tuple[Parameter, ...]
    order: tuple[int, ...]
    own_terms: Callable[[Array], list[Term]] = field(compare=False)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.noise.names, *(each.name for each in self.own))

    def parameters(self, scale: float, tau_days: Range) -> list[Parameter]:
        return [*self.noise.parameters(scale, tau_days), *self.own]

    def terms(self, ln_parameters: Numeric, xp: Numeric = np) -> tuple[Term, ...]:
        terms = [*self.noise.terms(ln_parameters), *self.own_terms(ln_parameters)]
        return tuple(terms[index] for index in self.order)


def priors_and_values(
    hypothesis: "Hypothesis", model: Model, case: Case
) -> tuple[dict[str, Parameter], dict[str, float]]:
    """Of the parameters that are fitted in this case, and of those that it fixes."""
    stated: Case = {each.name: each for each in hypothesis.parameters(model)}
    stated |= case
    priors = {name: each for name, each in stated.items() if isinstance(each, Parameter)}
    return priors, {name: each for name, each in stated.items() if not isinstance(each, Parameter)}


class BoundHypothesis:
    """A point has the noise's terms, the hypothesis's own parameters, and then the groups' gains and error scales."""

    def __init__(self, hypothesis: "Hypothesis", model: Model, case: Case) -> None:
        self.hypothesis, self.search_model = hypothesis, model
        stated, self.case = priors_and_values(hypothesis, model, case)
        shared = [stated.pop(each.name, each) for each in model.noise_prior.parameters]
        own, n_terms = tuple(stated.values()), len(model.noise.names)
        self.prior = NoisePrior([*shared[:n_terms], *own, *shared[n_terms:]])
        self.own_rows = np.arange(n_terms, n_terms + len(own))

        centre = self.prior.centre[:, None]
        terms = [*model.noise.terms(centre), *self._own_terms(centre)]
        if sum(_STATES[type(term)] for term in terms) > MOST_STATES:
            raise InputError(f"With the noise's, these terms have over {MOST_STATES} states. Give fewer.")
        order = sorted(range(len(terms)), key=lambda index: list(_STATES).index(type(terms[index])))
        self._is_own_term = np.array(order) >= len(model.loadings)
        self.model = replace(
            model,
            layout=model.layout._replace(
                noise=_Joined(model.noise, own, tuple(order), self._own_terms), frees_signal=False
            ),
            loadings=np.vstack([model.loadings, np.ones((len(terms) - len(model.loadings), model.n_groups))])[order],
            noise_prior=self.prior,
            nuisance_prior=self.prior,
        )

    def __call__(self, points: Array, /) -> Array:
        """ln of the likelihood, with the factor that ties the priors together."""
        size = MOST_LANES * max(1, _VALUES_AT_ONCE // (MOST_LANES * len(self.model.lightcurve)))
        ln_factor = self._ln_factor(points)
        inside, result = np.flatnonzero(np.isfinite(ln_factor)), np.full(points.shape[1], -np.inf)
        for start in range(0, len(inside), size):
            part = inside[start : start + size]
            result[part] = self.factors(points[:, part]).ln_likelihood + ln_factor[part]
        return np.fmax(result, -np.inf)  # in place of NaN

    def information(self, points: Array) -> tuple[Array, Array]:
        factors = self.factors(points, residuals=True)
        return factors.ln_likelihood + self._ln_factor(points), factors.information()

    def factors(self, points: Array, residuals: bool = False) -> Factors:
        """Points at which a column is no number are impossible. The kernels show that only in the power."""
        given = Given(columns=self._columns(self.values(points)))
        factors = self._likelihood.factors(np.zeros(points.shape[1]), 0.0, points, 0, residuals, given)
        factors.ln_likelihood[~np.isfinite(factors.power)] = -np.inf
        return factors

    def values(self, points: Array) -> Values:
        chosen = {name: np.full(points.shape[1:], value) for name, value in self.case.items()}
        return chosen | {each.name: each.value(row) for each, row in zip(self.prior.parameters, points, strict=True)}

    def points(self, values: Values) -> Array:
        """Parameters that `values` lacks are at the centres of their priors. All are kept inside them."""
        rows = [
            each.coordinate(values[each.name]) if each.name in values else each.centre for each in self.prior.parameters
        ]
        points = np.array(np.broadcast_arrays(*rows, np.zeros(1))[:-1])
        return points.clip(self.prior.low[:, None], self.prior.high[:, None])

    def curve(self, best: dict[str, float]) -> Curve:
        """The columns at their mean amplitudes, and the hypothesis's own terms at their mean given the data."""
        points, model = self.points({name: np.array([each]) for name, each in best.items()}), self.model
        factors, values = self.factors(points), self.values(points)
        linear, group = factors.solved(factors.cholesky[-1, :-1])[:, 0], model.lightcurve.group_index
        gains, signal = model.noise_gains(points[:, 0])[group], np.zeros(len(group))
        for column, amplitude in zip(self._columns(values), linear[factors.n_fixed :], strict=True):
            signal += amplitude * column[:, 0]
        centred = model.residual - linear[group]
        if self._is_own_term.any():
            rest, process = centred - gains * signal / model.scale, NoiseProcess(model, points[:, 0])
            signal += model.scale * process.predict(rest, model.offset_days, self._is_own_term.astype(float))
        phase = self.hypothesis.phase(values, self.search_model)
        return Curve(model.scale * centred / gains, signal, None if phase is None else phase[:, 0] / (2.0 * np.pi))

    def light(self, best: dict[str, float]) -> Array:
        """The curve's signal as each row's own group sees it, in mag."""
        point = self.points({name: np.array([each]) for name, each in best.items()})[:, 0]
        return self.curve(best).signal * self.model.noise_gains(point)[self.model.lightcurve.group_index]

    @cached_property
    def _likelihood(self) -> Likelihood:
        return Likelihood(self.model)

    def _columns(self, values: Values) -> Sequence[Array]:
        columns, n_rows = self.hypothesis.columns(values, self.search_model), len(self.model.lightcurve)
        if any(np.ndim(each) != 2 or len(each) != n_rows for each in columns):
            raise InputError(
                f"Each column needs the shape (row, sample), for {n_rows} rows. Start from model.offset_days[:, None]."
            )
        return columns

    def _own_terms(self, points: Array) -> list[Term]:
        return self.hypothesis.terms(self.values(points), self.search_model)

    def _ln_factor(self, points: Array) -> Array:
        return self.hypothesis.ln_prior(self.values(points), self.search_model) + np.zeros(points.shape[1])
