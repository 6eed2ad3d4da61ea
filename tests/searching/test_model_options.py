"""With every option, the evidence equals brute force, and the search finds what it should."""

from dataclasses import replace

import numpy as np
import pytest
from oracles.extensions import monte_carlo
from scipy.special import logsumexp
from support import short_mock

import chirpcore
from chirpcore.inference.scan.grid import TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.chirp import FALLING_DRIFT, GRAVITATIONAL_WAVES, ChirpLaw
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions
from chirpcore.searching.search import Search

SMALL_PRIOR = chirpcore.Prior(period=(90, 160), time_left=(0.3, 3), tau=(20, 600))
PLAIN = {"noise": "drw", "harmonics": 1}
WIDE_PRIOR = chirpcore.Prior(period=(10, 700))


def small_mock(band=None, **changes):
    time = 59000 + np.random.default_rng(3).uniform(0, 900, 20)
    return short_mock(**{"time": time, "period": 120.0, "time_to_merger": 2.0, "error": 0.08, "band": band, **changes})


def assert_close(value, error, estimate):
    """Within four standard errors, which must themselves be small."""
    assert estimate[1] < 0.07
    assert value == pytest.approx(estimate[0], abs=4 * np.hypot(error, estimate[1]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"doppler": True},
        {"noise": "dho"},
        {"amplitudes": "scaled"},
        {"amplitudes": "free"},
        {"doppler": True, "noise": "dho", "amplitudes": "free"},
    ],
    ids=str,
)
def test_against_plain_monte_carlo(options):
    band, error = (list("ugrizy" * 4)[:20], 0.2) if "amplitudes" in options else (None, 0.08)
    lightcurve = small_mock(band, shape="sawtooth", amplitude=0.3, error=error)
    found = chirpcore.search(lightcurve, SMALL_PRIOR, errors="given", precision="full", **PLAIN | options)
    quiet, chirp, steady = (
        monte_carlo(lightcurve, SMALL_PRIOR, 60_000, law, **options) for law in (None, "gw", "steady")
    )
    assert_close(found.ln_evidence_noise, found.ln_evidence_noise_error, quiet)
    with_chirp = found.ln_evidence_noise + found.ln_bayes_factor
    assert_close(with_chirp, found.ln_bayes_factor_error, chirp)
    assert_close(with_chirp - found.ln_bayes_factor_chirp, found.ln_bayes_factor_chirp_error, steady)


@pytest.mark.slow
def test_laws_against_plain_monte_carlo():
    lightcurve = small_mock(amplitude=0.25, time_to_merger=1.8)
    found = chirpcore.search(lightcurve, SMALL_PRIOR, errors="given", **PLAIN, test_chirp=True)
    with_chirp, error = found.ln_evidence_noise + found.ln_bayes_factor, found.ln_bayes_factor_vs_drift_error
    assert_close(
        with_chirp - found.ln_bayes_factor_vs_drift, error, monte_carlo(lightcurve, SMALL_PRIOR, 300_000, "drift")
    )
    assert_close(
        with_chirp - found.ln_bayes_factor_vs_braking, error, monte_carlo(lightcurve, SMALL_PRIOR, 300_000, "free")
    )


def test_each_noise_model_reports_what_it_would_alone():
    both, plain = (chirpcore.search(short_mock(), WIDE_PRIOR, noise=noise) for noise in ("dho", "drw"))
    assert (both.ln_evidence_noise_drw, both.ln_bayes_factor_drw) == (plain.ln_evidence_noise, plain.ln_bayes_factor)


@pytest.mark.slow
@pytest.mark.parametrize("errors", ["given", "fit"])
def test_a_narrow_resonance_among_its_aliases(errors):
    """Under noise alone a sinusoid is a sharp resonance. Missing it would overstate ln B."""
    lightcurve = short_mock(time=59000 + 6.0 * np.arange(100), period=23.0, amplitude=0.09, sigma=0.03)
    model = build_model(lightcurve, WIDE_PRIOR, ModelOptions(noise="dho", errors=errors))
    draws = model.noise_prior.draw(np.random.default_rng(0), 2_000_000)
    low, width = model.noise_prior.low[2], model.noise_prior.width[2]
    draws[2, :1_600_000] = low + 0.15 * (draws[2, :1_600_000] - low)  # the resonance lies at the least damping
    ln_weights = -np.log(0.2 + 0.8 / 0.15 * (draws[2] < low + 0.15 * width))
    expected = logsumexp(Likelihood(model)(draws) + ln_weights) - np.log(draws.shape[1])
    assert [Search(model, seed).noise.ln_evidence for seed in range(3)] == pytest.approx([expected] * 3, abs=0.25)


@pytest.mark.parametrize("law", [GRAVITATIONAL_WAVES, FALLING_DRIFT, ChirpLaw(7.0)])
def test_the_scan_sums_the_harmonics(law):
    options = {"braking_index": law.braking_index, "slowing": law.sign < 0}
    lightcurve = short_mock(shape="lensing", einstein_radius=0.5, amplitude=0.25, time_to_merger=4.0, **options)
    model = replace(build_model(lightcurve, WIDE_PRIOR, replace(PAPER_OPTIONS, harmonics=4)), law=law)
    grid, scanner = TemplateGrid(model), Scanner(Likelihood(model), np.log([0.15, 100.0]))
    found = scanner.scan(grid)
    bins, rows, power, ln_occam = (field[~found.is_exact] for field in found[:4])
    exact = scanner.score_cells(grid, bins, rows)
    assert np.median(power / exact.power) == pytest.approx(1.0, abs=0.15)
    assert np.median(ln_occam - exact.ln_occam) == pytest.approx(0.0, abs=0.3)
    best = np.argmax(power + ln_occam)
    assert grid.stretch(grid.row_rate(bins, rows))[best] / ((bins[best] + 0.5) * grid.step) == pytest.approx(
        37, abs=0.3
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_harmonics_do_not_take_a_sinusoid_for_an_overtone(seed):
    found = chirpcore.search(short_mock(seed, amplitude=0.12, sigma=0.15, error=0.02), WIDE_PRIOR, harmonics=4)
    assert found.period == pytest.approx(37, abs=0.5)


@pytest.mark.slow
def test_harmonics_find_a_flare_that_a_sinusoid_misses():
    lightcurve = chirpcore.simulate(period=60, time_to_merger=30, amplitude=0.4, shape="lensing", leading_order=True)
    plain, rich = (chirpcore.search(lightcurve, WIDE_PRIOR, harmonics=count) for count in (1, 8))
    assert plain.ln_bayes_factor < 3 < 5 < rich.ln_bayes_factor
    assert rich.period == pytest.approx(60, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("changes", [{"sigma": 0.03, "time_to_merger": 50}, {"band": list("gr" * 60)}], ids=["r", "gr"])
def test_an_oscillator_cannot_swallow_a_loud_chirp(seed, changes):
    found = chirpcore.search(short_mock(seed, amplitude=0.5, **changes), WIDE_PRIOR, noise="dho")
    with_each = found.ln_evidence_noise + found.ln_bayes_factor, found.ln_evidence_noise_drw + found.ln_bayes_factor_drw
    assert with_each[0] == pytest.approx(with_each[1], abs=3)


def test_ringing_fools_only_the_random_walk():
    mocks = [short_mock(seed, amplitude=0.0, noise="dho", damping_ratio=0.04, tau=200.0) for seed in range(8)]
    found = [chirpcore.search(mock, WIDE_PRIOR, noise="dho") for mock in mocks]
    assert np.median([each.ln_bayes_factor_drw for each in found]) > 5
    assert max(each.ln_bayes_factor for each in found) < 3


def test_colour_changes_fool_only_offsets():
    mocks = [
        chirpcore.simulate(period=9, time_to_merger=99, amplitude=0, band="ugrizy", error=0.01, seed=s)
        for s in range(4)
    ]
    for mock in mocks:
        own, shared = (chirpcore.search(mock, WIDE_PRIOR, amplitudes=mode) for mode in ("auto", "shared"))
        assert own.ln_evidence_noise > shared.ln_evidence_noise + 50
        assert own.ln_bayes_factor < 3


@pytest.mark.slow
@pytest.mark.parametrize("index", [0.0, 1.0, 11 / 3, 6.0])
def test_braking_index_is_recovered(index):
    lightcurve = short_mock(period=15.0, time_to_merger=3.0, braking_index=index, amplitude=0.6, leading_order=True)
    found = chirpcore.search(lightcurve, WIDE_PRIOR, errors="given", noise="drw", test_chirp=True)
    width = found.braking_index_q95 - found.braking_index_q05
    assert width < 1.0
    assert found.braking_index == pytest.approx(index, abs=width)
    assert (found.ln_bayes_factor_vs_braking > 0) == (index == 11 / 3)
