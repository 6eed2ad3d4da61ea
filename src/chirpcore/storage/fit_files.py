"""`posterior.h5`: what a fit writes, and what it is made from when it is loaded. No code is stored, and none is run."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chirpcore.fitting.posterior import Posterior
from chirpcore.hypotheses.predictive import Curve
from chirpcore.model.calendar import Line
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.searching.result import SearchResult
from chirpcore.storage.migration import Stored, former_draws, with_current_attributes
from chirpcore.storage.netcdf import Group, read_groups, write_groups

if TYPE_CHECKING:
    from chirpcore.storage.fit_result import FitResult

RELATIVE = "relative_"
_SITE_KEYS = "limit_site_magnitude", "limit_site_error"
_PLAIN = ("format", "version", "seed")  # the other attributes are JSON


def write_fit(path: Path, fit: "FitResult") -> None:
    lightcurve, model = fit.lightcurve, fit._model
    data = {name: getattr(lightcurve, name) for name in ("time", "magnitude", "error", "group_index", "limits")}
    data |= {} if model.added_error is None else {"added_error": model.added_error}
    data |= {} if model.limit_sites is None else dict(zip(_SITE_KEYS, model.limit_sites, strict=True))
    curves = {
        f"{name}_{index}": values
        for index, curve in enumerate(fit._curves.values())
        for name, values in curve._asdict().items()
        if values is not None
    }
    curves |= {} if fit._probe is None else {"probe": fit._probe}
    groups = {
        "posterior": Group(("chain", "draw"), fit.samples),
        "draws": Group(("chain", "draw"), fit._draws),
        "sample_stats": Group(("chain", "draw"), {"diverging": fit._posterior.diverged}),
        "observed_data": Group(("observation",), data),
        **({"constant_data": Group(("observation",), curves)} if curves else {}),
    }
    attributes = {
        "lightcurve": lightcurve.description | {"groups": lightcurve.groups},
        "prior": asdict(fit.prior),
        "settings": fit.settings,
        "model": {
            "options": asdict(model.options),
            "calendar": model.noise.calendar,
            "is_built_in": fit._is_built_in,
            "quotes_everything": fit._quotes_everything,
        },
        "evidence": asdict(fit.evidence) if fit.evidence else None,
        "warnings": fit.warnings,
        "findings": fit._findings,
        "curves": list(fit._curves),
    }
    plain = {"version": fit.version, "seed": fit.settings["seed"]}
    write_groups(path, groups, plain | {name: json.dumps(each) for name, each in attributes.items()})


def read_fit(path: Path) -> dict[str, Any]:
    """The fields of a `FitResult`."""
    groups, raw = read_groups(path)
    decoded = {name: each if name in _PLAIN else json.loads(each) for name, each in raw.items()}
    groups, attributes = stored = with_current_attributes(Stored(groups, decoded))
    data, description, stated = groups["observed_data"], attributes["lightcurve"], attributes["model"]
    bands = np.array(description.pop("groups"))[data["group_index"]]
    lightcurve = Lightcurve(
        data["time"], data["magnitude"], data["error"], bands, limits=data.get("limits"), **description
    )
    model = replace(
        build_model(lightcurve, prior := Prior(**attributes["prior"]), ModelOptions.among(stated["options"])),
        added_error=data.get("added_error"),
        limit_sites=np.array([data[key] for key in _SITE_KEYS]) if _SITE_KEYS[0] in data else None,
    ).with_calendar(tuple(Line(*each) for each in stated["calendar"]))
    prefix, findings = "" if lightcurve.in_magnitudes else RELATIVE, attributes["findings"]
    samples, curves = (
        {name.removeprefix(prefix): each for name, each in groups["posterior"].items()},
        groups.get("constant_data", {}),
    )
    diverged = groups["sample_stats"]["diverging"].astype(bool)
    return {
        "lightcurve": lightcurve,
        "prior": prior,
        "settings": attributes["settings"],
        "evidence": attributes["evidence"] and SearchResult(**attributes["evidence"]),
        "warnings": tuple(attributes["warnings"]),
        "version": attributes["version"],
        "_model": model,
        "_posterior": Posterior(samples, diverged, bool(findings and findings["is_drifting"])),
        "_draws": groups.get("draws") or former_draws(samples, stored, model),
        "_is_built_in": stated["is_built_in"],
        "_quotes_everything": stated["quotes_everything"],
        "_findings": findings,
        "_probe": curves.get("probe"),
        "_curves": {
            title: Curve(*(curves.get(f"{name}_{index}") for name in Curve._fields))  # type: ignore[arg-type]
            for index, title in enumerate(attributes["curves"])
        },
    }
