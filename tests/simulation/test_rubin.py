"""Rubin's errors and visits."""

import sqlite3

import numpy as np
import pytest

import chirpcore
from chirpcore.simulation.rubin import photometric_error, read_visits
from chirpcore.simulation.survey import Survey


def test_rubin_errors():
    assert photometric_error(np.array([20, 22, 24]), 23.92, "i") == pytest.approx(
        [0.008975, 0.036480, 0.215160], abs=1e-6
    )


def test_opsim_database(tmp_path):
    path = str(tmp_path / "opsim.db")
    places = [(359.5, -30.0, "i_7")] * 12 + [(2.5, -30.0, "i_7"), (0.2, -32.0, "i_7"), (0.2, -30.0, "g_6")]
    with sqlite3.connect(path) as database:
        database.execute("CREATE TABLE observations (observationStartMJD, fieldRA, fieldDec, filter, fiveSigmaDepth)")
        database.executemany(
            "INSERT INTO observations VALUES (?, ?, ?, ?, 23.92)",
            [(61100 - i, *place) for i, place in enumerate(places)],
        )
    database.close()
    survey, rng = Survey(visit_lists=[path], position_deg=[0.2, -30.0]), np.random.default_rng(0)
    visits = survey.draw_visits(rng)
    assert visits.time.tolist() == list(range(61089, 61101))
    assert survey.draw_errors(rng, visits, 22.0) == pytest.approx([0.036480] * 12, abs=1e-6)
    with pytest.raises(chirpcore.InputError, match="position_deg"):
        read_visits(path, "i", None)


def test_published_visit_lists(data):
    time, depth = read_visits(str(data / "opsim/sample_0_band_i_dates.dat"), "i", None)
    assert (len(time), np.median(depth)) == (203, pytest.approx(23.34, abs=0.005))
    assert read_visits(str(data / "opsim/twinkles_observation_history.csv"), "g", None).shape == (2, 90)
    with pytest.raises(chirpcore.InputError, match="has 2 visits in band g"):
        read_visits(str(data / "opsim/opsim_shorten.db"), "g", (9.2, -44.0))
