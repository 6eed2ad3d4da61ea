"""The catalogue workflow's settings."""

import math

from chirpcore.catalogue.work import Settings
from chirpcore.model.options import ModelOptions, false_alarm_options, precision_for
from chirpcore.model.prior import Prior
from chirpcore.reading.options import ReadOptions
from chirpcore.runtime.seeds import derive_seed
from chirpcore.study.plan import Config

_USUAL_PERIODS_DAYS = [1.0, 1000.0]
_USUAL_YEARS_LEFT = [1.0, 1e5]


def search_settings(config: Config, n_objects: int = 0) -> Settings:
    """With `n_objects`, the pool of null scores is filled as the command fills it."""
    section = config["catalogue"]
    prior = Prior(period=section["period_days"], time_left=section["time_left_years"], tau=section["tau_days"])
    method = {"simulate": "simulate", "null-templates": "null"}.get(section["false_alarm"])
    return Settings(
        prior,
        ModelOptions.among(section),
        derive_seed(config["seed"], "search"),
        ReadOptions(**section["read"]),
        false_alarm_options(method, section["trials"]),  # type: ignore[arg-type]
        section["test_chirp"],
        max(section["null_replicates"], math.ceil(section["trials"] / (n_objects or math.inf)))
        if method == "null"
        else None,
        precision_for(section["precision"], section["test_chirp"]),
    )


def injection_section(config: Config) -> Config:
    """With the search's own ranges, where it names none."""
    section = config["catalogue"]
    ranges = {
        "period_days": section["period_days"] or _USUAL_PERIODS_DAYS,
        "time_left_years": section["time_left_years"] or _USUAL_YEARS_LEFT,
    }
    return section["injections"] | {key: section["injections"][key] or value for key, value in ranges.items()}
