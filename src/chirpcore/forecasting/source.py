"""The source sheet: when a fitted binary merges, how it moves, and what detectors would see of it."""

from typing import Any

import numpy as np

from chirpcore.fitting.posterior import spread
from chirpcore.forecasting.detectors import (
    LISA_BAND_HZ,
    LISA_EXTENDED_MJD,
    LISA_SCIENCE_MJD,
    NANOGRAV_HZ,
    NANOGRAV_STRAIN,
    lisa_signal_to_noise,
)
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.model.arrays import Array
from chirpcore.model.binary import PARSEC_DAYS, SOLAR_MASS_DAYS, strain_amplitude, wave_frequency_hz
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.inspiral import LAST_STABLE_SPEED, Inspiral

TIMING_KEYS = "merger_mjd", "years_left", "period_at_last_point"
_LIGHT_KM_A_SECOND = 299_792.458
_DRAWS, _TRACK_POINTS = 500, 24


def timing(fit: Predictive) -> dict[str, Any]:
    years_left = (fit.merger_time - fit.model.lightcurve.time[-1]) / DAYS_PER_YEAR
    values = fit.merger_time, years_left, fit.reported["period"] / _growth(fit)
    return dict(zip(TIMING_KEYS, map(spread, values), strict=True))


def waves(frequency: Array, chirp_mass: Array, redshift: float) -> dict[str, Any]:
    """At the reference time."""
    return {
        "redshift": redshift,
        "chirp_mass": spread(chirp_mass / (1.0 + redshift)),
        "gravitational_wave_frequency": spread(wave_frequency_hz(frequency)),
        "strain": spread(strain_amplitude(frequency, chirp_mass, redshift)),
    }


def sheet(fit: Predictive, redshift: float) -> dict[str, Any]:
    """The separation and the speed are at the last point."""
    inspiral, mass, some = _inspiral(fit), fit.reported["chirp_mass"], fit.some_draws(_DRAWS)
    speed, hz = inspiral.speed * np.cbrt(_growth(fit)), wave_frequency_hz(inspiral.frequency)
    radius_pc = inspiral.total_mass / (1.0 + redshift) * SOLAR_MASS_DAYS / PARSEC_DAYS
    entry_speed = np.minimum(inspiral.speed * np.cbrt(LISA_BAND_HZ[0] / hz), LAST_STABLE_SPEED)
    entry = fit.merger_time - (inspiral.days_to_speed() - inspiral.days_to_speed(entry_speed))
    merger, binary = fit.merger_time, (mass[some], inspiral.symmetric_ratio[some], redshift)
    missions = LISA_SCIENCE_MJD, LISA_EXTENDED_MJD
    heard = [lisa_signal_to_noise(*binary, merger[some], each) for each in missions]
    chances = [float(np.mean((merger > start) & (merger < stop))) for start, stop in missions]
    limit = float(np.exp(np.interp(np.median(hz), NANOGRAV_HZ, np.log(NANOGRAV_STRAIN), np.nan, np.nan)))
    return {
        "separation_pc": spread(radius_pc / speed**2),
        "speed_km_s": spread(speed * _LIGHT_KM_A_SECOND),
        "lisa_signal_to_noise": spread(heard[0]),
        "extended_lisa_signal_to_noise": spread(heard[1]),
        "lisa_entry_mjd": spread(entry) if np.median(lisa_signal_to_noise(*binary, 0.0, (-1e9, 0.0))) > 0 else None,
        "merges_during_lisa": chances[0],
        "merges_during_extended_lisa": chances[1],
        "nanograv_strain_limit": None if np.isnan(limit) else limit,
        "strain_track": _track(fit, redshift),
    }


def _inspiral(fit: Predictive) -> Inspiral:
    assert fit.inspiral
    return fit.inspiral


def _growth(fit: Predictive) -> Any:
    return _inspiral(fit).frequency_growth(fit.model.offset_days[-1])


def _track(fit: Predictive, redshift: float) -> dict[str, list[float]]:
    """Of the draw with the median chirp mass, from the reference time to its last stable orbit."""
    draw = np.argsort(fit.reported["chirp_mass"])[len(fit) // 2]
    inspiral = _inspiral(fit)[draw]
    speed = np.geomspace(inspiral.speed, max(LAST_STABLE_SPEED, float(inspiral.speed)), _TRACK_POINTS)
    frequency = inspiral.frequency * (speed / inspiral.speed) ** 3
    return {
        "mjd": (fit.model.lightcurve.reference_time + inspiral.days_to_speed(speed)).tolist(),
        "gravitational_wave_frequency": wave_frequency_hz(frequency).tolist(),
        "strain": strain_amplitude(frequency, fit.reported["chirp_mass"][draw], redshift).tolist(),
    }
