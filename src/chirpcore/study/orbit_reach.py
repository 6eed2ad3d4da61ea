"""Where LSST could measure an eccentricity, from the Fisher matrix; and how wrong a circular chirp mass is there."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from chirpcore.likelihood.gaussian_process import Covariance
from chirpcore.model.arrays import Array
from chirpcore.model.binary import redshifted_chirp_mass
from chirpcore.model.chirp import DAYS_PER_YEAR, chirp_rate
from chirpcore.model.noise import NOISE_MODELS
from chirpcore.model.noise.quasar import ANY_TAU_DAYS
from chirpcore.orbit import peters
from chirpcore.orbit.light import light_of
from chirpcore.orbit.motion import Clock, Orbit
from chirpcore.orbit.naming import named_orbit, orbit_of
from chirpcore.runtime.seeds import derive_seed
from chirpcore.simulation.rubin import BANDS, variability_gain
from chirpcore.simulation.survey import Survey
from chirpcore.storage.plain_tables import Table, table_of
from chirpcore.study.plan import Config

_ORIENTATIONS = 5
_STEP_RAD = 0.01  # of the phase, in each numerical derivative


def eccentricity(inputs: Mapping[str, Any], config: Config) -> Table:
    """Six bands and the default noise. The boost is scaled to each amplitude; errors are medians over the periapse."""
    section, rng = config["orbits"], np.random.default_rng(derive_seed(config["seed"], "orbits"))
    survey = Survey(**config["survey"] | {"band": "".join(BANDS)})
    visits = survey.draw_visits(rng)
    assert visits.band is not None
    bands, group = np.unique(visits.band, return_inverse=True)
    model, offset_days = NOISE_MODELS["quasar"].for_groups(bands.tolist()), visits.time - np.median(visits.time)
    given = {"sigma": math.log(section["sigma"])}
    terms = model.terms(np.array([given.get(each.name, each.centre) for each in model.parameters(1.0, ANY_TAU_DAYS)]))
    loadings = (model.loadings(bands.tolist()) * variability_gain(bands))[:, group]
    noise = Covariance(terms, loadings, offset_days, survey.draw_errors(rng, visits, section["magnitude"]) ** 2)
    clock, offsets = Clock(offset_days, 0.9 * section["merger_years"] * DAYS_PER_YEAR), np.eye(len(bands))[group]

    rows = []
    for period, e in product(
        np.geomspace(section["period_days"][0], section["period_days"][1], 12), np.arange(0.05, 0.85, 0.1)
    ):
        values = {"period": period, "eccentricity": e, "time_to_merger": section["merger_years"]}
        values |= {
            "mass_ratio": config["binaries"]["mass_ratio"],
            "light_share": 1,
            "inclination": 60,
            "spectral_slope": -0.5,
        }
        found = []
        for phase, periapse in rng.uniform(-np.pi, np.pi, (_ORIENTATIONS, 2)):
            angles = {"phase": phase, "periapse": periapse}
            orbit = orbit_of({name: np.array([float(each)]) for name, each in (values | angles).items()}, 1)
            if orbit.is_stable[0]:
                columns = np.column_stack([_derivatives(orbit, clock, np.ptp(offset_days)), offsets])
                found.append(_precision(noise.innovations(columns)))
        snr, error = np.median(found, axis=0) if found else (math.nan, math.nan)
        cell = {"period": period, "eccentricity": e, "mass_factor": _circular_mass_factor(orbit) if found else math.nan}
        rows += [cell | {"amplitude": each, "snr": snr * each, "error": error / each} for each in section["amplitudes"]]
    return table_of(rows)


def _derivatives(orbit: Orbit, clock: Clock, span_days: float) -> Array:
    """The signal for an amplitude of 1 mag, and its change with e, and with each number that moves its two phases."""
    radians = 2.0 * np.pi * orbit.frequency[0] * span_days
    steps = {
        "eccentricity": min(0.005, _STEP_RAD / (10.0 * radians * orbit.advance[0])),
        "phase": _STEP_RAD,
        "periapse": _STEP_RAD,
        "frequency": orbit.frequency[0] * _STEP_RAD / radians,
        "days_to_merger": orbit.days_to_merger[0] * min(0.01, _STEP_RAD / (radians * orbit.advance[0])),
        "advance_factor": min(0.01, _STEP_RAD / (radians * orbit.advance[0])),
    }

    def light(**changes: Array) -> Array:
        return light_of(orbit._replace(**changes), clock, 0).magnitudes[:, 0].astype(float)

    slopes = (
        (light(**{name: getattr(orbit, name) + step}) - light(**{name: getattr(orbit, name) - step})) / (2.0 * step)
        for name, step in steps.items()
    )
    return np.column_stack([light(), *slopes]) / named_orbit(orbit, 0)["amplitude"]


def _precision(whitened: Array) -> tuple[float, float]:
    """The signal-to-noise and the error of e. The columns are those of `_derivatives`, and then the offsets."""

    def unexplained(values: Array, others: Array) -> float:
        others = others / np.linalg.norm(others, axis=0)
        return float(np.linalg.norm(values - others @ np.linalg.lstsq(others, values)[0]))

    return unexplained(whitened[:, 0], whitened[:, 7:]), 1.0 / unexplained(
        whitened[:, 1], np.delete(whitened, 1, axis=1)
    )


def _circular_mass_factor(orbit: Orbit) -> float:
    """A plain fit takes the light's frequency, and its derivative, for those of a circular orbit."""
    frequency = orbit.frequency * (1.0 + orbit.advance)
    growth = 1.0 + orbit.advance * peters.advance_growth(orbit.eccentricity)
    rate = chirp_rate(frequency, named_orbit(orbit, 0)["frequency_derivative"] * growth)
    return float((redshifted_chirp_mass(frequency, 1.0 / rate) / orbit.chirp_mass)[0])
