"""Outputs never destroy, and a search survives its objects and its own interruption."""

import os
import sqlite3
from pathlib import Path

import pytest
from support import write_catalogue

import chirpcore
from chirpcore.catalogue import run
from chirpcore.catalogue.database import searched_rows
from chirpcore.storage.outputs import FIT_FILES, PAPER_FILES, replacing

MOCK = ("simulate", "--period", 30, "--time-to-merger", 50, "--amplitude", 0.3)
QUICK = ("--period", 20, 100, "--quiet")


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_lightcurve_is_never_replaced_unasked(faulty):
    before, (a, b, c) = contents("overwrite"), sorted(Path("overwrite/lc").iterdir())
    faulty("search", "overwrite/lc", "--out", a, "--overwrite").assert_refused("also an input")
    faulty("search", "--out", a, b, c).assert_refused("--overwrite")
    faulty(*MOCK, "--out", b).assert_refused("--overwrite")
    faulty(*MOCK, "--into", b, "--out", b, "--overwrite").assert_refused("also an input")
    faulty("fit", "limits.csv", "--out", ".", "--overwrite").assert_refused("also an input")
    faulty("fit", a, "--out", ".").assert_refused("limits.csv", "--overwrite")
    assert contents("overwrite") == before
    assert faulty(*MOCK, "--out", b, "--overwrite").status == faulty(*MOCK, "--seed", 1, "--out", b).status == 0
    b.write_text(b.read_text() + "70000,19,0.1\n")
    faulty(*MOCK, "--out", b).assert_refused("--overwrite")


@pytest.mark.slow
@pytest.mark.parametrize("out", ["overwrite/lc/found.csv", "found.parquet"])
def test_a_search_that_fails_keeps_the_earlier_table(faulty, out):
    for _ in range(2):
        assert faulty("search", "overwrite/lc", "--out", out, "--workers", 1, *QUICK).status == 0
    before = Path(out).read_bytes()
    faulty("search", "overwrite/lc", "--out", out, "--mag-column", "typo", "--workers", 1, *QUICK).assert_refused(
        "typo"
    )
    assert (Path(out).read_bytes(), len(chirpcore.load_search_table(out)["id"])) == (before, 3)


@pytest.mark.slow
def test_a_fit_that_fails_keeps_the_earlier_one(faulty, monkeypatch):
    arguments = ("--out", "fit", "--draws", 50, "--max-draws", 50, *QUICK)
    assert faulty("fit", "overwrite/lc/a.csv", *arguments).status == 0
    before = contents("fit")

    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("chirpcore.plots.report._write", full_disk)
    faulty("fit", "overwrite/lc/b.csv", *arguments).assert_refused("No space")
    with replacing("fit", ()):
        faulty("fit", "overwrite/lc/b.csv", *arguments).assert_refused("another fit")
    assert contents("fit") == before
    assert {path.name for path in before} == set(FIT_FILES) - {"check.png", *PAPER_FILES}


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["crash", "degenerate"])
def test_every_object_gets_a_row(rows, folder):
    table = rows(folder, "--period", 20, 100)
    assert len(table["id"]) == 4
    assert "numerical failure" not in table["status_code"]


def test_whatever_a_file_raises_the_search_goes_on(rows, monkeypatch):
    from chirpcore.catalogue import tasks

    real = tasks.objects_in
    monkeypatch.setattr(tasks, "objects_in", lambda path, *a, **k: 1 / 0 if "b.csv" in path else real(path, *a, **k))
    assert ["ZeroDivisionError" in each for each in rows("overwrite/lc", "--period", 20, 100)["status"]] == [
        False,
        True,
        False,
    ]


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """A search whose rows are all in its progress file, and a call that finishes it."""
    path, out = write_catalogue(tmp_path / "all.csv", 3), tmp_path / "found.csv"

    def search():
        chirpcore.search_catalogue(path, out, chirpcore.Prior(period=(20, 100)), workers=1)
        return chirpcore.load_search_table(out)["ln_bayes_factor"].tolist()

    right = search()
    with monkeypatch.context() as patch:
        patch.setattr(run, "write_search_table", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            search()
    return path, tmp_path / ".found.csv.progress", search, right


def test_a_resumed_search_trusts_only_content(interrupted):
    path, _, search, right = interrupted
    before = path.stat()
    path.write_text(path.read_text().replace("q000", "q00x").replace("q002", "q000").replace("q00x", "q002"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert search() == right[::-1]


@pytest.mark.slow
@pytest.mark.parametrize("damage", [b"\0", b"\xff", b"7"])
@pytest.mark.parametrize("place", [b'"ln_bayes_factor": ', b"CREATE TABLE fin", b"SQLite for"])
def test_a_damaged_progress_file_is_recovered(interrupted, place, damage):
    _, progress, search, right = interrupted
    assert sqlite3.connect(progress).execute("SELECT count(*) FROM finished").fetchone() == (3,)
    content = progress.read_bytes()
    at = content.index(place) + len(place) + 1
    progress.write_bytes(content[:at] + damage + content[at + 1 :])
    assert search() == right


def test_paths_reach_duckdb_as_paths(tmp_path):
    for count, name in enumerate(["out[1]", "out1", "out*"], 1):
        source = write_catalogue(tmp_path / "all.csv", count)
        chirpcore.search_catalogue(source, tmp_path / name / "s.parquet", chirpcore.Prior(period=(20, 100)), workers=1)
    for count, name in ((1, "out[1]"), (3, "out*")):
        with searched_rows([str(tmp_path / name / "s.parquet")]) as database:
            assert database.sql("SELECT count(*) FROM searched").fetchall() == [(count,)]
