"""`chirpcore.check` and `chirpcore.check_claim`."""

from dataclasses import dataclass
from typing import Any

from chirpcore.api.fit import fit as fit_to
from chirpcore.api.read import as_lightcurve
from chirpcore.errors import InputError, TooFewPointsError
from chirpcore.forecasting.scoring import scored
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model, require_fittable
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.model.quantities import as_mjd
from chirpcore.runtime.tables import html_table
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR
from chirpcore.searching.search import Search
from chirpcore.storage.fit_result import FitResult

_CLAIMED_SIGMAS = 2.0


@dataclass(frozen=True, repr=False, eq=False)
class Check:
    """What `check` and `check_claim` return.

    Attributes
    ----------
    ln_bayes_factor, ln_bayes_factor_error : float
        Of the new points alone, for the prediction against that of noise; and its numerical error.
    new : Lightcurve
        The points that were scored.
    fit : FitResult or None
        What made the prediction. None for a claim that came with none of its own data.
    """

    ln_bayes_factor: float
    ln_bayes_factor_error: float
    new: Lightcurve
    fit: FitResult | None

    @property
    def verdict(self) -> str:
        """'Confirmed' or 'Refuted' if ln B is beyond ±3, and otherwise 'Undecided'."""
        is_clear = abs(self.ln_bayes_factor) >= NOTABLE_LN_BAYES_FACTOR
        return "Undecided" if not is_clear else "Confirmed" if self.ln_bayes_factor > 0 else "Refuted"

    def summary(self) -> dict[str, Any]:
        """What `chirpcore check --json` prints."""
        doubts = (
            [] if not self.fit or self.fit.converged else ["The fit has not converged, so its prediction is rough."]
        )
        return {
            "ln_bayes_factor": self.ln_bayes_factor,
            "ln_bayes_factor_error": self.ln_bayes_factor_error,
            "verdict": self.verdict,
            "n_new": len(self.new),
            "n_fitted": len(self.fit.lightcurve) if self.fit else 0,
            "first_time": float(self.new.time[0]),
            "last_time": float(self.new.time[-1]),
            "groups": list(self.new.groups),
            "warnings": [*doubts, *self.new.warnings],
        }

    def __repr__(self) -> str:
        what = {
            "Confirmed": "favour the prediction over",
            "Refuted": "go against the prediction, and favour",
            "Undecided": "do not choose between the prediction and",
        }[self.verdict]
        value = f"ln B = {self.ln_bayes_factor:.1f} ± {self.ln_bayes_factor_error:.1f}"
        return f"{self.verdict}. The {len(self.new)} new points {what} quasar noise alone ({value})."

    def _repr_html_(self) -> str:
        return html_table([], repr(self), *self.summary()["warnings"])

    def plot(self, ax: Any = None) -> Any:
        """Draw the new points over the prediction, and return the axes."""
        from chirpcore.plots.panels import draw_new_points, panel_or_new

        return draw_new_points(panel_or_new(ax), self.fit._predictive, self.new) if self.fit else self.new.plot(ax)


def check(fit: Any, lightcurve: Any) -> Check:
    """Score the points that a fit has not seen against what it predicted for them.

    Parameters
    ----------
    fit : FitResult or path
        Of any hypothesis.
    lightcurve : Lightcurve, or anything that `read` takes
        The new points. Any that the fit has are left out.

    Returns
    -------
    Check
    """
    fit = fit if isinstance(fit, FitResult) else FitResult.load(fit)
    return Check(*scored(fit._predictive, as_lightcurve(lightcurve), fit.settings["seed"]), fit)


def check_claim(lightcurve: Any, period: float, period_error: float, until: Any, *, seed: int = 0) -> Check:
    """Score a published period against the data that were taken after it was claimed.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        The points up to `until` give the phase and the amplitude. If there are none, only the period is tested.
    period, period_error : float
        In days. The periods within two errors are allowed.
    until : float or date
        The MJD or date up to which the claim's data ran.
    seed : int
        As in `search`.

    Returns
    -------
    Check
    """
    if not 0 < _CLAIMED_SIGMAS * period_error < period:
        raise InputError("A claim needs a period, and an error above zero and below half of it.")
    data, prior = (
        as_lightcurve(lightcurve),
        Prior(period=(period - _CLAIMED_SIGMAS * period_error, period + _CLAIMED_SIGMAS * period_error)),
    )
    early, late = data[data.time <= (last := as_mjd(until))], data[data.time > last]
    if not len(late):
        raise InputError(f"has no point after MJD {last:.1f}. Give the data that were taken since the claim.")
    try:  # what was claimed is a steady sinusoid; a pulse that may vary could follow some other period
        require_fittable(early)
    except TooFewPointsError:
        result = Search(build_model(late, prior, ModelOptions(harmonics=1)), seed).result()
        return Check(result.ln_bayes_factor, result.ln_bayes_factor_error, late, None)
    fit = fit_to(early, prior, harmonics=1, seed=seed)
    return Check(*scored(fit._predictive, late, seed, is_same_table=True), fit)
