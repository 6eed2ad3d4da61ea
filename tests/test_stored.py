"""Stored results open in every later release, and the compilation cache survives anything."""

import json
import os
import shutil

import h5py
import numpy as np
import pytest
from support import CHIRPCORE, ROOT, rows_of, run, short_mock, write_csv

import chirpcore
from chirpcore.runtime import cache

FORMAT_1 = ROOT / "tests" / "stored" / "format-1"
FORMAT_2 = FORMAT_1.with_name("format-2")


def test_a_fit_survives_saving(tmp_path):
    mock = short_mock()
    result = chirpcore.fit(
        chirpcore.Lightcurve(mock.time, mock.magnitude, mock.error, ["é", "a/b"] * 60, name="Q"), draws=200, seed=7
    )
    result.save(tmp_path)
    (tmp_path / "report.html").write_text("of an earlier fit")
    result.save(tmp_path)
    assert not (tmp_path / "report.html").exists()
    assert chirpcore.FitResult.load(tmp_path).summary() == result.summary()
    with h5py.File(tmp_path / "posterior.h5") as file:
        assert file["posterior/period"].shape == result.samples["period"].shape
        assert (file.attrs["format"], file.attrs["seed"], file.attrs["version"]) == (3, 7, chirpcore.__version__)


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_1 / "options", FORMAT_2], ids=["1", "1 with options", "2"])
def test_stored_posterior(folder):
    result, stored = chirpcore.FitResult.load(folder), json.loads((folder / "summary.json").read_text())
    summary = json.loads(json.dumps(result.summary()))
    for key in ("name", "n_observations", "groups", "dropped", "ln_bayes_factor", "converged", "warnings", "version"):
        assert summary[key] == stored[key]
    assert summary.keys() >= stored.keys()
    assert summary["next_maxima"][0] == pytest.approx(stored["next_maxima"][0])
    assert summary["prior"].items() >= stored["prior"].items()
    for name, values in stored["parameters"].items():
        assert summary["parameters"][name] == pytest.approx(values, rel=1e-6, abs=0)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_opens_a_posterior_and_counts_its_divergences(tmp_path):
    import arviz

    stored = chirpcore.FitResult.load(FORMAT_1)
    stored._posterior.diverged[1, 7] = True
    stored.save(tmp_path)
    for folder in (FORMAT_1, tmp_path):
        opened = arviz.from_netcdf(folder / "posterior.h5")
        assert opened.posterior["period"].dims == ("chain", "draw")
        assert np.array_equal(opened.posterior["period"], stored.samples["period"])
    diverging = opened.sample_stats["diverging"].to_numpy()
    assert (diverging.dtype, np.argwhere(diverging).tolist()) == (bool, [[1, 7]])


@pytest.mark.parametrize("name", ["search.csv", "search.parquet"])
def test_format_1_search_table(name):
    table = chirpcore.load_search_table(FORMAT_1 / name)
    assert table["id"].tolist() == ["=few", "chirp", "noise"]
    assert table["status"][1:].tolist() == ["ok", "ok"]
    assert np.isnan(table["period"][0])
    assert table["period"][1] == pytest.approx(37, abs=0.2)


def test_format_1_search_table_with_options():
    table, stored = (
        chirpcore.load_search_table(FORMAT_1 / "options/search.csv"),
        chirpcore.FitResult.load(FORMAT_1 / "options"),
    )
    for name in ("ln_bayes_factor", "damping_ratio", "ln_bayes_factor_drw", "braking_index"):
        assert table[name][0] == getattr(stored.evidence, name)


@pytest.mark.parametrize("name", ["search.csv", "search.parquet"])
def test_format_2_search_table(name):
    table, stored = chirpcore.load_search_table(FORMAT_2 / name), chirpcore.FitResult.load(FORMAT_2)
    assert (table["verdict"][0], table["ln_bayes_factor"][0]) == ("Yes", stored.evidence.ln_bayes_factor)
    assert table["n_down_weighted"][0] == len(stored.evidence.down_weighted_times) >= 1
    assert "sigma_visit" in stored.samples


def test_a_newer_format_is_named(tmp_path):
    shutil.copy(FORMAT_1 / "posterior.h5", tmp_path)
    with h5py.File(tmp_path / "posterior.h5", "r+") as file:
        file.attrs["format"] = 99
    (tmp_path / "new.csv").write_text("id,renamed,format\na,1,99\n")
    for load, name in ((chirpcore.FitResult.load, "posterior.h5"), (chirpcore.load_search_table, "new.csv")):
        with pytest.raises(chirpcore.InputError, match=r"format 99.*Upgrade"):
            load(tmp_path / name)


@pytest.mark.parametrize("name", ["posterior.h5", "search.parquet", "search.csv"])
def test_a_truncated_result_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes((FORMAT_1 / name).read_bytes()[:-40])
    with pytest.raises(chirpcore.InputError, match="truncated"):
        (chirpcore.FitResult.load if name.endswith("h5") else chirpcore.load_search_table)(tmp_path / name)


@pytest.mark.system
def test_a_read_only_home_and_then_a_corrupt_cache(tmp_path):
    """The home is under a file, which even root cannot write to, so the cache falls back to the temporary folder."""
    path = write_csv(tmp_path / "lc.csv", rows_of(short_mock()))
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "CHIRPCORE_CACHE"))}
    environment |= {"HOME": str(path / "home"), "TMPDIR": str(tmp_path)}
    arguments = [*CHIRPCORE, "fit", path, "--out", tmp_path / "fit", "--json", "--noise", "drw", "--no-report"]
    cold = run(*arguments, env=environment).stdout
    entries = list(tmp_path.glob("chirpcore-*/*"))
    assert len(entries) >= 3
    assert run(*arguments, env=environment).stdout == cold
    for index, entry in enumerate(entries):
        content = entry.read_bytes()
        entry.write_bytes(content[:2000] if index % 2 else content[:2000] + bytes(500) + content[2500:])
    assert run(*arguments, env=environment).stdout == cold


def test_a_fallback_cache_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    shared = tmp_path / f"chirpcore-{os.getuid()}"
    shared.mkdir()
    shared.chmod(0o777)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("CHIRPCORE_CACHE", "/dev/null/cache")
    cache.store("key", b"code")
    assert (cache.load("key"), list(shared.iterdir())) == (None, [])


def test_moved_sources_cannot_leave_the_cache_stale():
    with pytest.raises(FileNotFoundError, match="moved"):
        cache.source_digest("model/chirp.py", "moved/*.py")


def test_code_that_others_could_have_written_is_never_loaded(tmp_path, monkeypatch):
    monkeypatch.setenv("CHIRPCORE_CACHE", str(folder := tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    umask = os.umask(0o002)
    try:
        cache.store("key", b"code")
    finally:
        os.umask(umask)
    (entry,) = folder.iterdir()
    assert (folder.stat().st_mode & 0o777, entry.stat().st_mode & 0o777, cache.load("key")) == (0o700, 0o600, b"code")
    for path in (folder, entry):
        path.chmod(0o770)
        assert cache.load("key") is None
        path.chmod(0o700)


def test_entries_that_nobody_has_written_for_months_are_evicted(tmp_path, monkeypatch):
    monkeypatch.setenv("CHIRPCORE_CACHE", str(folder := tmp_path / "cache"))
    cache.store("old", b"code")
    (folder / "notes.txt").touch()
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    cache.store("new", b"code")
    assert (cache.load("old"), cache.load("new"), (folder / "notes.txt").exists()) == (None, b"code", True)
