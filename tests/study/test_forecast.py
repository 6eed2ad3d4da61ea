"""What the forecast counts."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from support import ROOT

from chirpcore.population.doppler import doppler_amplitude
from chirpcore.storage.plain_tables import rows_where, table_of, write_table
from chirpcore.study.validation import forecast_binaries, forecast_counts, forecast_searches
from chirpcore.study.validation.plan import LOOK_ALIKE_TRIALS


def test_boosting_matches_pg_1302():
    """D'Orazio et al. (2015): a line-of-sight speed of 0.074 c and a slope of 1.1 give 14%."""
    period_days, speed = 1884.0, 0.074
    mass = (speed * 299_792_458) ** 3 * period_days * 86400 / (2 * math.pi * 1.3271244e20)  # Kepler's third law
    assert doppler_amplitude(mass, 1e-9, period_days, math.pi / 2, 1.1) / 1.0857 == pytest.approx(0.14, abs=0.002)
    assert doppler_amplitude(mass, 1.0, period_days, math.pi / 2, 1.1, secondary_light_share=0.5) == 0


@pytest.mark.slow
def test_the_forecasts_signal_to_noise_is_that_of_a_dense_matched_filter():
    config, rng = yaml.safe_load((ROOT / "config/config.yaml").read_text()), np.random.default_rng(0)
    config["validation"]["forecast"]["years"], config["survey"]["years"] = [1], 1
    config["merger_time_sets"]["merger_years"] = [15]
    draws = (forecast_binaries.draw_binary(config, rng) for _ in range(100))
    binary = next(each for each in draws if 2 < each.signal.period < 30 and each.merger_years > 2)
    binary.noise["outlier_share"] = 0.0
    (strength,) = forecast_binaries.strengths(binary, config)
    covariance = np.cov([forecast_searches.mock_of(binary, 0.0, rng) for _ in range(3000)], rowvar=False)
    covariance += 1e3 * (binary.band == binary.band[:, None])  # each band's offset is free
    signal = np.diff([forecast_searches.mock_of(binary, each, np.random.default_rng(1)) for each in (0, 1)], axis=0)[0]
    assert strength["snr_a_mag"] == pytest.approx(math.sqrt(signal @ np.linalg.solve(covariance, signal)), rel=0.07)


def test_the_forecast_counts_the_binaries_above_the_threshold(tmp_path):
    """Searches pass above a signal-to-noise of 7. Of 1000 binaries, 300 are well above that, and 100 chirp."""
    snr, about = np.geomspace(4, 14, 200), {"cycles": 100.0, "years": 10.0, "years_left": 50.0}
    chirp_share = np.tile([0.01, 1.0], 100)
    found = {
        "ln_bayes_factor": 14.5 * (snr / 7) ** 2,
        "ln_bayes_factor_chirp": 20 * chirp_share,
        "explanation": ["binary"] * 200,
        "beats_wander": [True] * 200,
    }
    write_table(tmp_path / "threshold", {"ln_bayes_factor": np.linspace(-98, 2, 101)})
    write_table(tmp_path / "forecast", table_of([about] * 200) | found | {"snr": snr, "chirp_share": chirp_share})
    about |= {"variation": "baseline", "weight": 1000.0, "merger_years": 100.0, "snr_a_mag": 100.0, "quasars": 1e6}
    draws = {"doppler": [0.2] * 3 + [0.02] * 7, "chirp_share": [1.0] + [0.01] * 9, "reaches_lisa": [False, True] * 5}
    write_table(tmp_path / "binaries", table_of([about] * 10) | draws)
    for name, family in zip(LOOK_ALIKE_TRIALS, ("star", "oscillation", "wander", "flares", "other"), strict=True):
        scores = {"ln_bayes_factor": [30.0, 30.0, 6.0, 30.0], "ln_bayes_factor_chirp": [9.0, 0.0, 9.0, 9.0]}
        scores["beats_wander"] = [True] * 4
        write_table(tmp_path / name, scores | {"family": [family] * 4, "is_yes": [family == "star"] * 3 + [False]})
    settings = {"survey_trials": 10**8, "chirp_ln_bayes_factor": 5, "amplitudes": [0.5]}
    settings["look_alike_shares"] = {"star": 0.001, "oscillation": 0.001}
    table = forecast_counts.forecast(
        {path.name: [path] for path in tmp_path.iterdir()}, {"validation": {"forecast": settings}}
    )
    table = rows_where(table, table["variation"] == "baseline")
    assert table["threshold"] == pytest.approx([math.log(0.02 * 1e8)] * 2)
    assert [*table["found"], *table["chirping"]] == pytest.approx([300, 1000, 100, 100], rel=0.1)
    assert table["lisa"] == pytest.approx([100, 500], rel=0.1)
    assert [table[f"star_{name}"][0] for name in ("tried", "found", "chirping")] == [4, 2, 1]
    assert table["oscillation_found"][0] == 0


@pytest.mark.slow
@pytest.mark.parametrize(("frame", "least", "most"), [("observed", 0.85, 1.15), ("rest", 0.2, 0.45)])
def test_the_binaries_within_15_years_are_that_share_of_a_lifetime(frame, least, most):
    """Of 123 million quasars that last 10⁷ yr, 184 merge within 15 yr, as many in each year. Most are near z = 2.5."""
    config, rng = yaml.safe_load((ROOT / "config/config.yaml").read_text()), np.random.default_rng(0)
    config["merger_time_sets"]["merger_years"], config["binaries"]["min_period_days"] = [15], 0
    config["validation"]["forecast"]["lifetime_frame"] = frame
    draws = [forecast_binaries.draw_binary(config, rng) for _ in range(600)]
    weights, years = np.transpose([(each.weight, each.merger_years) for each in draws])
    assert least < weights.mean() / 184 < most
    assert np.average(years < 7.5, weights=weights) == pytest.approx(0.5, abs=0.1)
    assert all(9 < each.merger_years < 20 for each in draws if each.reaches_lisa)
    assert any(each.reaches_lisa for each in draws)


@pytest.mark.slow
def test_the_thresholds_noise_mocks_cover_the_whole_survey(monkeypatch):
    config, spans = yaml.safe_load((ROOT / "config/config.yaml").read_text()), []
    config["merger_time_sets"]["merger_years"] = [15]  # so that most binaries merge during the survey
    found = SimpleNamespace(ln_bayes_factor=0.0)
    monkeypatch.setattr(forecast_searches, "Search", lambda model, *_: spans.append(model.lightcurve.span) or found)
    for seed in range(10):
        forecast_searches.threshold_trial(config, "rubin", np.random.default_rng(seed))
    assert min(spans) > 9 * 365
