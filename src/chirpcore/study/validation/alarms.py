"""False alarms on mock noise of several kinds."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.noise.terms import DampedRandomWalk
from chirpcore.model.options import FalseAlarmOptions, ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.searching.search import Search
from chirpcore.searching.significance.false_alarm import false_alarm, null_scores
from chirpcore.simulation.odd_noise import outliers, steep_noise
from chirpcore.simulation.survey import Survey
from chirpcore.study.plan import Config

_MEAN_MAGNITUDE = 22.0


def alarm_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    """The variant "fitted" is the same noise as "drw", searched with the scale of the errors free."""
    settings = config["validation"]["false_alarms"]
    options = ModelOptions(noise="drw", harmonics=1, errors="fit" if variant == "fitted" else settings["errors"])
    model = build_model(_odd_mock(config, variant, rng), Prior(period=settings["period_days"]), options)
    search = Search(model, int(rng.integers(2**62)))
    alone = false_alarm(search, FalseAlarmOptions("null", settings["trials"]))
    return [_simulated_and_pooled(search, settings) | {"alone": alone.probability}]


def quasar_alarm_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    """The same kinds of mock, under the default search."""
    settings = config["validation"]["false_alarms"]
    model = build_model(_odd_mock(config, variant, rng), Prior(period=settings["period_days"]), ModelOptions())
    return [_simulated_and_pooled(Search(model, int(rng.integers(2**62)), precision="adaptive"), settings)]


def _odd_mock(config: Config, variant: str, rng: np.random.Generator) -> Lightcurve:
    settings, survey = config["validation"]["false_alarms"], Survey(**config["survey"])
    visits = survey.draw_visits(rng)
    time, error = visits.time, survey.draw_errors(rng, visits, _MEAN_MAGNITUDE)
    sigma, tau = np.exp(rng.uniform(*np.log([settings["sigma_range"], settings["tau_days"]]).T))
    noise = (
        steep_noise(sigma, tau, time, rng)
        if variant == "steep"
        else DampedRandomWalk(sigma**2, 1 / tau).draw(time, rng)
    )
    if variant == "outliers":
        noise += outliers(error, settings["outlier_share"], settings["outlier_factor"], rng)
    return Lightcurve(time, _MEAN_MAGNITUDE + noise + error * rng.standard_normal(len(time)), error)


def _simulated_and_pooled(search: Search, settings: Config) -> dict[str, Any]:
    simulated = false_alarm(search, FalseAlarmOptions("simulate", settings["trials"]))
    row = {"ln_bayes_factor": search.ln_bayes_factor, "simulate": simulated.probability, "trials": simulated.trials}
    return row | numbered("null", null_scores(search), settings["null_replicates"])


def numbered(kind: str, scores: Iterator[float], count: int) -> dict[str, float]:
    return {f"{kind}_{index}": score for index, score in enumerate(islice(scores, count))}
