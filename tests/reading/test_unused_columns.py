"""A column that splits, shifts or spoils the magnitudes is refused, whatever it is called."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FAULTS, short_mock

import chirpcore


def frame_of(seed=0, **changes):
    mock = short_mock(seed, **{"amplitude": 0.05, "sigma": 0.05, "error": 0.02} | changes)
    return pd.DataFrame({"mjd": mock.time, "mag": mock.magnitude, "magerr": mock.error})


def advised(command, frame, option):
    """What `inspect` finds when the advice of its refusal is followed."""
    frame.to_csv("table.csv", index=False)
    refusal = command("inspect", "table.csv")
    refusal.assert_refused(f"'{frame.columns[-1]}'")
    advice = re.search(rf"{option} ('[^']*'|[^ ;]*[^ ;.])", refusal.err)[0]
    return command("inspect", "table.csv", "--json", *shlex.split(advice)).json


@pytest.mark.parametrize("name", ["mag_band.csv", "fil.csv"])
def test_bands_under_other_names(name):
    found, right = (chirpcore.read(FAULTS / "defaults/bands" / each) for each in (name, "band.csv"))
    assert (found.groups, found.band.tolist()) == (right.groups, right.band.tolist())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["oid.csv", "qso_id.csv"])
def test_ids_under_other_names(rows, name):
    table = rows(f"ids/{name}", "--period", 5, 500)
    assert len(table["id"]) == 13
    assert (table["id"][0], table["ln_bayes_factor"][0]) == ("Q00", pytest.approx(50.6, abs=1))


@pytest.mark.parametrize("count", [2, 13, 100])
def test_objects_under_a_name_that_says_nothing(command, count):
    frames = [frame_of(seed, sigma=0.2).assign(kenn=f"k{seed}") for seed in range(count)]
    assert advised(command, pd.concat(frames), "--id-column")["n_objects"] == count


def test_ztf_ids_far_apart_in_magnitude(faulty):
    faulty("inspect", "ids/ztf_no_positions.csv").assert_refused("'oid'", "--id-column oid")
    assert faulty("inspect", "ids/ztf_no_positions.csv", "--id-column", "oid", "--json").json["n_objects"] == 13


@pytest.mark.parametrize(("sets", "step"), [(np.arange(120) % 2, 0.2), (np.arange(120) // 60, 1.5)])
def test_levels(command, sets, step):
    plain = frame_of()
    stepped = plain.assign(mag=plain.mag + step * sets)
    assert chirpcore.read(plain.assign(camera=sets)).groups == ("",)
    assert len(advised(command, stepped.assign(camera=sets), "--group-column")["groups"]) == 2
    assert len(advised(command, stepped.assign(w=sets), "--group-column")["groups"]) == 2
    assert len(advised(command, stepped.assign(w=sets), "--ignore-column")["groups"]) == 1


def test_lensed_images_are_never_bands(faulty):
    faulty("inspect", "lensed_images.rdb").assert_refused("mag_A, mag_B, mag_C, mag_D", "--mag-column")
    found = faulty("inspect", "lensed_images.rdb", "--mag-column", "mag_A", "--json").json
    assert (found["n_observations"], found["mean_magnitude"]) == (20, pytest.approx(-11.508, abs=1e-3))
    with pytest.raises(chirpcore.InputError, match="mag_A, mag_B"):
        chirpcore.read(pd.read_csv("lensed_images.rdb", sep="\t").iloc[:, :5])
    images = pd.concat([frame_of().assign(image="A"), frame_of(mean=20.0).assign(image="B")]).assign(ra=10, dec=10)
    with pytest.raises(chirpcore.InputError, match="lensed"):
        chirpcore.read(images)


def test_flags(faulty):
    frame, clean = pd.read_csv("flag.csv"), chirpcore.read("flag_clean.csv")
    bad = frame.pop("flag")
    for column in ({"flag": bad}, {"is_good": 1 - bad}, {"dq": 4 * bad}):
        found = advised(faulty, frame.assign(**column), "--keep")
        assert found["mean_magnitude"] == pytest.approx(clean.magnitude.mean())
    found = advised(faulty, frame.assign(wetter=np.where(bad, "cloud", "clear")), "--keep")
    assert (found["n_observations"], found["n_dropped"]) == (80, 40)


def test_zero_points(faulty):
    frame = pd.read_csv("zero_point_by_row.csv")
    lightcurve = chirpcore.read(frame)
    assert [lightcurve.magnitude.mean(), lightcurve.magnitude.std()] == pytest.approx([18.343, 0.138], abs=0.002)
    renamed = frame.drop(columns=["zp", "zpsys"]).assign(eich=frame.zp)
    assert advised(faulty, renamed, "--zero-point")["mean_magnitude"] == pytest.approx(18.343, abs=1e-3)
    calibrated = frame.drop(columns="zpsys").assign(flux=10 ** (-0.4 * (lightcurve.magnitude - 20)), fluxerr=0.01)
    assert chirpcore.read(calibrated).magnitude.std() == pytest.approx(0.138, abs=0.002)


@given(seed=st.integers(0, 10**6), amplitude=st.sampled_from([0.0, 0.1, 0.5]))
def test_columns_that_do_not_matter_change_nothing(seed, amplitude):
    rng, frame = np.random.default_rng(seed), frame_of(seed, amplitude=amplitude)
    harmless = frame.assign(
        airmass=rng.uniform(1, 2, 120),
        flag=rng.random(120) < 0.2,
        observer=rng.choice(["ann", "bo", "cy"], 120),
        run=np.arange(120) // 6,
        pointing=rng.integers(0, 20, 120),
        snr=np.rint(10 ** (-0.4 * (frame.mag - 22))),
        petro=frame.mag - 0.3 + rng.normal(0, 0.02, 120),
    )
    found = chirpcore.read(harmless)
    assert (len(found), found.groups) == (120, ("",))
