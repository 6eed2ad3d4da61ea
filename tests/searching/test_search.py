"""The search against brute force."""

import sys

import numpy as np
import pytest
from astropy.timeseries import LombScargle
from oracles.dense import brute_force, brute_force_noise, phase
from oracles.hard_cases import KINDS, hard_case
from scipy.special import logsumexp
from support import (
    EXPECTED,
    EXPECTED_REAL,
    PAPER,
    REFERENCE,
    YEARS_LEFT,
    binary_factors,
    random_lightcurve,
    run,
    short_mock,
)

import chirpcore
from chirpcore.inference import importance
from chirpcore.inference.scan.grid import TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.kernels import factorisation as likelihood_kernel
from chirpcore.likelihood.kernels import fft_scan as scan_kernel
from chirpcore.likelihood.leave_one_out import leave_one_out
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions
from chirpcore.searching.search import Search

LOUD = ("example.csv", "fast.csv")


def search_reference(path, entry, **options):
    return chirpcore.search(
        path, chirpcore.Prior(period=entry["period_prior"], time_left=YEARS_LEFT), **PAPER, precision="full", **options
    )


def assert_matches(result, entry):
    assert result.ln_evidence_noise == pytest.approx(entry["ln_evidence_noise"], abs=0.05)
    assert result.ln_bayes_factor == pytest.approx(entry["ln_bayes_factor"], abs=0.3)
    assert result.ln_bayes_factor_chirp == pytest.approx(entry["ln_bayes_factor_chirp"], abs=0.3)


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - set(LOUD)))
def test_reference_mocks(name):
    assert_matches(search_reference(REFERENCE / name, EXPECTED[name]), EXPECTED[name])


@pytest.mark.slow
@pytest.mark.parametrize("name", LOUD)
def test_loud_reference_mocks(name):
    entry, lightcurve = EXPECTED[name], chirpcore.read(REFERENCE / name)
    result = search_reference(lightcurve, entry)
    assert result.ln_evidence_noise == pytest.approx(
        brute_force_noise(lightcurve, np.arange(-0.35, 0.2, 0.05), 28), abs=0.05
    )
    assert result.ln_evidence_noise == pytest.approx(entry["ln_evidence_noise"], abs=0.05)
    assert result.ln_bayes_factor == pytest.approx(entry["ln_bayes_factor"], abs=0.2)
    assert result.ln_bayes_factor_chirp > 100
    assert 1 / result.period == pytest.approx(entry["frequency"]["mean"], abs=2 * entry["frequency"]["std"])
    assert result.amplitude == pytest.approx(entry["injected"]["amplitude"], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED_REAL)
def test_reference_quasars(data, name):
    assert_matches(search_reference(data / name, EXPECTED_REAL[name]), EXPECTED_REAL[name])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_hard_cases(kind):
    lightcurve, periods = hard_case(kind, 0)
    assert_matches(search_reference(lightcurve, {"period_prior": periods}), brute_force(lightcurve, periods)._asdict())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("periods", "years_left"), [((36.9, 37.1), (1, 1e5)), ((20, 36.8), (1, 1e5)), ((20, 100), (2, 5))]
)
def test_narrow_priors_and_peaks_at_an_edge(periods, years_left):
    time = 59000 + 9.0 * np.arange(100) + np.random.default_rng(0).uniform(0, 4, 100)
    lightcurve = short_mock(time=time, amplitude=0.06)
    result = chirpcore.search(
        lightcurve, chirpcore.Prior(period=periods, time_left=years_left), **PAPER, precision="full"
    )
    assert_matches(result, brute_force(lightcurve, periods, years_left)._asdict())


def test_groups_and_error_scales_against_plain_monte_carlo():
    lightcurve, rng = random_lightcurve(5, 16, n_groups=2), np.random.default_rng(0)
    model = build_model(
        lightcurve,
        chirpcore.Prior(period=(100, 1000), time_left=YEARS_LEFT, tau=(10, 1000)),
        ModelOptions(noise="drw", harmonics=1),
    )
    size = 400_000
    noise = np.array(
        [rng.normal(np.log(model.scale), 2, size), rng.uniform(*np.log([10, 1000]), size), *rng.normal(0, 1, (2, size))]
    )
    frequency = np.exp(-rng.uniform(*np.log([100, 1000]), size))
    rate = 1 / (model.offset_days[-1] + 365.25 * 10 ** rng.uniform(0, 5, size))
    quiet = logsumexp(Likelihood(model, double=True)(noise))
    chirp = logsumexp(binary_factors(model, frequency, rate, noise).ln_likelihood)
    result = Search(model, 0).result()
    assert result.ln_evidence_noise == pytest.approx(quiet - np.log(size), abs=0.05)
    assert result.ln_bayes_factor == pytest.approx(chirp - quiet, abs=0.15)


def test_reported_error_is_the_scatter_between_seeds():
    results = [search_reference(REFERENCE / "faint.csv", EXPECTED["faint.csv"], seed=seed) for seed in range(120)]
    for name in ("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp"):
        scatter = np.std([getattr(result, name) for result in results])
        assert 0.6 < scatter / np.mean([getattr(result, f"{name}_error") for result in results]) < 1.5


def test_a_search_that_cannot_work_harder_says_so(monkeypatch):
    monkeypatch.setattr(importance, "_FIRST_DRAWS", 8)
    monkeypatch.setattr(importance, "_MOST_ROUNDS", 3)
    assert not chirpcore.search(short_mock(amplitude=0.08), **PAPER, precision="full").is_precise


CADENCES = {
    "clump and a straggler": np.append(np.random.default_rng(0).uniform(0, 30, 154), 1100.0),
    "seasons": np.array([day for day in np.arange(0.0, 1500, 5.0) if day % 365 < 200]),
    "even, past Nyquist": np.arange(0.0, 900, 3.0),
}


@pytest.mark.parametrize("cadence", CADENCES)
def test_transform_matches_a_direct_sum(cadence):
    model = build_model(short_mock(time=59000 + CADENCES[cadence]), chirpcore.Prior(period=(4, 500)), PAPER_OPTIONS)
    noise, grid = np.log([0.1, 100.0]), TemplateGrid(model)
    found = Scanner(Likelihood(model), noise).scan(grid)
    bins, rows, power, ln_occam = (field[~found.is_exact] for field in found[:4])
    rate = grid.row_rate(bins, rows)
    waves = np.exp(1j * phase(model.lightcurve.time, (bins + 0.5) * grid.step / grid.stretch(rate), 1 / rate))
    direct = np.abs(leave_one_out(model, noise).weighted_residual @ waves)
    assert len(bins) > 100
    assert np.sqrt(2 * power * np.exp(-ln_occam)) == pytest.approx(direct, abs=0.03 * direct.max())


def test_steady_white_noise_power_is_lomb_scargle():
    lightcurve, frequency = short_mock(), np.linspace(0.01, 0.2, 300)
    model = build_model(lightcurve, chirpcore.Prior(scale=1e3), PAPER_OPTIONS)
    power = Likelihood(model, double=True).of_templates(frequency, 0.0, np.ones(1), np.log([1e-9, 10.0])).power
    periodogram = LombScargle(lightcurve.time, lightcurve.magnitude, lightcurve.error, normalization="psd")
    assert power == pytest.approx(periodogram.power(frequency, method="cython"), rel=1e-5, abs=1e-5)


@pytest.mark.slow
def test_time_origin_and_row_order_do_not_matter():
    mock = short_mock()
    expected = chirpcore.search(mock)
    order = np.random.default_rng(0).permutation(len(mock))
    assert chirpcore.search((mock.time[order], mock.magnitude[order], mock.error[order])) == expected
    for shift in (2400000.5, -mock.reference_time):
        result = chirpcore.search((mock.time + shift, mock.magnitude, mock.error))
        assert result.ln_bayes_factor == pytest.approx(expected.ln_bayes_factor, abs=expected.ln_bayes_factor_error)
        assert result.period == pytest.approx(expected.period, rel=1e-4)


@pytest.mark.slow
def test_differing_lengths_compile_nothing():
    def signatures_after(*sizes):
        for size in sizes:
            chirpcore.search(short_mock(time=59000 + np.random.default_rng(size).uniform(0, 1000, size)))
        return len(likelihood_kernel.factorise.signatures), len(scan_kernel.scan_block.signatures)

    before = signatures_after(31, 120)  # between them they need both precisions
    assert signatures_after(15, 30, 32, 33, 500) == before


@pytest.mark.slow
def test_twenty_thousand_points():
    result = chirpcore.search(
        short_mock(time=59000 + np.random.default_rng(0).uniform(0, 3000, 20_000), amplitude=0.05), noise="drw"
    )
    assert result.is_precise
    assert result.period == pytest.approx(37, abs=0.2)


def test_a_range_too_wide_is_refused_with_an_estimate():
    with pytest.raises(chirpcore.InputError, match=r"estimated .* hours.*--period"):
        chirpcore.search(REFERENCE / "noise.csv", chirpcore.Prior(period=(1e-4, 100)))


def test_search_does_not_import_jax():
    program = (
        f"import sys, chirpcore; chirpcore.search({str(REFERENCE / 'noise.csv')!r}); assert 'jax' not in sys.modules"
    )
    run(sys.executable, "-c", program)
