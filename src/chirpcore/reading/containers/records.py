"""Text that names each record's fields: JSON, and SNANA's lightcurve files."""

import json
import re
from typing import Any

import numpy as np

from chirpcore.errors import InputError
from chirpcore.reading.containers.memory import from_memory
from chirpcore.reading.table import RawTable

_COMPLAINTS = ("error", "errors", "detail", "message", "text")
_SNANA_KEYS = ("SNID", "RA", "DEC", "DECL")


def json_table(text: str) -> RawTable:
    """Records, in a list or one to a line; columns; or any layout that pandas writes with their names."""
    try:
        is_lines = re.search(r"\}\s*\n\s*\{", text)
        document = [json.loads(line) for line in text.splitlines() if line.strip()] if is_lines else json.loads(text)
        _require_data(document)
        if _holds_lists(document):
            import pyarrow as pa

            from chirpcore.reading.containers.arrow import from_arrow

            return from_arrow(pa.Table.from_pylist(document if isinstance(document, list) else [document]))
        return from_memory({name: np.fromiter(cells, object) for name, cells in _columns(document).items()})
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"is JSON, but truncated or not a table ({error}). Export it as CSV.") from error


def snana_table(text: str) -> RawTable:
    lines = [words for line in text.splitlines() if (words := line.partition("#")[0].split())]
    names = next(words[1:] for words in lines if words[0].upper() == "VARLIST:")
    about = {words[0][:-1]: words[1] for words in lines if words[0][:-1] in _SNANA_KEYS and len(words) > 1}
    rows = [[*words[1:], *about.values()] for words in lines if words[0] == "OBS:"]
    if not rows or any(len(row) != len(names) + len(about) for row in rows):
        raise InputError("is SNANA's text, but its OBS lines do not match its VARLIST. Check that the file is whole.")
    meta = {words[0][:-1]: words[1] for words in lines if words[0] == "ZP_FLUXCAL:" and len(words) > 1}
    return RawTable((*names, *about), tuple(np.array(rows, object).T), meta=meta)


def _require_data(document: Any) -> None:
    parts = list(document.values()) if isinstance(document, dict) else [document]
    said = [document[key] for key in _COMPLAINTS if document.get(key)] if isinstance(document, dict) else []
    if said and not any(map(_is_of_records, parts)):
        raise InputError(f"is a server's reply with an error, and no data: '{str(said[0])[:200]}'. Download it again.")
    is_paged = isinstance(document, dict) and document.get("data") == []
    if is_paged or not any(each for each in parts if isinstance(each, list | dict)):
        raise InputError("is an empty reply: the server had no data for that request.")


def _is_of_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _holds_lists(document: Any) -> bool:
    """As a broker's reply for an object does, or a list of alerts."""
    if isinstance(document, list):
        return any(_is_of_records(each) for record in document[:100] for each in record.values())
    is_brokers = any(_is_of_records(each) and "source" in name.lower() for name, each in document.items())
    return "data" not in document and (is_brokers or sum(map(_is_of_records, document.values())) > 1)


def _columns(document: Any) -> dict[str, list[Any]]:
    if isinstance(document, list):
        names = dict.fromkeys(name for record in document for name in record)
        return {name: [record.get(name) for record in document] for name in names}
    if document.keys() >= {"columns", "data"}:
        return _columns([dict(zip(document["columns"], row, strict=False)) for row in document["data"]])
    if document.keys() >= {"info", "data"} and not _is_of_records(document["data"]):  # MAST's
        return _columns({"columns": [each["name"] for each in document["info"]], "data": document["data"]})
    if tables := list(filter(_is_of_records, (document.get("data"), *document.values()))):
        return _columns(tables[0])
    if all(map(str.isdigit, document)):
        return _columns(list(document.values()))
    listed = {name: each for name, each in document.items() if isinstance(each, list | dict)}
    return {name: list(each.values() if isinstance(each, dict) else each) for name, each in listed.items()}
