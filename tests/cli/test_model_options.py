"""The options, through the command: what is stored, what is said, and what is refused."""

from pathlib import Path

import numpy as np
import pytest
from support import rows_of, short_mock, write_catalogue, write_csv

import chirpcore
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.storage.plain_tables import write_lightcurve

pytestmark = pytest.mark.slow

PRIOR = chirpcore.Prior(period=(10, 700))


def verdict_of(lightcurve, **options):
    return chirpcore.fit(lightcurve, PRIOR, errors="given", draws=300, **options).summary()["verdict"]


def test_every_option_at_once(command):
    shape = ["--shape", "sawtooth", "--doppler", "--band", "u", "g", "--noise", "dho", "--damping-ratio", 2]
    source = ["--period", 50, "--time-to-merger", 20, "--amplitude", 0.4, "--sigma", 0.1, "--mean", 21]
    assert command("simulate", *source, *shape, "--out", "lc.csv").status == 0
    options = ["--harmonics", 2, "--doppler", "--noise", "dho", "--test-chirp", "--period", 30, 90, "--errors", "given"]
    summary = command("fit", "lc.csv", "--out", "fit", "--json", "--draws", 500, *options).json
    parameters = summary["parameters"]
    assert summary["converged"]
    assert summary["settings"]["amplitudes"] == "law"
    assert parameters["period"]["median"] == pytest.approx(50, abs=0.1)
    assert parameters["amplitude_1"]["median"] / parameters["amplitude"]["median"] == pytest.approx(1.14, abs=0.12)
    assert parameters["amplitude_h2"]["median"] / parameters["amplitude"]["median"] == pytest.approx(0.48, abs=0.1)
    assert list(summary["verdict"]) == ["signal", "chirp", "noise", "law"]
    assert all(words in Path("fit/report.html").read_text() for words in ("DRW alone", "DHO + linear drift"))

    loaded = chirpcore.FitResult.load("fit")
    assert loaded.summary()["next_maxima"] == summary["next_maxima"]
    fit, peak = loaded._predictive, summary["next_maxima"][0]["median"]
    near = peak + np.linspace(-15, 15, 301)
    assert near[np.argmin(fit.signal(near, fit.best))] == pytest.approx(peak, abs=1.0)
    assert fit.innovations(fit.best).std() == pytest.approx(1.0, abs=0.2)

    for name in ("found.csv", "found.parquet"):
        assert command("search", "lc.csv", "--out", name, "--workers", 1, *options).status == 0
        table = chirpcore.load_search_table(name)
        for key in ("ln_bayes_factor", "ln_evidence_noise_drw", "ln_bayes_factor_vs_drift", "braking_index"):
            assert table[key][0] == summary[key]


@pytest.mark.parametrize("method", ["simulate", "null"])
def test_false_alarms_take_the_options(method):
    mock = short_mock(band=["g", "r"] * 60, amplitude=0.3)
    found = chirpcore.search(mock, PRIOR, noise="dho", harmonics=2, doppler=True, false_alarm=method, trials=3)
    assert found.false_alarm_probability == 0.25


def test_a_table_has_only_the_columns_asked_for(command):
    write_catalogue(Path("many.csv"), 4)
    assert command("search", "many.csv", "--out", "plain.csv", "--workers", 1).status == 0
    assert "braking_index" not in chirpcore.load_search_table("plain.csv")
    assert command("search", "many.csv", "--out", "tested.csv", "--workers", 1, "--test-chirp").status == 0
    assert np.isfinite(chirpcore.load_search_table("tested.csv")["braking_index"]).tolist() == [False] * 3 + [True]


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ({"period": 15.0, "time_to_merger": 3.0, "leading_order": True}, "Consistent with them"),
        ({"period": 15.0, "time_to_merger": 3.0, "amplitude": 0.9}, "Consistent with them"),
        ({"time_to_merger": 15.0}, "Cannot tell. The data do not separate"),
        ({"period": 15.0, "time_to_merger": 3.0, "braking_index": 0.0}, "No. A linear drift"),
        ({"period": 15.0, "time_to_merger": 3.0, "braking_index": 7.0}, "Doubtful"),
        ({"period": 15.0, "time_to_merger": 3.0, "braking_index": 7.0, "amplitude": 0.9}, "No. Another braking index"),
        ({"braking_index": 0.0, "slowing": True}, "No. Gravitational waves only shorten"),
        ({"time_to_merger": np.inf}, "With no change of period"),
        ({"amplitude": 0.0}, "With no change of period"),
    ],
)
def test_what_is_said_of_the_law(changes, answer):
    verdict = verdict_of(short_mock(**changes), test_chirp=True)
    assert verdict["law"].startswith(answer)
    assert ("lengthens" in verdict["chirp"]) == ("slowing" in changes)


def test_a_lengthening_signal_that_no_chirp_fits_is_still_named():
    mock = short_mock(period=15.0, time_to_merger=3.0, braking_index=0.0, slowing=True, amplitude=0.1)
    summary = chirpcore.fit(mock, PRIOR, errors="given", draws=300, test_chirp=True).summary()
    assert summary["ln_bayes_factor"] < 3
    assert summary["explanation"] == "slowing"
    assert summary["drift_period"] == pytest.approx(15, abs=0.1)


@pytest.mark.parametrize(
    ("years", "mass", "answer"),
    [
        (8.0, 5e8, "Plausible"),
        (8.0, 1e8, "Strained"),
        (8.0, 1e6, "Implausible"),
        (8.0, 1e12, "Implausible"),
        (np.inf, 1e8, "Cannot tell"),
    ],
)
def test_what_is_said_of_the_mass(years, mass, answer):
    """At 37 d and 8 yr the chirp mass is 2.35e8 solar masses, and half that in the source's frame."""
    assert verdict_of(short_mock(time_to_merger=years), redshift=1.0, mass=mass)["mass"].startswith(answer)


@pytest.mark.parametrize(
    ("labels", "mode"),
    [
        (["ZTF g", "ZTF r"], "law"),
        (["lsst_u", "lsst_y"], "law"),
        (["ZTF g", "ASAS-SN g"], "law"),
        (["CRTS", "LINEAR"], "shared"),
        ([f"{survey} {band}" for survey in "ADE" for band in "ugriz"], "law"),
    ],
)
def test_different_filters_get_their_own_amplitudes(labels, mode):
    mock = short_mock()
    lightcurve = chirpcore.Lightcurve(mock.time, mock.magnitude, mock.error, np.resize(labels, 120))
    assert build_model(lightcurve, PRIOR, ModelOptions()).options.amplitudes == mode


def test_a_change_of_colour_is_not_a_signal(tmp_path):
    """The blue band wanders on its own. Only a signal that is free to have another colour can follow it."""
    mock = short_mock(
        time=np.repeat(59000 + np.linspace(0, 1100, 60), 2), band=["g", "r"] * 60, amplitude=0, error=0.01
    )
    drift = 0.03 * np.sin(mock.time / 90) * (mock.band == "g")
    lightcurve = chirpcore.Lightcurve(mock.time, mock.magnitude + drift, mock.error, mock.band)
    assert chirpcore.search(lightcurve, PRIOR).ln_bayes_factor < 3
    assert chirpcore.search(lightcurve, PRIOR, amplitudes="free").ln_bayes_factor < 3  # the colour term takes it
    assert "rests on changes of colour" in " ".join(
        chirpcore.fit(lightcurve, PRIOR, amplitudes="free", noise="drw", harmonics=1, draws=100).warnings
    )
    write_lightcurve(tmp_path / "lc.csv", lightcurve)
    chirpcore.search_catalogue(
        tmp_path / "lc.csv", tmp_path / "found.csv", PRIOR, amplitudes="free", noise="drw", harmonics=1, workers=1
    )
    assert "rests on changes of colour" in chirpcore.load_search_table(tmp_path / "found.csv")["warnings"][0]


def test_real_quasars_in_five_bands_are_not_taken_for_binaries(data):
    paths = sorted((data / "stripe82/QSO_S82").iterdir())[:20]
    assert np.quantile([chirpcore.search(path).ln_bayes_factor for path in paths], 0.9) < 3


def test_refusals(command):
    write_csv(Path("lc.csv"), rows_of(short_mock()))
    command("fit", "lc.csv", "--out", "fit", "--mass", 1e8).assert_refused("--mass needs --redshift")
    command("fit", "lc.csv", "--out", "fit", "--mass", 8.5, "--redshift", 1).assert_refused("solar masses")
    command("search", "lc.csv", "--out", "x.csv", "--harmonics", 9).assert_refused("from 1 to 8")
    command("search", "lc.csv", "--out", "x.csv", "--noise", "pink").assert_refused("drw", "dho")
    mock = short_mock()
    with pytest.raises(chirpcore.InputError, match="limit is 64"):
        chirpcore.search(chirpcore.Lightcurve(mock.time, mock.magnitude, 0.05, np.arange(120) % 65))
    with pytest.raises(chirpcore.InputError, match="test_chirp needs the blind prior"):
        chirpcore.fit(short_mock(), chirpcore.Prior.paper(0.027, 3e-6), test_chirp=True)
