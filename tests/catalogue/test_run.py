"""Searching many objects, and surviving faults on the way."""

import csv
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import CHIRPCORE, REFERENCE, rows_of, run, short_mock, wait_until, write_catalogue, write_csv

import chirpcore
from chirpcore.catalogue import work, workers
from chirpcore.reading import objects
from chirpcore.reading.containers import text
from chirpcore.storage.plain_tables import read_table

pytestmark = pytest.mark.slow

NUMBERS = ("id", "status", "n_observations", "ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp", "period")


def results(path):
    table = chirpcore.load_search_table(path)
    return {name: table[name].tolist() for name in NUMBERS}


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    path = write_catalogue(tmp_path_factory.mktemp("catalogue") / "all.csv", 70)
    chirpcore.search_catalogue(path, path.with_name("clean.csv"), workers=1)
    return path, results(path.with_name("clean.csv"))


def test_each_row_is_that_objects_search(catalogue):
    _, found = catalogue
    assert found["id"][np.argmax(found["ln_bayes_factor"])] == "q003"
    assert found["ln_bayes_factor"][3] == chirpcore.search(short_mock(3)).ln_bayes_factor


def test_workers_order_and_container_do_not_matter(catalogue, tmp_path, monkeypatch):
    path, expected = catalogue
    frame = pd.DataFrame(read_table(path)).sample(frac=1, random_state=0)
    frame.to_parquet(tmp_path / "shuffled.parquet", index=False)
    chirpcore.search_catalogue(tmp_path / "shuffled.parquet", tmp_path / "two.parquet", workers=2)
    assert results(tmp_path / "two.parquet") == expected

    (tmp_path / "folder").mkdir()
    for name, rows in frame.groupby("id"):
        rows.drop(columns="id").to_csv(tmp_path / "folder" / f"{name}.csv.gz", index=False)
    chirpcore.search_catalogue(tmp_path / "folder", tmp_path / "folder" / "files.csv", workers=2)
    assert results(tmp_path / "folder" / "files.csv") == expected

    frame.to_csv(tmp_path / "shuffled.csv", index=False)
    monkeypatch.setattr(text, "CELLS_A_CHUNK", 4000)  # so that it is sorted on disk, as a large table is
    monkeypatch.setattr(objects, "_FILE_BYTES_A_BUCKET", 50_000)
    chirpcore.search_catalogue(tmp_path / "shuffled.csv", tmp_path / "streamed.csv", workers=1)
    assert results(tmp_path / "streamed.csv") == expected
    assert not list(tmp_path.glob(".*"))


def test_an_id_repeated_in_a_nested_table_keeps_all_its_rows(tmp_path, monkeypatch):
    mock = short_mock()
    halves = [
        {"id": "q", "mjd": mock.time[k::2], "mag": mock.magnitude[k::2], "magerr": mock.error[k::2]} for k in (0, 1)
    ]
    pd.DataFrame(halves).to_parquet(tmp_path / "nested.parquet")
    monkeypatch.setattr("chirpcore.reading.containers.arrow._NESTED_ROWS_A_CHUNK", 1)
    chirpcore.search_catalogue(tmp_path / "nested.parquet", tmp_path / "found.csv", workers=1)
    assert results(tmp_path / "found.csv")["n_observations"] == [120]


def test_bad_objects_get_a_status_and_names_stay_text(command):
    rows = rows_of(short_mock())
    names = ["=1+1", "../../etc", "007", "@cmd", '"a,b"']
    lines = (
        [(name, *row) for name in names for row in rows]
        + [("few", *row) for row in rows[:3]]
        + [("flat", t, 19, e) for t, _, e in rows]
    )
    write_csv(Path("many.csv"), lines, "id,mjd,mag,magerr")
    Path("empty.csv").touch()
    outcome = command("search", "many.csv", "empty.csv", "--out", "found.csv", "--workers", 1)
    assert outcome.status == 0
    found = results("found.csv")
    status = dict(zip(found["id"], (text[:8] for text in found["status"]), strict=True))
    assert status == dict.fromkeys(["=1+1", "../../etc", "007", "@cmd", "a,b"], "ok") | {
        "few": "too few ",
        "flat": "the magn",
        "empty": "is empty",
    }
    with open("found.csv") as stream:
        assert not any(row[0].startswith(("=", "@")) for row in csv.reader(stream))
    assert sorted(os.listdir()) == ["empty.csv", "found.csv", "many.csv"]
    command("search", "many.csv", "--out", "many.csv").assert_refused("overwritten")
    command("search", "many.csv", "--out", "found.txt").assert_refused(".parquet")


def interrupt_after(count, monkeypatch):
    """Returns the list of the objects searched."""
    searched, real = [], work._search_in_steps

    def counting(task, settings, row):
        if len(searched) == count:
            searched.append(None)
            raise KeyboardInterrupt
        searched.append(task.name)
        return real(task, settings, row)

    monkeypatch.setattr(work, "_search_in_steps", counting)
    monkeypatch.setattr(workers, "_LARGEST_BATCH", 2)  # an interrupt loses the batch in hand
    monkeypatch.setattr(workers, "_BATCH_SECONDS", 1e9)  # or a slow object would shorten one
    return searched


@pytest.mark.parametrize(("change", "n_again"), [(None, 39), ("seed", 70), ("input", 70), ("damage", 70)])
def test_resuming_repeats_only_what_it_must(catalogue, tmp_path, monkeypatch, change, n_again):
    path, out = shutil.copy(catalogue[0], tmp_path), tmp_path / "found.csv"
    searched = interrupt_after(31, monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        chirpcore.search_catalogue(path, out, workers=1, seed=int(change == "seed"))
    assert not out.exists()
    if change == "input":
        with open(path, "a") as stream:
            stream.write("\n")
    if change == "damage":
        os.truncate(tmp_path / ".found.csv.progress", 20_000)
    chirpcore.search_catalogue(path, out, workers=1)
    assert len(searched) == 32 + n_again
    assert results(out) == catalogue[1]


def test_a_killed_search_resumes_and_leaves_no_workers(tmp_path):
    path, out = write_catalogue(tmp_path / "all.csv", 300), tmp_path / "found.csv"
    arguments = [*CHIRPCORE, "search", path, "--out", out, "--workers", "2"]
    process, journal = (
        subprocess.Popen(arguments, start_new_session=True, stderr=subprocess.PIPE),
        tmp_path / ".found.csv.progress",
    )
    wait_until(lambda: journal.exists() and journal.stat().st_size > 60_000)
    process.send_signal(signal.SIGKILL)
    process.communicate(timeout=60)  # returns once the workers have let go of the pipe too
    assert not out.exists()
    assert "resumed after" in run(*arguments).stderr
    chirpcore.search_catalogue(path, tmp_path / "clean.csv", workers=2)
    assert out.read_bytes() == (tmp_path / "clean.csv").read_bytes()


@pytest.mark.parametrize("verb", ["search", "fit"])
def test_a_full_disk_leaves_nothing_that_looks_finished(catalogue, tmp_path, verb):
    """A limit on file size makes writes fail part-way, as a full disk does."""

    def arguments(name):
        if verb == "search":
            return [*CHIRPCORE, "search", catalogue[0], "--workers", 1, "--out", tmp_path / name / "found.csv"]
        return [
            *CHIRPCORE,
            "fit",
            REFERENCE / "example.csv",
            "--noise",
            "drw",
            "--no-report",
            "--out",
            tmp_path / name,
        ]

    def written(name):
        return {path.name: path.read_bytes() for path in (tmp_path / name).glob("[!.]*")}

    run(*arguments("clean"))
    full = run("bash", "-c", 'ulimit -f 44 && exec "$@"', "-", *arguments("full"), check=False)
    assert full.returncode == 2
    assert "cannot write" in full.stderr
    assert "Traceback" not in full.stderr
    assert written("full") == {}
    run(*arguments("full"))
    assert written("full") == written("clean")


def test_workers_start_safely_after_jax(catalogue, tmp_path):
    program = "import jax, chirpcore; jax.numpy.ones(3).sum()\n"
    program += f"chirpcore.search_catalogue({str(catalogue[0])!r}, 'found.csv', workers=2)"
    assert "fork" not in run(sys.executable, "-W", "always", "-c", program, cwd=tmp_path, timeout=600).stderr
    assert results(tmp_path / "found.csv") == catalogue[1]
