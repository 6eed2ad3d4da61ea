"""The share of injected chirps that each method finds, at a threshold set by noise-only mocks."""

import math
from collections.abc import Iterable

import numpy as np
from astropy.timeseries import LombScargle

from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.model.prior import Prior
from chirpcore.runtime.seeds import derive_seed
from chirpcore.searching.search import Search
from chirpcore.storage.plain_tables import Table, rows_where, table_of
from chirpcore.study.detection import shares_found
from chirpcore.study.injections import random_mock
from chirpcore.study.plan import Config

METHODS = ("chirp", "steady", "lomb_scargle_whitened", "lomb_scargle")


def run_trials(config: Config, merger_years: float, amplitudes: Iterable[float], trials: range) -> Table:
    rows = []
    for amplitude in map(float, amplitudes):
        for trial in trials:
            seed = derive_seed(config["seed"], "power", float(merger_years) if amplitude else "noise", amplitude, trial)
            lightcurve, truth = random_mock(config, amplitude, merger_years, np.random.default_rng(seed))
            scores = method_scores(lightcurve, config, seed)
            rows.append({"merger_years": merger_years, "amplitude": amplitude, "period": truth.period, **scores})
    return table_of(rows)


def power_table(trials: Table, false_alarm_rate: float) -> Table:
    null, signals = (rows_where(trials, (trials["amplitude"] > 0) == has_signal) for has_signal in (False, True))
    return table_of(list(shares_found(null, signals, METHODS, ("merger_years", "amplitude"), false_alarm_rate)))


def method_scores(lightcurve: Lightcurve, config: Config, seed: int) -> dict[str, float]:
    settings, survey = config["power"], config["survey"]
    shortest, longest = settings["period_days"]
    result = Search(
        build_model(lightcurve, Prior(period=(shortest, longest)), PAPER_OPTIONS), seed, precision="adaptive"
    ).result()
    periodogram = LombScargle(lightcurve.time, lightcurve.magnitude, lightcurve.error, normalization="psd")
    frequency, power = periodogram.autopower(minimum_frequency=1 / longest, maximum_frequency=1 / shortest)
    # Red noise swamps a raw periodogram, so it also gets the best help possible: the true spectrum at this cadence.
    memory = math.exp(-survey["cadence_days"] / settings["tau_days"])
    turn = np.cos(2.0 * np.pi * frequency * survey["cadence_days"])
    spectrum = survey["error_mag"] ** 2 + settings["sigma"] ** 2 * (1 - memory**2) / (1 - 2 * memory * turn + memory**2)
    weights = lightcurve.error**-2.0
    total = weights @ (lightcurve.magnitude - np.average(lightcurve.magnitude, weights=weights)) ** 2
    return {
        "chirp": result.ln_bayes_factor,
        "steady": result.ln_bayes_factor - result.ln_bayes_factor_chirp,
        "lomb_scargle_whitened": float((power / spectrum).max()),
        "lomb_scargle": float(2.0 * power.max() / total),  # astropy's standard normalisation
    }
