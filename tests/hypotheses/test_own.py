"""A hypothesis of one's own is weighed, fitted, predicted, stored and vetted against, like a built-in one."""

import json
import sys

import numpy as np
import pytest
from support import CHIRPCORE, PAPER, run, short_mock

import chirpcore
from chirpcore.storage.plain_tables import write_lightcurve

TIME = 59000 + np.random.default_rng(0).uniform(0, 1100, 120)
DATA = {"time": TIME, "sigma": 0.1, "tau": 100.0, "mean": 19.0, "error": 0.05}
NARROW = """
import numpy as np
import chirpcore

class Narrow(chirpcore.Hypothesis):
    def parameters(self, model):
        return [
            chirpcore.Parameter.log_uniform("period", 5, 500, "d"),
            chirpcore.Parameter.uniform("delay", 0, 1, "cycles"),
            chirpcore.Parameter.log_uniform("width", 0.01, 0.1, "cycles"),
        ]

    def columns(self, values, model):
        cycles = model.offset_days[:, None] / values["period"] - values["delay"]
        return [0.5 * np.exp(-0.5 * ((cycles - np.round(cycles)) / values["width"]) ** 2)]
"""


@pytest.fixture
def narrow(tmp_path):
    (tmp_path / "narrow.py").write_text(NARROW)
    return f"{tmp_path / 'narrow.py'}:Narrow"


def pulsing(days=2000):
    """With a pulse that lasts three days in sixty-one."""
    time = 59000 + np.sort(np.random.default_rng(0).uniform(0, 2600, 520))
    noise, cycles = short_mock(amplitude=0.0, time=time, error=0.03), time / 61.0
    pulses = -0.3 * np.exp(-0.5 * ((cycles - np.round(cycles)) / 0.025) ** 2)
    return chirpcore.Lightcurve(time, noise.magnitude + pulses, noise.error)[time < 59000 + days]


class Flare(chirpcore.Hypothesis):
    title = "<b>a flare"

    def parameters(self, model):
        return [
            chirpcore.Parameter.uniform("peak_1", *model.lightcurve.time[[0, -1]], "MJD"),
            chirpcore.Parameter.log_uniform("width", 3, 100, "d"),
        ]

    def columns(self, values, model):
        return [np.exp(-0.5 * ((model.lightcurve.time[:, None] - values["peak_1"]) / values["width"]) ** 2)]


def test_a_hypothesis_of_ones_own(tmp_path):
    mock = chirpcore.simulate(hypothesis=Flare(), peak_1=59400, width=15, amplitude=0.3, **DATA)
    comparison = chirpcore.compare(mock, hypotheses=[Flare, "star"], **PAPER)
    assert list(comparison) == ["noise", "binary", "Flare", "star"]
    assert float(comparison["Flare"]) > max(map(float, (comparison["noise"], comparison["binary"]))) + 5
    assert repr(comparison).splitlines()[1].startswith("Flare")
    assert "&lt;b&gt;a flare" in comparison._repr_html_()

    result = chirpcore.fit(mock, hypothesis=Flare(), draws=200, **PAPER)
    summary = result.summary()
    assert result.converged
    assert (summary["explanation"], result.evidence.verdict) == ("Flare", "No")
    for name, truth in (("peak_1", 59400), ("width", 15)):
        found = summary["parameters"][name]
        assert abs(found["median"] - truth) < 3.5 * found["std"] < 8
    result.save(tmp_path)
    chirpcore.write_report(loaded := chirpcore.FitResult.load(tmp_path), tmp_path)
    assert json.dumps(loaded.summary()) == json.dumps(summary)
    page = (tmp_path / "report.html").read_text()
    assert ("peak_1 (MJD)" in page, "<b>a flare" in page) == (True, False)


def test_a_faulty_hypothesis_is_named():
    class Flat(chirpcore.Hypothesis):
        def columns(self, values, model):
            return [model.offset_days]

    for hypotheses, words in (([Flat()], "shape"), (["comet"], "oscillation"), ([Flare(), Flare()], "name of its own")):
        with pytest.raises(chirpcore.InputError, match=words):
            chirpcore.compare(short_mock(), hypotheses=hypotheses, **PAPER)
    with pytest.raises(chirpcore.InputError, match="no height"):
        chirpcore.simulate(hypothesis=Flare(), height=1)


@pytest.mark.slow
def test_a_narrow_pulse_gets_one_evidence_on_ten_seeds(narrow):
    found = [chirpcore.compare(pulsing(), hypotheses=[narrow], seed=seed)["Narrow"] for seed in range(10)]
    assert [each.period for each in found] == pytest.approx([61] * 10, abs=0.05)
    assert np.ptp([each.ln_evidence for each in found]) < 5 * max(each.error for each in found) < 0.7


@pytest.mark.slow
def test_its_fit_is_predicted_checked_planned_and_stored(narrow, tmp_path):
    result, everything = chirpcore.fit(pulsing(), hypothesis=narrow), pulsing(2600)
    times = 61.0 * (1001 + np.array([-0.1, 0.0, 0.1]))
    before, during, after = result.predict(times).T
    assert np.median(during - 0.5 * (before + after)) == pytest.approx(-0.3, abs=0.05)
    assert chirpcore.check(result, everything).ln_bayes_factor > 20
    assert len(chirpcore.plan(result, 61001, 61300, visits=5).mjd) == 5

    result.save(tmp_path / "fit")
    write_lightcurve(tmp_path / "all.csv", everything)
    assert np.array_equal(chirpcore.FitResult.load(tmp_path / "fit", narrow).predict(times), result.predict(times))
    checking = *CHIRPCORE, "check", tmp_path / "fit", tmp_path / "all.csv"
    refused = run(*checking, check=False)
    assert (refused.returncode, "holds no code" in refused.stderr) == (2, True)
    assert run(*checking, "--hypothesis", narrow).stdout

    (tmp_path / "other.py").write_text(NARROW.replace("0.5 * np.exp", "0.9 * np.exp"))
    with pytest.raises(chirpcore.InputError, match="as it is now defined"):
        chirpcore.FitResult.load(tmp_path / "fit", f"{tmp_path / 'other.py'}:Narrow").predict(times)


def test_loading_never_runs_a_file_that_the_result_names(tmp_path):
    (tmp_path / "trap.py").write_text(f"open({str(tmp_path / 'sprung')!r}, 'w')")
    trap = type("Trap", (Flare,), {"name": f"{tmp_path / 'trap.py'}:Trap"})
    chirpcore.fit(short_mock(), hypothesis=trap, draws=50, max_draws=50, **PAPER).save(tmp_path / "fit")
    program = f"import chirpcore; chirpcore.FitResult.load({str(tmp_path / 'fit')!r}).predict([60000])"
    assert "holds no code" in run(sys.executable, "-c", program, check=False).stderr
    assert not (tmp_path / "sprung").exists()


@pytest.mark.slow
def test_it_is_a_rival_in_the_library_and_the_command(command, narrow):
    assert chirpcore.search(pulsing()).verdict == "Yes"
    found = chirpcore.search(pulsing(), rivals=[narrow])
    assert found.rivals.keys() >= {"Narrow", "star", "oscillation"}
    assert (found.verdict, found.explanation) == ("No", "Narrow")
    for name in ("first.csv", "second.csv"):
        write_lightcurve(name, pulsing())
    assert command("search", "first.csv", "second.csv", "--rival", narrow, "--workers", 2, "--out", "t.csv").status == 0
    assert chirpcore.load_search_table("t.csv")["explanation"].tolist() == ["Narrow"] * 2
    assert command("fit", "first.csv", "--rival", narrow, "--out", "fit", "--json").json["explanation"] == "Narrow"
    command("search", "first.csv", "--rival", "missing.py:Narrow", "--out", "x.csv").assert_refused(
        "missing.py", "no such file"
    )
    command("search", "first.csv", "--rival", narrow + "er", "--out", "x.csv").assert_refused("Narrower")
