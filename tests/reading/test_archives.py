"""Small made-up files in each archive's own layout. The right values were worked out from their columns."""

import re
import shlex

import numpy as np
import pytest
from support import FAULTS

import chirpcore
from chirpcore.simulation.rubin import read_visits

# A file and any options: points, mean magnitude, words of a warning, and the same for each group.
READINGS = {
    "archives/catalogue_by_visit.csv.gz": (10_000, 20.022, "constant", None),
    "archives/rubin_diasource.csv": (40, None, "differences.*--reference-mag", None),
    "archives/rubin_diasource.csv --reference-mag 20.2": (40, 19.999, None, None),
    "archives/atlas_difference.txt": (60, None, "differences.*--reference-mag", None),
    "archives/atlas_difference.txt --reference-mag 17": (60, 16.620, None, None),
    "archives/atlas_difference.txt --reference-mag 17 --mag-column m": (60, 16.620, None, None),
    "archives/atlas_templates.txt --reference-mag 17": (
        90,
        None,
        None,
        {"ATLAS o before 58417": (30, 16.794), "ATLAS o before 58882": (25, 17.180), "ATLAS o": (35, 16.964)},
    ),
    "archives/atlas_no_solution.txt --reference-mag 17": (46, 17.018, None, None),
    "archives/rubin_totals.csv --reference-mag 20": (40, 19.986, "already a total", None),
    "archives/rubin_diff_flag.csv --flux-column psfDiffFlux --reference-mag 20": (35, 20.010, None, None),
    "archives/rubin_diff_unwarned.csv --flux-column psfDiffFlux": (40, None, "differences.*--reference-mag", None),
    "archives/rubin_diff_unwarned.csv --flux-column psfDiffFlux --reference-mag 20.2": (40, 19.997, None, None),
    "archives/hats_collection": (120, None, None, None),
    "archives/rubin_forced_flags.csv": (41, 20.000, None, None),
    "archives/rubin_difference_flags.csv --reference-mag 20": (42, 19.999, None, None),
    "archives/rubin_science_flag.csv --flux-column scienceFlux": (34, 20.003, None, None),
    "archives/skypatrol_web.csv": (52, 15.196, None, {"ASAS-SN g": (52, 15.196)}),
    "archives/ztf_two_sources.csv": (60, (17.986 + 19.504) / 2, None, None),
    "archives/kepler_q?.fits": (
        180,
        None,
        "PDCSAP",
        {"Kepler/TESS quarter 5": (90, None), "Kepler/TESS quarter 6": (90, None)},
    ),
    "archives/gaia_photometry_reject.csv": (
        112,
        17.892,
        None,
        {"Gaia G": (40, 17.955), "Gaia BP": (35, 18.159), "Gaia RP": (37, 17.570)},
    ),
    "archives/gaia_named_columns.csv --time-column g_transit_time"
    " --flux-column g_transit_flux --error-column g_transit_flux_error": (
        34,
        None,
        None,
        None,
    ),
    "archives/asassn_client.csv": (50, 17.122, None, None),
    "archives/asassn_client.csv --flux-column flux": (80, 17.353, None, None),
    "archives/gaia_nested.parquet": (135, 18.476, None, dict.fromkeys(("Gaia G", "Gaia BP", "Gaia RP"), (45, None))),
    "archives/gaia_arrays.ecsv": (135, 18.476, None, dict.fromkeys(("Gaia G", "Gaia BP", "Gaia RP"), (45, None))),
    "archives/ztf_hats_filterid.parquet --band g": (45, None, None, {"ZTF g": (45, None)}),
    "archives/ztf_hats_objectids.parquet": (97, None, None, {"ZTF g": (45, None), "ZTF r": (52, None)}),
    "archives/rubin_dp02_diasource.csv": (40, 21.003, None, {"Rubin i": (40, 21.003)}),
    "archives/aavso_differential.csv": (40, 14.803, None, None),
    "archives/kepler_quality.fits": (95, None, "PDCSAP", None),
    "field/alerce_detections.csv": (24, 17.837, "Alerts", {"ZTF alerts g": (12, 18.058), "ZTF alerts r": (12, 17.615)}),
    "field/alerce_detections.csv --mag-column magpsf_corr": (24, 17.837, "Alerts", None),
    "field/alerce_two_objects.csv --id ZTF00aaaaaab": (12, 16.952, "Alerts", None),
    "field/alerce_two_objects.csv --id ZTF00aaaaaac": (14, 18.703, "Alerts", None),
    "field/ztf_alerts.csv": (24, 17.393, "Alerts", {"ZTF alerts g": (12, 17.660), "ZTF alerts r": (12, 17.125)}),
    "field/ztf_alerts.csv --mag-column magpsf": (24, 17.393, "Alerts", None),
    "field/fink_portal.csv": (22, 16.714, "Alerts", {"ZTF alerts g": (11, 16.947), "ZTF alerts r": (11, 16.480)}),
    "field/lasair.csv": (12, None, "differences.*--reference-mag", None),
    "field/lasair.csv --reference-mag 18": (12, 18.016, "Alerts", {"ZTF alerts g": (12, 18.016)}),
    "field/neowise.csv": (40, 13.419, None, {"NEOWISE W1": (21, 13.950), "NEOWISE W2": (19, 12.831)}),
    "field/neowise.csv --mag-column w1mpro --error-column w1sigmpro": (21, 13.950, None, None),
    "field/allwise_multiepoch.tbl": (27, 13.760, None, {"AllWISE W1": (14, 14.286), "AllWISE W2": (13, 13.193)}),
    "field/panstarrs.csv": (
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
    "field/flux_named_in_comment.txt": (24, 19.956, None, {"lco_g": (12, None), "lt_r": (12, None)}),
    "field/flux_no_header.dat": (20, None, "may be fluxes.*--flux-column 2", None),
    "field/flux_no_header.dat --flux-column 2": (20, 20.074, None, None),
    "field/javelin_two_curves.dat": (26, None, None, {"continuum": (14, None), "line 1": (12, None)}),
    "field/pycali_telescopes.txt": (23, 20.016, None, {"north": (12, None), "south": (11, None)}),
    "field/timeseries.fits": (20, 18.387, None, {"": (20, 18.387)}),
    "field/timeseries.parquet": (20, 18.387, None, {"": (20, 18.387)}),
    "field/plain.csv": (24, 18.387, None, {"g": (12, 18.637), "r": (12, 18.138)}),
}
OBJECTS = {
    "archives/catalogue_by_visit.csv.gz": 1000,
    "archives/hats_collection": 6,
    "archives/ztf_two_sources.csv": 2,
    "archives/gaia_nested.parquet": 2,
    "archives/gaia_arrays.ecsv": 2,
    "archives/ztf_hats_filterid.parquet": 2,
    "archives/ztf_hats_objectids.parquet": 2,
    "field/javelin_two_curves.dat": 2,
}
FIRST_TIMES = {
    "field/alerce_detections.csv": 58424.39692,
    "field/ztf_alerts.csv": 58457.88314,
    "field/fink_portal.csv": 58447.35484,
    "field/lasair.csv": 58613.20456,
    "field/neowise.csv": 56700.13948,
    "field/allwise_multiepoch.tbl": 55300.01218,
    "field/panstarrs.csv": 55297.337,
    "field/flux_named_in_comment.txt": 57051.01765,
    "field/pycali_telescopes.txt": 57000.99008,
    "field/timeseries.fits": 59031.78873,
    "field/timeseries.parquet": 59031.78873,
}
MEAN_ERRORS = {"field/alerce_detections.csv": 0.025, "field/flux_named_in_comment.txt": 0.022}


def paths(pattern):
    return sorted(FAULTS.glob(pattern))


@pytest.mark.parametrize("case", READINGS)
def test_reading(command, case):
    (name, *options), (count, mean, warning, groups) = shlex.split(case), READINGS[case]
    found = command("inspect", *paths(name), *options, "--json").json
    assert found["n_observations"] - found["n_limits"] == count
    assert found["n_objects"] == OBJECTS.get(name, 1)
    assert mean is None or found["mean_magnitude"] == pytest.approx(mean, abs=0.0011)
    if name in FIRST_TIMES:
        assert found["first_time"] == pytest.approx(FIRST_TIMES[name], abs=1e-5)
    if name in MEAN_ERRORS:
        assert np.mean([group["mean_error"] for group in found["groups"]]) == pytest.approx(
            MEAN_ERRORS[name], abs=0.001
        )
    assert re.search(warning, " ".join(found["warnings"])) if warning else found["warnings"] == []
    for group in found["groups"] if groups else []:
        size, level = groups[group["name"]]
        assert (len(found["groups"]), group["n_observations"] - group["n_limits"]) == (len(groups), size)
        assert level is None or group["mean_magnitude"] == pytest.approx(level, abs=0.0011)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("archives/rubin_totals.csv --mag-column psfFlux", "holds fluxes.*--flux-column"),
        ("field/plain.csv --id other", "no object with id 'other'"),
    ],
)
def test_refusal(command, case, words):
    name, *options = case.split()
    outcome = command("inspect", *paths(name), *options)
    outcome.assert_refused()
    assert re.search(words, outcome.err)


@pytest.mark.parametrize("name", ["field/alerce_two_objects.csv", "field/javelin_two_curves.dat"])
def test_several_lightcurves_are_not_fitted_as_one(name):
    with pytest.raises(chirpcore.InputError, match=r"more than one object.*--id"):
        chirpcore.read(paths(name))


@pytest.mark.slow
@pytest.mark.parametrize("inside", ["", "quasars", "quasars/dataset"])
def test_a_hats_collection_is_one_table(command, inside):
    folder = FAULTS / "archives/hats_collection" / inside
    assert command("search", folder, "--out", "found.csv", "--period", 150, 400, "--workers", 1).status == 0
    table = chirpcore.load_search_table("found.csv")
    assert table["id"].tolist() == [str(number) for number in range(101, 107)]
    assert (set(table["status"]), set(table["n_observations"])) == ({"ok"}, {20})


@pytest.mark.slow
def test_a_caveat_reaches_inspect_the_fit_and_the_row(command):
    (path,), options = paths("archives/atlas_difference.txt"), ("--period", 150, 400)
    (caveat,) = command("inspect", path, "--json").json["warnings"]
    command("search", path, "--out", "found.csv", *options)
    assert caveat in chirpcore.load_search_table("found.csv")["warnings"][0]
    assert (
        caveat
        in command("fit", path, "--out", "fit", "--no-report", "--json", "--draws", 50, *options).json["warnings"]
    )


def test_visits_all_over_the_sky():
    (path,) = map(str, paths("archives/opsim_whole_sky.csv"))
    assert read_visits(path, "i", (53.1, -28.1)).shape == (2, 30)
    with pytest.raises(chirpcore.InputError, match="position_deg"):
        read_visits(path, "i", None)
