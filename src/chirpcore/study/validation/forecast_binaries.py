"""The binaries that LSST should hold, and how strong each one's signal is against its own noise.

docs/method.md describes the forecast. Draws favour the rare, bright quasars, and carry weights that undo that.
"""

import copy
import json
import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from chirpcore.likelihood.gaussian_process import Covariance
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, chirp_phase
from chirpcore.model.noise import NOISE_MODELS
from chirpcore.population.binaries import BinaryFamily
from chirpcore.population.census import Assumptions, Census, take_census
from chirpcore.population.doppler import doppler_amplitude
from chirpcore.population.real_noise import FAST_SIGMAS, draw_real_noise
from chirpcore.population.variability import drw_parameters
from chirpcore.simulation.mock import Signal, signal_at
from chirpcore.simulation.rubin import BANDS, variability_gain
from chirpcore.simulation.survey import Survey
from chirpcore.study.plan import Config

BASELINE = "baseline"
FEWEST_CYCLES = 5.0
_FLATTENING = 0.4  # a cell of the census is drawn in proportion to its quasars to this power
# Each changes one assumption of the forecast: its words, the section and key of the config, and the new value.
VARIATIONS: dict[str, tuple[str, str, str, Any]] = {
    "unequal": ("Mass ratio 0.01", "binaries", "mass_ratio", 0.01),
    "equal": ("Mass ratio 1", "binaries", "mass_ratio", 1.0),
    "blue": ("Spectral slope +1", "forecast", "spectral_slope", 1.0),
    "red": ("Spectral slope −1.5", "forecast", "spectral_slope", -1.5),
    "face_on": ("Orbits within 45° of face-on", "forecast", "max_inclination_deg", 45.0),
    "shared": ("Half the light from each hole", "forecast", "secondary_light_share", 0.5),
    "smooth": ("No fast scatter", "forecast", "fast_noise_factor", 0.0),
    "rough": ("Twice the fast scatter", "forecast", "fast_noise_factor", 2.0),
    "dim": ("Eddington ratio 0.1", "population", "eddington_ratio", 0.1),
    "heavy": ("Masses up to 10¹⁰ M☉", "population", "log_mass_range", [5, 10]),
    "lasting": ("Quasars last 10⁸ yr", "forecast", "quasar_lifetime_years", 1e8),
    "wide": ("Binaries up to 10⁶ yr from merger", "merger_time_sets", "merger_years", [1e6]),
}


class Binary(NamedTuple):
    """With the visits of the whole survey."""

    weight: float  # the mean over draws is the number of binaries
    merger_years: float  # from the survey's first day
    signal: Signal  # of Doppler boosting
    mean: float
    noise: dict[str, float]
    time: Array
    band: Array
    error: Array

    def visits_within(self, years: float) -> int:
        return int(np.searchsorted(self.time, self.time[0] + years * DAYS_PER_YEAR))


def binary_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    """One draw under every variation. They share their random numbers, so that their ratios are steadier."""
    seed, rows = int(rng.integers(2**62)), []
    for name in (BASELINE, *VARIATIONS):
        varied = _varied(config, name)
        binary = draw_binary(varied, np.random.default_rng(seed))
        within = min(each for each in varied["merger_time_sets"]["merger_years"] if each >= binary.merger_years)
        about = {"variation": name, "weight": binary.weight, "merger_years": within, "doppler": binary.signal.amplitude}
        rows += [about | each for each in strengths(binary, varied)]
    return rows


def draw_binary(config: Config, rng: np.random.Generator) -> Binary:
    settings, binaries, survey_years = config["validation"]["forecast"], config["binaries"], config["survey"]["years"]
    assumptions, census, cumulative = _population(json.dumps(config["population"]))
    cell = np.unravel_index(np.searchsorted(cumulative, rng.random() * cumulative[-1]), census.quasars.shape)
    redshift, log_mass = (
        rng.uniform(*edges[index : index + 2])
        for edges, index in zip((census.redshift_edges, census.log_mass_edges), cell, strict=True)
    )
    latest = max(config["merger_time_sets"]["merger_years"])
    soonest = min(survey_years + 1.0, 0.5 * (survey_years + latest))
    merger_years = soonest * (latest / soonest) ** rng.random()
    inclination = math.acos(rng.uniform(math.cos(math.radians(settings["max_inclination_deg"])), 1.0))
    phase, noise = rng.uniform(-np.pi, np.pi), draw_real_noise(rng)

    survey = _survey(config)
    visits = survey.draw_visits(rng)
    kept = visits.time < visits.start_mjd + survey_years * DAYS_PER_YEAR
    visits = visits._replace(**{key: each[kept] for key, each in visits._asdict().items() if np.ndim(each)})
    days_to_merger, ratio = visits.days_to_merger(merger_years), binaries["mass_ratio"]
    family = BinaryFamily(census=census, assumptions=assumptions, mass_ratio=ratio, days_to_merger=days_to_merger)
    period = float(family.period(log_mass, redshift))
    boost = inclination, settings["spectral_slope"], settings["secondary_light_share"]
    amplitude = doppler_amplitude((1.0 + redshift) * 10.0**log_mass, ratio, period, *boost)

    apparent, absolute = map(float, census.magnitudes(assumptions, log_mass, redshift))
    noise["sigma"], noise["tau"] = drw_parameters(assumptions.wavelength_angstrom, absolute, log_mass, redshift)
    noise |= {name: noise[name] * settings["fast_noise_factor"] for name in FAST_SIGMAS}
    quasars = census.quasars[cell] ** (1.0 - _FLATTENING) * cumulative[-1]
    share = settings["binary_fraction"] * merger_years * math.log(latest / soonest) / settings["quasar_lifetime_years"]
    return Binary(
        quasars * share * (period >= binaries["min_period_days"]),
        merger_years,
        Signal(period=period, time_to_merger=days_to_merger / DAYS_PER_YEAR, amplitude=amplitude, phase=phase),
        apparent,
        noise,
        visits.time,
        np.full(len(visits.time), survey.band) if visits.band is None else visits.band,
        survey.draw_errors(rng, visits, apparent),
    )


def strengths(binary: Binary, config: Config) -> Iterator[dict[str, float]]:
    """After each number of years. `snr_a_mag` is the matched filter's for 1 mag, and 0 if no search could find it.

    `chirp_share` is the part of that which no steady period matches.
    """
    signal, time = binary.signal, binary.time
    bands, group = np.unique(binary.band, return_inverse=True)
    model = NOISE_MODELS["quasar"].for_groups(bands.tolist())
    terms = model.terms(np.log([max(binary.noise[name], 1e-9) for name in model.names]))
    loadings = (model.loadings(bands.tolist()) * variability_gain(bands))[:, group]
    columns = np.column_stack([np.eye(len(bands))[group], signal_at(with_amplitude(signal, 1.0), time)])
    # Each innovation depends only on earlier visits, so one pass serves every length of survey.
    innovations = Covariance(terms, loadings, time - time[0], binary.error**2).innovations(columns)
    phase = chirp_phase(time - np.median(time), signal.frequency, signal.rate)
    shortest, longest = config["validation"]["forecast"]["period_days"]
    for years in survey_lengths(config):
        count = binary.visits_within(years)
        cycles = (phase[count - 1] - phase[0]) / (2.0 * np.pi)
        snr = chirp_share = 0.0
        if cycles >= FEWEST_CYCLES and shortest < (time[count - 1] - time[0]) / cycles < longest:
            snr = _unexplained(innovations[:count, -1], innovations[:count, :-1])
            line = np.column_stack([np.ones(count), time[:count] - time[0]])
            chirp_share = math.sqrt(-math.expm1(-(_unexplained(phase[:count], line) ** 2) / count))
        yield {"years": years, "cycles": cycles, "snr_a_mag": snr, "chirp_share": chirp_share}


def survey_lengths(config: Config) -> list[float]:
    return sorted({min(years, config["survey"]["years"]) for years in config["validation"]["forecast"]["years"]})


def with_amplitude(signal: Signal, amplitude: float) -> Signal:
    return Signal(**vars(signal) | {"amplitude": amplitude})


def _unexplained(values: Array, columns: Array) -> float:
    return float(np.linalg.norm(values - columns @ np.linalg.lstsq(columns, values)[0]))


def _survey(config: Config) -> Survey:
    lists, band = (config["validation"]["forecast"][key] for key in ("visit_lists", "band"))
    band = band or ("".join(BANDS) if all("{band}" in path for path in lists) else config["survey"]["band"])
    return Survey(**config["survey"] | {"visit_lists": lists, "band": band})


def _varied(config: Config, name: str) -> Config:
    varied = copy.deepcopy(config)
    if name != BASELINE:
        _, section, key, value = VARIATIONS[name]
        (varied | varied["validation"])[section][key] = value
    return varied


@cache
def _population(section: str) -> tuple[Assumptions, Census, Array]:
    census = take_census(assumptions := Assumptions(**json.loads(section)))
    return assumptions, census, np.cumsum(census.quasars**_FLATTENING)
