"""Small made-up files in each archive's own layout. The right values were worked out from their columns."""

import re
import shlex

import numpy as np
import pytest
from support import ROOT

import chirpcore
from chirpcore.simulation.rubin import read_visits

FAULTS = ROOT / "tests" / "faults"
# The start of a file's name and any options: points, mean magnitude, words of a warning, and the same for each group.
READINGS = {
    "archives/01": (10_000, 20.022, "constant", None),
    "archives/02": (40, None, "differences.*--reference-mag", None),
    "archives/02 --reference-mag 20.2": (40, 19.999, None, None),
    "archives/03a": (60, None, "differences.*--reference-mag", None),
    "archives/03a --reference-mag 17": (60, 16.620, None, None),
    "archives/03a --reference-mag 17 --mag-column m": (60, 16.620, None, None),
    "archives/03b --reference-mag 17": (
        90,
        None,
        None,
        {"ATLAS o before 58417": (30, 16.794), "ATLAS o before 58882": (25, 17.180), "ATLAS o": (35, 16.964)},
    ),
    "archives/03c --reference-mag 17": (46, 17.018, None, None),
    "archives/04a --reference-mag 20": (40, 19.986, "already a total", None),
    "archives/04b --flux-column psfDiffFlux --reference-mag 20": (35, 20.010, None, None),
    "archives/04c --flux-column psfDiffFlux": (40, None, "differences.*--reference-mag", None),
    "archives/04c --flux-column psfDiffFlux --reference-mag 20.2": (40, 19.997, None, None),
    "archives/05": (120, None, None, None),
    "archives/06a": (41, 20.000, None, None),
    "archives/06b --reference-mag 20": (42, 19.999, None, None),
    "archives/06c": (34, 20.003, None, None),
    "archives/07": (52, 15.196, None, {"ASAS-SN g": (52, 15.196)}),
    "archives/08": (60, (17.986 + 19.504) / 2, None, None),
    "archives/09": (180, None, "PDCSAP", {"Kepler/TESS quarter 5": (90, None), "Kepler/TESS quarter 6": (90, None)}),
    "archives/10a": (112, 17.892, None, {"Gaia G": (40, 17.955), "Gaia BP": (35, 18.159), "Gaia RP": (37, 17.570)}),
    "archives/10b --time-column g_transit_time --flux-column g_transit_flux --error-column g_transit_flux_error": (
        34,
        None,
        None,
        None,
    ),
    "archives/11": (50, 17.122, None, None),
    "archives/11 --flux-column flux": (80, 17.353, None, None),
    "archives/13a": (135, 18.476, None, dict.fromkeys(("Gaia G", "Gaia BP", "Gaia RP"), (45, None))),
    "archives/13b": (135, 18.476, None, dict.fromkeys(("Gaia G", "Gaia BP", "Gaia RP"), (45, None))),
    "archives/14a --band g": (45, None, None, {"ZTF g": (45, None)}),
    "archives/14b": (97, None, None, {"ZTF g": (45, None), "ZTF r": (52, None)}),
    "archives/14c": (40, 21.003, None, {"Rubin i": (40, 21.003)}),
    "archives/17": (40, 14.803, None, None),
    "archives/18": (95, None, "PDCSAP", None),
    "field/01": (24, 17.837, "Alerts", {"ZTF alerts g": (12, 18.058), "ZTF alerts r": (12, 17.615)}),
    "field/01 --mag-column magpsf_corr": (24, 17.837, "Alerts", None),
    "field/02 --id ZTF00aaaaaab": (12, 16.952, "Alerts", None),
    "field/02 --id ZTF00aaaaaac": (14, 18.703, "Alerts", None),
    "field/03": (24, 17.393, "Alerts", {"ZTF alerts g": (12, 17.660), "ZTF alerts r": (12, 17.125)}),
    "field/03 --mag-column magpsf": (24, 17.393, "Alerts", None),
    "field/04": (22, 16.714, "Alerts", {"ZTF alerts g": (11, 16.947), "ZTF alerts r": (11, 16.480)}),
    "field/05": (12, None, "differences.*--reference-mag", None),
    "field/05 --reference-mag 18": (12, 18.016, "Alerts", {"ZTF alerts g": (12, 18.016)}),
    "field/06": (40, 13.419, None, {"NEOWISE W1": (21, 13.950), "NEOWISE W2": (19, 12.831)}),
    "field/06 --mag-column w1mpro --error-column w1sigmpro": (21, 13.950, None, None),
    "field/07": (27, 13.760, None, {"AllWISE W1": (14, 14.286), "AllWISE W2": (13, 13.193)}),
    "field/08": (
        28,
        18.788,
        None,
        {
            f"Pan-STARRS {band}": each
            for band, each in zip(
                "grizy", [(6, 19.267), (5, 19.058), (6, 18.785), (5, 18.539), (6, 18.297)], strict=True
            )
        },
    ),
    "field/09": (24, 19.956, None, {"lco_g": (12, None), "lt_r": (12, None)}),
    "field/10": (20, None, "may be fluxes.*--flux-column 2", None),
    "field/10 --flux-column 2": (20, 20.074, None, None),
    "field/11": (26, None, None, {"continuum": (14, None), "line 1": (12, None)}),
    "field/12": (23, 20.016, None, {"north": (12, None), "south": (11, None)}),
    "field/13_timeseries.fits": (20, 18.387, None, {"": (20, 18.387)}),
    "field/13_timeseries.parquet": (20, 18.387, None, {"": (20, 18.387)}),
    "field/14": (24, 18.387, None, {"g": (12, 18.637), "r": (12, 18.138)}),
}
OBJECTS = {
    "archives/01": 1000,
    "archives/05": 6,
    "archives/08": 2,
    "archives/13a": 2,
    "archives/13b": 2,
    "archives/14a": 2,
    "archives/14b": 2,
    "field/11": 2,
}
FIRST_TIMES = {
    "field/01": 58424.39692,
    "field/03": 58457.88314,
    "field/04": 58447.35484,
    "field/05": 58613.20456,
    "field/06": 56700.13948,
    "field/07": 55300.01218,
    "field/08": 55297.337,
    "field/09": 57051.01765,
    "field/12": 57000.99008,
    "field/13_timeseries.fits": 59031.78873,
    "field/13_timeseries.parquet": 59031.78873,
}
MEAN_ERRORS = {"field/01": 0.025, "field/09": 0.022}


def paths(start):
    return sorted(FAULTS.glob(f"{start}*"))


@pytest.mark.parametrize("case", READINGS)
def test_reading(command, case):
    (start, *options), (count, mean, warning, groups) = shlex.split(case), READINGS[case]
    found = command("inspect", *paths(start), *options, "--json").json
    assert found["n_observations"] - found["n_limits"] == count
    assert found["n_objects"] == OBJECTS.get(start, 1)
    assert mean is None or found["mean_magnitude"] == pytest.approx(mean, abs=0.0011)
    if start in FIRST_TIMES:
        assert found["first_time"] == pytest.approx(FIRST_TIMES[start], abs=1e-5)
    if start in MEAN_ERRORS:
        assert np.mean([group["mean_error"] for group in found["groups"]]) == pytest.approx(
            MEAN_ERRORS[start], abs=0.001
        )
    assert re.search(warning, " ".join(found["warnings"])) if warning else found["warnings"] == []
    for group in found["groups"] if groups else []:
        size, level = groups[group["name"]]
        assert (len(found["groups"]), group["n_observations"] - group["n_limits"]) == (len(groups), size)
        assert level is None or group["mean_magnitude"] == pytest.approx(level, abs=0.0011)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("archives/04a --mag-column psfFlux", "holds fluxes.*--flux-column"),
        ("field/14 --id other", "no object with id 'other'"),
    ],
)
def test_refusal(command, case, words):
    start, *options = case.split()
    outcome = command("inspect", *paths(start), *options)
    outcome.assert_refused()
    assert re.search(words, outcome.err)


@pytest.mark.parametrize("start", ["field/02", "field/11"])
def test_several_lightcurves_are_not_fitted_as_one(start):
    with pytest.raises(chirpcore.InputError, match=r"more than one object.*--id"):
        chirpcore.read(paths(start))


@pytest.mark.parametrize("inside", ["", "quasars", "quasars/dataset"])
def test_a_hats_collection_is_one_table(command, inside):
    folder = FAULTS / "archives/05_hats_collection" / inside
    assert command("search", folder, "--out", "found.csv", "--period", 150, 400, "--workers", 1).status == 0
    table = chirpcore.load_search_table("found.csv")
    assert table["id"].tolist() == [str(number) for number in range(101, 107)]
    assert (set(table["status"]), set(table["n_observations"])) == ({"ok"}, {20})


def test_a_caveat_reaches_inspect_the_fit_and_the_row(command):
    (path,), options = paths("archives/03a"), ("--period", 150, 400)
    (caveat,) = command("inspect", path, "--json").json["warnings"]
    command("search", path, "--out", "found.csv", *options)
    assert caveat in chirpcore.load_search_table("found.csv")["warnings"][0]
    assert (
        caveat
        in command("fit", path, "--out", "fit", "--no-report", "--json", "--draws", 50, *options).json["warnings"]
    )


def test_visits_all_over_the_sky():
    (path,) = map(str, paths("archives/12"))
    assert read_visits(path, "i", (53.1, -28.1)).shape == (2, 30)
    with pytest.raises(chirpcore.InputError, match="position_deg"):
        read_visits(path, "i", None)
