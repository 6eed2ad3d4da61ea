"""Bring a stored fit of an earlier format up to this one, so that nothing else needs to know its age."""

from typing import Any, NamedTuple

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.calendar import SIDEREAL_DAY, SYNODIC_MONTH_DAYS, Line
from chirpcore.model.chirp import DAYS_PER_YEAR, chirp_rate
from chirpcore.model.model import Model
from chirpcore.model.options import DEFAULT_HARMONICS
from chirpcore.model.parameter_layout import group_parameter_names
from chirpcore.model.parameters import Values

_UNSTATED_OPTIONS = {"amplitudes": "shared", "noise": "drw", "harmonics": 1}  # as a file that does not say was fitted
_PULSES = ("binary", "gas", "star", "slowing", "season")  # which had three harmonics, whatever the search had
_OF_OTHER_LAWS = ("drift", "braking")


class Stored(NamedTuple):
    """What `posterior.h5` holds, with its attributes decoded."""

    groups: dict[str, dict[str, Array]]
    attributes: dict[str, Any]


def with_current_attributes(stored: Stored) -> Stored:
    """Up to format 3 the calendar was fixed, and up to format 2 a fit quoted its masses whatever its verdict."""
    attributes = stored.attributes
    if attributes["format"] >= 4:
        return stored
    settings, evidence = attributes["settings"], attributes["evidence"]
    options, name = _UNSTATED_OPTIONS | settings, settings.get("hypothesis")
    if "overtone_scale" in stored.groups["posterior"] and name and name not in _OF_OTHER_LAWS:
        options["harmonics"] = max(options["harmonics"], DEFAULT_HARMONICS)
    calendar = [Line(SYNODIC_MONTH_DAYS, 0.01)] * (options["noise"] == "quasar")
    calendar += [Line(day, 0.02) for day in (1.0, SIDEREAL_DAY)] * bool(settings.get("daily_errors"))
    model = {
        "options": options,
        "calendar": calendar,
        "is_built_in": name is None or name in (*_PULSES, *_OF_OTHER_LAWS, "oscillation", "noise"),
        "quotes_everything": not (evidence and evidence.get("explanation")),
    }
    findings = attributes.get("findings") or attributes.get("orbit")
    return Stored(stored.groups, {"curves": [], **attributes, "model": model, "findings": findings})


def former_draws(samples: Values, stored: Stored, model: Model) -> Values:
    """What the group `draws` would hold. Up to format 3 only the public `samples` were kept."""
    values, name = dict(samples), stored.attributes["settings"].get("hypothesis")
    if name:  # its amplitudes were not kept, and are drawn again when they are needed
        shape = values["sigma"].shape
        if "colour_scale" in values:
            values["colour_index"] = np.zeros(shape)
        if name == "drift":
            values["sign"] = np.sign(values["frequency_derivative"])
        if name == "season":
            cycles = stored.groups["constant_data"][f"cycles_{len(stored.attributes['curves']) - 1}"]
            values["period"] = np.full(shape, model.lightcurve.span / (cycles[-1] - cycles[0]))
        return values
    for group in (each.powers.index(1.0) for each in model.layout.gains):
        values[f"noise_gain_{group}"] = gain = samples[f"sigma_{group}"] / samples["sigma"]
        if model.options.amplitudes == "free":
            values[f"signal_gain_{group}"] = samples[f"amplitude_{group}"] / samples["amplitude"] / gain
    for group, mean in enumerate(group_parameter_names("mean", model.n_groups)):
        values[f"_offset_{group}"] = samples[mean]
    if "orbit" in stored.attributes["settings"]:
        return values
    rate = chirp_rate(samples["frequency"], samples["frequency_derivative"])
    values["time_left"] = (1.0 / rate - model.offset_days[-1]) / DAYS_PER_YEAR
    for order in range(1, model.options.harmonics + 1):
        suffix, width = (f"_h{order}", samples["overtone_scale"] / order) if order > 1 else ("", 1.0)
        size, phase = samples[f"amplitude{suffix}"] / (width * model.scale), samples[f"phase{suffix}"]
        values[f"_column_{2 * order - 2}"], values[f"_column_{2 * order - 1}"] = (
            size * np.cos(phase),
            size * np.sin(phase),
        )
    return values
