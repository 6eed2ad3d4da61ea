"""The general evidence against independent integrals; and a hypothesis of one's own, simulated, fitted and compared."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import rivals as rival_oracles
from scipy import integrate
from support import PAPER, short_mock

import chirpcore
from chirpcore.hypotheses import general
from chirpcore.hypotheses.bound import BoundHypothesis
from chirpcore.hypotheses.chirp import Chirp
from chirpcore.hypotheses.gas import GasInspiral
from chirpcore.hypotheses.registry import resolved
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions
from chirpcore.searching.search import Search
from chirpcore.storage.plain_tables import write_lightcurve

TIME = 59000 + np.random.default_rng(0).uniform(0, 1100, 120)
DATA = {"time": TIME, "sigma": 0.1, "tau": 100.0, "mean": 19.0, "error": 0.05}


class Flare(chirpcore.Hypothesis):
    title = "<b>a flare"

    def parameters(self, model):
        return [
            chirpcore.Parameter.uniform("peak_1", *model.lightcurve.time[[0, -1]], "MJD"),
            chirpcore.Parameter.log_uniform("width", 3, 100, "d"),
        ]

    def columns(self, values, model):
        return [np.exp(-0.5 * ((model.lightcurve.time[:, None] - values["peak_1"]) / values["width"]) ** 2)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "period", "amplitude"),
    [
        *((name, 120.0, 0.15) for name in ("binary", "oscillation", "slowing", "season")),
        ("star", 2.0, 0.15),
        ("star", 300.0, 1.5),
    ],
)
def test_each_evidence_is_that_of_plain_monte_carlo(name, period, amplitude):
    prior = chirpcore.Prior(period=(0.75 * period, 1.3 * period), time_left=(0.3, 30), tau=(20, 600))
    time = 59000 + np.random.default_rng(3).uniform(0, (3 if name == "star" else 7.5) * period, 14)
    signal = {"period": period, "amplitude": amplitude, "sigma": 0.2 * amplitude, "error": 0.5 * amplitude}
    mock = short_mock(time=time, band=list("gr" * 7), **signal)
    found = chirpcore.compare(mock, prior, [name], **PAPER)[name]
    expected, error = rival_oracles.ln_evidence(name, mock, prior, 100_000)
    assert max(error, found.error) < 0.13
    assert found.ln_evidence == pytest.approx(expected, abs=3.5 * np.hypot(error, found.error))


@pytest.mark.slow
@pytest.mark.parametrize("options", [PAPER, {}, {"harmonics": 2, "doppler": True, "amplitudes": "free"}], ids=str)
@pytest.mark.parametrize("amplitude", [0.08, 0.3], ids=["faint", "loud"])
def test_the_general_evidence_of_the_chirp_is_that_of_its_scan(options, amplitude):
    mock = short_mock(amplitude=amplitude, band=list("gr" * 60))
    model = build_model(mock, chirpcore.Prior(period=(10, 700)), ModelOptions(**options))
    searches = [Search(model, seed) for seed in range(8)]
    found = [general.evidence(Chirp(), each, None) for each in searches]
    scanned = np.median([each.chirp.ln_evidence for each in searches])
    assert np.median([each.ln_evidence for each in found]) == pytest.approx(scanned, abs=0.5)
    is_split = "harmonics" in options and amplitude < 0.1  # half of the posterior is then at twice the period
    periods = [each.period / 2 if is_split and each.period > 50 else each.period for each in found]
    assert periods == pytest.approx([37] * 8, abs=0.5)


@given(seed=st.integers(0, 10**6), size=st.integers(1, 40))
def test_given_columns_have_the_likelihood_of_the_kernels_own(seed, size):
    model = build_model(short_mock(band=list("gri" * 40)), chirpcore.Prior(time_left=(1, 100)), PAPER_OPTIONS)
    bound = BoundHypothesis(Chirp(), model, {})
    points = bound.prior.draw(np.random.default_rng(seed), size)
    values, noise = bound.values(points), np.delete(points, bound.own_rows, axis=0)
    rate = 1 / (model.offset_days[-1] + 365.25 * values["time_left"])
    expected = Likelihood(model, double=True).ln_with_signal(1 / values["period"], rate, noise)
    assert bound(points) == pytest.approx(expected, abs=0.05, rel=1e-4)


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


@given(torque=st.floats(-10, 4), ln_accretion=st.floats(0, 10), ln_left=st.floats(-1, 8))
def test_the_gas_phase_is_that_of_a_direct_integration(torque, ln_accretion, ln_left):
    model = build_model(short_mock(), chirpcore.Prior(), PAPER_OPTIONS)
    merger, gas = model.offset_days[-1] + 365.25 * np.exp(ln_left), torque * np.exp(ln_accretion) / (45e6 * 365.25)

    def slopes(_, state):
        """Of the separation over its first value, by Peters' law and the torque; and of the phase, by Kepler's."""
        return [-0.25 / (merger * state[0] ** 3) + gas * state[0], 2 * np.pi / 20 * state[0] ** -1.5]

    ends = model.offset_days[[0, -1]]
    expected = [
        integrate.solve_ivp(slopes, (0, end), [1, 0], "DOP853", rtol=1e-11, atol=1e-11).y[1, -1] for end in ends
    ]
    values = {"period": 20.0, "time_left": np.exp(ln_left), "torque": torque, "accretion": np.exp(ln_accretion)}
    found = resolved("gas").phase({name: np.array([each]) for name, each in values.items()}, model)
    assert found[[0, -1], 0] == pytest.approx(expected, abs=1e-4)


def test_gas_that_widens_an_orbit_is_told_from_waves():
    gas = GasInspiral(most_accretion=1e5)
    mock = chirpcore.simulate(
        hypothesis=gas, period=11, time_to_merger=1e4, torque=3, accretion=5e4, amplitude=0.2, **DATA
    )
    comparison = chirpcore.compare(mock, chirpcore.Prior(period=(8, 20)), [gas], **PAPER)
    assert float(comparison["gas"]) > float(comparison["binary"]) + 3
    expected = (0.375 / 1e4 - 1.5 * 3 * 5e4 / 45e6) / 365.25 / 11
    assert comparison["gas"].best["frequency_derivative"] == pytest.approx(expected, rel=0.4)


@pytest.mark.slow
def test_the_command_simulates_and_fits_a_hypothesis_by_name(command):
    write_lightcurve("data.csv", short_mock(amplitude=0.0))
    signal = "--hypothesis", "gas", "--period", 37, "--time-to-merger", 8, "--amplitude", 0.2, "--set", "torque=-5"
    assert command("simulate", *signal, "--into", "data.csv", "--out", "lc.csv").status == 0
    options = "--noise", "drw", "--errors", "given", "--draws", 150, "--max-draws", 150, "--period", 20, 60
    summary = command("fit", "lc.csv", "--hypothesis", "gas", *options, "--out", "fit", "--json").json
    assert summary["verdict"]["signal"].startswith("Yes")
    found = summary["parameters"]["time_to_merger"]
    assert abs(found["median"] - 8) < 3.5 * found["std"] < 4
    assert "accretion (Eddington)" in Path("fit/report.html").read_text()
    command("simulate", "--hypothesis", "comet", "--out", "x.csv").assert_refused("comet", "gas")
