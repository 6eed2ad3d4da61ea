"""Adaptive precision spends little on dull objects, and loses nothing."""

import numpy as np
import pytest
from support import ROOT, short_mock

import chirpcore
from chirpcore.inference.scan.grid import TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.transforms import merged_rows, steady_squares
from chirpcore.likelihood.exact import Likelihood
from chirpcore.likelihood.kernels import newton
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions
from chirpcore.searching.search import Search

PRIOR = chirpcore.Prior(period=(10, 700))


def both(lightcurve, **options):
    return [chirpcore.search(lightcurve, PRIOR, precision=each, **options) for each in ("adaptive", "full")]


@pytest.mark.parametrize("noise", ["quasar", "drw"])
def test_quick_values_are_unbiased_and_within_their_errors(noise):
    pairs = [both(short_mock(seed, amplitude=0.0), noise=noise, seed=seed) for seed in range(40)]
    quick = [(adaptive, full) for adaptive, full in pairs if adaptive != full]
    assert len(quick) >= 25
    assert all(adaptive.is_precise and full.ln_bayes_factor < 2 for adaptive, full in quick)
    assert np.mean(
        [np.exp(adaptive.ln_bayes_factor - full.ln_bayes_factor) for adaptive, full in quick]
    ) == pytest.approx(1, abs=0.15)
    for name in ("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp"):
        pulls = [
            (getattr(adaptive, name) - getattr(full, name))
            / np.hypot(*(getattr(each, f"{name}_error") for each in (adaptive, full)))
            for adaptive, full in quick
        ]
        assert np.sqrt(np.mean(np.square(pulls))) < 1.3


@pytest.mark.parametrize("noise", ["quasar", "drw"])
@pytest.mark.parametrize(
    "signal",
    [
        {"amplitude": 0.075, "sigma": 0.05},
        {"period": 600.0, "sigma": 0.005},
        {"period": 365.25, "amplitude": 1.0, "sigma": 0.01, "error": 0.01},
    ],
    ids=["faint", "two loud cycles", "a loud year"],
)
def test_whatever_could_matter_gets_the_full_value(signal, noise):
    adaptive, full = both(short_mock(**signal), noise=noise)
    assert full.ln_bayes_factor > 2
    assert adaptive == full


def test_a_signal_that_the_noise_absorbs_gets_the_full_value():
    """Five rows a night on sixty nights, as in Stripe 82. The noise's fast terms can then take up a short period."""
    signal, prior, n_found = {"period": 7.3, "time_to_merger": 100, "amplitude": 0.035}, chirpcore.Prior(), 0
    for seed in range(8):
        time = (59000 + np.random.default_rng(seed).uniform(0, 3000, (60, 1)) + 1e-3 * np.arange(5)).ravel()
        mock = chirpcore.simulate(**signal, sigma=0.1, tau=1000, error=0.02, time=time, seed=seed)
        adaptive, full = (chirpcore.search(mock, prior, precision=each) for each in ("adaptive", "full"))
        assert adaptive == full or full.ln_bayes_factor < 2
        n_found += full.ln_bayes_factor > 2
    assert n_found >= 4


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("dense/ztf_agn.parquet", "ZTF18aaajraa"),
        ("dense/ztf_agn.parquet", "ZTF18abzzror"),
        ("dense/ztf_agn.parquet", "ZTF19aapzrfg"),
        ("stripe82/QSO_S82/1265183", None),
    ],
)
def test_a_second_mode_of_real_noise_is_not_missed(data, path, name):
    """The first climb of each can end 7 to 37 under the highest peak."""
    lightcurve = chirpcore.read(data / path, id=name)
    adaptive, full = (chirpcore.search(lightcurve, precision=each) for each in ("adaptive", "full"))
    assert adaptive.ln_evidence_noise == pytest.approx(full.ln_evidence_noise, abs=3 * adaptive.ln_evidence_noise_error)


def test_a_slow_chirp_that_the_smooth_walk_follows_is_weighed_rightly(data, monkeypatch):
    """The middle walk then does the slow one's work. Draws near that noise alone give ln B = 0, and not 1.5."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from adaptive_precision import rubin_mocks, with_chirps

    *_, mock = with_chirps(rubin_mocks(data / "opsim", 0.0, 3))
    adaptive, full = (chirpcore.search(mock, precision=each) for each in ("adaptive", "full"))
    assert full.ln_bayes_factor > 1
    assert adaptive.ln_bayes_factor == pytest.approx(full.ln_bayes_factor, abs=0.5)


def test_the_rough_sum_over_steady_periods_follows_a_fine_one():
    misses, frequency = [], np.geomspace(1 / 700, 1 / 10, 20_000)
    for seed in range(12):
        search = Search(build_model(short_mock(seed, amplitude=0.0), PRIOR, PAPER_OPTIONS), 0)
        scores = search.scanner.score(frequency, 0.0)
        fine = np.log(np.mean(np.exp(scores.power + scores.ln_occam)))
        misses.append(search.scanner.steady_ln_bayes_factor(TemplateGrid(search.model, is_rough=True)) - fine)
    assert abs(np.mean(misses)) < 0.06
    assert np.abs(misses).max() < 0.25


@pytest.mark.parametrize("count", [1, 700, 4097, 20_000])
def test_one_rows_transform_is_the_direct_sum(count):
    rng = np.random.default_rng(count)
    times, weights = np.sort(rng.uniform(-500, 2500, 90)), rng.standard_normal(90)
    first, step = rng.uniform(0, 0.1), 1e-4
    direct = np.abs(np.exp(2j * np.pi * np.outer(first + step * np.arange(count), times)) @ weights)
    found = np.sqrt(steady_squares(times, weights, first, step, count))
    assert np.abs(found - direct).max() < 0.04 * np.linalg.norm(weights)


@pytest.mark.parametrize("period", [17.3, 29.530589, 365.25 / 3, 1.0027, 1 / (1 - 1 / 29.530589), 2.0])
def test_the_rough_row_finds_a_signal_wherever_the_cadence_or_the_moon_hides_it(period):
    rng = np.random.default_rng(3)
    nights = np.flatnonzero((rng.random(2500) < 0.3) & (np.arange(2500) % 365.25 < 220))
    time = 59000.2 + nights + rng.normal(0, 0.03, len(nights))
    mock = chirpcore.simulate(
        period=period, time_to_merger=1e7, amplitude=0.015, sigma=0.03, tau=500, error=0.02, time=time, seed=1
    )
    model = build_model(mock, chirpcore.Prior(period=(0.9, 700)), ModelOptions())
    scanner = Scanner(Likelihood(model), model.noise_prior.centre)
    grid = TemplateGrid(model, is_rough=True)
    bins = np.arange(grid.first_bin, grid.stop_bin)
    rough, exact = scanner._first_row(grid, 0.0, bins), scanner.score((bins + 0.5) * grid.step, 0.0)
    misses = rough.power + rough.ln_occam - exact.power - exact.ln_occam
    assert np.mean(np.abs(misses) > 1e-3) > 0.5  # or the row was not rough at all
    assert np.sqrt(np.mean(misses**2)) < 0.15
    assert np.abs(misses[np.abs((bins + 0.5) * grid.step - 1 / period) < 2 * grid.step]).max() < 0.5


@pytest.mark.parametrize("noise", ["quasar", "drw"])
def test_a_close_look_follows_the_noise_that_a_slow_signal_takes_over(noise):
    """The scan at the noise's best fit then finds too little, and so would a sum of B."""
    ratios, of_scans = [], []
    for seed in range(60):
        mock = chirpcore.simulate(period=700, time_to_merger=500, amplitude=0.2, seed=seed)
        model = build_model(mock, chirpcore.Prior(period=(100, 1500)), ModelOptions(noise=noise))
        screened = Search(model, seed, precision="adaptive").take_quick_look()
        if screened and screened.refitted_templates:
            full = Search(model, seed).ln_bayes_factor
            assert full < 2
            ratios.append(np.exp(screened.ln_bayes_factor - full))
            of_scans.append(np.exp(screened.templates.ln_bayes_factor - full))
    assert len(ratios) >= 8
    assert np.mean(ratios) == pytest.approx(1, abs=0.2)
    assert np.mean(of_scans) < 0.7


@pytest.mark.parametrize("size", [1, 2, 7, 18])
@pytest.mark.parametrize("stretch", [0.1, 1.0, 4.0], ids=["narrow", "right", "wide"])
def test_one_step_reaches_the_peak_of_a_gaussian(size, stretch):
    rng = np.random.default_rng(size)
    design, observed, centre = rng.normal(size=(40, size)), rng.normal(size=40), rng.normal(size=size)
    covariance = np.linalg.inv(design.T @ design + np.eye(size))
    peak, steps = covariance @ design.T @ observed, newton.PROBE * stretch * np.linalg.cholesky(covariance)
    probes, work = np.column_stack([centre, centre[:, None] + steps]), np.empty((4, size, size))

    def ln_likelihood(points):
        return -0.5 * ((design @ points - observed[:, None]) ** 2).sum(axis=0)

    here, top = (ln_likelihood(each[:, None])[0] - 0.5 * each @ each for each in (centre, peak))
    fisher = ((design @ steps).T @ (design @ steps)).astype(np.float32)
    height, promise, widths_held = newton.fisher_step(probes, ln_likelihood(probes), fisher, work)
    assert (height, promise, widths_held) == (pytest.approx(here), pytest.approx(top - here, rel=1e-3), stretch == 1)
    np.testing.assert_allclose(centre + work[1, 0], peak, atol=1e-3)
    np.testing.assert_allclose(work[0] @ work[0].T, covariance, atol=1e-4)
    assert np.isnan(newton.fisher_step(probes, np.full(size + 1, np.nan), fisher, work)[1])
    assert np.isnan(newton.fisher_step(probes, ln_likelihood(probes), -10 * fisher, work)[1])


def test_merging_a_nights_visits_leaves_the_transform_alone():
    rng = np.random.default_rng(0)
    times = np.sort((rng.integers(-900, 900, (300, 1)) + rng.uniform(0, 0.04, (300, 3))).ravel())
    weights, frequency = rng.standard_normal(len(times)), np.linspace(0, 0.1, 500)
    merged = merged_rows(times, weights, frequency[-1])
    whole, rough = (np.exp(2j * np.pi * np.outer(frequency, t)) @ w for t, w in ((times, weights), merged))
    assert len(merged[0]) < 0.5 * len(times)
    assert np.abs(rough - whole).max() < 0.03 * np.linalg.norm(weights)
    assert len(merged_rows(times, weights, 100.0)[0]) > 0.95 * len(times)


def test_an_unknown_precision_is_named():
    with pytest.raises(chirpcore.InputError, match="precision must be"):
        chirpcore.search(short_mock(), precision="quick")
