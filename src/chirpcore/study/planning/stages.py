"""The settings file of each job: all of the config, the code and the data that its result depends on.

Snakemake writes such a file again when its text would change, and then runs the jobs that read it. Jobs read nothing
else of the config, so an edit while they queue cannot mix two runs.

A stage is named after its script in workflow/scripts. One whose jobs differ adds the job, as in 'plot.comb'.
"""

import hashlib
import json
import math
import os
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from chirpcore.catalogue.inputs import input_files
from chirpcore.errors import InputError
from chirpcore.model.options import OPTION_NAMES
from chirpcore.study.plan import Config, config_subset, mock_names
from chirpcore.study.planning.figures import FIGURES, MOCK_KEYS, PAGES
from chirpcore.study.validation.plan import job_of

NOISE_TRIALS_A_JOB, MOCKS_A_FILE, SEARCHES_A_JOB = 2500, 5000, 150
_MOST_BYTES_READ = 50_000_000  # larger data are known by their sizes and times of change
_NOISE_KEYS = ("survey", "injection", "power.injected_period_days", "power.sigma", "power.tau_days")
_SEARCH_KEYS = tuple(
    f"catalogue.{key}"
    for key in (
        *("read", "period_days", "time_left_years", "tau_days", *OPTION_NAMES),
        *("test_chirp", "precision", "false_alarm", "trials", "null_replicates"),
    )
)
_KEYS: dict[str, tuple[str, ...]] = {
    "census": ("population",),
    "simulate": MOCK_KEYS,
    "infer": ("inference",),
    "power_trials": (*_NOISE_KEYS, "power.period_days"),
    "plot": ("figures",),
    "plot_completeness": ("figures.font_size", "figures.dpi"),
    "claims": ("figures.detection_zscore", "inference"),
    "simulate_catalogue": (
        *_NOISE_KEYS,
        "power.amplitudes",
        "power.merger_years",
        "catalogue.simulated.signal_fraction",
    ),
    "shard": ("catalogue.inputs", "catalogue.read", "catalogue.false_alarm", "catalogue.trials"),
    "index_known": ("catalogue.metadata", "catalogue.metadata_column", "catalogue.previous", "catalogue.read"),
    "search_shard": _SEARCH_KEYS,
    "rank": (*_SEARCH_KEYS, "catalogue.top_candidates"),
    "review": ("catalogue.review",),
    "fit_candidate": _SEARCH_KEYS,
    "plan_injections": ("catalogue.injections", "catalogue.period_days", "catalogue.time_left_years"),
    "inject": (*_SEARCH_KEYS, "injection"),
    "completeness": ("catalogue.injections", "catalogue.period_days", "catalogue.time_left_years"),
}
_READ_THE_CATALOGUE = ("shard", "search_shard", "fit_candidate", "review", "inject")

# Every job depends on all of the package, but for these folders, each of which only the jobs named can run.
RUN_ONLY_BY: dict[str, tuple[str, ...]] = {
    "cli": (),
    "study/planning": (),
    "plots": ("plot", "plot_completeness", "catalogue_report", "candidate_report", "review"),
    "study/pages": ("claims", "validation_page", "validation_verdict"),
    "study/validation": ("validation_trials", "aggregate", "validation_page", "validation_verdict"),
}


class Plan(NamedTuple):
    config: Config
    checkout: Path
    batch_size: int

    @property
    def batches(self) -> list[list[str]]:
        names = mock_names(self.config)
        return [names[start : start + self.batch_size] for start in range(0, len(names), self.batch_size)]

    @property
    def power_jobs(self) -> list[str]:
        power = self.config["power"]
        noise = (f"noise_{index}" for index in range(math.ceil(power["noise_trials"] / NOISE_TRIALS_A_JOB)))
        return [*noise, *(f"signal_{years}" for years in power["merger_years"])]

    @property
    def injection_jobs(self) -> int:
        return min(self.config["catalogue"]["shards"], self.config["catalogue"]["injections"]["count"])

    def settings_text(self, stage: str) -> str:
        script, _, item = stage.partition(".")
        settings = config_subset(self.config, ["seed", *_KEYS.get(script, ())]) | self._of_one_job(script, item)
        data = _data_digest(tuple(_data_files(script, settings, self)))
        marks = {"stage": stage, "code": _code_digest(self.checkout, script), "data": data}
        return json.dumps(marks | settings, indent=1)

    def _of_one_job(self, script: str, item: str) -> Config:
        """`function` names what the script is to call."""
        config = self.config
        match script:
            case "infer_batch":
                return {"names": self.batches[int(item)]}
            case "collect_fits" | "log_runtimes" | "compare_samplers":
                return {"names": mock_names(config)}
            case "search_mocks":
                return {"names": mock_names(config)[int(item) * SEARCHES_A_JOB :][:SEARCHES_A_JOB]}
            case "power_trials":
                return _power_job(config["power"], item)
            case "aggregate":
                return config_subset(config, FIGURES[item].keys) | {"function": f"study.{FIGURES[item].table}"}
            case "plot":
                return {"function": f"plots.paper.{FIGURES[item].drawing}"}
            case "validation_trials":
                return job_of(config, item)
            case "validation_page":
                return {"function": f"study.{PAGES[item]}"}
            case "simulate_catalogue":
                return {"objects": _part(config["catalogue"]["simulated"]["n_objects"], MOCKS_A_FILE, item)}
            case "inject":
                return {"parts": self.injection_jobs}
        return {}


def _power_job(power: Config, item: str) -> Config:
    kind, _, value = item.partition("_")
    if kind == "noise":
        trials = _part(power["noise_trials"], NOISE_TRIALS_A_JOB, value)
        return {"merger_years": power["merger_years"][0], "amplitudes": [0.0], "trials": trials}
    return {"merger_years": float(value), "amplitudes": power["amplitudes"], "trials": [0, power["signal_trials"]]}


def _part(total: int, size: int, index: str) -> list[int]:
    """The start and stop of one of the equal parts of a count."""
    return [int(index) * size, min((int(index) + 1) * size, total)]


@cache
def listed_files(*inputs: str) -> list[str]:
    return input_files(inputs)


def _data_files(script: str, settings: Config, plan: Plan) -> list[str]:
    if script in _READ_THE_CATALOGUE:
        return listed_files(*plan.config["catalogue"]["inputs"])
    if script == "index_known":
        return listed_files(*filter(None, map(plan.config["catalogue"].get, ("metadata", "previous"))))
    if "real" in settings:
        return listed_files(*settings["real"]["inputs"])
    sections = [settings.get("survey", {}), *settings.get("validation", {}).values()]
    lists = [path for each in sections if isinstance(each, dict) for path in each.get("visit_lists", ())]
    return [path for each in lists for path in _visit_files(each)]


def _visit_files(pattern: str) -> list[str]:
    if found := sorted(filter(os.path.isfile, {pattern.replace("{band}", band) for band in "ugrizy"})):
        return found
    raise InputError(f"{pattern}: no such list of visits. Check the path.")


@cache
def _code_digest(checkout: Path, script: str) -> str:
    package = checkout / "src" / "chirpcore"
    unused = [package / folder for folder, scripts in RUN_ONLY_BY.items() if script not in scripts]
    files = [path for kind in ("py", "html", "js", "md", "csv") for path in package.rglob(f"*.{kind}")]
    files = [path for path in files if not any(map(path.is_relative_to, unused))]
    files += [checkout / "workflow" / "scripts" / f"{script}.py", checkout / "envs" / "environment.yaml"]
    return _digest(sorted(map(_content, files)))


@cache
def _data_digest(paths: Sequence[str]) -> str:
    statuses = [os.stat(path) for path in paths]
    if sum(each.st_size for each in statuses) <= _MOST_BYTES_READ:
        return _digest([*paths, *(_content(Path(path)) for path in paths)])
    return _digest([*paths, *(f"{each.st_size} {each.st_mtime_ns} {each.st_ctime_ns}" for each in statuses)])


@cache
def _content(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256(json.dumps(list(parts)).encode()).hexdigest()[:16]
