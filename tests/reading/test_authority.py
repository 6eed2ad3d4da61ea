"""A column changes the data only on authority, and nothing in a file goes unused in silence."""

import json
import re
import shlex
import string
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FAULTS, short_mock

import chirpcore

HINTS, PACKETS = FAULTS / "hints", FAULTS / "packets"
# Names that have another meaning, or none.
NAMES = "det lim depth limiting_mag zp zeropoint flag quality good camera site observer state image seeing x ccd upper"
WORDS = ["ND", "UL", "<", ">", "g", "r", "yes", "no", "bad", "A", "B", "", "lim", "1", "0"]


def arrays(lightcurve):
    return [getattr(lightcurve, name).tolist() for name in ("time", "magnitude", "error", "group_index", "limits")]


def frame_of(seed=0):
    mock = short_mock(seed, amplitude=0.05, sigma=0.05, error=0.02)
    return pd.DataFrame({"mjd": mock.time, "mag": mock.magnitude, "magerr": mock.error})


@settings(max_examples=300)
@given(
    name=st.sampled_from(NAMES.split()) | st.text(string.ascii_letters + "_/ ", min_size=5, max_size=9),
    kind=st.integers(0, 6),
    seed=st.integers(0, 10**6),
    is_flux=st.booleans(),
)
def test_an_added_column_gives_the_same_data_or_a_refusal_whose_advice_works(name, kind, seed, is_flux):
    rng, frame = np.random.default_rng(seed), frame_of(seed % 3)
    values = [
        rng.integers(0, 2, 120),
        rng.choice(rng.choice(WORDS, 2), 120),
        rng.normal(rng.choice([0.0, 21.0, 26.0]), rng.choice([0.01, 0.3]), 120),
        frame.mag > frame.mag.median(),
        np.arange(120) // 60,
        25.0 - frame.mag.to_numpy() + rng.normal(0, 0.02, 120),
        np.arange(120) % 2,
    ][kind]
    frame.mag += 0.5 * values if kind in (4, 6) else 0.0
    frame.loc[rng.random(120) < 0.1, "mag"] = np.nan
    if is_flux:
        flux = 10 ** (-0.4 * (frame.mag - 25))
        frame = pd.DataFrame({"mjd": frame.mjd, "flux": flux, "flux_err": 0.02 * flux})
    right, added = arrays(chirpcore.read(frame)), frame.assign(**{name: values})
    try:
        found = chirpcore.read(added)
    except chirpcore.InputError as error:
        advice = re.findall(r"--([a-z-]+) ('[^']*'|[^ ]*[^ .])", str(error))
        assert advice[-1][0] == "ignore-column"
        for option, value in advice[:-1]:
            keywords = {option.replace("-", "_"): shlex.split(value)[0]}
            if option != "id-column":  # which asks for a search
                chirpcore.read(added, **keywords)
        found = chirpcore.read(added, ignore_column=name)
    assert arrays(found) == right


@pytest.mark.parametrize(
    ("path", "clean"),
    [
        ("blank_rows_become_limits/lc.csv", "without_column.csv"),
        ("words_become_limits/detector.csv", "plain.csv"),
        ("words_become_limits/observer.csv", "plain.csv"),
    ],
)
def test_a_hint_makes_no_limits(path, clean):
    assert arrays(chirpcore.read(HINTS / path)) == arrays(chirpcore.read((HINTS / path).with_name(clean)))


def test_limits_that_the_user_names_are_used_and_named():
    path = HINTS / "blank_rows_become_limits/lc.csv"
    assert "--limit-column limiting_mag" in chirpcore.read(path).warnings[0]
    found = chirpcore.read(path, limit_column="limiting_mag")
    assert (found.is_limit.sum(), "Upper limits are from 'limiting_mag'." in found.notes) == (48, True)


def test_a_zero_point_is_not_applied_unasked():
    with pytest.raises(chirpcore.InputError, match="--zero-point zp"):
        chirpcore.read(HINTS / "zero_point_applied_twice/lc.csv")


@pytest.mark.parametrize("name", ["sn_int", "state", "seeing_corr_rounded"])
def test_a_harmless_column_is_ignored(name):
    assert len(chirpcore.read(HINTS / f"columns_refused/{name}.csv")) == 200


def test_a_flags_advice_keeps_the_unflagged_rows():
    with pytest.raises(chirpcore.InputError, match="--keep flag=0"):
        chirpcore.read(HINTS / "columns_refused/flag_outburst.csv")


@pytest.mark.parametrize(("folder", "told"), [("named", 1), ("numbered", 1), ("fluxes", 2)])
def test_files_share_no_offset_unless_they_are_known_to(folder, told):
    """Even then, a plain step between them keeps them apart."""
    paths = sorted((HINTS / "numbered_files_share_offset" / folder).iterdir())
    assert (len(chirpcore.read(paths).groups), len(chirpcore.read(paths, one_instrument=True).groups)) == (2, told)


def test_like_names_are_settled_by_number():
    frame = frame_of().rename(columns={"magerr": "err"}).assign(**{"err-": 0.03, "err+": 0.04})
    with pytest.raises(chirpcore.InputError, match="--ignore-column 4 5"):
        chirpcore.read(frame)
    assert chirpcore.read(frame, ignore_column=["4", "5"]).error[0] == 0.02
    assert chirpcore.read(frame, error_column="5").error[0] == 0.04


@pytest.mark.parametrize(
    ("pattern", "count", "mean", "groups"),
    [("01*", 60, 19.205, None), ("03*", 60, 19.205, None), ("05*/*", 240, 18.695, 2)],
)
def test_every_list_of_an_alert_and_every_file_counts(pattern, count, mean, groups):
    found = chirpcore.read(sorted(PACKETS.glob(pattern)))
    assert (len(found), found.magnitude.mean()) == (count, pytest.approx(mean, abs=0.002))
    assert groups in (None, len(found.groups))


@pytest.mark.parametrize(("pattern", "count", "n_points", "n_groups"), [("02*", 2, 31, None), ("11*", 2, 199, 2)])
def test_objects_of_alerts_and_of_a_crossmatch(command, pattern, count, n_points, n_groups):
    found = command("inspect", *PACKETS.glob(pattern), "--json").json
    assert (found["n_objects"], found["n_observations"]) == (count, n_points)
    assert n_groups in (None, len(found["groups"]))


def test_negative_magnitudes_mark_negative_fluxes():
    frame = pd.read_csv(PACKETS / "09_atlas_magnitudes.csv")
    found = chirpcore.search(lightcurve := chirpcore.read(frame), chirpcore.Prior(period=(10, 1000)))
    assert (len(lightcurve), found.verdict, found.period) == (594, "Yes", pytest.approx(130.2, abs=0.5))
    with pytest.raises(chirpcore.InputError, match="negative magnitudes"):
        chirpcore.read(frame.rename(columns={"m": "mag", "dm": "magerr"}))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("[]", "empty reply"),
        ('{"info": [{"name": "obsTime"}], "data": []}', "empty reply"),
        ('{"error": "Invalid token"}', "Invalid token"),
        ("{'status': 'error', 'text': 'ra is required'}", "ra is required"),
        ("READ TERR 1 2\n" + "1 .1 -.1 5 .2 -.2\n" * 3 + "NO NO NO NO NO NO\n4 .1 -.1 2 0 0\n", "upper limits"),
        ((PACKETS / "08_fink_history.parquet").read_bytes(), "isdiffpos and magnr"),
        ((PACKETS / "12_wise_appended.tbl").read_bytes(), "out of line with its header, from line 15"),
    ],
    ids=range(7),
)
def test_a_refusal_names_its_cause(command, content, said):
    Path("reply").write_bytes(content if isinstance(content, bytes) else content.encode())
    command("inspect", "reply").assert_refused(said)


def test_snana_states_its_zero_point_and_names_its_filters(tmp_path):
    rows = "".join(f"OBS: {60000 + day} LSST-{'gr'[day % 2]} {1000 + day % 3} 5\n" for day in range(40))
    for key, level in (("", 20.0), ("ZP_FLUXCAL: 31.4\n", 23.9)):
        (path := tmp_path / "a.dat").write_text(f"SNID: 1\n{key}VARLIST: MJD BAND FLUXCAL FLUXCALERR\n{rows}")
        found = chirpcore.read(path, total_flux=True, band="g")
        assert (len(found), found.magnitude.mean()) == (20, pytest.approx(level, abs=0.01))


def test_gaia_dr4(tmp_path):
    bands = {
        f"{band}_{name}": each for band in ("g", "bp", "rp") for name, each in (("flux", 1e3), ("flux_error", 9.0))
    }
    times = {f"{band}_obs_time": 1700.0 + np.arange(20) for band in ("g", "bp", "rp")}
    found = chirpcore.read(
        pd.DataFrame({"source_id": 7, **times, **bands, "variability_flag_g_reject": np.arange(20) < 2})
    )
    assert (found.groups, len(found), found.time[0]) == (("Gaia BP", "Gaia G", "Gaia RP"), 58, 56897.0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "period", "verdict", "code"),
    [("04*", None, "No", ""), ("06*", (20, 1000), "Yes", ""), ("10*", (102, 300), "Not established", "outside_range")],
)
def test_verdicts(name, period, verdict, code):
    found = chirpcore.search(next(PACKETS.glob(name)), chirpcore.Prior(period=period))
    assert found.verdict.startswith(verdict)
    assert code in ("", *found.warning_codes)
    assert json.dumps(found.rivals, allow_nan=False)
