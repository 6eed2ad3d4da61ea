"""Stored results open in every later release."""

import json
import shutil

import h5py
import numpy as np
import pytest
from support import ROOT, short_mock

import chirpcore

FORMAT_1 = ROOT / "tests" / "stored" / "format-1"
FORMAT_2, FORMAT_3 = FORMAT_1.with_name("format-2"), FORMAT_1.with_name("format-3")


@pytest.mark.slow
def test_a_fit_survives_saving(tmp_path):
    mock = short_mock()
    result = chirpcore.fit(
        chirpcore.Lightcurve(mock.time, mock.magnitude, mock.error, ["é", "a/b"] * 60, name="Q"), draws=200, seed=7
    )
    result.save(tmp_path)
    chirpcore.write_report(result, tmp_path)
    result.save(tmp_path)
    assert not (tmp_path / "report.html").exists()
    assert chirpcore.FitResult.load(tmp_path).summary() == result.summary()
    with h5py.File(tmp_path / "posterior.h5") as file:
        assert file["posterior/period"].shape == result.samples["period"].shape
        assert (file.attrs["format"], file.attrs["seed"], file.attrs["version"]) == (4, 7, chirpcore.__version__)


@pytest.mark.parametrize(
    "folder", [FORMAT_1, FORMAT_1 / "options", FORMAT_2, FORMAT_3], ids=["1", "1 with options", "2", "3"]
)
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


@pytest.mark.slow
@pytest.mark.parametrize("folder", sorted(FORMAT_3.glob("*/")), ids=lambda folder: folder.name)
def test_a_stored_fit_of_any_hypothesis_opens_whole(folder, tmp_path):
    result, stored = chirpcore.FitResult.load(folder), json.loads((folder / "summary.json").read_text())
    result.save(tmp_path)
    chirpcore.write_report(result, tmp_path)
    for each in (result, chirpcore.FitResult.load(tmp_path)):
        summary = json.loads(json.dumps(each.summary()))
        assert summary.keys() >= stored.keys()
        for key in stored.keys() & {"ln_bayes_factor", "explanation", "rivals", "settings", "hypothesis", "orbit"}:
            assert summary[key] == stored[key]
        assert summary["verdict"]["signal"].split(".")[0] == stored["verdict"]["signal"].split(".")[0]
        for name, values in stored["parameters"].items():
            assert summary["parameters"][name] == pytest.approx(values, rel=1e-6, abs=0)
        for found, peak in zip(summary["next_maxima"], stored["next_maxima"], strict=False):
            assert found["median"] == pytest.approx(peak["median"], abs=0.1 * peak["std"])
        assert len(summary["next_maxima"]) >= len(stored["next_maxima"])
    if folder.name != "own":
        assert np.std(result.residuals(standardised=True)) == pytest.approx(1, abs=0.25)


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


@pytest.mark.parametrize("name", ["search.csv", "search.parquet"])
def test_format_3_search_table(name):
    table, stored = chirpcore.load_search_table(FORMAT_3 / name), chirpcore.FitResult.load(FORMAT_3).evidence
    assert (table["explanation"][0], json.loads(table["rivals"][0])) == ("binary", stored.rivals)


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
