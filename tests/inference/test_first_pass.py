"""The first pass, on the early data, must leave every notable chirp for the exact scores to find."""

import numpy as np
import pytest

import chirpcore
from chirpcore.inference.scan.first_pass import scan_in_two_passes
from chirpcore.inference.scan.grid import ROUGH, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS

NOISE = {"sigma": 0.1, "tau": 200.0, "error": 0.04}


def times(cadence, rng):
    days = np.sort(rng.uniform(0, 3000, 20_000))
    chances = {
        "seasons": days % 365.25 < 220,
        "dense at first": 1 + 9 * (days < 400),
        "dense at last": 1 + 9 * (days > 2600),
        "long gap": (days < 900) | (days > 2500),
    }[cadence]
    return 59000 + np.sort(rng.choice(days, 500, replace=False, p=chances / chances.sum()))


def scanner_of(mock):
    model = build_model(mock, chirpcore.Prior(), PAPER_OPTIONS)
    return Scanner(Likelihood(model), np.log([NOISE["sigma"], NOISE["tau"]])), TemplateGrid(model, ROUGH)


def best_power(scanner, grid, cells):
    strongest = np.argsort(-cells.power)[:30]
    return scanner.score_cells(grid, cells.bins[strongest], cells.rows[strongest]).power.max()


@pytest.mark.slow
@pytest.mark.parametrize("cadence", ["seasons", "dense at first", "dense at last", "long gap"])
def test_it_finds_the_peaks_that_the_whole_scan_does(cadence):
    rng, n_notable = np.random.default_rng(0), 0
    for seed in range(12):
        time = times(cadence, rng)
        years = (time[-1] - np.median(time)) / 365.25 + np.exp(rng.uniform(np.log(0.02), np.log(100)))
        signal = {"period": rng.uniform(1.05, 6), "time_to_merger": years, "amplitude": 0.026}
        scanner, grid = scanner_of(chirpcore.simulate(**signal, **NOISE, time=time, seed=seed))
        if (whole := best_power(scanner, grid, scanner.scan(grid))) > 28:
            n_notable += 1
            assert best_power(scanner, grid, scan_in_two_passes(scanner, grid, 3.0)) > 0.85 * whole
    assert n_notable >= 6


def test_it_spares_noise_the_short_periods():
    scanner, grid = scanner_of(
        chirpcore.simulate(
            period=9, time_to_merger=99, amplitude=0, **NOISE, time=times("seasons", np.random.default_rng(1))
        )
    )
    whole, spared = scanner.scan(grid), scan_in_two_passes(scanner, grid, 3.0)
    is_fast = [(each.bins > grid.stop_bin // 2) & (each.rows > 0) for each in (whole, spared)]
    assert not whole.is_exact[is_fast[0]].all()
    assert spared.is_exact[is_fast[1]].all()
