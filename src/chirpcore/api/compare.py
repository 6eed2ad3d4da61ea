"""`chirpcore.compare`."""

from collections.abc import Iterable
from typing import Any

from chirpcore.api.read import as_lightcurve
from chirpcore.api.signatures import takes_model_options
from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.registry import resolved
from chirpcore.judging.comparison import RIVALS, Comparison, compared
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior, require_blind
from chirpcore.searching.search import Search


@takes_model_options
def compare(
    lightcurve: Any,
    prior: Prior | None = None,
    hypotheses: Iterable[str | Hypothesis] | None = None,
    *,
    seed: int = 0,
    **model_options: Any,
) -> Comparison:
    """Weigh hypotheses on one object, with the same outliers and the same noise beneath each.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        One object.
    hypotheses : list of str or Hypothesis, optional
        Those to weigh besides 'noise' and 'binary'. The default is the four rivals of a search.

    Returns
    -------
    Comparison
        A mapping from each one's name to its `Evidence`. It prints as a table. One that is over 10 from the best
        of the others is only estimated roughly.
    """
    wanted = [hypotheses] if isinstance(hypotheses, str | Hypothesis | type) else hypotheses
    chosen = RIVALS if wanted is None else list(map(resolved, wanted))
    model = build_model(as_lightcurve(lightcurve), require_blind(prior, "A comparison"), ModelOptions(**model_options))
    return compared(Search(model, seed), chosen)
