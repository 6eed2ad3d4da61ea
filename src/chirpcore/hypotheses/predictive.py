"""What draws of any hypothesis say about the data, and about other times and bands."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chirpcore.errors import InputError
from chirpcore.hypotheses.base import Hypothesis, signal_of, title_of
from chirpcore.hypotheses.problem import Problem
from chirpcore.inference.weights import densest_window
from chirpcore.likelihood.exact import Factors, Likelihood, Signal
from chirpcore.likelihood.gaussian_process import Covariance
from chirpcore.likelihood.kernel_inputs import batches
from chirpcore.model.arrays import Array
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import ModulatedWalk, SignalTerm, Term, with_loadings
from chirpcore.model.parameters import Values, taken

_POINTS_A_CYCLE = 600
_JITTER = 1e-8  # a variance, so that a time may be asked for twice


class Curve(NamedTuple):
    """A best fit at the rows of the data. Magnitudes are less their offsets, as the main group would see them."""

    data: Array
    signal: Array
    cycles: Array | None  # the phase in turns, if it has one


@dataclass(frozen=True, eq=False)
class Predictive:
    """Times are the lightcurve's own, and values are the main group's magnitudes unless a group is named."""

    hypothesis: Hypothesis
    model: Model
    values: Values  # of the noise's parameters and the hypothesis's own
    offsets: Array  # in mag, of shape (group, draw)
    amplitudes: Array  # of the columns, of shape (column, draw)

    @classmethod
    def of(cls, problem: Problem, values: Values, rng: np.random.Generator | None = None) -> "Predictive":
        """With a draw of the offsets and amplitudes for each sample of `values`, or without `rng` their means."""
        points, parts = problem.prior.points(values), []
        for some in batches(np.arange(points.shape[1]), len(problem.model.lightcurve)):
            parts.append(linear_parameters(problem.model, problem.factors(points[:, some], taken(values, some)), rng))
        return cls(problem.hypothesis, problem.model, values, *map(np.hstack, zip(*parts, strict=True)))

    def __len__(self) -> int:
        return self.offsets.shape[1]

    def subset(self, draws: Array) -> "Predictive":
        values = taken(self.values, draws)
        return Predictive(self.hypothesis, self.model, values, self.offsets[:, draws], self.amplitudes[:, draws])

    def without(self, *names: str) -> "Predictive":
        return replace(self, values={name: each for name, each in self.values.items() if name not in names})

    def some_draws(self, count: int) -> Array:
        return np.linspace(0, len(self) - 1, min(count, len(self))).astype(int)

    @cached_property
    def noise_points(self) -> Array:
        return np.log([self.values[name] for name in self.model.noise_prior.names])

    @cached_property
    def reported(self) -> Values:
        return self.hypothesis.reported(self.values, self.amplitudes, self.model)

    @cached_property
    def inspiral(self) -> Inspiral | None:
        return self.hypothesis.inspiral(self.values, self.model)

    @cached_property
    def merger_time(self) -> Array:
        """When each draw reaches its last stable orbit, which is never before the data end; or else never."""
        data = self.model.lightcurve
        days = np.full(len(self), np.inf) if self.inspiral is None else self.inspiral.days_to_merger()
        return np.maximum(data.reference_time + days, data.time[-1])

    @cached_property
    def main_mode(self) -> Array:
        """The draws in the most probable window of frequency."""
        frequency = 1.0 / self.values.get("period", np.ones(len(self)))
        return densest_window(frequency, np.ones(len(self)), 1.0 / self.model.lightcurve.span)

    @property
    def main_period(self) -> float:
        """In days. A signal with no period has the span of the data."""
        periods = self.values.get("period", np.full(len(self), self.model.lightcurve.span))
        return float(np.median(periods[self.main_mode]))

    @cached_property
    def best(self) -> int:
        """A typical draw: of the main mode's most likely tenth, the one with the most ordinary linear parameters."""
        mode, likelihood = self.main_mode[:: len(self.main_mode) // 300 + 1], Likelihood(self.model)
        if len(mode) == 1:
            return int(mode[0])
        heights = [
            likelihood.factors(self.noise_points[:, some], self._signal(self.model, some)).ln_likelihood
            for some in batches(mode, len(self.model.lightcurve))
        ]
        likely = mode[np.argsort(-np.concatenate(heights))[: len(mode) // 10 + 1]]
        linear = np.vstack([self.amplitudes[:2], self.offsets])[:, likely]
        distance = (linear - np.median(linear, axis=1, keepdims=True)) / (linear.std(axis=1, keepdims=True) + 1e-30)
        return int(likely[np.argmin((distance**2).sum(axis=0))])

    @cached_property
    def has_phase(self) -> bool:
        return self.hypothesis.phase(taken(self.values, np.zeros(1, int)), self.model) is not None

    def phase(self, time: Array, draws: Array) -> Array:
        """In radians, of shape (time, draw), and NaN after a merger."""
        if not self.has_phase:
            raise InputError(f"This fit is of {title_of(self.hypothesis)}, which has no phase.")
        model, parts = self.model.at(time, self.model.main_group), []
        for some in batches(draws, len(time)):
            with np.errstate(all="ignore"):
                phase = np.asarray(self.hypothesis.phase(taken(self.values, some), model))[1:-1]
            parts.append(np.where(time[:, None] > self.merger_time[some], np.nan, phase))
        return np.hstack(parts)

    def signals(self, time: Array, group: Array | int, draws: Array) -> Array:
        """The light and the columns, of shape (time, draw), as each time's group sees them. They end at a merger."""
        model, parts = self._at(time, group), []
        for some in batches(draws, len(time)):
            parts.append(np.where(time[:, None] > self.merger_time[some], 0.0, self._summed(model, some)[1:-1]))
        return np.hstack(parts)

    def signal(self, time: Array, draw: int) -> Array:
        return self.signals(time, self.model.main_group, np.array([draw]))[:, 0]

    def explained(self, time: Array, group: Array | int, draws: Array) -> Array:
        """The offsets and `signals`."""
        return self.offsets[:, draws][group] + self.signals(time, group, draws)

    def observed_signal(self, draw: int) -> Array:
        """The signal in each row's own group."""
        return self._summed(self.model, np.array([draw]))[:, 0]

    def own_terms(self, time: Array, group: Array | int, draws: Array) -> list[SignalTerm]:
        """The hypothesis's random processes at these rows. Those that follow its pulse end at a merger."""
        with np.errstate(all="ignore"):
            terms = self.hypothesis.terms(taken(self.values, draws), self.model.at(time, group))
        return [
            each._replace(shape=np.nan_to_num(each.shape[1:-1]) * (time[:, None] <= self.merger_time[draws]))
            if isinstance(each, ModulatedWalk)
            else each
            for each in terms
        ]

    def processes(self, time: Array, group: Array | int, draw: int) -> tuple[list[Term], Array]:
        """The noise's terms and then the hypothesis's, in units of the model's scale, with their loadings there."""
        model, point, groups = self.model, self.noise_points[:, draw], group + np.zeros(len(time), int)
        own = Signal(terms=self.own_terms(time, group, np.array([draw]))).subset(0).terms
        terms, loadings = with_loadings(own, len(time))
        scaled = [each._replace(variance=each.variance / model.scale**2) for each in terms]
        loadings = np.vstack([model.loadings[:, groups], loadings]) * model.noise_gains(point)[groups]
        return [*model.scaled_terms(point), *scaled], loadings

    def process(self, draw: int) -> Covariance:
        """The covariance of the data about `explained`."""
        model, data = self.model, self.model.lightcurve
        variance = model.white_variance(self.noise_points[:, draw])
        return Covariance(*self.processes(data.time, data.group_index, draw), model.offset_days, variance)

    def light(self, time: Array, group: Array, draws: Array, rng: np.random.Generator) -> Array:
        """Shape (draw, time): `explained`, and a draw of the processes given the data, by Matheron's rule."""
        model, data, size = self.model, self.model.lightcurve, len(self.model.lightcurve)
        times, groups, order = np.append(data.time, time), np.append(data.group_index, group), np.argsort(time)
        days, merged = times - data.reference_time, np.argsort(times, kind="stable")
        found, unconditioned = self.explained(time, group, draws).T, np.empty(len(days))
        for some in batches(np.arange(len(draws)), size):
            unexplained = model.magnitude[:, None] - self.explained(data.time, data.group_index, draws[some])
            for row, values in zip(some, unexplained.T / model.scale, strict=True):
                (terms, loadings), point = self.processes(times, groups, draws[row]), self.noise_points[:, draws[row]]
                variance = np.append(model.white_variance(point), np.full(len(time), _JITTER))
                unconditioned[merged] = Covariance(terms, loadings[:, merged], days[merged], variance[merged]).draw(rng)
                miss, process = (
                    values - unconditioned[:size],
                    Covariance(terms, loadings[:, :size], days[:size], variance[:size]),
                )
                found[row, order] += model.scale * process.predict(miss, days[size:][order], loadings[:, size + order])
                found[row] += model.scale * unconditioned[size:]
        return found

    def noise(self, time: Array, draw: int) -> Array:
        """The conditional mean of the quasar's noise, at sorted times."""
        return self._mean_of_processes(time, draw, are_own=False)

    def whole_signal(self, time: Array, draw: int) -> Array:
        """`signal` and the conditional mean of the hypothesis's own terms, at sorted times."""
        signal = self._in_main_group(draw) if time is self.model.lightcurve.time else self.signal(time, draw)
        return signal + self._mean_of_processes(time, draw, are_own=True)

    def centred(self, draw: int) -> Array:
        """The data less each group's offset, as the main group would have seen them."""
        return self.unexplained(draw) * self.model.scale / self._gains(draw) + self._in_main_group(draw)

    def errors(self, draw: int) -> Array:
        """The error bars of `centred`, times their fitted scales."""
        data = self.model.lightcurve
        return data.error * self.model.error_scales(self.noise_points[:, draw])[data.group_index] / self._gains(draw)

    def unexplained(self, draw: int) -> Array:
        """The data less `explained`, in units of the model's scale."""
        offsets = self.offsets[self.model.lightcurve.group_index, draw]
        return (self.model.magnitude - offsets - self.observed_signal(draw)) / self.model.scale

    def innovations(self, draw: int) -> Array:
        return self.process(draw).innovations(self.unexplained(draw))

    def cycle(self, time: Array, draw: int) -> Array:
        """The phase from 0 to 1, counted from the brightest point."""
        turns, signal = self._one_cycle(draw)
        return (self.phase(time, np.array([draw]))[:, 0] / (2.0 * np.pi) - turns[np.argmin(signal)]) % 1.0

    def pulse(self, cycle: Array, draw: int) -> Array:
        """The signal over a cycle at the reference time."""
        turns, signal = self._one_cycle(draw)
        return np.interp(cycle, turns - turns[np.argmin(signal)], signal, period=1.0)

    def curve(self, draw: int) -> Curve:
        time = self.model.lightcurve.time
        cycles = self.phase(time, np.array([draw]))[:, 0] / (2.0 * np.pi) if self.has_phase else None
        return Curve(self.centred(draw), self.whole_signal(time, draw), cycles)

    def _in_main_group(self, draw: int) -> Array:
        """The signal at the data's times. It needs no other rows, so any hypothesis can be drawn."""
        data = self.model.lightcurve
        return self.signal(data.time, draw) if self._is_pointwise else self.observed_signal(draw) / self._gains(draw)

    def _one_cycle(self, draw: int) -> tuple[Array, Array]:
        days = np.linspace(-1.0, 0.0, _POINTS_A_CYCLE) * self.values.get("period", [self.main_period] * len(self))[draw]
        time = self.model.lightcurve.reference_time + days
        return self.phase(time, np.array([draw]))[:, 0] / (2.0 * np.pi), self.signal(time, draw)

    def _mean_of_processes(self, time: Array, draw: int, are_own: bool) -> Array:
        model = self.model
        loadings = self.processes(time, model.main_group, draw)[1]
        loadings *= ((np.arange(len(loadings)) >= len(model.loadings)) == are_own)[:, None]
        if not loadings.any():
            return np.zeros(len(time))
        days = time - model.lightcurve.reference_time
        return model.scale * self.process(draw).predict(self.unexplained(draw), days, loadings)

    def _at(self, time: Array, group: Array | int) -> Model:
        """The model at other rows. A signal that depends on which other rows there are cannot be predicted."""
        if not self._is_pointwise:
            raise InputError(
                f"The signal of {title_of(self.hypothesis)} in a row depends on the other rows, so it cannot be given "
                "at other times. Use only each row's own time and band, with the first and the last."
            )
        return self.model.at(time, group)

    @cached_property
    def _is_pointwise(self) -> bool:
        data, first, half = self.model.lightcurve, np.zeros(1, int), slice(len(self.model.lightcurve) // 2)
        whole, part = (
            self._signal(each, first) for each in (self.model, self.model.at(data.time[half], data.group_index[half]))
        )
        pairs = zip([*whole.columns, whole.light], [*part.columns, part.light], strict=True)
        tolerance = 1e-3 * self.model.scale
        return all(a is None or b is None or np.allclose(a[half], b[1:-1], 1e-3, tolerance, True) for a, b in pairs)

    def _signal(self, model: Model, draws: Array) -> Signal:
        with np.errstate(all="ignore"):
            return signal_of(self.hypothesis, taken(self.values, draws), model)

    def _summed(self, model: Model, draws: Array) -> Array:
        signal, total = self._signal(model, draws), np.zeros((len(model.offset_days), len(draws)))
        for column, amplitude in zip(signal.columns, self.amplitudes[:, draws], strict=True):
            total += column * amplitude
        total *= model.noise_gains(self.noise_points[:, draws])[model.lightcurve.group_index]
        return np.nan_to_num(total + (0.0 if signal.light is None else signal.light))

    def _gains(self, draw: int) -> Array:
        return self.model.noise_gains(self.noise_points[:, draw])[self.model.lightcurve.group_index]


def linear_parameters(model: Model, factors: Factors, rng: np.random.Generator | None) -> tuple[Array, Array]:
    """The offsets in mag, and the amplitudes of the hypothesis's columns."""
    linear = factors.linear(0.0 if rng is None else rng.standard_normal(factors.cholesky[-1, :-1].shape))
    return model.group_means[:, None] + model.scale * linear[: model.n_groups], linear[factors.n_fixed :]
