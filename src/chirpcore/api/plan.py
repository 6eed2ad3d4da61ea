"""`chirpcore.plan`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.fitting.posterior import spread
from chirpcore.forecasting import visits as forecasts
from chirpcore.forecasting.nights import LOWEST_DEGREES, Site, is_observable, site_of
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.oscillation import Oscillation
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.hypotheses.registry import built_in
from chirpcore.model.arrays import Array
from chirpcore.model.bands import filter_of, groups_named, nearest_group
from chirpcore.model.dates import time_in
from chirpcore.model.lightcurve import JD_OF_MJD_ZERO, Lightcurve
from chirpcore.model.model import main_group
from chirpcore.plots.wording import calendar_date
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.runtime.tables import html_table, text_table
from chirpcore.searching.search import Search
from chirpcore.storage.fit_result import FitResult

_MOST_VISITS, _MOST_DATES = 200, 600
_DRAWS, _RIVAL_DRAWS = 600, 150
_COARSENESS = 4.0  # only draws of the rival are needed, and not its evidence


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
        return [
            ["date (UT)", "hour", "MJD", "rank"],
            *([calendar_date(mjd), f"{round(24 * mjd) % 24:02}:00", f"{mjd:.2f}", str(rank)] for mjd, rank in visits),
        ]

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
    site: str | tuple[float, float] | None = None,
) -> Plan:
    """Choose the dates on which visits would test a fit best, and say how much evidence they should add.

    Parameters
    ----------
    fit : FitResult or path
        Of any hypothesis.
    start, stop : float or date
        MJDs, JDs, years, or dates such as '2027-03-01'.
    visits : int
        How many can be made.
    band : str, optional
        One of the fit's groups, or another filter. The default is the one with most points.
    error : float, optional
        The error bar that each will have, in mag. The default is the median of that group's.
    position : (float, float), optional
        Right ascension and declination in degrees, if the lightcurve had none.
    site : str or (float, float), optional
        The observatory, such as 'rubin' or 'palomar', or its latitude and east longitude in degrees. The default is
        whichever of those two suits the position. Visits are in a dark sky, and at least 30° up.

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
    if not data.has_dates:
        raise InputError("The fit's times count from an unknown zero, so it has no nights. Fit with --time-offset.")
    (group, is_lacked), position = _group_for(data, band), position or data.position
    error = error or float(np.median(data.error[(data.group_index == group) & ~data.is_limit]))
    zero = JD_OF_MJD_ZERO * (data.time[0] > JD_OF_MJD_ZERO)
    if (stop := time_in(data, stop)) <= data.time[-1]:
        raise InputError(f"The fit's data run to MJD {data.time[-1] - zero:.1f}. Give a later --to.")
    place = site_of(site, position)
    dates = zero + _possible_times(
        max(time_in(data, start), math.ceil(data.time[-1])) - zero, stop - zero, place, position
    )
    notes = [
        f"The times are of a dark sky at {place.name}"
        + (f", with it {LOWEST_DEGREES:g}° up or more." if position else ".")
    ]
    notes += ["For another observatory, give --site."] * (site is None)
    notes += ["It has no position, so it may then be near the Sun or below the horizon. Give --position RA DEC."] * (
        not position
    )
    notes += [
        f"The fit has no {band}, so {data.groups[group] or 'its own band'} stands for it, with an unknown offset."
    ] * is_lacked
    notes += [f"It can be seen in only {len(dates)} hours."] * (len(dates) < visits)

    search, name = Search(signal.model, result.settings["seed"], _COARSENESS), _best_rival(result)
    cases = search.noise.cases[0], search.refined(built_in()[name]()).cases[0]
    noise, rival = (Predictive.of(each.problem, each.picks(_RIVAL_DRAWS), rng) for each in cases)

    expected = forecasts.forecast(
        search.noise.best_fit, forecasts.Visits(dates, group, error, is_lacked), np.zeros(1, int)
    )
    shapes = signal.signals(dates, group, signal.some_draws(_RIVAL_DRAWS)).T
    best = forecasts.most_telling(shapes + expected.means, expected, visits, dates)
    chosen = forecasts.Visits(dates[np.sort(best)], group, error, is_lacked)
    own, *others = (forecasts.forecast(each, chosen, each.some_draws(_DRAWS)) for each in (signal, noise, rival))
    against_noise, against_rival = forecasts.gains(own, others, rng)
    if (merged := float(np.mean(signal.merger_time < chosen.time[-1]))) > 0.05:
        notes.append(f"The chance that it has merged by the last visit is {merged:.0%}.")
    if signal.hypothesis.is_binary and not result.summary()["is_established"]:
        notes.append("No binary is established, so this supposes that there is one.")
    return Plan(
        mjd=chosen.time - zero,
        rank=np.argsort(best) + 1,
        band=str(band) if is_lacked else data.groups[group],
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


def _group_for(data: Lightcurve, band: str | None) -> tuple[int, bool]:
    """The group that stands for the band, and whether the fit lacks that band."""
    if band is None or band in (*data.groups, *map(filter_of, data.groups)) or not filter_of(band):
        return main_group(data) if band is None else int(groups_named(data.groups, band)), False
    return nearest_group(data.groups, band, main_group(data)), True


def _possible_times(start: float, stop: float, site: Site, position: tuple[float, float] | None) -> Array:
    """Whole hours at which it can be seen. If those are many, they are thinned evenly."""
    if not start < stop:
        raise InputError("--from must come before --to.")
    if position and not (abs(position[1]) <= 90 and 0 <= position[0] <= 360):
        raise InputError(
            "The position is a right ascension from 0 to 360 and a declination from -90 to 90, in degrees."
        )
    hours = np.arange(math.ceil(24.0 * start), math.floor(24.0 * stop) + 1) / 24.0
    if not len(hours) or not len(times := hours[is_observable(hours, site, position)]):
        raise InputError(
            f"From {site.name} it is never {LOWEST_DEGREES:g}° up in a dark sky on these dates, since the Sun is too "
            "near or it is too low. Choose others, or another --site."
        )
    return times[np.unique(np.linspace(0, len(times) - 1, _MOST_DATES).round().astype(int))]
