"""Complete the config's schema, and check what it cannot."""

from contextlib import suppress
from dataclasses import fields
from typing import Any

from chirpcore.errors import InputError
from chirpcore.model.options import ModelOptions
from chirpcore.study.plan import Config

_FEWEST_INJECTIONS = 50
_WORDS: dict[str, dict[str, Any]] = {
    "null": {"null": None, "None": None},
    "boolean": {"true": True, "True": True, "false": False, "False": False},
}


def with_model_options(schema: dict[str, Any]) -> dict[str, Any]:
    """The schema, with the model's options added to the sections that take them."""
    for section in (schema["properties"][name] for name in ("inference", "catalogue")):
        for option in fields(ModelOptions):
            choices, entry = option.metadata["choices"], {"description": option.metadata["meaning"]}
            if isinstance(choices, range):
                entry |= {"type": "integer", "minimum": choices[0], "maximum": choices[-1]}
            else:
                entry |= {"type": "boolean"} if option.type is bool else {"enum": list(choices)}
            section["properties"][option.name] = entry
            section["required"].append(option.name)
    return schema


def with_types(value: Any, schema: dict[str, Any]) -> Any:
    """Nested `--config` values arrive as text, and so does 1e5 in YAML. Convert them where the schema asks."""
    if isinstance(value, dict):
        any_key = schema.get("additionalProperties") or {}
        return {key: with_types(each, schema.get("properties", {}).get(key, any_key)) for key, each in value.items()}
    if isinstance(value, list):
        return [with_types(each, schema.get("items", {})) for each in value]
    if not isinstance(value, str):
        return value
    kinds = schema.get("type", [])
    for kind in [kinds] if isinstance(kinds, str) else kinds:
        if value in _WORDS.get(kind, {}):
            return _WORDS[kind][value]
        with suppress(ValueError):
            if kind in ("number", "integer"):
                return int(value) if value.lstrip("-").isdigit() else float(value)
    return next((choice for choice in schema.get("enum", []) if str(choice) == value), value)


def check_schema(config: Config, schema: dict[str, Any]) -> None:
    import jsonschema  # Snakemake brings it

    try:
        jsonschema.validate(config, schema)
    except jsonschema.ValidationError as error:
        raise InputError(
            f"The config is wrong at {'.'.join(map(str, error.path)) or 'its top'}: {error.message}."
        ) from None


def check_consistency(config: Config) -> None:
    """Fail before any job runs."""
    sections = {name: each for name, each in config.items() if isinstance(each, dict)}
    sections |= {f"validation.{name}": each for name, each in config["validation"].items()}
    sections["catalogue.injections"] = config["catalogue"]["injections"]
    for name, section in sections.items():
        for key, value in section.items():
            is_range = key.endswith(("_range", "_factors", "period_days", "edges_days", "left_years", "tau_days"))
            if is_range and isinstance(value, list) and sorted(set(value)) != value:
                raise InputError(f"{name}.{key} is {value}; give the lower end first.")
            if (
                key == "merger_years"
                and min(value if isinstance(value, list) else [value]) <= config["survey"]["years"]
            ):
                raise InputError(f"{name}.{key} counts from the survey's first day, so it must exceed survey.years.")
    for name, key in (("power", "noise_trials"), ("validation.extensions", "n_null_mocks")):
        if sections[name][key] * sections[name]["false_alarm_rate"] < 1.0 - 1e-9:
            raise InputError(f"{name}.{key} must be at least 1 / {name}.false_alarm_rate.")
    if 0 < config["catalogue"]["injections"]["count"] < _FEWEST_INJECTIONS:
        raise InputError(
            f"catalogue.injections.count is too few injections for a limit. Give at least {_FEWEST_INJECTIONS}, or 0."
        )
    if config["inference"]["test_chirp"] and config["inference"]["prior"] != "blind":
        raise InputError("inference.test_chirp needs inference.prior: blind.")
