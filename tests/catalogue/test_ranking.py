"""Ranking by columns gives what plain Python gives row by row."""

import numpy as np
import pytest
from support import short_mock, write_catalogue

import chirpcore
from chirpcore.catalogue import ranking, tasks
from chirpcore.catalogue.shared_rates import with_catalogue_rates
from chirpcore.judging.verdict import Verdict
from chirpcore.storage.search_table import (
    OPTIONAL_COLUMNS,
    result_fields,
    search_rows,
    with_verdicts,
    write_search_table,
)


@pytest.mark.slow
@pytest.mark.parametrize("method", [None, "null", "simulate"])
def test_ranked_rows_are_the_sorted_rows(tmp_path, monkeypatch, method):
    monkeypatch.setattr(ranking, "_ROWS_A_BATCH", 70)
    rng, extras = np.random.default_rng(0), OPTIONAL_COLUMNS["false_alarm"] if method else {}
    about = {"settings": "{}", "seed": 0, "version": "0", "format": 2}
    model = result_fields(chirpcore.search(short_mock(), noise="drw"), 1100.0) | about
    rows = [
        {"id": f"bad{index}", "source": "it's", "status": "too few points: 3", "status_code": "too few points", **about}
        for index in range(90)
    ]
    for index in range(300):
        row = model | {"id": f"q{index % 200}", "source": f"file{index}", "ln_bayes_factor": round(rng.normal(0, 4), 1)}
        row |= {"explanation": str(rng.choice(["binary", "ambiguous"])), "n_cycles": rng.choice([2.0, 9.0, 30.0])}
        trials = {"null": {"null_ln_bayes_factors": f"{rng.normal(0, 3):.3f} -1.000"}, None: {}}
        rows.append(with_verdicts(row | trials.get(method, {"false_alarm_probability": rng.random()})))
    shards = [str(tmp_path / f"{index}.parquet") for index in range(4)]
    for index, path in enumerate(shards):
        write_search_table(path, rows[index::3] if index < 3 else [], extras)

    overview = ranking.merge_and_rank(shards, str(tmp_path / "ranked.parquet"), 5)
    plain = with_catalogue_rates(lambda: rows)
    plain = sorted(plain, key=lambda row: (-row.get("ln_bayes_factor", -np.inf), row["id"], row["source"]))
    scores = [row.get("ln_bayes_factor") for row in plain]
    plain.sort(key=lambda row: [*Verdict, None].index(row.get("verdict")))
    write_search_table(tmp_path / "plain.parquet", plain, extras)
    assert list(search_rows(tmp_path / "ranked.parquet")) == list(search_rows(tmp_path / "plain.parquet"))
    assert overview["statuses"] == {"ok": 300, "too few points": 90}
    assert overview["verdicts"]["Possibly"] == sum(row.get("verdict") == "Possibly" for row in plain)
    assert all(scores[rank - 1] == score for rank, score in overview["curve"])
    assert overview["curve"][-1][0] > 280


def test_null_templates_read_the_input_once(tmp_path, monkeypatch):
    path, opened, real = write_catalogue(tmp_path / "all.csv", 4), [], tasks.objects_in
    monkeypatch.setattr(tasks, "objects_in", lambda *given, **more: opened.append(1) or real(*given, **more))
    chirpcore.search_catalogue(path, tmp_path / "found.csv", workers=1, false_alarm="null", trials=10, noise="drw")
    assert opened == [1]
    assert chirpcore.load_search_table(tmp_path / "found.csv")["false_alarm_trials"].tolist() == [12] * 4
