"""Adaptive precision spends little on dull objects, and loses nothing."""

import numpy as np
import pytest
from support import short_mock

import chirpcore
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.searching.evidence import Evidence
from chirpcore.searching.templates.grid import TemplateGrid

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


def test_the_rough_sum_over_steady_periods_follows_a_fine_one():
    misses, frequency = [], np.geomspace(1 / 700, 1 / 10, 20_000)
    for seed in range(12):
        evidence = Evidence(build_model(short_mock(seed, amplitude=0.0), PRIOR, PAPER_OPTIONS), 0)
        scores = evidence.scanner.score(frequency, 0.0)
        fine = np.log(np.mean(np.exp(scores.power + scores.ln_occam)))
        misses.append(evidence.scanner.steady_ln_bayes_factor(TemplateGrid(evidence.model, 1.4)) - fine)
    assert abs(np.mean(misses)) < 0.06
    assert np.abs(misses).max() < 0.25


def test_an_unknown_precision_is_named():
    with pytest.raises(chirpcore.InputError, match="precision must be"):
        chirpcore.search(short_mock(), precision="quick")
