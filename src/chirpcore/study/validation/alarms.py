"""False alarms on mock noise of several kinds, and on real quasars."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from chirpcore.catalogue.inputs import input_files
from chirpcore.errors import InputError
from chirpcore.model.false_alarm_options import FalseAlarmOptions
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.noise.kernels import Decay
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.reading.assemble import assemble, blaming
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in, stem
from chirpcore.searching.evidence import Evidence
from chirpcore.searching.significance.false_alarm import false_alarm, null_scores, simulated_scores
from chirpcore.simulation.odd_noise import outliers, steep_noise
from chirpcore.simulation.survey import Survey
from chirpcore.study.plan import Config

_MEAN_MAGNITUDE = 22.0


def alarm_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    """The variant "fitted" is the same noise as "drw", searched with the scale of the errors free."""
    settings, survey = config["validation"]["false_alarms"], Survey(**config["survey"])
    visits = survey.draw_visits(rng)
    time, error = visits.time, survey.draw_errors(rng, visits, _MEAN_MAGNITUDE)
    sigma, tau = np.exp(rng.uniform(*np.log([settings["sigma_range"], settings["tau_days"]]).T))
    noise = steep_noise(sigma, tau, time, rng) if variant == "steep" else Decay(sigma**2, 1 / tau).draw(time, rng)
    if variant == "outliers":
        noise += outliers(error, settings["outlier_share"], settings["outlier_factor"], rng)
    lightcurve = Lightcurve(time, _MEAN_MAGNITUDE + noise + error * rng.standard_normal(len(time)), error)
    options = ModelOptions.among(settings | ({"errors": "fit"} if variant == "fitted" else {}))
    evidence = Evidence(
        build_model(lightcurve, Prior(period=settings["period_days"]), options), int(rng.integers(2**62))
    )
    simulated, alone = (
        false_alarm(evidence, FalseAlarmOptions(each, settings["trials"])) for each in ("simulate", "null")
    )
    row = {"ln_bayes_factor": evidence.ln_bayes_factor, "simulate": simulated.probability, "trials": simulated.trials}
    return [row | {"alone": alone.probability} | _numbered("null", null_scores(evidence), settings["null_replicates"])]


def real_quasars(config: Config, job: int) -> list[dict[str, Any]]:
    """This job's share of the files. An object that cannot be searched keeps its row, with no scores."""
    settings = config["validation"]["real_quasars"]
    options, prior, count, rows = ReadOptions(band=settings["band"] or None), Prior(), settings["replicates"], []
    for source in input_files(settings["inputs"])[job :: settings["jobs"]]:
        with blaming(source):
            objects = list(objects_in(source, options))
        for name, table in objects:
            try:
                evidence = Evidence(
                    build_model(assemble([("", table)], options, ""), prior, ModelOptions()), config["seed"]
                )
                score, nulls, simulations = (
                    evidence.ln_bayes_factor,
                    null_scores(evidence),
                    simulated_scores(evidence),
                )
            except InputError:
                score, nulls, simulations = np.nan, iter([np.nan] * count), iter([np.nan] * count)
            scores = _numbered("null", nulls, count) | _numbered("simulated", simulations, count)
            rows.append({"id": name or stem(source), "ln_bayes_factor": score, **scores})
    return rows


def _numbered(kind: str, scores: Iterator[float], count: int) -> dict[str, float]:
    return {f"{kind}_{index}": score for index, score in enumerate(islice(scores, count))}
