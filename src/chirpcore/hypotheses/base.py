"""What a hypothesis states, and what it gets in return: an evidence, a posterior and mocks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.posterior import Posterior
from chirpcore.fitting.schedule import Schedule
from chirpcore.hypotheses import general
from chirpcore.hypotheses.evidence import Case, Evidence, Values
from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import Term
from chirpcore.model.noise_prior import Parameter
from chirpcore.searching.search import Search


class Hypothesis:
    """A signal on top of the quasar's noise. Subclass it, and give `parameters`, and `columns` or `terms` or both.

    Offsets, error scales, outliers and the quasar's noise are those of the search, so every hypothesis is weighed on
    the same footing. In each method `values` maps a parameter's name to an array with one value for each sample, and
    `model` has the ``lightcurve``, its ``offset_days`` from the median time, its scatter ``scale`` in mag, and the
    ``prior``.

    Attributes
    ----------
    name : str
        Its key in a comparison. The default is the class's name.
    title : str
        A few words for reports, such as 'a flare'.
    is_binary : bool
        Whether it is a kind of binary, and not a rival.
    holds_the_binary : bool
        Whether a steady binary is one of its limits. No binary can beat such a rival, so it counts only if it wins.
    """

    name: str
    title: str = ""
    is_binary: bool = False
    holds_the_binary: bool = False

    def parameters(self, model: Model) -> list[Parameter]:
        """Its own, with their priors. One that has the name of a parameter of the noise replaces that prior."""
        return []

    def columns(self, values: Values, model: Model) -> list[Array]:
        """Shapes in mag, each of shape (row, sample). The signal is their sum, each times an unknown standard normal.

        So a column's size is the width of its amplitude's prior. Amplitudes are integrated out exactly.
        """
        return []

    def terms(self, values: Values, model: Model) -> list[Term]:
        """Random processes, which are added to the noise. There is room for one oscillator."""
        return []

    def guesses(self, search: Search) -> Values:
        """Where to look for peaks: values of some parameters. Without any, draws from the prior are tried."""
        return {}

    def ln_prior(self, values: Values, model: Model) -> Numeric:
        """ln of a factor that ties the parameters' priors together. Its mean over those priors must be 1."""
        return 0.0

    def derived(self, values: Values, model: Model) -> Values:
        """Further quantities to report."""
        return {}

    def cases(self, model: Model) -> list[Case]:
        """Its kinds, which are equally likely. Each gives some parameters a fixed value, or a prior of their own."""
        return [{}]

    def phase(self, values: Values, model: Model) -> Array | None:
        """In radians, of shape (row, sample), if the signal has one. Pictures are folded on it."""
        return None

    def evidence(self, search: Search, leader: Evidence | None = None) -> Evidence:
        """By importance sampling about its peaks.

        The `leader` is the best hypothesis so far. Its fit is one more start, and an evidence far from it stays rough.
        """
        return general.evidence(self, search, leader)

    def posterior(self, search: Search, schedule: Schedule, progress: bool) -> tuple[Posterior, Evidence]:
        return general.posterior(self, search, schedule, progress)

    def mock(self, given: Mapping[str, Any], model: Model, rng: np.random.Generator) -> Array:
        """One signal at the rows of the data, in mag. `given` has what `simulate` was told."""
        return general.mock(self, given, model, rng)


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
