"""The full fit of one of a catalogue's best objects."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from chirpcore.api.fit import fit
from chirpcore.catalogue.joining import named_objects
from chirpcore.catalogue.work import prior_for
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.storage.summary import FALSE_ALARM_KEYS
from chirpcore.study.catalogue import search_settings
from chirpcore.study.plan import Config


def fit_candidate(row: dict[str, Any], config: Config, folder: Path) -> dict[str, Any]:
    """With the search's own seed, so that the evidence values agree. Returns the summary."""
    settings, options = search_settings(config), ReadOptions(**config["catalogue"]["read"])
    tables = named_objects(row["source"], {row["id"]}, options)[row["id"]].tables
    lightcurve, prior = assemble(tables, options, row["id"]), prior_for(row, settings.prior)
    if row["ra"] is not None and row["dec"] is not None:
        lightcurve.position = row["ra"], row["dec"]
    result = fit(lightcurve, prior, seed=settings.seed, test_chirp=settings.test_chirp, **asdict(settings.model))
    if settings.false_alarm and result.evidence:  # the catalogue's own, which for null templates is pooled
        evidence = replace(
            result.evidence, **{key: row[key] for key in (*FALSE_ALARM_KEYS, "verdict", "chirp_verdict")}
        )
        result = replace(
            result, evidence=evidence, settings=result.settings | {"false_alarm": settings.false_alarm.method}
        )
    result.save(folder, overwrite=True, timing=False)
    return result.summary()
