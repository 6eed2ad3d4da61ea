"""Merge search tables and rank them, sorting on disk."""

import json
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from chirpcore.catalogue.shared_rates import with_catalogue_rates
from chirpcore.judging.verdict import VERDICTS
from chirpcore.storage.search_table import Row, search_rows, status_kind, with_verdicts, write_search_table

_CURVE_STEP = 1.05  # in rank


def merge_and_rank(tables: Sequence[str], out: str, n_best: int, extra_columns: Sequence[str]) -> dict[str, Any]:
    """Write the rows by falling Bayes factor, failures last, and return an overview for the report.

    Its best objects go by verdict first, so that a high score on too few cycles does not take a candidate's place.
    """
    overview: dict[str, Any] = {
        "n_objects": 0,
        "statuses": Counter(),
        "verdicts": dict.fromkeys(VERDICTS, 0),
        "best": [],
        "curve": [],
    }

    def every_row() -> Iterator[Row]:
        return (row for table in tables for row in search_rows(table))

    Path(out).parent.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(prefix=".ranking-", dir=Path(out).parent) as folder,
        closing(sqlite3.connect(Path(folder, "rows"))) as database,
    ):
        database.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE rows (score REAL, id TEXT, source TEXT, row TEXT);"
            "CREATE INDEX ranking ON rows (score DESC, id, source);"
        )
        rows = with_catalogue_rates(every_row) if "false_alarm" in extra_columns else every_row()
        entries = ((row["ln_bayes_factor"], row["id"], row["source"], json.dumps(row)) for row in rows)
        database.executemany("INSERT INTO rows VALUES (?, ?, ?, ?)", entries)
        ranked = (
            json.loads(text) for (text,) in database.execute("SELECT row FROM rows ORDER BY score DESC, id, source")
        )
        write_search_table(out, _noted(ranked, overview, n_best), extra_columns)
    overview["best"] = sorted(overview["best"], key=lambda row: VERDICTS.index(row["verdict"]))[:n_best]
    return overview


def _noted(ranked: Iterable[Row], overview: dict[str, Any], n_best: int) -> Iterator[Row]:
    for rank, row in enumerate(ranked, 1):
        overview["n_objects"] = rank
        overview["statuses"][status_kind(row["status"])] += 1
        if row["ln_bayes_factor"] is not None:
            verdict = row.get("verdict") or with_verdicts(row)["verdict"]  # format 1 has none
            overview["verdicts"][verdict] += 1
            if overview["verdicts"][verdict] <= n_best:
                overview["best"].append(with_verdicts(row))
            if not overview["curve"] or rank >= _CURVE_STEP * overview["curve"][-1][0]:
                overview["curve"].append((rank, row["ln_bayes_factor"]))
        yield row
