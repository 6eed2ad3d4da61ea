"""What a hypothesis states. Its evidence, fit, predictions and mocks all follow from that."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.likelihood.exact import Signal
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.inspiral import Inspiral
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import SignalTerm, with_loadings
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues

if TYPE_CHECKING:
    from chirpcore.hypotheses.predictive import Predictive

Stated = Mapping[str, float | Parameter]


class Case(dict[str, float | Parameter]):
    """One kind of a hypothesis: a dict of fixed values and of priors, with a `name` and a prior `weight`.

    `decisive_lead` is the ln B by which it must beat the binary for a verdict of No. Give more to a kind that a binary
    can resemble.
    """

    def __init__(
        self, stated: Stated | None = None, *, name: str = "", weight: float = 1.0, decisive_lead: float = 2.0
    ) -> None:
        super().__init__(stated or {})
        self.name, self.weight, self.decisive_lead = name, weight, decisive_lead

    def __mul__(self, other: "Case") -> "Case":
        name = " ".join(filter(None, (self.name, other.name)))
        lead = max(self.decisive_lead, other.decisive_lead)
        return Case({**self, **other}, name=name, weight=self.weight * other.weight, decisive_lead=lead)


class Hypothesis:
    """A signal on top of the quasar's noise. Subclass it, and give `parameters`, and `columns` or `terms` or both.

    Offsets, error scales, outliers and the quasar's noise are those of the search, so every hypothesis is weighed on
    the same footing. In each method `values` maps a parameter's name to an array with one value for each sample, and
    `model` is a `Model`. Its rows are the data's in a fit and any others in a prediction, so the signal in a row
    should depend only on that row's time and band.

    Attributes
    ----------
    name : str
        Its key in a comparison. The default is the class's name.
    title : str
        A few words for reports, such as 'a flare'.
    is_binary : bool
        Whether it is a kind of binary, and not a rival.
    holds_the_binary : bool
        Whether a steady binary is nested in it. No binary can beat such a rival, so it counts only if it wins.
    """

    name: str
    title: str = ""
    is_binary: bool = False
    holds_the_binary: bool = False

    def parameters(self, model: Model) -> list[Parameter]:
        """Return its parameters with their priors. One that is named as one of the noise's replaces that prior."""
        return []

    def columns(self, values: Values, model: Model) -> list[Array]:
        """Return shapes in mag, each (row, sample). The signal is their sum, each times an unknown standard normal.

        So a column's size is the width of its amplitude's prior. Amplitudes are integrated out exactly.
        """
        return []

    def light(self, values: Values, model: Model) -> Array | None:
        """Return any part of the signal whose amplitude is known, in mag, with the shape (row, sample)."""
        return None

    def terms(self, values: Values, model: Model) -> list[SignalTerm]:
        """Return random processes, which are added to the noise. There is room for one oscillator and one walk."""
        return []

    def guesses(self, search: Clues) -> Values:
        """Return values of some parameters at which to look for peaks.

        Draws from the prior fill in the others, and a ``period`` is always tried at the periodogram's peaks too.
        """
        return {}

    def ln_prior(self, values: Values, model: Model) -> Numeric:
        """Return ln of a factor that ties the parameters' priors together. Its mean over those priors must be 1."""
        return 0.0

    def derived(self, values: Values, model: Model) -> Values:
        """Return further quantities to report."""
        return {}

    def cases(self, model: Model) -> list[Any]:
        """Return its kinds, as dicts that give some parameters a fixed value, or a prior of their own.

        Plain dicts are equally likely. A `Case` has its own prior probability.
        """
        return [{}]

    def phase(self, values: Values, model: Model) -> Array | None:
        """Return the phase in radians, of shape (row, sample), if the signal has one. Pictures are folded on it."""
        return None

    def templates(self, search: Clues, case: Stated, noise_point: Array | None = None) -> TemplateMap | None:
        """Return a scan's map over its first two parameters, if one proposes its draws."""
        return None

    def start_like(self, other: "Predictive", case: Stated) -> Values:
        """Return values at which to look for a peak of this case, given another hypothesis's best fit."""
        return other.values

    def at_multiple(self, values: Values, ratio: float) -> Values:
        """Return the values at which to look for a peak whose period is `ratio` times that of these."""
        return values | {"period": ratio * values["period"]}

    def reported(self, values: Values, amplitudes: Array, model: Model) -> Values:
        """Return the parameters that a fit shows. `amplitudes` are the columns', of shape (column, sample)."""
        noise = model.noise_prior.names
        return {name: each for name, each in values.items() if name not in noise} | self.derived(values, model)

    def inspiral(self, values: Values, model: Model) -> Inspiral | None:
        """Return the inspirals that these values are, if gravitational waves alone drive them."""
        return None

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        """Return one signal at the model's rows, in mag. `given` has what `simulate` was told.

        Parameters that are not given take their priors' medians. An `amplitude` sets √2 times the signal's rms.
        """
        priors, values = priors_and_values(self, model, cases_of(self, model)[0])
        values |= {name: each.value(each.centre) for name, each in priors.items()}
        given = dict(given)
        if "time_left" in values and "time_to_merger" in given:
            given["time_left"] = given.pop("time_to_merger") - model.offset_days[-1] / DAYS_PER_YEAR
        if unknown := [name for name in given if name not in (*values, "amplitude")]:
            raise InputError(f"This hypothesis has no {unknown[0]}. Its parameters are {', '.join(values) or 'none'}.")
        for each in (each for each in priors.values() if each.is_logarithmic):
            if not given.get(each.name, 1.0) > 0:
                raise InputError(f"{each.name} must be positive, and would be {given[each.name]:g}.")
        drawn = {name: np.array([value], float) for name, value in {**values, **given}.items()}
        signal, days = signal_of(self, drawn, model).subset(0), model.offset_days
        light = 0.0 * days + (0.0 if signal.light is None else signal.light)
        for column in signal.columns:
            light += rng.standard_normal() * column
        for term, loading in zip(*with_loadings(signal.terms, len(days)), strict=True):
            light += loading * term.draw(days, rng)
        if "amplitude" in given and "amplitude" not in values and light.any():
            light *= given["amplitude"] / (math.sqrt(2.0) * light.std())
        return light


def signal_of(hypothesis: Hypothesis, values: Values, model: Model) -> Signal:
    """The one formula: what a hypothesis adds to the noise in the model's rows."""
    signal = Signal(*(part(values, model) for part in (hypothesis.light, hypothesis.columns, hypothesis.terms)))  # type: ignore[arg-type]
    n_rows = len(model.offset_days)
    if any(np.ndim(each) != 2 or len(each) != n_rows for each in (*signal.columns, signal.light) if each is not None):
        raise InputError(
            f"Each column needs the shape (row, sample), for {n_rows} rows. Start from model.offset_days[:, None]."
        )
    return signal


def cases_of(hypothesis: Hypothesis, model: Model) -> list[Case]:
    stated = hypothesis.cases(model)
    return [each if isinstance(each, Case) else Case(each, weight=1.0 / len(stated)) for each in stated]


def priors_and_values(
    hypothesis: Hypothesis, model: Model, case: Stated
) -> tuple[dict[str, Parameter], dict[str, float]]:
    """The priors of the parameters that are fitted in this case, and the values of those that it fixes."""
    stated = {**{each.name: each for each in hypothesis.parameters(model)}, **case}
    priors = {name: each for name, each in stated.items() if isinstance(each, Parameter)}
    return priors, {name: each for name, each in stated.items() if not isinstance(each, Parameter)}


def joined(*guesses: Values) -> Values:
    """Several sets of guesses, one after another. They have the same names."""
    sets = [dict(zip(each, np.broadcast_arrays(*map(np.atleast_1d, each.values())), strict=True)) for each in guesses]
    return {name: np.concatenate([each[name] for each in sets]) for name in guesses[0]}


def name_of(hypothesis: Hypothesis) -> str:
    return getattr(hypothesis, "name", type(hypothesis).__name__)


def title_of(hypothesis: Hypothesis) -> str:
    return hypothesis.title or name_of(hypothesis)


def by_name(hypotheses: list[Hypothesis]) -> dict[str, Hypothesis]:
    named = {name_of(each): each for each in hypotheses}
    if len(named) < len(hypotheses):
        raise InputError(
            f"Each hypothesis needs a name of its own, but they are {', '.join(map(name_of, hypotheses))}."
        )
    return named
