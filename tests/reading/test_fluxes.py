"""Fluxes give magnitudes only where their zero level is known."""

import numpy as np
import pandas as pd
import pytest
from support import FAULTS

import chirpcore

DIFFERENCES = ["plain_diff_flux.csv", "atlas.txt", "atlas_near_zero.txt", "atlas_negative.txt", "rubin_psfflux.csv"]
PRIOR = chirpcore.Prior(period=(20, 100))
TIME = 6e4 + np.sort(np.random.default_rng(0).uniform(0, 1100, 400))


@pytest.mark.slow
def test_differences_give_a_period_and_no_amplitude():
    right = chirpcore.search(FAULTS / "defaults/diff/truth.csv", PRIOR)
    results = [chirpcore.search(FAULTS / "defaults/diff" / name, PRIOR) for name in DIFFERENCES]
    assert {(each.amplitude, each.sigma, each.amplitude_upper_limit) for each in results} == {(None, None, None)}
    assert [each.period for each in results] == pytest.approx([right.period] * 5, rel=2e-3)
    assert [each.ln_bayes_factor for each in results] == pytest.approx([right.ln_bayes_factor] * 5, abs=4)


@pytest.mark.slow
def test_their_fit_prints_no_magnitudes(faulty):
    summary = faulty("fit", "diff/atlas.txt", "--out", "fit", "--json", "--period", 20, 100, "--draws", 100).json
    assert summary["amplitude_upper_limit"] is None
    assert not {"amplitude", "sigma", "mean"} & {*summary["parameters"], *chirpcore.FitResult.load("fit").samples}
    assert chirpcore.FitResult.load("fit").summary()["parameters"] == summary["parameters"]
    faulty("fit", "diff/atlas.txt", "--out", "fit", "--orbit", "circular").assert_refused("--reference-mag")


def test_the_advised_options_give_the_amplitude(faulty):
    right = chirpcore.read("diff/truth.csv").magnitude
    reference = 23.9 - 2.5 * np.log10(
        np.mean(10 ** (0.4 * (23.9 - right)) - pd.read_csv("diff/plain_diff_flux.csv").diff_flux)
    )
    found = chirpcore.read("diff/plain_diff_flux.csv", reference_mag=reference, zero_point=23.9)
    assert found.magnitude == pytest.approx(right, abs=0.003)
    assert chirpcore.read("diff/atlas.txt", total_flux=True).in_magnitudes


def test_a_flare_is_kept_and_fluxes_about_zero_have_no_level():
    flare = chirpcore.read(FAULTS / "files/flare.csv")
    assert (len(flare), flare.time[flare.magnitude.argmin()]) == (24, 58670.6718)
    about_zero = chirpcore.read(FAULTS / "files/fluxes_about_zero.csv")
    assert not about_zero.in_magnitudes
    assert about_zero.magnitude.std() < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("with_total", [False, True])
def test_alerce_forced_photometry(with_total):
    change = 30 * np.sin(2 * np.pi * TIME / 80) + np.random.default_rng(1).normal(0, 3, 400)
    table = {
        "mjd": TIME,
        "mag": 23.9 - 2.5 * np.log10(abs(change)),
        "e_mag": 3.257 / abs(change),
        "isdiffpos": np.sign(change),
    }
    total = {"mag_corr": 23.9 - 2.5 * np.log10(217 + change), "e_mag_corr_ext": 3.257 / (217 + change)}
    result = chirpcore.search(table | (total if with_total else {}), PRIOR)
    assert result.period == pytest.approx(80, rel=2e-3)
    assert result.amplitude == (pytest.approx(0.15, abs=0.005) if with_total else None)
    with pytest.raises(chirpcore.InputError, match="isdiffpos"):
        chirpcore.read({"mjd": TIME, "mag": table["mag"], "err": table["e_mag"], "isdiffpos": table["isdiffpos"]})


def test_rubin_tables():
    columns = {"mjd": TIME, "band": np.arange(400) % 2 * 5 + 1, "psfFlux": 500 + 9 * np.sin(TIME), "psfFluxErr": 9.0}
    frame = pd.DataFrame(columns)
    assert not chirpcore.read(frame).in_magnitudes
    assert chirpcore.read(frame, reference_mag=22).magnitude.mean() == pytest.approx(21.91, abs=0.01)
    assert chirpcore.read(frame.assign(objectId=1)).in_magnitudes
    alerce = frame.assign(oid=np.arange(400) // 200, scienceFlux=5e3 + frame.psfFlux, scienceFluxErr=9.0)
    assert chirpcore.read(alerce, id=1).groups == ("Rubin g", "Rubin u")
    flagged = alerce.assign(isDipole=np.arange(400) < 7, pixelFlags_edge=np.arange(400) == 50)
    assert chirpcore.read(flagged, id=0).dropped == {"Rubin dipole": 7, "Rubin detector edge": 1}
