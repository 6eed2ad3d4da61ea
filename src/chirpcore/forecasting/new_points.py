"""Which of the points that are given to test a fit are new to it, and whether they can be of its object."""

import numpy as np

from chirpcore.errors import InputError
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.cleaning import binned_nightly
from chirpcore.model.lightcurve import JD_OF_MJD_ZERO, NIGHT_GAP_DAYS, Lightcurve
from chirpcore.reading.positions import ARCSEC, OTHER_SOURCE, separation

OWN_GROUP = "(new)"
_SAME_DAYS, _SAME_MAG = 0.01, 0.002
_SAME_SHARE = 0.3  # of an error bar; two measurements differ by 0.95 of one, at the median
_FEWEST_TO_RESCALE, _FARTHEST_YEARS = 8, 100.0


def new_points(old: Lightcurve, given: Lightcurve) -> tuple[Lightcurve, bool]:
    """Under the fit's labels, where a group repeats some of its points. Also returns whether any group does."""
    _require_comparable(old, given)
    labels, is_seen, repeats = list(given.groups), np.zeros(len(given), bool), False
    for group, label in enumerate(given.groups):
        rows = given.group_index == group
        if (found := _repeated(old, given[rows & ~given.is_limit])) is None:
            is_seen |= rows & np.isin(given.time + 1j * given.magnitude, old.time + 1j * old.magnitude)
            continue
        (own, is_on_its_scale), repeats = found, True
        labels[group] = own if is_on_its_scale else f"{label} {OWN_GROUP}".strip()
        times = old.time[old.band == own]  # the fit may have binned or clipped a night, so the whole night counts
        is_near = np.abs(given.time - times[_nearest(times, given.time)]) < NIGHT_GAP_DAYS
        is_seen |= rows & is_near & (given.time < times[-1] + (NIGHT_GAP_DAYS if _is_binned(old) else _SAME_DAYS))
    new = relabelled(given, labels)[~is_seen]
    new = new[~new.is_limit | np.isin(new.band, [*old.groups, *new.band[~new.is_limit]])]
    if not len(new):
        raise InputError("has no point that the fit has not seen, nor a limit in one of its groups. Give later data.")
    return new, repeats


def relabelled(data: Lightcurve, labels: list[str]) -> Lightcurve:
    band = np.array(labels, str)[data.group_index]
    return Lightcurve(data.time, data.magnitude, data.error, band, limits=data.limits, **data.description)


def _require_comparable(old: Lightcurve, given: Lightcurve) -> None:
    if not len(given):
        raise InputError("has no usable point.")
    if not (old.in_magnitudes and given.in_magnitudes):
        raise InputError("Fluxes with no zero level cannot be set against a prediction. Give --reference-mag to both.")
    anyway = "If it is the same object, give --id-column none."
    if old.position and given.position:
        if (apart := separation(old.position, given.position)) > OTHER_SOURCE:
            raise InputError(f"is {apart / ARCSEC:,.0f} arcsec from the fit's object, so it is another. {anyway}")
    elif old.id and given.id and old.id != given.id and set(old.groups) & set(given.groups):
        raise InputError(f"is of '{given.id}', and the fit is of '{old.id}'. {anyway}")
    gap_years = max(given.time[0] - old.time[-1], old.time[0] - given.time[-1]) / DAYS_PER_YEAR
    if old.has_dates != given.has_dates or gap_years > _FARTHEST_YEARS:
        is_jd = abs(abs(given.time[0] - old.time[0]) - JD_OF_MJD_ZERO) < 1e5
        raise InputError(
            f"has times near {given.reference_time:.0f}, and the fit near {old.reference_time:.0f}, so they count from "
            "different zeros. " + ("Give both as MJDs." if is_jd else "Put both on one with --time-offset.")
        )


def _repeated(old: Lightcurve, given: Lightcurve) -> tuple[str, bool] | None:
    """The fit's group that has these measurements, in any units; and whether they are in its own."""
    for label in old.groups if len(given) else ():
        own = old[(old.band == label) & ~old.is_limit]
        for ours, theirs in ((own, given), (binned_nightly(own), binned_nightly(given))):
            nearest = _nearest(ours.time, theirs.time)
            is_at_once = np.abs(ours.time[nearest] - theirs.time) < _SAME_DAYS
            values, others = ours.magnitude[nearest][is_at_once], theirs.magnitude[is_at_once]
            if len(values) > 2 and np.median(np.abs(values - others)) < _SAME_MAG:
                return label, True
            if len(values) >= _FEWEST_TO_RESCALE and np.ptp(others) > 0:
                misses = values - np.polynomial.Polynomial.fit(others, values, 2)(others)
                if np.median(np.abs(misses) / ours.error[nearest][is_at_once]) < _SAME_SHARE:
                    return label, False
    return None


def _nearest(sorted_times: Array, times: Array) -> Array:
    return np.searchsorted(0.5 * (sorted_times[1:] + sorted_times[:-1]), times)


def _is_binned(data: Lightcurve) -> bool:
    return any("Binned nightly" in each for each in data.notes)
