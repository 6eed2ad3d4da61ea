"""Show the model's options as ordinary keywords of a public function, for `help` and for editors."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from chirpcore.model.options import ModelOptions

Function = TypeVar("Function", bound=Callable[..., Any])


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
    lines = (
        textwrap.fill(f"{each.name}: {each.metadata['meaning']}.", 116, subsequent_indent="    ") for each in options
    )
    function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
    return function
