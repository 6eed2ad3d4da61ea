"""Run one job's trials."""

import numpy as np

from chirpcore.runtime.seeds import derive_seed
from chirpcore.storage.plain_tables import Table, table_of
from chirpcore.study.plan import Config
from chirpcore.study.provenance import named_function


def run_job(job: Config) -> Table:
    kind, variant, run_trial = job["kind"], job["variant"], named_function(job)
    rows = []
    for trial in range(*job["trials"]):
        rng = np.random.default_rng(derive_seed(job["seed"], "validate", kind, variant, trial))
        rows += run_trial(job["real"], job["seed"], trial) if "real" in job else run_trial(job, variant, rng)
    return table_of([{"variant": variant, **row} for row in rows])
