"""With no option, Yes means a binary: look-alikes are named."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, RUBIN, short_mock

import chirpcore
from chirpcore.searching.result import quoted_lead
from chirpcore.storage.plain_tables import write_lightcurve

FAULTS = ROOT / "tests" / "faults" / "rivals"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "explanation", "period"),
    [
        ("slowing", "slowing", 30.0),
        ("merger_soon", "binary", 30.0),
        ("period_1.03d", "binary", 1.03),
        ("annual", "season", 365.25),
    ],
)
def test_what_was_once_a_chirp_at_an_alias(name, explanation, period):
    found = chirpcore.search(FAULTS / f"{name}.csv")
    assert (found.explanation, found.period) == (explanation, pytest.approx(period, rel=1e-3))
    assert found.verdict == ("Yes" if explanation == "binary" else "No")
    assert (found.frequency_derivative < 0) == (name == "slowing")
    assert (found.time_to_merger is None) == (explanation != "binary")


@pytest.mark.slow
def test_a_close_call_hardly_depends_on_the_seed():
    leads = [chirpcore.search(FAULTS / "period_1.03d.csv", seed=seed).ln_bayes_factor_vs_rivals for seed in range(6)]
    assert np.std(leads) < 0.25


@pytest.mark.parametrize(("lead", "text"), [(-0.01, "0.0"), (9.94, "9.9"), (73.0, "over 10"), (-25.0, "under -10")])
def test_a_rough_lead_is_quoted_as_a_bound(lead, text):
    assert quoted_lead(lead) == text


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    [
        {"hypothesis": "oscillation", "period": 23.0, "coherence": 0.4},
        {"hypothesis": "star", "period": 0.5713, "sigma": None},
        {"hypothesis": "slowing", "period": 23.0, "age": 300.0},
        {"hypothesis": "wander", "period": 23.0, "wander": 0.03},
        {"hypothesis": "season", "period": 27.321662},
    ],
    ids=lambda values: values["hypothesis"],
)
def test_each_look_alike_is_named(values):
    found = chirpcore.search(chirpcore.simulate(amplitude=0.2, **RUBIN | values))
    assert (found.verdict, found.chirp_verdict, found.explanation) == ("No", "No", values["hypothesis"])
    assert found.period == pytest.approx(values["period"], rel=0.03)
    if found.explanation != "season":  # which the noise takes in
        assert found.ln_bayes_factor > 5
        assert found.rivals[found.explanation]["standing"] == "winning"
        assert found.rivals[found.explanation]["binary_lead"] == found.ln_bayes_factor_vs_rivals


def test_two_periods_that_the_window_cannot_part_are_both_given():
    """Every visit is on a multiple of 10 d, so 1/27 and 1/10 − 1/27 fit alike. Their priors are 1.7 times apart."""
    mock = short_mock(time=59000 + 10.0 * np.arange(120), period=27.0, time_to_merger=np.inf)
    result = chirpcore.fit(mock, chirpcore.Prior(period=(12, 100)), draws=100, max_draws=100)
    found = result.evidence
    assert (found.verdict, found.explanation) == ("Possibly", "ambiguous")
    assert sorted([found.period, found.alias_period]) == pytest.approx([1 / (0.1 - 1 / 27), 27], rel=0.005)
    assert all(f"{each:.5g} d" in result.summary()["verdict"]["signal"] for each in (found.period, found.alias_period))


@pytest.mark.slow
@pytest.mark.parametrize("amplitude", [0.0, 0.08])
def test_an_error_of_the_observatory_does_not_rule_out_a_binary_beneath_it(amplitude):
    data = chirpcore.simulate(period=21.0, time_to_merger=100.0, amplitude=amplitude, **RUBIN)
    error = 0.4 * np.cos(2 * np.pi * data.time / 27.321662)
    found = chirpcore.search(chirpcore.Lightcurve(data.time, data.magnitude + error, data.error, data.band))
    assert (found.explanation, found.verdict) == (("binary", "Yes") if amplitude else ("season", "No"))
    assert found.period == pytest.approx(21.0 if amplitude else 27.32, rel=0.003)


def test_a_dull_object_is_not_vetted(monkeypatch):
    monkeypatch.setattr("chirpcore.judging.full_result.compared_with_rivals", None)
    found = chirpcore.search(short_mock(amplitude=0.0))
    assert (found.explanation, found.rivals, found.ln_bayes_factor_vs_rivals) == ("noise", {}, None)


@pytest.mark.parametrize(("amplitude", "verdict"), [(0.0, "Not established"), (0.2, "Yes")])
def test_a_second_survey_must_see_it_too(amplitude, verdict):
    later = 59000 + np.random.default_rng(5).uniform(1100, 1800, 80)
    first = short_mock(time_to_merger=np.inf, phase=0.0, sigma=0.06)
    second = short_mock(1, time=later, amplitude=0.0, sigma=0.06)
    light = amplitude * np.cos(2 * np.pi * (second.time - first.reference_time) / 37)
    joined = chirpcore.Lightcurve(
        np.append(first.time, second.time),
        np.append(first.magnitude, second.magnitude + light),
        0.05,
        ["A"] * 120 + ["B"] * 80,
    )
    found = chirpcore.search(joined, chirpcore.Prior(period=(20, 100)))
    assert found.verdict == verdict


@pytest.mark.slow
def test_a_fit_of_a_look_alike_shows_the_case_and_quotes_no_binary(command):
    write_lightcurve("lc.csv", short_mock(period=15.0, time_to_merger=30.0, slowing=True))
    outcome = command("fit", "lc.csv", "--redshift", 1, "--max-draws", 100, "--out", "fit")
    summary, page = json.loads(Path("fit/summary.json").read_text()), Path("fit/report.html").read_text()
    assert summary["explanation"] == "slowing"
    assert summary["rivals"].keys() == {"oscillation", "star", "slowing", "season", "wander", "flares"}
    assert (summary["source"], summary["next_maxima"]) == (None, [])
    assert all(words in page for words in ("<b>winning</b>", "The best fit of a period that lengthens"))
    for text in (outcome.out, page, json.dumps(summary["parameters"])):
        assert not any(
            word in text for word in ("chirp_mass", "strain amplitude", "time_to_merger", "Forecast", "Limit ")
        )
    assert "chirp_mass" in chirpcore.FitResult.load("fit").samples


def test_a_no_says_what_it_covers_and_a_yes_has_no_limit(command):
    for name, amplitude in (("no", 0.0), ("yes", 0.2)):
        write_lightcurve(f"{name}.csv", short_mock(amplitude=amplitude))
    no, yes = (
        command("fit", f"{name}.csv", "--out", name, "--no-report", "--max-draws", 100).out for name in ("no", "yes")
    )
    for text in (no, command("search", "no.csv", "--out", "found.csv").out):
        assert "periods from 1 to 729" in " ".join(text.split())
    assert ("Limit " in no, "Limit " in yes, "chirp_mass" in no, "chirp_mass" in yes) == (True, False, False, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "name", "period"),
    [
        ("rrlyrae_s82", "RR4099", 0.641754),
        ("rrlyrae_s82", "RR4442518", None),
        ("cepheid_ogle", "OGLE-LMC-CEP-1367", 3.2185),
        ("cepheid_ogle", "OGLE-LMC-CEP-2871", 6.3497),
    ],
)
def test_real_stars(real_file, file, name, period):
    path = real_file(f"lookalikes/{file}.csv.gz")
    found = chirpcore.search(chirpcore.read(path, id=name))
    assert found.verdict not in ("Yes", "Possibly")
    assert period is None or (found.explanation, found.period) == ("star", pytest.approx(period, rel=1e-4))
