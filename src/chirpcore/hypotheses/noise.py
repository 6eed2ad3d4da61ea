"""No signal: the quasar's noise alone."""

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.evidence import Evidence
from chirpcore.searching.search import Search


class Noise(Hypothesis):
    name = "noise"
    title = "noise alone"

    def evidence(self, search: Search, leader: Evidence | None = None) -> Evidence:
        return Evidence(ln_evidence=search.noise_sample.ln_evidence, error=search.noise_sample.error)
