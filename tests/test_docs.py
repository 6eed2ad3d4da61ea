"""The examples in the README, the manual and the recipes run, and give what those pages say."""

import json
import os
import re
import runpy
import shutil

import numpy as np
import pytest
from fetch_data import sources
from support import CHIRPCORE, ROOT, rows_of, run, short_mock, write_csv

import chirpcore

pytestmark = pytest.mark.slow
steps = runpy.run_path(str(ROOT / "docs/tutorials.py"))["steps"]
NUMBER, DATE = r"-?\d+(?:\.\d+)?", r"\d{4}-\d\d-\d\d"


def assert_shows(printed, shown):
    """The same words. Numbers may differ by their Monte Carlo errors, and dates by half a year."""
    printed, shown = (" ".join(each.split()) for each in (printed, shown))
    dates = [np.array(re.findall(DATE, each), "datetime64[D]") for each in (printed, shown)]
    assert all(abs(dates[0] - each).min().astype(int) < 180 for each in dates[1]), dates
    printed, shown = (re.sub(DATE, "DATE", each) for each in (printed, shown))
    found = re.search(f"({NUMBER})".join(map(re.escape, re.split(NUMBER, shown))), printed)
    assert found, (printed, shown)
    assert list(map(float, found.groups())) == pytest.approx(
        list(map(float, re.findall(NUMBER, shown))), rel=0.03, abs=0.6
    )


@pytest.mark.parametrize(("page", "count"), [("README.md", 1), ("docs/candidate.md", 5), ("docs/survey.md", 1)])
def test_a_page_prints_what_it_shows(data, tmp_path, page, count):
    compared = [(printed, shown) for printed, shown in steps(page, tmp_path, data, workflows=False) if shown]
    assert len(compared) == count
    for printed, shown in compared:
        assert_shows(printed, shown)


def test_the_tutorial_downloads_from_where_make_data_does(data):
    page = (ROOT / "docs/candidate.md").read_text()
    folder, names = re.search(r"from=https://[^/]+/(\S+)", page)[1], re.findall(r"-O \$from/(\S+)", page)
    assert [dict(sources(data))[f"pg1302/{name}"] for name in names] == [f"{folder}/{name}" for name in names] != []


def test_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)[:3]), names := {})
    assert names["found"].period == pytest.approx(41, abs=0.1)
    assert chirpcore.FitResult.load("mock").converged
    assert names["weighed"]["binary"].ln_evidence > names["weighed"]["Suspected"].ln_evidence + 5
    assert names["peak"]["median"] == pytest.approx(200, abs=10)


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """The command, from a copy of the package to which the three recipes have been added."""
    folder, page = tmp_path_factory.mktemp("recipes"), (ROOT / "CONTRIBUTING.md").read_text()
    package = shutil.copytree(ROOT / "src/chirpcore", folder / "src/chirpcore")
    flare = re.search(r"import numpy.*?\n\n\n(?=flaring)", (ROOT / "docs/python.md").read_text(), re.DOTALL)[0]
    (package / "hypotheses/flare.py").write_text(f'import chirpcore\n{flare}    name = "flare"\n')
    for path, code in re.findall(r"`(src/\S+\.py)`:\n\n```python\n(.*?)```", page, re.DOTALL):
        (folder / path).write_text(code)
    with (package / "model/noise/__init__.py").open("a") as models:
        models.write('from .two_walks import TwoWalks\nNOISE_MODELS["two_walks"] = TwoWalks()\n')
    options = package / "model/options.py"
    options.write_text(options.read_text().replace("NOISE_NAMES = (", 'NOISE_NAMES = ("two_walks", '))
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    return lambda *arguments: run(*CHIRPCORE, *arguments, env=environment).stdout


def test_the_recipe_for_a_hypothesis(extended, tmp_path):
    flare, mock = ("--hypothesis", "flare"), tmp_path / "mock.csv"
    extended("simulate", *flare, "--set", "peak=200", "width=30", "--amplitude", 0.3, "--sigma", 0.05, "--out", mock)
    found = json.loads(extended("fit", mock, *flare, "--out", tmp_path / "fit", "--json", "--noise", "drw"))
    assert [found["parameters"][name]["median"] for name in ("peak", "width")] == pytest.approx([200, 30], abs=8)


def test_the_recipe_for_a_noise_model(extended, tmp_path):
    mock = short_mock(error=0.01)
    columns = mock.time, mock.magnitude + np.random.default_rng(0).normal(0, 0.06, len(mock)), mock.error
    path = write_csv(tmp_path / "mock.csv", rows_of(chirpcore.Lightcurve(*columns)))
    options = "--noise", "two_walks", "--errors", "given", "--json"
    found = json.loads(extended("fit", path, *options, "--out", tmp_path / "fit"))["parameters"]
    assert found["period"]["median"] == pytest.approx(37, abs=0.2)
    assert found["sigma_fast"]["median"] == pytest.approx(0.06, abs=0.025)


def test_the_recipe_for_an_archive(extended, tmp_path):
    rows = [(60000 + 3 * day, 100 + day % 3, 1, int(day % 5 == 0)) for day in range(40)]
    found = json.loads(extended("inspect", write_csv(tmp_path / "a.csv", rows, "T_MID,F_PSF,DF_PSF,CLOUD"), "--json"))
    assert (found["n_observations"], found["dropped"]) == (32, {"cloudy": 8})
    assert found["mean_magnitude"] == pytest.approx(18.89, abs=0.01)
