"""The search's chirp, but with a frequency that drifts linearly, and is as likely to rise as to fall."""

import math
from dataclasses import replace

import numpy as np

from chirpcore.hypotheses.chirp import Chirp
from chirpcore.hypotheses.evidence import Case, Evidence, Values
from chirpcore.inference.weights import ln_sum, normalised
from chirpcore.model.chirp import ChirpLaw
from chirpcore.model.model import Model
from chirpcore.searching.search import Search

_SIGNS = (1.0, -1.0)


class Drift(Chirp):
    name = "drift"
    title = "a linear drift, of either sign"
    is_binary = False
    holds_the_binary = True

    def law(self, values: Values) -> ChirpLaw:
        return ChirpLaw(0.0, values["sign"])  # type: ignore[arg-type]

    def cases(self, model: Model) -> list[Case]:
        return [{"sign": sign} for sign in _SIGNS]

    def evidence(self, search: Search, leader: Evidence | None = None) -> Evidence:
        """The search's scan follows any one law."""
        found = [self.of_scan(search.under_law(ChirpLaw(0.0, sign)), search.model, {"sign": sign}) for sign in _SIGNS]
        ln_each = np.array([each.ln_evidence for each in found])
        error = math.hypot(*(normalised(ln_each) * [each.error for each in found]))
        return replace(found[int(ln_each.argmax())], ln_evidence=ln_sum(ln_each) - math.log(len(found)), error=error)
