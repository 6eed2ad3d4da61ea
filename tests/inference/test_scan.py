"""The rough scan against exact scores and direct sums."""

import numpy as np
import pytest
from support import short_mock

import chirpcore
from chirpcore.inference.scan.grid import ROUGH, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.transforms import merged_rows, steady_squares
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions
from chirpcore.searching.search import Search

PRIOR = chirpcore.Prior(period=(10, 700))


def test_the_rough_sum_over_steady_periods_follows_a_fine_one():
    misses, frequency = [], np.geomspace(1 / 700, 1 / 10, 20_000)
    for seed in range(12):
        search = Search(build_model(short_mock(seed, amplitude=0.0), PRIOR, PAPER_OPTIONS), 0)
        scores = search.scanner.score(frequency, 0.0)
        fine = np.log(np.mean(np.exp(scores.power + scores.ln_occam)))
        misses.append(search.scanner.steady_ln_bayes_factor(TemplateGrid(search.model, ROUGH)) - fine)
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
    grid = TemplateGrid(model, ROUGH)
    bins = np.arange(grid.first_bin, grid.stop_bin)
    rough, exact = scanner._first_row(grid, 0.0, bins), scanner.score((bins + 0.5) * grid.step, 0.0)
    misses = rough.power + rough.ln_occam - exact.power - exact.ln_occam
    assert np.mean(np.abs(misses) > 1e-3) > 0.5  # or the row was not rough at all
    assert np.sqrt(np.mean(misses**2)) < 0.15
    assert np.abs(misses[np.abs((bins + 0.5) * grid.step - 1 / period) < 2 * grid.step]).max() < 0.5


def test_merging_a_nights_visits_leaves_the_transform_alone():
    rng = np.random.default_rng(0)
    times = np.sort((rng.integers(-900, 900, (300, 1)) + rng.uniform(0, 0.04, (300, 3))).ravel())
    weights, frequency = rng.standard_normal(len(times)), np.linspace(0, 0.1, 500)
    merged = merged_rows(times, weights, frequency[-1])
    whole, rough = (np.exp(2j * np.pi * np.outer(frequency, t)) @ w for t, w in ((times, weights), merged))
    assert len(merged[0]) < 0.5 * len(times)
    assert np.abs(rough - whole).max() < 0.03 * np.linalg.norm(weights)
    assert len(merged_rows(times, weights, 100.0)[0]) > 0.95 * len(times)
