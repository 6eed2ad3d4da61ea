"""The command-line contract, and the report."""

import json
import os
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from support import CHIRPCORE, REFERENCE, rows_of, run, short_mock, write_csv

import chirpcore
from chirpcore.plots.corner_plot import SYMBOLS, corner_plot
from chirpcore.plots.style import figure_bytes
from chirpcore.runtime.process import available_cores

PARAMETERS = {
    "period",
    "frequency",
    "frequency_derivative",
    "amplitude",
    "phase",
    "sigma",
    "tau",
    "mean",
    "chirp_mass",
    "time_to_merger",
}
ROWS = rows_of(short_mock())


@pytest.mark.slow
def test_simulate_inspect_fit(command):
    assert (
        command(
            "simulate", "--period", 41, "--time-to-merger", 30, "--amplitude", 0.3, "--seed", 4, "--out", "new/lc.csv"
        ).status
        == 0
    )
    seen = command("inspect", "new/lc.csv", "--json").json
    assert (seen["n_observations"], seen["n_dropped"], len(seen["groups"])) == (407, 0, 1)
    assert seen["last_time"] - seen["first_time"] == pytest.approx(3528, abs=2)
    assert "407 observations" in command("inspect", "new/lc.csv").out

    outcome = command("fit", "new/lc.csv", "--out", "fit", "--json", "--redshift", 2)
    summary = outcome.json
    assert "sampling" in outcome.err
    assert summary == json.loads(Path("fit/summary.json").read_text())
    assert sorted(os.listdir("fit")) == [
        "corner.png",
        "fit.png",
        "limits.csv",
        "posterior.h5",
        "report.html",
        "summary.json",
        "timing.csv",
    ]
    assert (summary["format"], summary["converged"]) == (4, True)
    assert summary["parameters"].keys() >= PARAMETERS
    assert summary["parameters"]["tau"].keys() == {"mean", "std", "median", "q05", "q95", "ess", "r_hat"}
    for name, truth in {"period": 41, "time_to_merger": 30, "amplitude": 0.3}.items():
        assert summary["parameters"][name]["mean"] == pytest.approx(truth, abs=4 * summary["parameters"][name]["std"])
    assert summary["source"]["chirp_mass"]["median"] == pytest.approx(summary["parameters"]["chirp_mass"]["median"] / 3)
    assert summary["source"]["gravitational_wave_frequency"]["median"] == pytest.approx(2 / 41 / 86400, rel=1e-3)

    assert command("search", "new/lc.csv", "--out", "found.csv").status == 0
    found = chirpcore.load_search_table("found.csv")
    assert found["id"].tolist() == ["lc"]
    for key in ("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp"):
        assert found[key][0] == summary[key]


@pytest.mark.slow
def test_an_unconverged_fit_says_so_and_exits_0(command):
    outcome = command("fit", write_csv(Path("lc.csv"), ROWS), "--out", "fit", "--max-draws", 10, "--errors", "given")
    assert outcome.status == 0
    assert "NOT CONVERGED" in outcome.out
    assert "has not converged" in outcome.err
    assert "This fit has not converged" in Path("fit/report.html").read_text()


@pytest.mark.parametrize("verb", ["fit", "search"])
@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([], [], ["lc.csv", "no rows"]),
        (ROWS[:5], [], ["lc.csv", "too few points"]),
        ([(time, 19.0, error) for time, _, error in ROWS], [], ["lc.csv", "constant"]),
        ([(time, 19.0 + 1e-13 * mag, error) for time, mag, error in ROWS], [], ["constant"]),
        ([(59000.0, mag, error) for _, mag, error in ROWS], [], ["same time"]),
        ([(59000 + time % 1.2, mag, error) for time, mag, error in ROWS], [], ["--period"]),
        (ROWS, ["--period", 100, 10], ["period", "reversed"]),
        (ROWS, ["--time-left", 0, 10], ["time-left", "positive"]),
        (ROWS, ["--tau", "nan", 10], ["tau"]),
        (ROWS, ["--period", 1e-5, 10], ["too wide", "hours", "--period"]),
        (ROWS, ["--seed", -1], ["seed"]),
        (ROWS, ["--errors", "maybe"], ["--errors"]),
        (ROWS, ["--band", "r"], ["band"]),
        (ROWS, ["--out", "lc.csv/below.csv"], ["cannot write"]),
    ],
)
def test_bad_input_gets_one_message(command, verb, rows, options, words):
    command(verb, write_csv(Path("lc.csv"), rows), "--out", "out.csv", "--quiet", *options).assert_refused(*words)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("fit absent.csv --out fit", "absent.csv"),
        ("search absent.csv --out found.csv", "absent.csv"),
        ("inspect .", "folder"),
        ("simulate --period -1 --time-to-merger 50 --amplitude 1 --out x.csv", "period"),
        ("simulate --period 10 --time-to-merger 2 --amplitude 1 --out x.csv", "merge inside"),
        ("simulate --period 10 --time-to-merger 20 --amplitude 1 --out .", "folder"),
        ("fit", "required"),
    ],
)
def test_other_bad_commands(command, arguments, word):
    command(*arguments.split()).assert_refused(word)


class _Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.slow
def test_the_report_is_self_contained_and_names_stay_text(command):
    name, band = "<script>alert(1)</script>{{7*7}}", r"$\bad{<b>"
    write_csv(Path("lc.csv"), [(name, *row, band) for row in ROWS], "id,mjd,mag,magerr,band")
    assert command("fit", "lc.csv", "--out", "fit", "--errors", "given").status == 0
    page = _Page(Path("fit/report.html").read_text())
    assert "script" not in page.tags
    assert name in page.text
    assert len(page.links) == 10
    assert all(link.startswith("data:image/png;base64,") for link in page.links)


def test_corner_survives_a_fixed_parameter():
    samples = {name: np.random.default_rng(0).uniform(1, 2, (2, 10)) for name in SYMBOLS} | {
        "tau": np.full((2, 10), 5.0)
    }
    figure = corner_plot(samples)
    assert figure_bytes(figure, "png", 30).startswith(b"\x89PNG")
    assert "No spread in tau" in [text.get_text() for text in figure.texts]


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs Linux")
def test_a_fit_keeps_to_one_core_and_workers_follow_the_allocation(tmp_path, monkeypatch):
    """Threads are counted, since a busy machine would hide them from a clock. The library leaves them alone."""
    path, environment = str(REFERENCE / "example.csv"), os.environ | {"OPENBLAS_NUM_THREADS": "4", "PJRT_NPROC": "4"}
    arguments = ["fit", path, "--out", str(tmp_path), "--no-report", "--noise", "drw", "--quiet"]
    run(*CHIRPCORE, *arguments)  # XLA's compiler has threads of its own

    def threads(program, **options):
        count = "import os; print(len(os.listdir('/proc/self/task')))"
        return int(run(CHIRPCORE[0], "-c", f"{program}; {count}", **options).stdout.split()[-1])

    library = f"import chirpcore; chirpcore.fit({path!r}, noise='drw')"
    commands = threads(f"from chirpcore.cli.main import main; main({arguments})", env=environment)
    assert commands == threads(library) < threads(library, env=environment)  # conftest.py has asked for one
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert available_cores() == 1
    monkeypatch.delenv("SLURM_CPUS_PER_TASK")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {4, 5, 9})
    assert available_cores() == 3
