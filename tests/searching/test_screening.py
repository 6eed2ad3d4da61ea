"""The screen spares dull objects the full integrals, says so, and hides no candidate."""

from itertools import islice

import numpy as np
import pytest
from support import short_mock

import chirpcore
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import objects_in
from chirpcore.searching.search import Search

pytestmark = pytest.mark.slow

PRIOR = chirpcore.Prior(period=(10, 700))


def both(lightcurve, **options):
    return [chirpcore.search(lightcurve, PRIOR, precision=each, **options) for each in ("adaptive", "full")]


@pytest.mark.parametrize("noise", ["quasar", "drw"])
def test_screened_rows_say_so_and_lie_within_their_errors(noise):
    pairs = [both(short_mock(seed, amplitude=0.0), noise=noise, seed=seed) for seed in range(25)]
    screened = [(adaptive, full) for adaptive, full in pairs if adaptive != full]
    assert len(screened) >= 18
    assert {(adaptive.precision, full.precision) for adaptive, full in screened} == {("screened", "full")}
    assert max(full.ln_bayes_factor for _, full in screened) < 2
    for name in ("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp"):
        pulls = [(getattr(a, name) - getattr(b, name)) / getattr(a, f"{name}_error") for a, b in screened]
        assert np.sqrt(np.mean(np.square(pulls))) < 1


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
        model = build_model(mock, prior, ModelOptions())
        adaptive, full = (Search(model, 0, precision=each) for each in ("adaptive", "full"))
        assert not adaptive.screened or full.ln_bayes_factor < 2
        n_found += full.ln_bayes_factor > 2
    assert n_found >= 4


@pytest.mark.parametrize(
    "signal",
    [{"period": 450, "time_to_merger": 5, "amplitude": 0.2}, {"period": 2.6, "time_to_merger": 8, "amplitude": 0.026}],
    ids=["by the slow noise", "by the fast noise"],
)
def test_a_signal_that_is_absorbed_in_dense_data_gets_the_full_value(signal):
    n_found = 0
    for seed in range(12):
        time = (59000 + np.random.default_rng(seed).uniform(0, 3000, (300, 1)) + 1e-2 * np.arange(3)).ravel()
        mock = chirpcore.simulate(**signal, sigma=0.15, tau=200, error=0.06, time=time, seed=seed, leading_order=True)
        model = build_model(mock, chirpcore.Prior(), ModelOptions())
        adaptive, full = (Search(model, 0, precision=each) for each in ("adaptive", "full"))
        assert not adaptive.screened or full.ln_bayes_factor < 3
        n_found += full.ln_bayes_factor > 3
    assert n_found >= 2


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("dense/ztf_agn.parquet", "ZTF18aaajraa"),
        ("dense/ztf_agn.parquet", "ZTF18abzzror"),
        ("dense/ztf_agn.parquet", "ZTF19aapzrfg"),
        ("stripe82/QSO_S82/1265183", None),
    ],
)
def test_a_second_mode_of_real_noise_is_not_missed(real_file, path, name):
    """The first climb of each can end 7 to 37 under the highest peak."""
    lightcurve = chirpcore.read(real_file(path), id=name)
    adaptive, full = (chirpcore.search(lightcurve, precision=each) for each in ("adaptive", "full"))
    assert adaptive.ln_evidence_noise == pytest.approx(full.ln_evidence_noise, abs=3 * adaptive.ln_evidence_noise_error)


def test_a_real_sparse_candidate_gets_the_full_value(real_file):
    found = chirpcore.search(chirpcore.read(real_file("stripe82/QSO_S82/3858587"), band="r"))
    assert (found.precision, found.ln_bayes_factor) == ("full", pytest.approx(4.6, abs=0.4))


def test_an_unknown_precision_is_named():
    with pytest.raises(chirpcore.InputError, match="precision must be"):
        chirpcore.search(short_mock(), precision="quick")


@pytest.mark.parametrize("amplitude", [0.2, 1.0])
def test_the_rough_value_of_a_loud_signal_is_near_the_full_one(amplitude):
    model = build_model(short_mock(amplitude=amplitude, error=0.02), PRIOR, ModelOptions())
    rough, full = Search(model, 0, precision="adaptive").rough_ln_bayes_factor, Search(model, 0).ln_bayes_factor
    assert rough != full
    assert rough == pytest.approx(full, rel=0.1)


@pytest.mark.slow
def test_a_long_period_that_the_slow_noise_has_taken_up_is_not_screened(data):
    """Gaia's candidates have under three cycles in a few dozen points."""
    path, options = data / "gaia/gaia_smbhb_candidates_lc_compressed.parquet", ReadOptions()
    for name, table in islice(objects_in(path, options), 30):
        model = build_model(assemble([("", table)], options, name), chirpcore.Prior(), ModelOptions())
        assert not Search(model, 0, precision="adaptive").screened or Search(model, 0).ln_bayes_factor < 5
