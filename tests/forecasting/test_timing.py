"""The timing diagram, and claims as they are published."""

from pathlib import Path

import numpy as np
import pytest
from support import RUBIN, short_mock

import chirpcore
from chirpcore.storage.plain_tables import write_lightcurve

pytestmark = pytest.mark.slow

QUICK = {"draws": 100, "max_draws": 100}
PRIOR = chirpcore.Prior(period=(10, 100))


@pytest.mark.parametrize("shape", ["sinusoid", "sawtooth"])
def test_the_errors_are_the_scatter(shape):
    pulls = []
    for seed in range(6):
        data = chirpcore.simulate(period=25.0, time_to_merger=40.0, amplitude=0.25, shape=shape, seed=seed, **RUBIN)
        timing = chirpcore.fit(data, PRIOR, seed=seed, **QUICK).timing()
        pulls += list(timing["o_minus_c_days"] / timing["error_days"])
    assert len(pulls) > 50
    assert np.std(pulls) == pytest.approx(1, abs=0.2)


def test_a_late_season_and_an_absent_one_show():
    time = 59000 + np.concatenate([365.0 * year + np.random.default_rng(year).uniform(0, 200, 60) for year in range(9)])
    season = (time - 59000) // 365
    signal = 0.2 * np.cos(2 * np.pi * (time - 1.5 * (season == 4)) / 20) * (season != 7)
    noise = short_mock(amplitude=0.0, time=np.sort(time), error=0.03, sigma=0.05)
    data = chirpcore.Lightcurve(noise.time, noise.magnitude + signal[np.argsort(time)], 0.03)
    timing = chirpcore.fit(data, PRIOR, harmonics=1, **QUICK).timing()
    own = (timing["mjd"] - 59000) // 365
    late, usual = (np.median(timing["o_minus_c_days"][rows]) for rows in (own == 4, np.isin(own, (3, 5))))
    assert late - usual == pytest.approx(1.5, abs=0.4)
    assert timing["amplitude"][own == 7].mean() < 0.06
    assert np.median(timing["amplitude"][own != 7]) == pytest.approx(0.2, abs=0.02)


def test_a_fit_writes_it_and_its_report_leads_with_it(command):
    for name, amplitude in (("signal", 0.2), ("noise", 0.0)):
        write_lightcurve(f"{name}.csv", short_mock(amplitude=amplitude))
    assert command("fit", "signal.csv", "--out", "fit", "--max-draws", 100).status == 0
    assert Path("fit/timing.csv").read_text().startswith("mjd,o_minus_c_days,error_days,amplitude,")
    assert Path("fit/report.html").read_text().split("<h2>")[1].startswith("Timing")
    labels = chirpcore.FitResult.load("fit").plot("timing").get_legend_handles_labels()[1]
    assert {"inspiral", "steady period", "wandering clock"} <= set(labels)

    assert command("fit", "noise.csv", "--out", "fit", "--max-draws", 100, "--no-report").status == 0
    assert not Path("fit/timing.csv").exists()
    with pytest.raises(chirpcore.InputError, match="no periodic signal"):
        chirpcore.FitResult.load("fit").plot("timing")


def test_an_ephemeris_is_checked_from_its_own_epoch(command):
    """The period is 60 d at the median time, and so 61.5 d some 1500 d before it."""
    data = chirpcore.simulate(hypothesis="flares", period=60.0, amplitude=0.3, period_derivative=-0.001, **RUBIN)
    write_lightcurve("lc.csv", data)
    middle = data.reference_time
    claim = "check", "lc.csv", "--until", middle, "--period", 61.5, "--period-error", 0.02, "--json"
    change = "--period-derivative", -0.001, "--period-derivative-error", 2e-5
    assert command(*claim, "--epoch", middle - 1500, *change).json["verdict"] == "Confirmed"
    assert Path("check.png").exists()
    for wrong in (("--epoch", middle + 1500, *change), ("--epoch", middle - 1500)):
        assert command(*claim, *wrong, "--no-plot").json["ln_bayes_factor"] < 3
    command(*claim, *change).assert_refused("--epoch")
    command(*claim, "--epoch", middle, *change[:2]).assert_refused("--period-derivative-error")


def test_a_date_of_merger_is_checked_and_the_new_times_lie_on_its_diagram():
    data = short_mock(time=59000 + np.random.default_rng(0).uniform(0, 1500, 200), leading_order=True)
    epoch = data.reference_time
    right, wrong = (
        chirpcore.check_claim(data, 37, 0.02, epoch, epoch=epoch, merger=epoch + 365.25 * years, merger_error=20)
        for years in (8, 3)
    )
    assert (right.verdict, wrong.ln_bayes_factor < 0) == ("Confirmed", True)
    timing = right.timing()
    assert np.sum(is_new := timing["mjd"] > epoch) >= 2
    assert abs(timing["o_minus_c_days"][is_new]).max() < 0.15 * 37
