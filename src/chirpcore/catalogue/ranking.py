"""Merge search tables and rank them. DuckDB sorts, on every core that it is given, and no row passes through Python."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chirpcore.catalogue.database import searched_rows
from chirpcore.catalogue.shared_rates import CatalogueRates
from chirpcore.judging.verdict import Verdict
from chirpcore.storage.search_table import with_verdicts, write_parquet

_CURVE_STEP = 1.05  # in rank
_ROWS_A_BATCH = 100_000
_REPEATED = ("settings", "source")  # long, and of few values, so they are sorted as numbers
VERDICTS = tuple(map(str, Verdict))
_ABOVE_ANY_CAP = pa.array(VERDICTS[:3])  # a false-alarm probability leaves the other verdicts as they are


def merge_and_rank(tables: Sequence[str], out: str, n_best: int, threads: int = 1) -> dict[str, Any]:
    """Write the rows by verdict, then by falling Bayes factor, failures last. Returns an overview for the report.

    So a loud star, or a high score on too few cycles, does not take a candidate's place.
    """
    overview: dict[str, Any] = {
        "n_objects": 0,
        "statuses": Counter(),
        "verdicts": dict.fromkeys(VERDICTS, 0),
        "explanations": Counter(),
        "best": [],
    }
    with searched_rows(tables, threads) as database:
        schema = database.sql("FROM searched LIMIT 0").to_arrow_table().schema
        rates = _rates(database) if "false_discovery_rate" in schema.names else None
        for name in _REPEATED:
            database.execute(f"CREATE TYPE {name}_kinds AS ENUM (SELECT DISTINCT {name} FROM searched ORDER BY 1)")
        numbered = ", ".join(f"{name}::{name}_kinds AS {name}" for name in _REPEATED)
        place = f"list_position({list(VERDICTS)}, coalesce(capped.verdict, searched.verdict))"
        database.register("capped", _capped(database, rates))
        joined = "searched LEFT JOIN capped USING (id, source)"
        rows = f"SELECT searched.* REPLACE ({numbered}), {place} AS place FROM {joined}"
        query = f"SELECT * EXCLUDE place FROM ({rows}) ORDER BY place, ln_bayes_factor DESC, id, source"
        batches = (pa.table(each).cast(schema) for each in database.sql(query).to_arrow_reader(_ROWS_A_BATCH))
        judged = (_with_rates(each, rates) if rates else each for each in batches)
        write_parquet(out, schema, _noted(judged, overview, n_best))
        overview["curve"] = _curve(database, overview["n_objects"])
        if "ln_bayes_factor_change" in schema.names:
            grown = (
                "SELECT id, ln_bayes_factor_change AS change, ln_bayes_factor, verdict FROM searched WHERE change > 0"
            )
            overview["grown"] = database.execute(f"{grown} ORDER BY change DESC, id LIMIT ?", [n_best]).fetchall()
    overview["best"] = sorted(overview["best"], key=lambda row: VERDICTS.index(row["verdict"]))[:n_best]
    return overview


def _curve(database: Any, n_objects: int) -> list[tuple[int, float]]:
    """The Bayes factor at ranks that are even in their logarithm."""
    ranks = np.unique(np.ceil(_CURVE_STEP ** np.arange(math.log(n_objects + 1, _CURVE_STEP)))).astype(int).tolist()
    ranked = "SELECT row_number() OVER (ORDER BY score DESC) AS rank, score FROM scores WHERE score IS NOT NULL"
    scores = "WITH scores AS (SELECT ln_bayes_factor AS score FROM searched)"
    query = f"{scores} FROM ({ranked}) WHERE rank IN (SELECT unnest(?::BIGINT[])) ORDER BY rank"
    return database.execute(query, [ranks]).fetchall()


def _capped(database: Any, rates: CatalogueRates | None) -> pa.Table:
    """The final verdicts of the few rows that a pooled probability may change, by which those rows are sorted."""
    chosen = f"null_ln_bayes_factors IS NOT NULL AND verdict IN {tuple(_ABOVE_ANY_CAP.to_pylist())}" if rates else False
    rows = database.sql(f"FROM searched WHERE {chosen}").to_arrow_table()
    return (_with_rates(rows, rates) if rates else rows).select(["id", "source", "verdict"])


def _rates(database: Any) -> CatalogueRates:
    is_pooled = "null_ln_bayes_factors IS NOT NULL"
    queries = (
        f"SELECT ln_bayes_factor AS value FROM searched WHERE {is_pooled}",
        f"SELECT unnest(string_split(null_ln_bayes_factors, ' '))::DOUBLE AS value FROM searched WHERE {is_pooled}",
        f"SELECT false_alarm_probability AS value FROM searched WHERE value IS NOT NULL AND NOT {is_pooled}",
    )
    return CatalogueRates(*(database.sql(query).fetchnumpy()["value"] for query in queries))


def _with_rates(rows: pa.Table, rates: CatalogueRates) -> pa.Table:
    is_pooled = rows["null_ln_bayes_factors"].is_valid()
    has_own = pc.and_not(rows["false_alarm_probability"].is_valid(), is_pooled)
    rows = _with(rows, is_pooled, rates.of_scores(rows["ln_bayes_factor"].filter(is_pooled).to_numpy()))
    rows = _with(rows, has_own, rates.of_probabilities(rows["false_alarm_probability"].filter(has_own).to_numpy()))
    may_change = pc.and_(is_pooled, pc.is_in(rows["verdict"], _ABOVE_ANY_CAP))
    judged = list(map(with_verdicts, rows.filter(may_change).to_pylist()))
    return _with(rows, may_change, {name: [row[name] for row in judged] for name in ("verdict", "chirp_verdict")})


def _with(rows: pa.Table, chosen: Any, values: dict[str, Any]) -> pa.Table:
    """With new values in the chosen rows."""
    mask = chosen.combine_chunks()
    for name, new in values.items():
        new = pa.array(np.broadcast_to(new, mask.true_count).tolist(), rows[name].type)
        rows = rows.set_column(rows.schema.get_field_index(name), name, pc.replace_with_mask(rows[name], mask, new))
    return rows


def _noted(batches: Iterable[pa.Table], overview: dict[str, Any], n_best: int) -> Iterator[pa.Table]:
    for rows in batches:
        for key, column in (("statuses", "status_code"), ("explanations", "explanation")):
            for each in rows[column].drop_null().value_counts().to_pylist():
                overview[key][each["values"]] += each["counts"]
        for verdict, count in overview["verdicts"].items():
            places = pc.indices_nonzero(pc.equal(rows["verdict"], verdict))
            overview["best"] += rows.take(places[: max(0, n_best - count)]).to_pylist()
            overview["verdicts"][verdict] += len(places)
        overview["n_objects"] += len(rows)
        yield rows
