"""Search real quasars as they are, with null templates, and with chirps added."""

import math
from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any

import numpy as np

from chirpcore.catalogue.inputs import input_files
from chirpcore.errors import InputError
from chirpcore.model.chirp import DAYS_PER_YEAR, chirp_phase
from chirpcore.model.cleaning import without_outliers
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.reading.assemble import assemble, blaming
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in, stem
from chirpcore.runtime.seeds import derive_seed
from chirpcore.searching.search import Search
from chirpcore.searching.significance.false_alarm import null_scores, simulated_scores
from chirpcore.study.plan import Config
from chirpcore.study.validation.alarms import numbered

_PERIOD_TOLERANCE = 0.03  # in its logarithm, and then half a cycle over the data; an alias is further off


def real_trials(settings: Config, seed: int, job: int) -> list[dict[str, Any]]:
    """This job's share of one set, under one model. An object that cannot be searched keeps its row, with no scores."""
    options, rows = ReadOptions(band=settings["band"] or None), []
    for name, table in islice(objects_among(settings["inputs"], options), job, None, settings["jobs"]):
        rng = np.random.default_rng(derive_seed(seed, "inject", name))  # every model sees the same chirps
        scores: dict[str, Iterator[float]]
        try:
            lightcurve = assemble([("", table)], options, name)
            search = _search(lightcurve, settings, derive_seed(seed, "search", name))
            score = search.ln_bayes_factor
            scores = {"null": null_scores(search), "simulated": simulated_scores(search)}
            scores["injected"] = _injected_scores(lightcurve, settings, rng)
        except InputError:
            score, scores = math.nan, dict.fromkeys(("null", "simulated", "injected"), repeat(math.nan))
        row = {"id": name, "ln_bayes_factor": score}
        row |= numbered("null", scores["null"], settings["replicates"])
        row |= numbered("simulated", scores["simulated"], settings["replicates"] * settings["simulate"])
        rows.append(row | numbered("injected", scores["injected"], settings["injections"]))
    return rows


def objects_among(inputs: list[str], options: ReadOptions) -> Iterator[tuple[str, Any]]:
    for source in input_files(inputs):
        with blaming(source):
            yield from ((name or stem(source), table) for name, table in objects_in(source, options))


def _search(lightcurve: Lightcurve, settings: Config, seed: int) -> Search:
    if settings["clip"]:
        lightcurve = without_outliers(lightcurve, settings["clip"])
    return Search(build_model(lightcurve, Prior(), ModelOptions(noise=settings["noise"])), seed, precision="adaptive")


def _injected_scores(data: Lightcurve, settings: Config, rng: np.random.Generator) -> Iterator[float]:
    """The chirps are the same in every band. One that is found at the wrong period scores −∞."""
    ranges = np.log([settings[key] for key in ("amplitude_range", "injected_period_days", "time_left_years")]).T
    offset_days = data.time - data.reference_time
    while True:
        amplitude, period, years_left = np.exp(rng.uniform(*ranges))
        phase = chirp_phase(offset_days, 1.0 / period, 1.0 / (offset_days[-1] + years_left * DAYS_PER_YEAR))
        magnitude = data.magnitude + amplitude * np.cos(phase - rng.uniform(-np.pi, np.pi))
        search = _search(Lightcurve(data.time, magnitude, data.error, data.band), settings, int(rng.integers(2**62)))
        is_right = abs(math.log(search.best_period / period)) < _PERIOD_TOLERANCE + 0.5 * period / data.span
        yield search.ln_bayes_factor if is_right else -math.inf
