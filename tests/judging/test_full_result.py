"""A row of a search is judged as a fit is, and a catalogue goes by those verdicts."""

import numpy as np
import pytest
from support import rows_of, short_mock, write_csv

import chirpcore
from chirpcore.catalogue.ranking import merge_and_rank
from chirpcore.plots.fit_plots import data_and_fit
from chirpcore.plots.style import group_styles
from chirpcore.storage.search_table import search_rows, write_search_table

CASES = {
    "chirp": ({}, "Yes", "Yes", ""),
    "steady": ({"time_to_merger": 1e5}, "Yes", "Cannot tell", ""),
    "noise": ({"amplitude": 0.0}, "No", "No signal", ""),
    "slow": (
        {"period": 500.0, "amplitude": 1.0, "sigma": 0.002, "error": 0.002},
        "Not established",
        None,
        "only 2.2 cycles",
    ),
    "month": ({"period": 29.53, "time_to_merger": 1e4}, "No", "No", ""),
    "chirp near a month": ({"period": 29.53}, "Yes", "Yes", "harmonic of a month"),
}


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("judged")
    rows = [(name, *row) for name, (changes, *_) in CASES.items() for row in rows_of(short_mock(**changes))]
    path = write_csv(folder / "all.csv", rows, "id,mjd,mag,magerr")
    chirpcore.search_catalogue(path, folder / "found.csv", workers=1)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_each_row_has_its_verdicts_and_warnings(searched, name):
    table, (_, signal, chirp, warning) = chirpcore.load_search_table(searched / "found.csv"), CASES[name]
    row = {key: column[table["id"] == name][0] for key, column in table.items()}
    assert (row["status"], row["verdict"]) == ("ok", signal)
    assert chirp in (None, row["chirp_verdict"])
    assert warning in row["warnings"] if warning else row["warnings"] == ""


@pytest.mark.slow
@pytest.mark.parametrize("name", ["slow", "noise"])
def test_a_fit_says_the_same(name):
    lightcurve = short_mock(**CASES[name][0])
    row, fit = chirpcore.search(lightcurve, precision="full"), chirpcore.fit(lightcurve, draws=300)
    assert fit.evidence == row
    assert set(row.warnings) <= set(fit.warnings)
    assert fit.summary()["verdict"]["signal"].startswith(row.verdict)
    assert fit.summary()["verdict"]["chirp"].startswith(row.chirp_verdict)


def test_candidates_go_by_verdict(searched):
    write_search_table(searched / "found.parquet", search_rows(searched / "found.csv"))
    overview = merge_and_rank([str(searched / "found.parquet")], str(searched / "ranked.parquet"), 4)
    best = overview["best"]
    assert [row["verdict"] for row in best] == ["Yes", "Yes", "Yes", "Not established"]
    assert best[3]["ln_bayes_factor"] > best[2]["ln_bayes_factor"]
    assert overview["verdicts"] == {"Yes": 3, "Possibly": 0, "Not established": 1, "No evidence": 0, "No": 2}


@pytest.mark.slow
def test_a_pooled_false_alarm_probability_caps_the_verdict(searched):
    chirpcore.search_catalogue(searched / "all.csv", searched / "few.csv", workers=1, false_alarm="null", trials=5)
    table = chirpcore.load_search_table(searched / "few.csv")
    assert table["false_alarm_probability"].min() > 0.02
    assert not {"Yes", "Possibly"} & set(table["verdict"])


@pytest.mark.slow
def test_down_weighted_points_are_stored_and_drawn(tmp_path):
    mock = short_mock(amplitude=0.0)
    magnitude = mock.magnitude + 1.5 * (np.arange(len(mock)) == 60)
    chirpcore.fit((mock.time, magnitude, mock.error), draws=100).save(tmp_path)
    result = chirpcore.FitResult.load(tmp_path)
    (point,) = result.summary()["down_weighted"]
    assert (point["time"], point["added_error"]) == (mock.time[60], pytest.approx(1.5, abs=0.2))
    (crosses,) = (
        line for line in data_and_fit(result._predictive).axes[0].lines if line.get_label() == "down-weighted"
    )
    assert crosses.get_xdata().tolist() == [mock.time[60]]


def test_bands_are_drawn_in_order_of_wavelength():
    groups = ["CRTS", "SDSS g", "ZTF g", "ZTF i", "ZTF r", "u"]
    styles = {groups[index]: (colour, marker) for index, colour, marker in group_styles(groups)}
    assert list(styles) == ["u", "SDSS g", "ZTF g", "ZTF r", "ZTF i", "CRTS"]
    assert styles["SDSS g"][0] == styles["ZTF g"][0]
    assert len(set(styles.values())) == len(groups)
