"""`chirpcore.plan`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.posterior import spread
from chirpcore.forecasting import visits as forecasts
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.oscillation import Oscillation
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.registry import built_in
from chirpcore.model.arrays import Array
from chirpcore.model.bands import groups_named
from chirpcore.model.model import main_group
from chirpcore.model.quantities import as_mjd
from chirpcore.plots.wording import calendar_date
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.runtime.tables import html_table, text_table
from chirpcore.searching.search import Search
from chirpcore.storage.fit_result import FitResult

_MOST_VISITS, _MOST_DATES = 200, 600
_DRAWS, _RIVAL_DRAWS = 600, 150


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Plan:
    """What `plan` returns.

    Attributes
    ----------
    mjd : array
        The visits, in order of time.
    rank : array
        Of each, from 1 for the one that is worth most.
    gain_vs_noise, gain_vs_rival : dict
        The ``mean``, ``median``, ``q05`` and ``q95`` of the ln B that the visits should add, if the fit is true.
    rival : str
        The name of the fit's best rival.
    """

    mjd: Array
    rank: Array
    band: str
    error: float
    gain_vs_noise: dict[str, float]
    gain_vs_rival: dict[str, float]
    rival: str
    notes: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """What `chirpcore plan --json` prints."""
        visits = zip(self.mjd.tolist(), self.rank.tolist(), strict=True)
        return {
            "visits": [{"mjd": mjd, "date": calendar_date(mjd), "rank": rank} for mjd, rank in visits],
            **{name: value for name, value in vars(self).items() if name not in ("mjd", "rank")},
        }

    def __repr__(self) -> str:
        return "\n".join([*self._sentences(), "", text_table(self._rows())])

    def _repr_html_(self) -> str:
        return html_table(self._rows(), *self._sentences())

    def _rows(self) -> list[list[str]]:
        visits = zip(self.mjd, self.rank, strict=True)
        return [["date (UT)", "MJD", "rank"], *([calendar_date(mjd), f"{mjd:.2f}", str(rank)] for mjd, rank in visits)]

    def _sentences(self) -> list[str]:
        band = f" in {self.band}" if self.band else ""
        gains = {"noise": self.gain_vs_noise, f"the best rival, {self.rival}": self.gain_vs_rival}
        return [
            f"If the fit is true, {len(self.mjd)} visits of {self.error:.3g} mag{band} should add",
            *(
                f"  ln B = {each['mean']:.1f} (90%: {each['q05']:.1f} to {each['q95']:.1f}) against {name}"
                for name, each in gains.items()
            ),
            *self.notes,
        ]


def plan(
    fit: Any,
    start: Any,
    stop: Any,
    *,
    visits: int = 10,
    band: str | None = None,
    error: float | None = None,
    position: tuple[float, float] | None = None,
) -> Plan:
    """Choose the dates on which visits would test a fit best, and say how much evidence they should add.

    Parameters
    ----------
    fit : FitResult or path
        Of any hypothesis.
    start, stop : float or date
        MJDs, or dates such as '2027-03-01'.
    visits : int
        How many can be made.
    band : str, optional
        One of the fit's groups. The default is the one with most points.
    error : float, optional
        The error bar that each will have, in mag. The default is the median of that group's.
    position : (float, float), optional
        Right ascension and declination in degrees, if the lightcurve had none. Dates within 50° of the Sun are skipped.

    Returns
    -------
    Plan
    """
    result = fit if isinstance(fit, FitResult) else FitResult.load(fit)
    signal, data, rng = result._predictive, result.lightcurve, random_stream(result.settings["seed"], Stream.FORECAST)
    if not 1 <= visits <= _MOST_VISITS or not 0 < (1.0 if error is None else error) < math.inf:
        raise InputError(f"A plan has 1 to {_MOST_VISITS} visits, and their error is a positive number of magnitudes.")
    if error and not data.in_magnitudes:
        raise InputError(
            "These fluxes have no zero level, so leave out --error, and visits will be like the fit's own."
        )
    group = main_group(data) if band is None else int(groups_named(data.groups, band))
    error = error or float(np.median(data.error[(data.group_index == group) & ~data.is_limit]))
    if (stop := as_mjd(stop)) <= data.time[-1]:
        raise InputError(f"The fit's data run to MJD {data.time[-1]:.1f}. Give a later --to.")
    dates, notes = _possible_dates(
        max(as_mjd(start), math.ceil(data.time[-1])), stop, signal.main_period, position or data.position, visits
    )

    search, name = Search(signal.model, result.settings["seed"]), _best_rival(result)
    cases = search.noise.cases[0], search.refined(built_in()[name]()).cases[0]
    noise, rival = (Predictive.of(each.problem, each.picks(_RIVAL_DRAWS), rng) for each in cases)

    expected = forecasts.forecast(search.noise.best_fit, forecasts.Visits(dates, group, error), np.zeros(1, int))
    shapes = signal.signals(dates, group, signal.some_draws(_RIVAL_DRAWS)).T
    best = forecasts.most_telling(shapes + expected.means, expected, visits)
    chosen = forecasts.Visits(dates[np.sort(best)], group, error)
    own, *others = (forecasts.forecast(each, chosen, each.some_draws(_DRAWS)) for each in (signal, noise, rival))
    against_noise, against_rival = forecasts.gains(own, others, rng)
    if (merged := float(np.mean(signal.merger_time < chosen.time[-1]))) > 0.05:
        notes.append(f"The chance that it has merged by the last visit is {merged:.0%}.")
    if signal.hypothesis.is_binary and not result.summary()["is_established"]:
        notes.append("No binary is established, so this supposes that there is one.")
    return Plan(
        mjd=chosen.time,
        rank=np.argsort(best) + 1,
        band=data.groups[group],
        error=error,
        gain_vs_noise=spread(against_noise),
        gain_vs_rival=spread(against_rival),
        rival=name,
        notes=tuple(notes),
    )


def _best_rival(result: FitResult) -> str:
    """The name of the best built-in alternative to what was fitted."""
    if not result._predictive.hypothesis.is_binary:
        return Binary.name
    rivals, lead = (result.summary()[key] or {} for key in ("rivals", "ln_bayes_factor_vs_rivals"))
    leads = {name: each["binary_lead"] for name, each in rivals.items() if name in built_in()}
    return min(leads, key=lambda name: (leads[name] != lead, leads[name]), default=Oscillation.name)


def _possible_dates(
    start: float, stop: float, period_days: float, position: tuple[float, float] | None, visits: int
) -> tuple[Array, list[str]]:
    """Each day; or each part of a day, for a short period or a short range."""
    if not start < stop:
        raise InputError("--from must come before --to.")
    step = 1.0 / math.ceil(max(6.0 / period_days, 2.0 * visits / (stop - start)))
    dates = start + step * np.unique(np.linspace(0, (stop - start) // step, _MOST_DATES).round())
    if position is None:
        return dates, ["It has no position, so dates near the Sun were not skipped. Give --position RA DEC."]
    if not (abs(position[1]) <= 90 and 0 <= position[0] <= 360):
        raise InputError(
            "The position is a right ascension from 0 to 360 and a declination from -90 to 90, in degrees."
        )
    is_dark = forecasts.sun_degrees(dates, position) >= forecasts.LEAST_SUN_DEGREES
    if not is_dark.any():
        raise InputError(f"It is within {forecasts.LEAST_SUN_DEGREES:g}° of the Sun on all these dates. Choose others.")
    return dates[is_dark], [f"{np.mean(~is_dark):.0%} of the dates are too near the Sun."] * (not is_dark.all())
