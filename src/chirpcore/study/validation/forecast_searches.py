"""Blind searches of the forecast's quasars with the default model: with no signal, and with one near the threshold."""

import math
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.hypotheses.wander import Wander
from chirpcore.judging.full_result import judged
from chirpcore.model.arrays import Array
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.noise import NOISE_MODELS
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.searching.result import CLEAR_LEAD, SearchResult
from chirpcore.searching.search import Search
from chirpcore.simulation.mock import noise_draw, signal_at
from chirpcore.simulation.options import PAPER_MOCK
from chirpcore.simulation.rubin import colour_mag, variability_gain
from chirpcore.study.plan import Config
from chirpcore.study.validation.forecast_binaries import Binary, draw_binary, strengths, survey_lengths, with_amplitude

_SNR_RANGE, _MOST_MAG, _MOST_TRIES = (4.5, 14.0), 0.7, 2000
_COARSENESS = 4.0  # only which side of a threshold matters


def threshold_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    binary = draw_binary(config, rng)
    while binary.merger_years <= config["survey"]["years"]:  # whose visits stop early, as a plain quasar's do not
        binary = draw_binary(config, rng)
    search = _searched(binary, 0.0, survey_lengths(config)[-1], config, rng)
    return [{"ln_bayes_factor": search.ln_bayes_factor}]


def signal_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    rows = []
    for index, years in enumerate(survey_lengths(config)):
        snr = math.exp(rng.uniform(*np.log(_SNR_RANGE)))
        for _ in range(_MOST_TRIES):
            strength = list(strengths(binary := draw_binary(config, rng), config))[index]
            if binary.weight and snr < _MOST_MAG * strength["snr_a_mag"]:
                break
        else:
            raise InputError(
                f"No binary can be found in {years:g} yr. Change validation.forecast.years or its periods."
            )
        result = judged(_searched(binary, snr / strength["snr_a_mag"], years, config, rng)).result
        scores = {key: getattr(result, key) for key in ("ln_bayes_factor", "ln_bayes_factor_chirp", "explanation")}
        rows.append(strength | {"snr": snr, "beats_wander": beats_wander(result)} | scores)
    return rows


def beats_wander(result: SearchResult) -> bool:
    return Wander.name in result.rivals and result.rivals[Wander.name]["binary_lead"] >= CLEAR_LEAD


def mock_of(binary: Binary, amplitude: float, rng: np.random.Generator) -> Array:
    """Magnitudes. The signal is the same in every band, as boosting is for a power-law spectrum."""
    time, band, noise = binary.time, binary.band, binary.noise
    is_outlier = rng.random(len(time)) < noise["outlier_share"]
    scatter = binary.error * np.hypot(1.0, is_outlier * noise["outlier_size"]) * rng.standard_normal(len(time))
    varying = variability_gain(band) * noise_draw(NOISE_MODELS["quasar"], noise, time, band, rng)
    signal = signal_at(with_amplitude(binary.signal, amplitude), time, PAPER_MOCK)
    return binary.mean + colour_mag(band) + signal + varying + scatter


def _searched(binary: Binary, amplitude: float, years: float, config: Config, rng: np.random.Generator) -> Search:
    columns = binary.time, mock_of(binary, amplitude, rng), binary.error, binary.band
    lightcurve = Lightcurve(*(each[: binary.visits_within(years)] for each in columns))
    model = build_model(lightcurve, Prior(period=config["validation"]["forecast"]["period_days"]), ModelOptions())
    return Search(model, int(rng.integers(2**62)), _COARSENESS, "adaptive")
