"""Text that names each record's fields: JSON, and SNANA's lightcurve files."""

import json
import re
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading.containers.memory import from_memory
from chirpcore.reading.table import RawTable

_SNANA_KEYS = ("SNID", "RA", "DEC", "DECL")


def json_table(text: str) -> RawTable:
    """Records, in a list or one to a line; columns; or any layout that pandas writes with their names."""
    try:
        is_lines = re.search(r"\}\s*\n\s*\{", text)
        document = [json.loads(line) for line in text.splitlines() if line.strip()] if is_lines else json.loads(text)
        return from_memory({name: np.fromiter(cells, object) for name, cells in _columns(document).items()})
    except (json.JSONDecodeError, TypeError, AttributeError) as error:
        raise InputError(f"is JSON, but truncated or not a table ({error}). Export it as CSV.") from error


def snana_table(text: str) -> RawTable:
    lines = [words for line in text.splitlines() if (words := line.partition("#")[0].split())]
    names = next(words[1:] for words in lines if words[0].upper() == "VARLIST:")
    about = {words[0][:-1]: words[1] for words in lines if words[0][:-1] in _SNANA_KEYS and len(words) > 1}
    rows = [[*words[1:], *about.values()] for words in lines if words[0] == "OBS:"]
    if not rows or any(len(row) != len(names) + len(about) for row in rows):
        raise InputError("is SNANA's text, but its OBS lines do not match its VARLIST. Check that the file is whole.")
    return RawTable((*names, *about), tuple(np.array(rows, object).T))


def _columns(document: Any) -> dict[str, list[Any]]:
    if isinstance(document, list):
        names = dict.fromkeys(name for record in document for name in record)
        return {name: [record.get(name) for record in document] for name in names}
    if document.keys() >= {"columns", "data"}:
        return _columns([dict(zip(document["columns"], row, strict=False)) for row in document["data"]])
    tables = [each for each in document.values() if isinstance(each, list) and each and isinstance(each[0], dict)]
    if len(tables) > 1:
        raise TypeError(f"it holds {len(tables)} lists of records")
    if tables:
        return _columns(tables[0])
    if all(map(str.isdigit, document)):
        return _columns(list(document.values()))
    listed = {name: each for name, each in document.items() if isinstance(each, list | dict)}
    return {name: list(each.values() if isinstance(each, dict) else each) for name, each in listed.items()}
