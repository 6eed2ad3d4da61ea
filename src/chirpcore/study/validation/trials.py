"""Run one job's trials."""

import numpy as np

from chirpcore.population.census import Census
from chirpcore.runtime.seeds import derive_seed
from chirpcore.storage.plain_tables import Table, table_of
from chirpcore.study.plan import Config
from chirpcore.study.validation import alarms, calibration, extensions, forecast
from chirpcore.study.validation.real_quasars import real_trials

_TRIALS = {
    "ranks": calibration.rank_trial,
    "bayes": calibration.bayes_trial,
    "option_ranks": calibration.option_rank_trial,
    "option_bayes": calibration.bayes_trial,
    "alarms": alarms.alarm_trial,
    "quasar_ranks": calibration.option_rank_trial,
    "quasar_bayes": calibration.bayes_trial,
    "quasar_alarms": alarms.quasar_alarm_trial,
    "pulses": extensions.pulse_trial,
    "ringing": extensions.ringing_trial,
    "bands": extensions.band_trial,
    "laws": extensions.law_trial,
}


def run_job(job: Config, census: Census) -> Table:
    kind, variant, config = job["kind"], job["variant"], job["config"]
    rows = []
    for trial in range(*job["trials"]):
        rng = np.random.default_rng(derive_seed(config["seed"], "validate", kind, variant, trial))
        match kind:
            case "real":
                rows += real_trials(config["real"], config["seed"], trial)
            case "threshold":
                rows += forecast.threshold_trial(config, variant, census, rng)
            case "forecast":
                rows += forecast.forecast_trial(config, variant, census, rng)
            case _:
                rows += _TRIALS[kind](config, variant, rng)
    return table_of([{"variant": variant, **row} for row in rows])
