"""An inspiral that gas drives too."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate
from support import PAPER, short_mock

import chirpcore
from chirpcore.hypotheses.gas import GasInspiral
from chirpcore.hypotheses.registry import resolved
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.storage.plain_tables import write_lightcurve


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
    mock = short_mock(hypothesis=gas, period=11, time_to_merger=1e4, torque=3, accretion=5e4)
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
