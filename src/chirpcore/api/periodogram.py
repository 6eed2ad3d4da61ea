"""`chirpcore.periodogram`."""

from dataclasses import dataclass
from typing import Any

from chirpcore.api.read import as_lightcurve
from chirpcore.errors import InputError
from chirpcore.hypotheses.binary import rate_of
from chirpcore.inference.scan.evidence_map import EvidenceMap, evidence_map
from chirpcore.model.arrays import Array
from chirpcore.model.model import build_model
from chirpcore.model.options import DEFAULT_HARMONICS, AmplitudeMode, ErrorMode, ModelOptions
from chirpcore.model.prior import Prior, require_blind
from chirpcore.runtime.tables import html_table
from chirpcore.searching.periodogram import evidence_by_period
from chirpcore.searching.search import Search


@dataclass(frozen=True, repr=False, eq=False)
class Periodogram:
    """What `periodogram` returns.

    Attributes
    ----------
    period : array
        Days, at the median time.
    ln_bayes_factor : array
        For a chirp of each period against noise, averaged over the times to merger. The search's ln B is their average
        over the periods, and so is lower than the highest.
    map : named tuple
        The ``ln_bayes_factor`` of the best template in each pixel, of shape (rate, period), with its ``period_edges``
        in days and its ``rate_edges``, which are 1 / time to merger, in 1/d.
    """

    period: Array
    ln_bayes_factor: Array
    map: EvidenceMap

    @property
    def period_at_max_power(self) -> float:
        """The period with the highest ln B."""
        return float(self.period[self.ln_bayes_factor.argmax()])

    def __repr__(self) -> str:
        return f"Periodogram({len(self.period)} periods, the highest at {self.period_at_max_power:.6g} d)"

    def _repr_html_(self) -> str:
        peak = [f"{self.period_at_max_power:.6g}", f"{self.ln_bayes_factor.max():.1f}"]
        return html_table([["highest at (d)", "ln B there"], peak], f"Periodogram of {len(self.period)} periods")

    def plot(self, kind: str = "period", ax: Any = None) -> Any:
        """Draw ln B against the 'period', or the 'map', and return the axes."""
        from chirpcore.plots.panels import draw_map, draw_periodogram, panel_or_new

        if kind not in ("period", "map"):
            raise InputError(f"The kind of plot is 'period' or 'map', and not {kind!r}.")
        panel = panel_or_new(ax)
        return (
            draw_map(panel, self.map) if kind == "map" else draw_periodogram(panel, self.period, self.ln_bayes_factor)
        )


def periodogram(
    lightcurve: Any,
    prior: Prior | None = None,
    *,
    errors: ErrorMode = "fit",
    noise: str = "quasar",
    harmonics: int = DEFAULT_HARMONICS,
    doppler: bool = False,
    amplitudes: AmplitudeMode = "auto",
    seed: int = 0,
) -> Periodogram:
    """Weigh a chirp against quasar noise at every period. No rival is weighed, so a peak is not yet a binary.

    Parameters
    ----------
    lightcurve, prior, errors, noise, harmonics, doppler, amplitudes, seed
        As in `search`.

    Returns
    -------
    Periodogram
    """
    options = ModelOptions(errors=errors, noise=noise, harmonics=harmonics, doppler=doppler, amplitudes=amplitudes)
    search = Search(build_model(as_lightcurve(lightcurve), require_blind(prior, "A periodogram"), options), seed)
    best = search.binary.cases[0].picks(100)
    templates = 1.0 / best["period"], rate_of(best, search.model)
    return Periodogram(
        *evidence_by_period(search), evidence_map(search.model, search.best.noise_points[:, 0], *templates)
    )
