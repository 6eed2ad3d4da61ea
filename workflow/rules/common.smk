"""Names and helpers that the rules share."""

import math
import sys
from functools import cache
from pathlib import Path

import chirpcore
from chirpcore.catalogue.inputs import input_files
from chirpcore.model.options import OPTION_NAMES
from chirpcore.runtime.process import use_one_thread
from chirpcore.simulation.survey import Survey
from chirpcore.study.plan import config_subset, mock_names
from chirpcore.study.provenance import set_aside_truncated
from chirpcore.study.validation.plan import job_names, job_of, real_searches

use_one_thread()

ROOT = Path(workflow.basedir)
PACKAGE = Path(chirpcore.__file__).parent
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
MOCKS = mock_names(config)

CATALOGUE = config["catalogue"]
SHARDS = range(CATALOGUE["shards"])

# A stage's jobs depend on a file of just these keys, so that other changes to the config leave them alone.
NOISE_KEYS = ["seed", "survey", "injection", "power.injected_period_days", "power.sigma", "power.tau_days"]
STAGE_KEYS = {
    "census": ["population"],
    "simulate": ["seed", "population", "binaries", "survey", "injection", "example"],
    "infer": ["seed", "inference"],
    "power": [*NOISE_KEYS, "power.period_days"],
    "mock_catalogue": [*NOISE_KEYS, "power.amplitudes", "power.merger_years", "catalogue.simulated.signal_fraction"],
    "search": ["seed", *(f"catalogue.{key}" for key in ["read", "period_days", "time_left_years", "tau_days", *OPTION_NAMES, "test_chirp", "precision", "false_alarm", "trials", "null_replicates"])],
}
FIGURE_NEEDS = {
    "population": ["census"],
    "lightcurve": ["census", "settings"],
    "corner": ["census", "settings", "example"],
    "amplitude_zscore_population": ["fits"],
    "amplitude_zscore": ["fits"],
    "chirp_zscore": ["fits"],
    "binary_properties": ["fits"],
    "comb": [],
    "priors": ["census", "settings"],
    "chirp_zscore_population": ["fits"],
    "runtime": ["fits", "runtimes"],
    "power": ["trials"],
}
VALIDATION = config["validation"]
NOISE_NEEDS = {
    **({"real_false_alarms": ["real"]} if real_searches(config) else {}),
    "quasar_ranks": ["quasar_ranks"],
    "quasar_bayes": ["quasar_bayes"],
    "quasar_false_alarms": ["quasar_alarms"],
}
WALK_NEEDS = {
    "calibration": ["ranks"],
    "bayes_calibration": ["bayes"],
    "false_alarms": ["alarms"],
    "forecast": ["threshold", "forecast"],
    **{figure: [figure] for figure in ["option_ranks", "option_bayes", "pulses", "ringing", "bands", "laws"]},
}
VALIDATION_NEEDS = WALK_NEEDS | NOISE_NEEDS
VALIDATION_PAGES = {"validation": WALK_NEEDS, "noise-validation": NOISE_NEEDS}
FIGURE_FILES, VALIDATION_FILES = (
    expand("results/figures/{figure}.{kind}", figure=figures, kind=["pdf", "png", "csv"])
    for figures in (FIGURE_NEEDS, VALIDATION_NEEDS)
)
PLOT_CODE = sorted([*PACKAGE.glob("plots/paper/*.py"), PACKAGE / "plots/style.py", PACKAGE / "plots/corner_plot.py"])
NOISE_TRIALS_A_JOB = 2500
SIGNAL_TRIALS_A_JOB = config["power"]["signal_trials"] * len(config["power"]["amplitudes"])
MOCKS_A_FILE = 5000
FIT_FILES = ["posterior.h5", "summary.json", "usage.json"]
IS_BATCHED = config["batch_size"] > 1
BATCHES = [MOCKS[start : start + config["batch_size"]] for start in range(0, len(MOCKS), config["batch_size"])]


def growing(amount):
    """A request that doubles with each retry."""
    return lambda wildcards, attempt: int(amount * 2 ** (attempt - 1))


def python_script(name):
    """For the numerous jobs, which `script:` would slow by importing Snakemake in each.

    Snakemake does not track a parameter that takes `threads`, so moving the checkout reruns nothing.
    """
    return lambda wildcards, threads: [sys.executable, str(ROOT / "workflow" / "scripts" / name)]


def stage_settings(wildcards):
    return config_subset(config, STAGE_KEYS[wildcards.stage])


def fit_files(names):
    return expand("results/fits/{name}/{file}", name=names, file=FIT_FILES)


def mock_files(names):
    return expand("results/mocks/{name}/{file}", name=names, file=["lightcurve.csv", "truth.json"])


def batch_receipt(index):
    return f"results/batches/{index}.txt"


def fit_results(wildcards):
    return [batch_receipt(index) for index in range(len(BATCHES))] if IS_BATCHED else mock_files(MOCKS) + fit_files(MOCKS)


def example_results(wildcards):
    return [batch_receipt(0)] if IS_BATCHED else mock_files(MOCKS[:1]) + fit_files(MOCKS[:1])


def batch_names(wildcards):
    return BATCHES[int(wildcards.index)]


def batch_minutes(wildcards, attempt):
    return (3 + FIT_MINUTES * len(batch_names(wildcards))) * 2 ** (attempt - 1)


def part_of(total, size, index):
    """The start and stop of one of the equal parts of a count."""
    return int(index) * size, min((int(index) + 1) * size, total)


def figure_inputs(wildcards):
    if needs := VALIDATION_NEEDS.get(wildcards.figure):
        return {kind: expand("results/validation/{job}.csv", job=job_names(config, kind)) for kind in needs}
    power = config["power"]
    noise_jobs = range(math.ceil(power["noise_trials"] / NOISE_TRIALS_A_JOB))
    paths = {
        "census": "results/census.npz",
        "settings": "results/settings/simulate.json",
        "example": example_results(wildcards),
        "fits": "results/tables/fits.csv",
        "runtimes": "results/tables/runtimes.csv",
        "trials": expand("results/power/noise_{index}.csv", index=noise_jobs)
        + expand("results/power/signal_{years}.csv", years=power["merger_years"]),
    }
    return {need: paths[need] for need in FIGURE_NEEDS[wildcards.figure]}


def figure_settings(wildcards):
    return config_subset(config, ["figures.detection_zscore", "power.false_alarm_rate", "validation.forecast", "validation.extensions.false_alarm_rate"])


def stage_files(wildcards):
    """A change to a visit list is a change to the settings."""
    return Survey(**config["survey"]).visit_files() if "survey" in STAGE_KEYS[wildcards.stage] else []


def validation_job(wildcards):
    return job_of(config, wildcards.job)


def page_tables(wildcards):
    return expand("results/figures/{figure}.csv", figure=VALIDATION_PAGES[wildcards.page])


def validation_files(wildcards):
    if wildcards.job.startswith("real"):
        return input_files(validation_job(wildcards)["config"]["real"]["inputs"])
    if wildcards.job.startswith("bands"):
        return Survey(band="ugrizy", visit_lists=VALIDATION["bands"]["visit_lists"]).visit_files()
    own_lists = {"visit_lists": VALIDATION["forecast"]["visit_lists"]} if "rubin" in wildcards.job else {}
    return Survey(**config["survey"] | own_lists).visit_files()


def catalogue_files(wildcards):
    if CATALOGUE["inputs"]:
        return input_files(CATALOGUE["inputs"])
    n_files = math.ceil(CATALOGUE["simulated"]["n_objects"] / MOCKS_A_FILE)
    return expand("results/catalogue/mocks/{index}.parquet", index=range(n_files))


def option_cost(section):
    """Roughly, in units of the plain model's."""
    return section["harmonics"] * {"drw": 1, "quasar": 5, "dho": 7}[section["noise"]] * (3 if section["test_chirp"] else 1)


def search_minutes(n_objects, period_days):
    """Three times the measured cost, which rises as the square of the highest frequency."""
    shortest_days = period_days[0] if period_days else 5
    return math.ceil(3 + n_objects * (0.06 + 0.3 / shortest_days**2) / 60)


@cache
def catalogue_size():
    """In objects; for a user's files, a guess from their bytes."""
    if not CATALOGUE["inputs"]:
        return CATALOGUE["simulated"]["n_objects"]
    return sum(Path(path).stat().st_size for path in catalogue_files(None)) / BYTES_AN_OBJECT


def shard_minutes(wildcards, attempt):
    """A shard that runs out of time resumes where it stopped."""
    searches = {"none": 1, "simulate": 30, "null-templates": 1 + 2 * CATALOGUE["null_replicates"]}
    n_searches = catalogue_size() / len(SHARDS) * searches[CATALOGUE["false_alarm"]] * option_cost(CATALOGUE)
    return search_minutes(n_searches, CATALOGUE["period_days"]) * 2 ** (attempt - 1)


def whole_catalogue_minutes(wildcards, attempt):
    """For one pass over every object, at a millisecond each."""
    return math.ceil(5 + catalogue_size() / 60_000) * 2 ** (attempt - 1)


def sharding_minutes(wildcards, attempt):
    deals_objects = len(catalogue_files(wildcards)) < len(SHARDS)
    return 3 * whole_catalogue_minutes(wildcards, attempt) if deals_objects else 5 * attempt


def name_failed_mocks():
    for name in MOCKS:
        logs = [Path("results/logs", rule, f"{name}.log") for rule in ("infer", "simulate")]
        log = next((log for log in logs if log.exists() and log.stat().st_size), None)
        if log and not all(Path(path).exists() for path in fit_files([name])):
            print(f"Failed: {name}. The other fits are kept. See {log}", file=sys.stderr)


def discard_damaged_results():
    for path in set_aside_truncated("results"):
        path.with_name("candidate.json").unlink(missing_ok=True)  # it stands for all of a candidate's files
    for index, names in enumerate(BATCHES if IS_BATCHED else []):
        if not all(Path(path).exists() for path in mock_files(names) + fit_files(names)):
            Path(batch_receipt(index)).unlink(missing_ok=True)


# Several times the measured needs, which docs/performance.md lists.
FIT_MINUTES = option_cost(config["inference"]) * (1 if config["inference"]["sampler"] == "guided" else 120)
FIT_MEMORY_MB = 1500
BYTES_AN_OBJECT = 4000

if workflow.is_main_process:
    discard_damaged_results()


wildcard_constraints:
    name="[^/]+",
    index=r"\d+",
    figure="|".join(FIGURE_NEEDS | VALIDATION_NEEDS),
    page="|".join(VALIDATION_PAGES),
    stage="|".join(STAGE_KEYS),
