"""HATS catalogues and collections, as LSDB writes them: one table, cut into files by position on the sky."""

import os
import re
from pathlib import Path

from chirpcore.errors import InputError

_NOT_TABLES = (
    "margin",
    "index",
    "association",
    "map",
    "extension",
)  # these repeat or describe another catalogue's rows


def partitions(folder: Path) -> list[str] | None:
    """The files that hold its rows, each once; none for a margin or an index; and None if it is not HATS."""
    if collection := _properties(folder / "collection.properties"):
        name = collection.get("hats_primary_table_url", "").rstrip("/")
        for primary in (folder / name, folder / Path(name).name):
            if name and primary.is_dir():
                return partitions(primary)
        raise InputError(f"{folder}: is a HATS collection, but lacks its main catalogue '{name}'. Download that too.")
    properties = _properties(folder / "hats.properties") or _properties(folder / "properties")
    if properties.get("dataproduct_type") in _NOT_TABLES:
        return []
    dataset = folder / "dataset" if "dataproduct_type" in properties else folder
    orders = sorted(dataset.glob("Norder=*"))
    if not orders and "dataproduct_type" not in properties:
        return None
    return [
        os.path.join(root, name)
        for order in orders
        for root, _, names in sorted(os.walk(order))
        for name in sorted(names)
        if "Npix=" in os.path.join(root, name)[len(str(order)) :] and not name.startswith((".", "_"))
    ]


def _properties(path: Path) -> dict[str, str]:
    lines = path.read_text(errors="replace") if path.is_file() else ""
    return {
        key: value.strip().replace("\\", "") for key, value in re.findall(r"^\s*(\w+)\s*=(.*)$", lines, re.MULTILINE)
    }
