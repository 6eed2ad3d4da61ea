"""The commands in the README and the tutorial run, and give what those pages say."""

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
    summary = run_page(command, "README.md")["pg1302"]
    period = summary["parameters"]["period"]
    assert summary["converged"]
    assert [period["q05"], period["median"], period["q95"]] == pytest.approx([1570, 1690, 1830], abs=30)
    assert "few cycles are weak evidence" in " ".join(summary["warnings"])


def test_extensions(command):
    run_page(command, "docs/extensions.md")
    assert chirpcore.load_search_table("saw-found.csv")["period"] == pytest.approx([30], abs=0.1)


@pytest.mark.usefixtures("downloads")
def test_tutorial(command):
    fits, page = run_page(command, "docs/tutorial.md"), (ROOT / "docs/tutorial.md").read_text()
    rows = re.findall(r"^\| `([\w-]+)` \|.*\| ([−\d.]+) \| ([−\d.]+) \| (\d+|none)[^|]*\|$", page, re.MULTILINE)
    assert {row[0] for row in rows} == fits.keys()
    for name, signal, chirp, period in rows:
        stated = [float(value.replace("−", "-")) for value in (signal, chirp)]
        assert [fits[name]["ln_bayes_factor"], fits[name]["ln_bayes_factor_chirp"]] == pytest.approx(stated, abs=0.25)
        assert period == "none" or fits[name]["parameters"]["period"]["median"] == pytest.approx(
            float(period), rel=0.01
        )
        assert fits[name]["converged"]
        assert fits[name]["verdict"]["signal"].startswith("No")
