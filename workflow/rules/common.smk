"""Names and helpers that the rules share. The planning itself is in src/chirpcore/study/planning."""

import math
import shlex

from chirpcore.runtime.process import use_one_thread
from chirpcore.study.damage import damaged_files
from chirpcore.study.plan import mock_names
from chirpcore.study.planning import costs
from chirpcore.study.planning.figures import FIGURES, PAGES, figures_of
from chirpcore.study.planning.publishing import clean_commit, require_no_others
from chirpcore.study.planning.stages import MOCKS_A_FILE, NOISE_TRIALS_A_JOB, SEARCHES_A_JOB, Plan
from chirpcore.study.results import Results
from chirpcore.study.validation.plan import job_names

use_one_thread()

SCRIPTS = ROOT / "workflow" / "scripts"
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
# Jobs run this checkout's code, whatever is installed, since that is what their settings describe.
SOURCE = shlex.quote(str(ROOT / "src")).replace("{", "{{").replace("}", "}}")
shell.prefix(f"set -euo pipefail; export PYTHONPATH={SOURCE}; ")

RESULTS = Results(str(Path(config["results_folder"])))
PROFILES_BATCH_SIZE = dict(workflow.resource_settings.resources.unwrapped_items()).get("mocks_a_job", 1)
PLAN = Plan(config, ROOT, config["batch_size"] or PROFILES_BATCH_SIZE)
MOCKS = mock_names(config)
CATALOGUE = config["catalogue"]
SHARDS, RANKS = range(CATALOGUE["shards"]), range(1, CATALOGUE["top_candidates"] + 1)
MOST_POWER_TRIALS = max(NOISE_TRIALS_A_JOB, config["power"]["signal_trials"] * len(config["power"]["amplitudes"]))
FIT_MEMORY_MB = 1500
PUBLISHED_RECORD = "docs/figures/provenance.json"


def growing(amount, *arguments):
    """A request that doubles with each retry. It is a number, or a function of the arguments."""
    return lambda wildcards, attempt: (amount(*arguments) if arguments else amount) * 2 ** (attempt - 1)


def untracked(value):
    """Snakemake does not track a parameter that takes `threads`, so moving the checkout reruns nothing."""
    return lambda wildcards, threads: value


def python_script(name):
    """For the numerous jobs, which `script:` would slow by importing Snakemake in each."""
    return untracked(["python" if USES_CONDA else sys.executable, str(SCRIPTS / name)])


def settings_text(wildcards):
    return PLAN.settings_text(wildcards.stage)


def results_of(names):
    if PLAN.batch_size == 1:
        return RESULTS.mocks(names) + RESULTS.fits(names)
    return [RESULTS.receipt(index) for index in range(math.ceil(len(names) / PLAN.batch_size))]


def fit_results(wildcards):
    return results_of(MOCKS)


def example_folder(wildcards):
    return str(Path(RESULTS.fits(MOCKS[:1])[0]).parent)


def figure_files(names, kinds=("pdf", "png", "csv")):
    return [RESULTS.path(f"figures/{name}.{kind}") for name in names for kind in kinds]


def figure_inputs(wildcards):
    figure = FIGURES[wildcards.figure]
    if figure.page:
        return {kind: [RESULTS.path(f"validation/{job}.csv") for job in job_names(config, kind)] for kind in figure.needs}
    paths = {
        "census": RESULTS.path("census.npz"),
        "example": results_of(MOCKS[:1]),
        "fits": RESULTS.path("tables/fits.csv"),
        "runtimes": RESULTS.path("tables/runtimes.csv"),
        "trials": [RESULTS.path(f"power/{job}.csv") for job in PLAN.power_jobs],
    }
    return {need: paths[need] for need in figure.needs}


def page_tables(wildcards):
    return figure_files(figures_of(config, wildcards.page), ["csv"])


def mock_catalogue(wildcards):
    n_files = 0 if CATALOGUE["inputs"] else math.ceil(CATALOGUE["simulated"]["n_objects"] / MOCKS_A_FILE)
    return [RESULTS.path(f"catalogue/mocks/{index}.parquet") for index in range(n_files)]


def limit_files(wildcards):
    files = {"shares": RESULTS.path("catalogue/shares.csv"), "map": RESULTS.path("catalogue/completeness.png")}
    return files if PLAN.injection_jobs else {}


def copies_to_publish():
    figures = {path: f"docs/figures/{Path(path).name}" for path in figure_files(figures_of(config, None, *PAGES))}
    return figures | {RESULTS.path(f"tables/{page}.md"): f"docs/{page}.md" for page in ("claims", *PAGES)}


def publishable_files(wildcards):
    """Refuse now, and not after hours of work."""
    clean_commit(ROOT)
    require_no_others([*copies_to_publish().values(), PUBLISHED_RECORD], Path(PUBLISHED_RECORD).parent)
    return list(copies_to_publish())


def published_files(wildcards):
    return list(copies_to_publish().values())


def name_failed_mocks():
    for name, log in RESULTS.failed_logs(MOCKS).items():
        print(f"Failed: {name}. The other fits are kept. See {log}", file=sys.stderr)


if workflow.is_main_process:
    for path in damaged_files(RESULTS):
        print(f"{path} is missing or shorter than when it was written. The target `repair` mends it.", file=sys.stderr)


wildcard_constraints:
    name="[^/]+",
    job="[^/]+",
    stage="[^/]+",
    index=r"\d+",
    figure="|".join(FIGURES),
    page="|".join(PAGES),
