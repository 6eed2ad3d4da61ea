"""The catalogue workflow's settings, and the full fit of a candidate."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from chirpcore.catalogue.joining import named_objects
from chirpcore.catalogue.work import Settings
from chirpcore.model.false_alarm_options import false_alarm_options
from chirpcore.model.options import ModelOptions, precision_for
from chirpcore.model.prior import Prior
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.runtime.seeds import derive_seed
from chirpcore.study.plan import Config


def search_settings(config: Config) -> Settings:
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
        section["null_replicates"] if method == "null" else None,
        precision_for(section["precision"], section["test_chirp"]),
    )


def fit_candidate(row: dict[str, Any], config: Config, folder: Path) -> dict[str, Any]:
    """With the search's own seed, so that the evidence values agree. Returns the summary."""
    from chirpcore.api.fit import fit
    from chirpcore.storage.fit_result import FALSE_ALARM_KEYS

    settings = search_settings(config)
    table = named_objects(row["source"], {row["id"]}, settings.options)[row["id"]]
    lightcurve = assemble([("", table)], settings.options, row["id"])
    result = fit(
        lightcurve, settings.prior, seed=settings.seed, test_chirp=settings.test_chirp, **asdict(settings.model)
    )
    if settings.false_alarm and result.evidence:  # the catalogue's own, which for null templates is pooled
        evidence = replace(
            result.evidence, **{key: row[key] for key in (*FALSE_ALARM_KEYS, "verdict", "chirp_verdict")}
        )
        result = replace(
            result, evidence=evidence, settings=result.settings | {"false_alarm": settings.false_alarm.method}
        )
    result.save(folder)
    return result.summary()
