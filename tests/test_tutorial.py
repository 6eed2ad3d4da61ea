"""The examples in the README and the manual run, and give what those pages say."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from support import ROOT

import chirpcore


def run_page(command, page):
    lines = re.findall(
        r"^chirpcore ((?:simulate|inspect|fit|search) .+)$", (ROOT / page).read_text().replace("\\\n", ""), re.MULTILINE
    )
    for line in lines:
        outcome = command(*shlex.split(line, comments=True))
        assert outcome.status == 0, (line, outcome.err)
    return {path.parent.name: json.loads(path.read_text()) for path in Path().glob("*/summary.json")}


@pytest.fixture
def downloads(data, command):
    for path in data.glob("pg1302/*"):
        shutil.copy(path, ".")
    shutil.copy(data / "ticktock_ztf/SDSS_J1430+2303_ztf.csv", "ticktock.csv")


@pytest.mark.usefixtures("downloads")
def test_readme(command):
    summary, page = run_page(command, "README.md")["pg1302"], (ROOT / "README.md").read_text()
    stated = re.search(r"near (\d+) d.*?ln B = ([\d.]+)\).*?ln B = ([\d.]+) against", page, re.DOTALL).groups()
    assert summary["converged"]
    assert summary["parameters"]["period"]["median"] == pytest.approx(float(stated[0]), rel=0.01)
    assert [summary["ln_bayes_factor"], summary["ln_bayes_factor_chirp"]] == pytest.approx(
        list(map(float, stated[1:])), abs=0.2
    )
    assert "few cycles are weak evidence" in " ".join(summary["warnings"])


@pytest.mark.usefixtures("downloads")
def test_a_candidate(command):
    fits, page = run_page(command, "docs/candidate.md"), (ROOT / "docs/candidate.md").read_text()
    rows = re.findall(r"^\| `([\w-]+)` \| ([−\d.]+) \| ([−\d.]+) \| (\d+|none) \|$", page, re.MULTILINE)
    assert {row[0] for row in rows} == fits.keys()
    for name, signal, chirp, period in rows:
        stated = [float(value.replace("−", "-")) for value in (signal, chirp)]
        assert [fits[name]["ln_bayes_factor"], fits[name]["ln_bayes_factor_chirp"]] == pytest.approx(stated, abs=0.25)
        assert period == "none" or fits[name]["parameters"]["period"]["median"] == pytest.approx(
            float(period), rel=0.01
        )
        assert fits[name]["converged"]
        assert fits[name]["verdict"]["signal"].startswith("No")
    assert chirpcore.load_search_table("found.csv")["period"] == pytest.approx([40], abs=0.2)


def test_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)[1], names := {})
    assert names["found"].period == pytest.approx(41, abs=0.1)
    assert chirpcore.FitResult.load("mock").converged
