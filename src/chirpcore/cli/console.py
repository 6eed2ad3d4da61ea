"""Text for the terminal."""

import json
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from chirpcore.runtime.tables import text_table

_WIDTH = 110


def printable(text: str) -> str:
    """Names come from files, and must not be able to drive the terminal."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def say(text: str = "", hanging: int = 2) -> None:
    print(
        textwrap.fill(
            printable(text), _WIDTH, subsequent_indent=" " * hanging, break_long_words=False, break_on_hyphens=False
        )
    )


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    print(text_table([[printable(cell) for cell in row] for row in rows]))
