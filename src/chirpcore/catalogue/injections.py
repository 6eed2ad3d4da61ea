"""Add signals to a sample of a catalogue's own lightcurves, and search them as the real ones were."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from chirpcore.catalogue.database import searched_rows
from chirpcore.catalogue.joining import named_objects
from chirpcore.catalogue.work import Settings, prior_for
from chirpcore.errors import InputError
from chirpcore.judging.full_result import judged
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.reading.assemble import assemble, cleaned
from chirpcore.runtime.seeds import derive_seed
from chirpcore.searching.search import Search
from chirpcore.searching.significance.false_alarm import null_scores
from chirpcore.simulation.mock import Signal, with_signal
from chirpcore.simulation.options import MockOptions
from chirpcore.storage.search_table import Row

AXES = {"period": "period_days", "amplitude": "amplitude_range", "time_left": "time_left_years"}  # and their settings


def plan_injections(ranked: str, section: Mapping[str, Any], seed: int) -> list[Row]:
    """A random sample of the objects that could be searched, in order of file. Each is used as often as it takes.

    The signals are log-uniform in the three ranges. Only the first on each object asks for a null trial.
    """
    from scipy.stats import qmc

    with searched_rows([ranked]) as database:
        names = [name for name in ("source", "id", "redshift", "mass") if name in database.table("searched").columns]
        query = (
            f"SELECT {', '.join(names)} FROM searched WHERE amplitude IS NOT NULL ORDER BY md5(? || id), source LIMIT ?"
        )
        sample = database.execute(query, [str(seed), section["count"]]).fetchall()
    if not sample:
        raise InputError("No object was searched in magnitudes, so no signal can be added. See the ranked table.")
    units = qmc.Halton(4, seed=derive_seed(seed, "injections")).random(section["count"])
    values = np.exp(qmc.scale(units[:, :3], *np.log([section[key] for key in AXES.values()]).T)).tolist()
    rows = [
        dict(zip((*names, *AXES), (*sample[index % len(sample)], *each), strict=True))
        | {"phase": 2.0 * math.pi * units[index, 3], "with_null": index < len(sample)}
        for index, each in enumerate(values)
    ]
    return sorted(rows, key=lambda row: (row["source"], row["id"]))


def run_injections(plan: Sequence[Row], settings: Settings, shape: MockOptions) -> Iterator[Row]:
    """A signal goes in before any clipping or binning. One that breaks the search is not found, and scores −∞."""
    uncleaned = replace(settings.options, clip=None, bin_nightly=False)
    for source, group in groupby(plan, lambda row: row["source"]):
        rows = list(group)
        tasks = named_objects(source, {row["id"] for row in rows}, settings.options)
        for row in rows:
            own = replace(settings, prior=prior_for(row, settings.prior))
            data, null = assemble(tasks[row["id"]].tables, uncleaned, row["id"]), math.nan
            years = row["time_left"] + (data.time[-1] - data.reference_time) / DAYS_PER_YEAR
            signal = Signal(period=row["period"], time_to_merger=years, amplitude=row["amplitude"], phase=row["phase"])
            try:
                found = judged(_search(with_signal(data, signal, shape), own), rivals=own.resolved_rivals()).result
                score, period, explanation = found.ln_bayes_factor, found.period, found.explanation
            except (ArithmeticError, ValueError, IndexError):
                score, period, explanation = -math.inf, math.nan, "failed"
            if row["with_null"] and not settings.null_replicates:
                null = next(null_scores(_search(data, own)))
            yield {key: row[key] for key in ("id", *AXES)} | {
                "ln_bayes_factor": score,
                "found_period": period,
                "explanation": explanation,
                "null_ln_bayes_factor": null,
            }


def _search(lightcurve: Lightcurve, settings: Settings) -> Search:
    model = build_model(cleaned(lightcurve, settings.options), settings.prior, settings.model)
    return Search(model, settings.seed, precision=settings.precision)
