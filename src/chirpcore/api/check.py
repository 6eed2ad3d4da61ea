"""`chirpcore.check` and `chirpcore.check_claim`."""

import math
from dataclasses import dataclass
from typing import Any

from chirpcore.api.fit import fit as fit_to
from chirpcore.api.read import as_lightcurve
from chirpcore.errors import InputError
from chirpcore.forecasting.objections import rivals_objection
from chirpcore.forecasting.scoring import scored
from chirpcore.forecasting.timing import Timing, own_timing
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.ephemeris import Ephemeris
from chirpcore.model.arrays import Array
from chirpcore.model.dates import time_in
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import MIN_OBSERVATIONS, build_model
from chirpcore.model.options import DEFAULT_HARMONICS, ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.runtime.tables import html_table
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR, STRONG_LN_BAYES_FACTOR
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
    objection : str
        Why a high ln B does not confirm the prediction, such as a rival that does as well; or else empty.
    fit : FitResult or None
        What made the prediction. None for a claim that came with none of its own data.
    """

    ln_bayes_factor: float
    ln_bayes_factor_error: float
    new: Lightcurve
    _timing: Timing | None
    objection: str
    fit: FitResult | None

    @property
    def verdict(self) -> str:
        """'Confirmed' if ln B is 5 or more, as for a Yes, with no `objection`; 'Refuted' under −3; or 'Undecided'."""
        if self.ln_bayes_factor >= STRONG_LN_BAYES_FACTOR and not self.objection:
            return "Confirmed"
        return "Refuted" if self.ln_bayes_factor <= -NOTABLE_LN_BAYES_FACTOR else "Undecided"

    def summary(self) -> dict[str, Any]:
        """What `chirpcore check --json` prints."""
        doubts = (
            [] if not self.fit or self.fit.converged else ["The fit has not converged, so its prediction is rough."]
        )
        return {
            "ln_bayes_factor": self.ln_bayes_factor,
            "ln_bayes_factor_error": self.ln_bayes_factor_error,
            "verdict": self.verdict,
            "objection": self.objection,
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
        }["Confirmed" if self.ln_bayes_factor >= NOTABLE_LN_BAYES_FACTOR else self.verdict]
        is_moderate = NOTABLE_LN_BAYES_FACTOR <= self.ln_bayes_factor < STRONG_LN_BAYES_FACTOR
        but = f", but {self.objection or 'only moderately'}" * bool(self.objection or is_moderate)
        value = f"ln B = {self.ln_bayes_factor:.1f} ± {self.ln_bayes_factor_error:.1f}"
        return f"{self.verdict}. The {len(self.new)} new points {what} quasar noise alone ({value}){but}."

    def _repr_html_(self) -> str:
        return html_table([], repr(self), *self.summary()["warnings"])

    def timing(self) -> dict[str, Array]:
        """As `FitResult.timing`, for the old data and the new, against the prediction."""
        if not self._timing:
            raise InputError("The prediction has no periodic signal to time.")
        return self._timing.table()

    def plot(self, ax: Any = None, kind: str = "points") -> Any:
        """Draw the new 'points' over the prediction, or their 'timing' on its diagram, and return the axes."""
        from chirpcore.plots.panels import draw_new_points, panel_or_new
        from chirpcore.plots.timing_plots import draw_new_times

        if kind not in ("points", "timing"):
            raise InputError(f"The kind of plot is 'points' or 'timing', and not {kind!r}.")
        if kind == "timing" and self.timing() and self._timing:
            return draw_new_times(panel_or_new(ax), self._timing, self.fit._predictive if self.fit else None)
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
    return Check(*scored(fit._predictive, as_lightcurve(lightcurve, is_sequel=True), fit.settings["seed"]), fit)


def check_claim(
    lightcurve: Any,
    period: float,
    period_error: float,
    until: Any,
    *,
    epoch: Any = None,
    period_derivative: float | None = None,
    period_derivative_error: float | None = None,
    merger: Any = None,
    merger_error: float | None = None,
    seed: int = 0,
) -> Check:
    """Score a published period, or a whole ephemeris, against the data that were taken after it was claimed.

    Parameters
    ----------
    lightcurve : Lightcurve, or anything that `read` takes
        The points up to `until` give the phase and the amplitude. If there are none, only the clock is tested.
    period, period_error : float
        In days. With no `epoch`, the claim is of a binary with a period within two errors, and with any chirp.
    until : float or date
        The date up to which the claim's data ran.
    epoch : float or date, optional
        When the period held. It is then steady, unless one of the next two is given.
    period_derivative, period_derivative_error : float, optional
        In days per day.
    merger : float or date, optional
        When an inspiral was to end.
    merger_error : float, optional
        In days.
    seed : int
        As in `search`.

    Returns
    -------
    Check
    """
    if not 0 < _CLAIMED_SIGMAS * period_error < period:
        raise InputError("A claim needs a period, and an error above zero and below half of it.")
    data = as_lightcurve(lightcurve)
    changes = (
        _measured("period-derivative", period_derivative, period_derivative_error),
        _measured("merger", None if merger is None else time_in(data, merger, may_be_far=True), merger_error),
    )
    if epoch is None and any(changes):
        raise InputError("A period that changes needs the --epoch at which it held.")
    claim = None if epoch is None else Ephemeris(time_in(data, epoch), (period, period_error), *changes)
    early, late = data[data.time <= (last := time_in(data, until))], data[data.time > last]
    if not len(late):
        raise InputError(f"has no point after MJD {last:.1f}. Give the data that were taken since the claim.")
    has_own_data = (~early.is_limit).sum() >= MIN_OBSERVATIONS
    if claim and not (period := claim.period_at((early if has_own_data else late).reference_time)) > 0:
        raise InputError("By this ephemeris the period had reached zero before these data. Check its sign and units.")
    reach = min(_CLAIMED_SIGMAS * period_error, 0.5 * period)
    # With no ephemeris the claim is a sinusoid, since a pulse that may vary could follow some other period.
    prior, harmonics = Prior(period=(period - reach, period + reach)), DEFAULT_HARMONICS if claim else 1
    if has_own_data:
        fit = fit_to(early, prior, hypothesis=claim, harmonics=harmonics, seed=seed)
        return Check(*scored(fit._predictive, late, seed, is_same_table=True), fit)
    search = Search(build_model(late, prior, ModelOptions(harmonics=harmonics)), seed)
    signal, noise = search.refined(claim or Binary()), search.noise
    timing = own_timing(signal.best_fit)
    ln_bayes_factor = signal.ln_evidence - noise.ln_evidence
    objection = rivals_objection(search) if ln_bayes_factor >= STRONG_LN_BAYES_FACTOR and not claim else ""
    return Check(ln_bayes_factor, math.hypot(signal.error, noise.error), late, timing, objection, None)


def _measured(name: str, value: float | None, error: float | None) -> tuple[float, float] | None:
    if value is None and error is None:
        return None
    if value is None or error is None or not (math.isfinite(value) and 0.0 < error < math.inf):
        raise InputError(f"--{name} and a positive --{name}-error go together.")
    return value, error
