"""Hypotheses side by side, weighed on the same data, outliers and noise."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from chirpcore.fitting.orbit.run import fitted_orbit
from chirpcore.fitting.schedule import Schedule
from chirpcore.hypotheses.base import Hypothesis, by_name, name_of, title_of
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.evidence import Evidence
from chirpcore.hypotheses.flares import RepeatingFlares
from chirpcore.hypotheses.noise import Noise
from chirpcore.hypotheses.orbit import Orbit
from chirpcore.hypotheses.oscillation import Oscillation
from chirpcore.hypotheses.season import Season
from chirpcore.hypotheses.shapes import SHAPES
from chirpcore.hypotheses.slowing import Slowing
from chirpcore.hypotheses.star import Star
from chirpcore.hypotheses.wander import Wander
from chirpcore.runtime.tables import html_table, text_table
from chirpcore.searching.result import CLEAR_LEAD, GREATEST_QUOTED_LEAD, STRONG_LN_BAYES_FACTOR
from chirpcore.searching.search import SIGNAL_ERROR, Search

_STEPS = (0.0, CLEAR_LEAD, STRONG_LN_BAYES_FACTOR)  # the leads at which a verdict changes
_ROUNDS = 3
_ERROR_A_GAP = 0.15  # times the distance to the nearest


class Comparison(Mapping[str, Evidence]):
    """What `compare` returns: each hypothesis's `Evidence`, by name. It prints as a table, the best first."""

    def __init__(self, hypotheses: dict[str, Hypothesis], evidences: dict[str, Evidence]) -> None:
        self.hypotheses, self._evidences = hypotheses, evidences

    def __getitem__(self, name: str) -> Evidence:
        return self._evidences[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._evidences)

    def __len__(self) -> int:
        return len(self._evidences)

    def __repr__(self) -> str:
        return text_table(self._rows(), 2)

    def _repr_html_(self) -> str:
        return html_table(self._rows())

    def _rows(self) -> list[list[str]]:
        rows = [["name", "hypothesis", "ln evidence", "ln B to noise", "error", "period (d)"]]
        for name, each in sorted(self.items(), key=lambda item: -item[1].ln_evidence):
            numbers = each.ln_evidence, each.ln_evidence - self[Noise.name].ln_evidence, each.error
            period = f"{each.period:.6g}" if each.period else ""
            rows.append([name, title_of(self.hypotheses[name]), *(f"{number:z.1f}" for number in numbers), period])
        return rows


def default_rivals(shapes: Iterable[str] = SHAPES) -> list[Hypothesis]:
    """Those that are pulses may have these `shapes`."""
    return [Oscillation(), Star(shapes), Slowing(shapes), Season(shapes), Wander(shapes), RepeatingFlares()]


def compared_with_rivals(
    search: Search, added: Sequence[Hypothesis] = (), known: Mapping[str, Evidence] = {}
) -> Comparison:
    """The default rivals borrow the binary's shapes and its peak. If one shows it a better peak, all start again."""
    names = list(map(name_of, added))
    names += [RepeatingFlares.name] * (not search.model.options.has_shapes)  # which would win by their shape alone
    for _ in range(_ROUNDS):
        before = search.binary.ln_evidence
        comparison = compared(
            search, [*(each for each in default_rivals(search.shapes) if each.name not in names), *added], known
        )
        if search.binary.ln_evidence < before + 0.5 * CLEAR_LEAD:
            break
    return comparison


def compared(search: Search, hypotheses: Iterable[Hypothesis], known: Mapping[str, Evidence] = {}) -> Comparison:
    """With noise and the binary. `known` spares weighing some again.

    An evidence that is far from every step of the verdict cannot change it, and is left rough.
    """
    named = {Noise.name: Noise(), Binary.name: Binary()} | by_name(list(hypotheses))
    found: dict[str, Evidence] = {}
    for name, hypothesis in named.items():
        found[name] = known[name] if name in known else _weighed(search, hypothesis, found.values())
        if float(found[name]) > float(search.binary) > float(search.noise):
            search.learn_from(found[name])
    for each in sorted(found.values(), key=float, reverse=True) * 2:
        others = max(float(other) for other in found.values() if other is not each)
        gap = min(abs(abs(each.ln_evidence - others) - step) for step in _STEPS)
        each.refine(max(search.coarseness * SIGNAL_ERROR, _ERROR_A_GAP * gap), others - GREATEST_QUOTED_LEAD)
    return Comparison(named, found)


def _weighed(search: Search, hypothesis: Hypothesis, earlier: Iterable[Evidence]) -> Evidence:
    if isinstance(hypothesis, Orbit):
        return fitted_orbit(hypothesis, search, Schedule.of("guided", 4, None, None, None), False, True).evidence
    return search.weigh(hypothesis, *sorted(earlier, key=float)[-1:])
