"""The binaries that LSST should hold, and how strong each one's signal is against its own noise.

docs/forecast.md describes the forecast. Draws favour the rare, bright quasars, and carry weights that undo that.
"""

import copy
import json
import math
from collections import ChainMap
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from chirpcore.forecasting.detectors import LISA_SCIENCE_MJD, lisa_signal_to_noise
from chirpcore.likelihood.gaussian_process import Covariance
from chirpcore.model.arrays import Array
from chirpcore.model.binary import chirp_mass_of
from chirpcore.model.chirp import DAYS_PER_YEAR, chirp_phase
from chirpcore.model.noise import NOISE_MODELS
from chirpcore.population.binaries import BinaryFamily
from chirpcore.population.census import Assumptions, Census, take_census
from chirpcore.population.doppler import doppler_amplitude
from chirpcore.population.real_noise import FAST_SIGMAS, draw_real_noise
from chirpcore.population.variability import drw_parameters
from chirpcore.simulation.mock import Signal, signal_at
from chirpcore.simulation.options import PAPER_MOCK
from chirpcore.simulation.rubin import BANDS, variability_gain
from chirpcore.simulation.survey import Survey
from chirpcore.study.plan import Config

BASELINE, CAUTIOUS = "baseline", "cautious"
FEWEST_CYCLES = 5.0
_FLATTENING = 0.4  # a cell of the census is drawn in proportion to its quasars to this power
_FEWEST_VISITS = 20
_LAST_LOOK_YEARS = 0.1  # a binary that merges during the survey is searched with the visits up to this long before
_LISA_THRESHOLD = 10.0
CAUTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "rest_frame": ("The quasars' lifetime is in their own frame", {"forecast.lifetime_frame": "rest"}),
    "partly_boosted": ("Only 37% of the light is boosted", {"forecast.boosted_light_share": 0.37}),
    "fewer": ("The luminosity function is Kulkarni’s model 1", {"population.luminosity_model": 1}),
}
# Each has its words, and the keys of the config that it changes.
VARIATIONS: dict[str, tuple[str, dict[str, Any]]] = {
    CAUTIOUS: ("The three cautious assumptions together", dict(ChainMap(*(each for _, each in CAUTIONS.values())))),
    **CAUTIONS,
    "unequal": ("Mass ratio 0.01", {"binaries.mass_ratio": 0.01}),
    "equal": ("Mass ratio 1", {"binaries.mass_ratio": 1.0}),
    "blue": ("Spectral slope +1", {"forecast.spectral_slope": 1.0}),
    "red": ("Spectral slope −1.5", {"forecast.spectral_slope": -1.5}),
    "face_on": ("Orbits within 45° of face-on", {"forecast.max_inclination_deg": 45.0}),
    "shared": ("Half the light from each hole", {"forecast.secondary_light_share": 0.5}),
    "smooth": ("No fast scatter", {"forecast.fast_noise_factor": 0.0}),
    "rough": ("Twice the fast scatter", {"forecast.fast_noise_factor": 2.0}),
    "dim": ("Eddington ratio 0.1", {"population.eddington_ratio": 0.1}),
    "lasting": ("Quasars last 10⁸ yr", {"forecast.quasar_lifetime_years": 1e8}),
    "wide": ("Binaries up to 10⁶ yr from merger", {"merger_time_sets.merger_years": [1e6]}),
}


class Binary(NamedTuple):
    """With the visits of the whole survey, or those before its merger."""

    weight: float  # the mean over draws is the number of binaries
    merger_years: float  # from the survey's first day
    reaches_lisa: bool  # merges during the mission, and loudly enough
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
        about |= {"reaches_lisa": binary.reaches_lisa, "quasars": _census_of(varied)[1].quasars.sum()}
        rows += [about | each for each in strengths(binary, varied)]
    return rows


def draw_binary(config: Config, rng: np.random.Generator) -> Binary:
    settings, binaries, survey_years = config["validation"]["forecast"], config["binaries"], config["survey"]["years"]
    assumptions, census, cumulative = _census_of(config)
    cell = np.unravel_index(np.searchsorted(cumulative, rng.random() * cumulative[-1]), census.quasars.shape)
    redshift, log_mass = (
        rng.uniform(*edges[index : index + 2])
        for edges, index in zip((census.redshift_edges, census.log_mass_edges), cell, strict=True)
    )
    latest = max(config["merger_time_sets"]["merger_years"])
    merger_years = (1.0 + latest) ** rng.random() - 1.0
    inclination = math.acos(rng.uniform(math.cos(math.radians(settings["max_inclination_deg"])), 1.0))
    phase, noise = rng.uniform(-np.pi, np.pi), draw_real_noise(rng)

    survey = _survey(config)
    visits = survey.draw_visits(rng)
    n_kept = np.searchsorted(
        visits.time, visits.start_mjd + min(survey_years, merger_years - _LAST_LOOK_YEARS) * DAYS_PER_YEAR
    )
    kept = slice(max(n_kept, 1))
    visits = visits._replace(**{key: each[kept] for key, each in visits._asdict().items() if np.ndim(each)})
    days_to_merger = visits.days_to_merger(merger_years) if n_kept else merger_years * DAYS_PER_YEAR
    ratio, mass = binaries["mass_ratio"], (1.0 + redshift) * 10.0**log_mass
    family = BinaryFamily(census=census, assumptions=assumptions, mass_ratio=ratio, days_to_merger=days_to_merger)
    period = float(family.period(log_mass, redshift))
    boost = inclination, settings["spectral_slope"], settings["secondary_light_share"]
    amplitude = settings["boosted_light_share"] * doppler_amplitude(mass, ratio, period, *boost)

    apparent, absolute = map(float, census.magnitudes(assumptions, log_mass, redshift))
    noise["sigma"], noise["tau"] = drw_parameters(assumptions.wavelength_angstrom, absolute, log_mass, redshift)
    noise |= {name: noise[name] * settings["fast_noise_factor"] for name in FAST_SIGMAS}
    quasars = census.quasars[cell] ** (1.0 - _FLATTENING) * cumulative[-1]
    lifetime = settings["quasar_lifetime_years"] * (1.0 + redshift if settings["lifetime_frame"] == "rest" else 1.0)
    share = settings["binary_fraction"] * (1.0 + merger_years) * math.log1p(latest) / lifetime
    merger_mjd = config["survey"]["start_mjd"] + merger_years * DAYS_PER_YEAR
    return Binary(
        quasars * share * (period >= binaries["min_period_days"]),
        merger_years,
        _reaches_lisa(merger_mjd, mass, ratio, redshift),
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
    columns = np.column_stack([np.eye(len(bands))[group], signal_at(with_amplitude(signal, 1.0), time, PAPER_MOCK)])
    # Each innovation depends only on earlier visits, so one pass serves every length of survey.
    innovations = Covariance(terms, loadings, time - time[0], binary.error**2).innovations(columns)
    phase = chirp_phase(time - np.median(time), signal.frequency, signal.rate)
    shortest, longest = config["validation"]["forecast"]["period_days"]
    for years in survey_lengths(config):
        count = binary.visits_within(years)
        cycles = (phase[count - 1] - phase[0]) / (2.0 * np.pi) * (count >= _FEWEST_VISITS)
        years_left = signal.time_to_merger - (time[count - 1] - np.median(time)) / DAYS_PER_YEAR
        snr = chirp_share = 0.0
        if cycles >= FEWEST_CYCLES and shortest < (time[count - 1] - time[0]) / cycles < longest:
            snr = _unexplained(innovations[:count, -1], innovations[:count, :-1])
            line = np.column_stack([np.ones(count), time[:count] - time[0]])
            chirp_share = math.sqrt(-math.expm1(-(_unexplained(phase[:count], line) ** 2) / count))
        yield {"years": years, "years_left": years_left, "cycles": cycles, "snr_a_mag": snr, "chirp_share": chirp_share}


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
    for path, value in ({} if name == BASELINE else VARIATIONS[name][1]).items():
        section, key = path.split(".")
        (varied | varied["validation"])[section][key] = value
    return varied


def _reaches_lisa(merger_mjd: float, redshifted_mass: float, ratio: float, redshift: float) -> bool:
    if not LISA_SCIENCE_MJD[0] < merger_mjd < LISA_SCIENCE_MJD[1]:
        return False
    chirp_mass, symmetric_ratio = np.array([[chirp_mass_of(redshifted_mass, ratio)], [ratio / (1.0 + ratio) ** 2]])
    return bool(
        lisa_signal_to_noise(chirp_mass, symmetric_ratio, redshift, merger_mjd, LISA_SCIENCE_MJD)[0] > _LISA_THRESHOLD
    )


def _census_of(config: Config) -> tuple[Assumptions, Census, Array]:
    return _population(json.dumps(config["population"]))


@cache
def _population(section: str) -> tuple[Assumptions, Census, Array]:
    census = take_census(assumptions := Assumptions(**json.loads(section)))
    return assumptions, census, np.cumsum(census.quasars**_FLATTENING)
