"""Rubin's alerts are read whole, with each visit once, as the brokers serve them."""

import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import chirpcore
from chirpcore.model.lightcurve import with_light_added

QUASARS = "313875416793743402 313963405132693599 313980949159215215 313875415046815747 313980948078133302"


def visits(seed=0, template_mag=0.08, amplitude=0.1):
    """A period of 80 d, with errors of 0.02 mag."""
    rng = np.random.default_rng(seed)
    time = 61000 + np.sort(rng.uniform(0, 1500, 400))
    total = 4e4 * 10 ** (-0.4 * (amplitude * np.sin(2 * np.pi * time / 80) + rng.normal(0, 0.02, 400)))
    difference, direct = total - 4e4 * 10 ** (-0.4 * template_mag), total + rng.normal(0, 2000, 400)
    columns = {"psfFlux": difference, "psfFluxErr": 740.0, "scienceFlux": direct, "scienceFluxErr": 740.0}
    return pd.DataFrame({"midpointMjdTai": time, "band": "r", **columns}), 31.4 - 2.5 * np.log10(total)


def test_the_difference_is_put_on_the_direct_level():
    frame, truth = visits()
    found = chirpcore.read(frame)
    assert (found.magnitude - truth).std() < 1e-3
    assert found.magnitude.mean() == pytest.approx(truth.mean(), abs=0.01)
    assert not found.warnings


def test_without_errors_differences_do_not_pass_for_totals():
    frame = visits(template_mag=0.2)[0][["midpointMjdTai", "psfFlux", "band"]].add_prefix("r:")
    assert not chirpcore.read(frame).in_magnitudes


def test_a_withdrawn_record_is_dropped():
    found = chirpcore.read(visits()[0].assign(timeWithdrawnMjdTai=[61900.0] * 3 + [np.nan] * 397))
    assert found.dropped == {"withdrawn by Rubin": 3}


@pytest.mark.parametrize("names", [("diaSourcesList", "diaForcedSourcesList"), ("detections", "forced_photometry")])
def test_a_brokers_lists_are_joined(tmp_path, names):
    frame = visits()[0]
    lists = frame[:300].assign(psfFlux=frame.psfFlux + 50), frame[200:]
    reply = {"diaObjectId": "7"} | {name: each.to_dict("records") for name, each in zip(names, lists, strict=True)}
    (tmp_path / "reply.json").write_text(json.dumps(reply))
    found = chirpcore.read(tmp_path / "reply.json")
    assert (found.name, len(found), found.dropped) == ("7", 400, {"another record of the same visit": 100})
    assert np.diff(found.magnitude[200:]) == pytest.approx(np.diff(chirpcore.read(frame).magnitude[200:]), abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "template_mag"), [(0, 0.08), (1, 0.08), (2, 0.0)])
def test_detections_alone_give_no_yes(seed, template_mag):
    frame, prior = visits(seed, template_mag)[0], chirpcore.Prior(period=(10, 500), redshift=1.0)
    assert chirpcore.search(frame, prior).verdict == "Yes"
    found = chirpcore.search(frame[abs(frame.psfFlux) > 5 * frame.psfFluxErr], prior)
    assert (found.verdict != "Yes", "only_detections" in found.warning_codes) == (True, True)


@pytest.mark.slow
def test_real_alerts(real_file, rows):
    table, seen = rows(real_file("rubin")), {}
    for alert in (each for path in real_file("rubin").iterdir() for each in pq.read_table(path).to_pylist()):
        records = [alert["diaSource"], *(alert["prvDiaSources"] or ()), *(alert["prvDiaForcedSources"] or ())]
        seen.setdefault(str(alert["diaSource"]["diaObjectId"]), set()).update(each["visit"] for each in records)
    assert set(table["status_code"]) <= {"ok", "imprecise", "too few points"}
    for name in QUASARS.split():
        (row,) = np.flatnonzero(table["id"] == name)
        assert 0.9 * len(seen[name]) < table["n_observations"][row] <= len(seen[name])
        assert table["verdict"][row] != "Yes"


@pytest.mark.slow
def test_signals_added_to_real_alerts_are_found(real_file):
    rng, scores = np.random.default_rng(0), []
    for name in QUASARS.split():
        quasar = chirpcore.read(sorted(real_file("rubin").iterdir()), id=name)
        light = 0.05 * np.sin(2 * np.pi * (quasar.time / np.exp(rng.uniform(0.4, 2.3)) + rng.random()))
        scores.append(chirpcore.search(with_light_added(quasar, light)).ln_bayes_factor)
    assert np.sum(np.array(scores) > 5) >= 4
