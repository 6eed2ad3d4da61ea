"""Give the public functions' shared options as ordinary keywords, described once, for `help` and for editors."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from chirpcore.model.options import ModelOptions

Function = TypeVar("Function", bound=Callable[..., Any])
_SHARED = {
    "prior": ("Prior, optional", "the ranges to search. The default is ``Prior()``"),
    "test_chirp": ("bool", "compares gravitational waves with a linear drift, and fits the braking index"),
    "precision": (
        "str",
        "'adaptive' gives a dull object quick values, with larger errors; 'full' gives those of `fit`",
    ),
    "seed": ("int", "the same seed, data and options give the same result"),
    "false_alarm": ("str, optional", "'simulate' or 'null' adds a false-alarm probability"),
    "trials": ("int", "the most trials for one object, or the least for the pool of a catalogue under 'null'"),
}


def takes_model_options(function: Function) -> Function:
    """For a function that gathers them as `**model_options`, or among other keywords."""
    signature, options = inspect.signature(function), fields(ModelOptions)
    added = [
        inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.type)
        for option in options
    ]
    own = [parameter for parameter in signature.parameters.values() if parameter.name != "model_options"]
    start = next(index for index, parameter in enumerate(own) if parameter.kind is parameter.KEYWORD_ONLY)
    function.__signature__ = signature.replace(parameters=[*own[:start], *added, *own[start:]])  # type: ignore[attr-defined]
    entries = {name: entry for name, entry in _SHARED.items() if name in signature.parameters}
    entries |= {each.name: (type(each.default).__name__, each.metadata["meaning"]) for each in options}
    lines = "".join(
        f"\n{name} : {kind}\n{textwrap.indent(textwrap.fill(meaning[0].upper() + meaning[1:], 110), '    ')}."
        for name, (kind, meaning) in entries.items()
    )
    function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("\n\nReturns\n", f"{lines}\n\nReturns\n")
    return function
