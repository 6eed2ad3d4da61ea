"""Hypotheses side by side, weighed on the same data, outliers and noise."""

from collections.abc import Iterable, Iterator, Mapping

from chirpcore.hypotheses.base import Hypothesis, by_name, title_of
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.evidence import LN_CLOSE, Evidence
from chirpcore.hypotheses.noise import Noise
from chirpcore.hypotheses.oscillation import Oscillation
from chirpcore.hypotheses.season import Season
from chirpcore.hypotheses.slowing import Slowing
from chirpcore.hypotheses.star import Star
from chirpcore.runtime.tables import html_table, text_table
from chirpcore.searching.search import Search

RIVALS = (Oscillation(), Star(), Slowing(), Season())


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

    def refined(self, names: Iterable[str]) -> "Comparison":
        """With more draws for these hypotheses, unless they have had them."""
        better = {name: refine() for name in names if (refine := self[name].refined)}
        return Comparison(self.hypotheses, self._evidences | better)

    def _repr_html_(self) -> str:
        return html_table(self._rows())

    def _rows(self) -> list[list[str]]:
        rows = [["name", "hypothesis", "ln evidence", "ln B to noise", "error", "period (d)"]]
        for name, each in sorted(self.items(), key=lambda item: -item[1].ln_evidence):
            numbers = each.ln_evidence, each.ln_evidence - self[Noise.name].ln_evidence, each.error
            period = f"{each.period:.6g}" if each.period else ""
            rows.append([name, title_of(self.hypotheses[name]), *(f"{number:.1f}" for number in numbers), period])
        return rows


def compared(search: Search, hypotheses: Iterable[Hypothesis], known: Mapping[str, Evidence] = {}) -> Comparison:
    """With noise and the binary. `known` spares weighing some again.

    Each is weighed against the best before it. If several lead together, those are refined.
    """
    named = {Noise.name: Noise(), Binary.name: Binary()} | by_name(list(hypotheses))
    found: dict[str, Evidence] = {}
    for name, hypothesis in named.items():
        leader = max(found.values(), key=float, default=None)
        found[name] = known[name] if name in known else hypothesis.evidence(search, leader)
    best = max(map(float, found.values()))
    close = [name for name, each in found.items() if each.ln_evidence > best - LN_CLOSE]
    return Comparison(named, found).refined(close if len(close) > 1 else ())
