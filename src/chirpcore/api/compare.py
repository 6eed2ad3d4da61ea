"""`chirpcore.compare`."""

from collections.abc import Iterable
from typing import Any

from chirpcore.api.read import as_lightcurve
from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.registry import all_resolved
from chirpcore.judging.comparison import Comparison, compared, compared_with_rivals
from chirpcore.model.model import build_model
from chirpcore.model.options import DEFAULT_HARMONICS, AmplitudeMode, ErrorMode, ModelOptions
from chirpcore.model.prior import Prior, require_blind
from chirpcore.searching.search import SIGNAL_ERROR, Search


def compare(
    lightcurve: Any,
    prior: Prior | None = None,
    hypotheses: Iterable[str | Hypothesis] | None = None,
    *,
    errors: ErrorMode = "fit",
    noise: str = "quasar",
    harmonics: int = DEFAULT_HARMONICS,
    doppler: bool = False,
    amplitudes: AmplitudeMode = "auto",
    seed: int = 0,
) -> Comparison:
    """Weigh hypotheses on one object, with the same outliers and the same noise beneath each.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        One object.
    prior, errors, noise, harmonics, doppler, amplitudes, seed
        As in `search`.
    hypotheses : list of str or Hypothesis, optional
        Those to weigh besides 'noise' and 'binary'. The default is the rivals of a search.

    Returns
    -------
    Comparison
        A mapping from each one's name to its `Evidence`. It prints as a table. One that is far behind the best
        may be too low, since a poor fit can have many peaks.
    """
    chosen = None if hypotheses is None else all_resolved(hypotheses)
    model = build_model(
        as_lightcurve(lightcurve),
        require_blind(prior, "A comparison"),
        ModelOptions(errors=errors, noise=noise, harmonics=harmonics, doppler=doppler, amplitudes=amplitudes),
    )
    search = Search(model, seed)
    comparison = compared_with_rivals(search) if chosen is None else compared(search, chosen)
    for each in comparison.values():
        each.refine(SIGNAL_ERROR)
    return comparison
