"""New points that favour a prediction over noise may still not confirm it."""

import numpy as np

from chirpcore.hypotheses.ephemeris import Ephemeris
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.judging.comparison import compared_with_rivals
from chirpcore.judging.vetting import vetted
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.searching.result import CLEAR_LEAD, STRONG_LN_BAYES_FACTOR
from chirpcore.searching.search import Search


def objection_to(fit: Predictive, new: Lightcurve, ln_density: float, before: Search, whole: Search) -> str:
    """The rest of a sentence, or nothing. `ln_density` is the fit's, for the new points."""
    if np.mean(np.searchsorted(new.time, fit.merger_time)) < 0.5 * len(new):
        return "most of them come after the merger, when no signal is predicted"
    if isinstance(fit.hypothesis, Ephemeris):
        is_beaten = whole.binary.ln_evidence - before.binary.ln_evidence > ln_density + STRONG_LN_BAYES_FACTOR
        return "another clock predicts them better" * is_beaten
    return rivals_objection(whole, before) if fit.hypothesis.is_binary else ""


def rivals_objection(whole: Search, before: Search | None = None) -> str:
    """On all the data the binary must lead as for a Yes. A rival that was close must lose on the new points alone."""
    span = whole.model.lightcurve.span
    now = vetted(compared_with_rivals(whole), span)
    if now.lead < CLEAR_LEAD:
        closest = next(each for each in now.rivals.values() if each["binary_lead"] == now.lead)
        return f"{closest['title']} explains the data {'better' if now.lead < 0.0 else 'nearly as well'}"
    if before and (then := vetted(compared_with_rivals(before), span)).lead < CLEAR_LEAD:
        name = next(name for name, each in then.rivals.items() if each["binary_lead"] == then.lead)
        if now.rivals[name]["binary_lead"] - then.lead < CLEAR_LEAD and now.rivals[name]["standing"] == "ruled out":
            return f"{now.rivals[name]['title']} predicts them nearly as well"
    return ""
