"""Fit one of the study's mocks."""

import json
import resource
import sys
import time
from dataclasses import asdict
from pathlib import Path

from chirpcore.api.fit import fit
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.runtime.seeds import derive_seed
from chirpcore.storage.plain_tables import read_table
from chirpcore.study.plan import Config


def study_prior(inference: Config, frequency: float, frequency_derivative: float) -> Prior:
    """The only place where the truth reaches a fit: as the bounds of the paper's prior."""
    if inference["prior"] == "blind":
        return Prior(period=inference["blind_period_days"], time_left=inference["blind_time_left_years"])
    return Prior.paper(
        frequency,
        frequency_derivative,
        frequency_factors=inference["frequency_factors"],
        derivative_factors=inference["derivative_factors"],
    )


def mock_lightcurve(name: str, path: PathLike) -> Lightcurve:
    table = read_table(path)
    return Lightcurve(table["mjd"], table["mag"], table["magerr"], table.get("band"), name=name)


def fit_mock(name: str, config: Config, lightcurve_path: PathLike, truth_path: PathLike, folder: PathLike) -> None:
    inference, truth = config["inference"], json.loads(Path(truth_path).read_text())
    result = fit(
        mock_lightcurve(name, lightcurve_path),
        study_prior(inference, truth["frequency"], truth["frequency_derivative"]),
        leading_order=True,
        seed=derive_seed(config["seed"], "fit", name),
        **asdict(ModelOptions.among(inference)),
        **{key: inference[key] for key in ("test_chirp", "sampler", "chains", "warmup", "draws", "max_draws")},
    )
    result.save(folder, overwrite=True, timing=False)
    print(*result.warnings, sep="\n", file=sys.stderr)


def record_usage(path: PathLike, started: float) -> None:
    """What this whole process has cost, imports included. `started` is a `time.monotonic`."""
    usage = resource.getrusage(resource.RUSAGE_SELF)
    record = {
        "wall_seconds": time.monotonic() - started,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_memory_mb": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    }
    write_atomically(path, json.dumps(record))
