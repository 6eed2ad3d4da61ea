"""The eccentric orbit against direct integration, its prior, and its fit."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import orbits as orbit_oracles
from scipy import optimize, stats
from support import PAPER, short_mock

import chirpcore
from chirpcore.fitting.orbit.run import coordinates_of, orbit_model
from chirpcore.fitting.orbit.space import OrbitLikelihood
from chirpcore.fitting.orbit.tempered import has_drifted
from chirpcore.hypotheses.orbit import Orbit
from chirpcore.inference.tempering.moves import cluster_step, difference_step, slice_step
from chirpcore.inference.weights import Sample
from chirpcore.judging.option_answers import orbit_answers
from chirpcore.likelihood.kernels.simd import LANES
from chirpcore.model.chirp import chirp_phase
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS, ModelOptions
from chirpcore.orbit import peters
from chirpcore.orbit.kepler import true_anomaly
from chirpcore.orbit.light import light_of
from chirpcore.orbit.motion import Clock
from chirpcore.orbit.naming import named_orbit, orbit_of
from chirpcore.storage.plain_tables import write_lightcurve

SHAPE = {"phase": 0.7, "periapse": 2.3, "inclination": 82.0, "light_share": 0.9, "spectral_slope": 0.5}
# Hu et al. (2020), at a redshift of 0.918.
SPIKEY = SHAPE | {"period": 418 * 1.918, "total_mass": 3e7 * 1.918, "mass_ratio": 0.2, "eccentricity": 0.5}
QUICK = {"chains": 4, "draws": 200}


def merger_years(values):
    return (
        orbit_oracles.merger_days(*(values[key] for key in ("period", "total_mass", "mass_ratio", "eccentricity")))
        / 365.25
    )


def one_orbit(values):
    return orbit_of({name: np.array([float(value)]) for name, value in values.items()}, 1)


def oracle_mock(truth, size, sigma, error, span=3600):
    noise = short_mock(
        time=59000 + np.random.default_rng(0).uniform(0, span, size), amplitude=0, sigma=sigma, error=error
    )
    light = orbit_oracles.light(noise.time - noise.reference_time, **truth)
    return chirpcore.Lightcurve(noise.time, noise.magnitude + light, noise.error)


@pytest.mark.parametrize(
    "truth",
    [
        SPIKEY,
        SHAPE | {"period": 30.0, "total_mass": 6e7, "mass_ratio": 0.5, "eccentricity": 0.6},
        SHAPE | {"period": 200.0, "total_mass": 2e8, "mass_ratio": 0.1, "eccentricity": 0.85},
        SHAPE | {"period": 60.0, "total_mass": 5e8, "mass_ratio": 0.05, "eccentricity": 0.01},
    ],
)
def test_the_orbit_is_that_of_a_direct_integration(truth):
    years = merger_years(truth)
    days, orbit = np.linspace(-1800, min(1800, 300 * years), 500), one_orbit(truth | {"time_to_merger": years})
    assert orbit.total_mass == pytest.approx(truth["total_mass"], rel=1e-6)
    found = light_of(orbit, Clock(days, 365.25 * years), 0).magnitudes[:, 0]
    assert found == pytest.approx(orbit_oracles.light(days, **truth), abs=5e-4)


def test_each_of_many_orbits_shines_as_it_would_alone():
    """In two bands, with more orbits than one vector holds, and more times than are taken at once."""
    rng, size = np.random.default_rng(0), 37
    days, group = np.linspace(-900, 900, 1500), rng.integers(2, size=1500)
    truths = [
        SPIKEY | {"period": rng.uniform(100, 900), "eccentricity": rng.uniform(0.01, 0.7), "inclination": 85.0 - each}
        for each in range(size)
    ]
    values = {name: np.array([truth[name] for truth in truths]) for name in SPIKEY}
    values["time_to_merger"] = np.array([merger_years(truth) for truth in truths])
    values |= {"spectral_slope_0": np.full(size, -2.0), "spectral_slope_1": np.full(size, 0.5)}
    found = light_of(orbit_of(values, 2), Clock(days, 1e4), group).magnitudes
    for each in (0, 20, 36):
        bands = [orbit_oracles.light(days, **truths[each] | {"spectral_slope": slope}) for slope in (-2.0, 0.5)]
        assert found[:, each] == pytest.approx(np.choose(group, bands), abs=5e-4)


@pytest.mark.parametrize("change", [{"period": 1e4}, {"time_to_merger": 1.0}, {"phase": np.nan}])
def test_an_impossible_orbit_has_no_light(change):
    """Faster than light, merged, or no number: none may pass for a finite magnitude."""
    orbit = one_orbit(SPIKEY | {"time_to_merger": 3.0, "period": 10.0, "mass_ratio": 0.01} | change)
    with np.errstate(all="ignore"):
        assert np.isnan(light_of(orbit, Clock(np.linspace(-900, 900, 50), 1000), 0).magnitudes[-1])


@given(st.floats(-1, 1), st.sampled_from([1, 3, 5]), st.floats(0, 0.99))
def test_keplers_equation_is_solved(share, crowding, eccentricity):
    turns, e = np.float32([[0.5 * share**crowding] * LANES, [eccentricity] * LANES])
    eccentric = optimize.brentq(lambda x: x - float(e[0]) * np.sin(x) - 2 * np.pi * float(turns[0]), -4, 4, xtol=1e-14)
    true = 2 * np.arctan(np.sqrt((1.0 + e[0]) / (1.0 - e[0])) * np.tan(eccentric / 2))
    assert np.array(true_anomaly(turns, e))[:, 0] == pytest.approx([np.sin(true), np.cos(true)], abs=2e-5)


@given(st.floats(1e-4, 0.99))
def test_merger_times_are_peters(eccentricity):
    exact, circular = (orbit_oracles.merger_days(100, 1e8, 0.3, each) for each in (eccentricity, 1e-5))
    assert peters.merger_time_ratio(eccentricity) == pytest.approx(exact / circular, rel=1e-5)


def test_a_circular_orbit_is_the_plain_chirp():
    values, days = SHAPE | {"period": 20.0, "time_to_merger": 6.0, "mass_ratio": 0.3}, np.linspace(-1800, 1800, 99)
    longitude = 2 * np.pi * Clock(days, 6 * 365.25).mean_longitude_turns(one_orbit(values))[:, 0]
    assert longitude == pytest.approx(chirp_phase(days, 1 / 20, 1 / (6 * 365.25)) - 0.7, abs=1e-5)
    common = {"period": 20, "time_to_merger": 1e7, "amplitude": 0.2, "phase": 0.7}
    orbit, plain = (
        chirpcore.simulate(**common, shape="orbit", eccentricity=0, inclination=30),
        chirpcore.simulate(**common),
    )
    assert np.std(orbit.magnitude - plain.magnitude) < 0.002


@pytest.mark.slow
def test_the_priors_draws_follow_its_density_and_its_description():
    """Steps that use only the density must leave the draws as they were."""
    rng = np.random.default_rng(0)
    mock = short_mock(time=np.arange(120.0) * 9, band=list("gi") * 60)
    space = coordinates_of(
        Orbit(), orbit_model(build_model(mock, chirpcore.Prior(time_left=(30, 1e4)), ModelOptions()))
    )
    points = start = space.weighted_prior(rng, 6000)[0]

    def ln_density(points, part="whole"):
        return getattr(space.density(points, space.orbits(points)), part) + space.ln_template_density(points)

    with np.errstate(all="ignore"):
        for step in (cluster_step, slice_step, difference_step, None) * 25:
            if step:
                moved, ln_factor = step(points, start[:, ::4], rng)
            else:
                moved = space.redrawn(points, rng)
                ln_factor = ln_density(points, "of_shape") - ln_density(moved, "of_shape")
            is_taken = np.log(rng.random(6000)) < ln_density(moved) - ln_density(points) + ln_factor
            points = np.where(is_taken & (abs(moved[2]) < np.pi), moved, points)
    for each in (start, points):
        found = named_orbit(space.orbits(each), 0)
        uniform = found["eccentricity"] / 0.9, -np.log10(found["mass_ratio"]) / 2, found["light_share"], each[1]
        assert min(stats.kstest(values, "uniform").pvalue for values in uniform) > 0.001


@pytest.mark.slow
def test_slices_give_a_narrow_mode_its_share():
    """The walkers start with none in it, and the guides with twice too many."""
    rng, centre, width, share = np.random.default_rng(0), 3.0, 0.01, 0.1

    def ln_density(points):
        broad, narrow = stats.norm.logpdf(points).sum(axis=0), stats.norm.logpdf(points, centre, width).sum(axis=0)
        return np.logaddexp(np.log(1 - share) + broad, np.log(share) + narrow)

    points, guides = rng.standard_normal((4, 3000)), rng.standard_normal((4, 600))
    guides[:, :120] = centre + width * guides[:, :120]
    for _ in range(80):
        moved, ln_factor = slice_step(points, guides, rng)
        points = np.where(np.log(rng.random(3000)) < ln_density(moved) - ln_density(points) + ln_factor, moved, points)
    is_narrow = (abs(points - centre) < 6 * width).all(axis=0)
    assert is_narrow.mean() == pytest.approx(share, abs=0.02)
    assert points[:, is_narrow].std() == pytest.approx(width, rel=0.1)


def test_a_slow_drift_is_told_from_a_cloud_at_rest():
    rng, memory = np.random.default_rng(0), 0.9
    before, kicks = rng.standard_normal((2, 20, 2500))
    after = memory * before + np.sqrt(1 - memory**2) * kicks
    assert not has_drifted(before, after)
    after[7] += 0.06  # of a standard deviation, which R-hat would pass
    assert has_drifted(before, after)


@pytest.mark.slow
def test_a_fit_whose_walkers_still_drift_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr("chirpcore.fitting.orbit.tempered.has_drifted", lambda *_: True)
    monkeypatch.setattr("chirpcore.fitting.posterior.Posterior.chains_agree", True)
    mock, prior = short_mock(error=0.1), chirpcore.Prior(period=(30, 45))
    chirpcore.fit(mock, prior, orbit="circular", **PAPER, draws=100, max_draws=100).save(tmp_path)
    result = chirpcore.FitResult.load(tmp_path)
    assert not result.converged
    assert "still drift" in " ".join(result.warnings)


def test_a_drifting_fit_of_the_advance_is_named_as_the_cause():
    found = {f"ln_bayes_factor{each}": 9.0 for each in ("", "_vs_sinusoid", "_vs_harmonics")} | {"prior_dominated": []}
    assert "do not measure" in orbit_answers(found, True, True)["advance"]
    assert "not converged" in orbit_answers(found | {"is_advance_drifting": True}, True, True)["advance"]


@pytest.mark.slow
def test_the_evidence_is_that_of_plain_monte_carlo():
    truth = SHAPE | {"period": 300.0, "total_mass": 1e8, "mass_ratio": 0.3, "eccentricity": 0.4, "inclination": 40.0}
    mock, prior = oracle_mock(truth, 30, 0.03, 0.05, 1000), chirpcore.Prior(period=(250, 350), time_left=(10, 1e6))
    result, rng = chirpcore.fit(mock, prior, orbit="eccentric", **PAPER, **QUICK), np.random.default_rng(0)
    model = orbit_model(build_model(mock, prior, PAPER_OPTIONS))
    space, likelihood = coordinates_of(Orbit(), model), OrbitLikelihood(model)
    orbits = space.orbits(space.weighted_prior(rng, 150_000)[0])
    orbits = orbits.subset(orbits.is_stable)
    ln_likelihood = likelihood.factors(
        likelihood.signal(orbits), model.noise_prior.draw(rng, len(orbits.phase))
    ).ln_likelihood
    plain, summary = Sample(orbits.phase, ln_likelihood, ln_likelihood), result.summary()
    assert summary["ln_evidence_noise"] + summary["orbit"]["ln_bayes_factor"] == pytest.approx(
        plain.ln_evidence, abs=0.25
    )
    expected = np.average(orbits.eccentricity, weights=np.exp(ln_likelihood - ln_likelihood.max()))
    assert summary["parameters"]["eccentricity"]["mean"] == pytest.approx(expected, abs=0.05)
    assert {"inclination", "mass_ratio"} <= set(summary["orbit"]["prior_dominated"])


def test_a_known_signal_is_taken_from_each_band():
    mock = short_mock(time=np.arange(120.0) * 9, band=list("gri") * 40)
    prior, rng = chirpcore.Prior(mean=19.0, scale=0.2), np.random.default_rng(0)
    model, signal = build_model(mock, prior, ModelOptions()), rng.normal(0, 0.05, (120, 20))
    noise = model.noise_prior.centre[:, None] + rng.normal(0, 0.2, (len(model.noise_prior), 20))
    found = OrbitLikelihood(model).factors(signal, noise).ln_likelihood
    less = chirpcore.Lightcurve(mock.time, mock.magnitude - signal[:, 17], mock.error, mock.band)
    expected = OrbitLikelihood(build_model(less, prior, ModelOptions())).factors(0 * signal, noise).ln_likelihood
    assert found[17] == pytest.approx(expected[17], abs=0.02)


@pytest.mark.slow
def test_spikey_is_recovered_and_its_next_flare_predicted(command):
    mock = oracle_mock(SPIKEY, 350, 0.015, 0.005)
    write_lightcurve("spikey.csv", mock)
    summary = command(
        "fit", "spikey.csv", "--orbit", "eccentric", "--draws", 250, "--max-draws", 1250, "--out", "fit", "--json"
    ).json
    for name in ("period", "eccentricity", "inclination"):
        found = summary["parameters"][name]
        assert abs(found["median"] - SPIKEY[name]) < 3.5 * found["std"] < 0.4 * SPIKEY[name], name
    assert summary["verdict"]["orbit"].startswith("Yes")
    assert "eccentricity" not in summary["orbit"]["prior_dominated"]
    days = mock.time[-1] - mock.reference_time + np.arange(-1, 802, 0.25)
    light = orbit_oracles.light(np.append(-1, days), **SPIKEY)[1:]
    sharpest = mock.reference_time + days[40 + np.argmax(light[:-80] + light[80:] - 2 * light[40:-40])]
    flare = min(summary["next_flares"][:2], key=lambda flare: abs(flare["median"] - sharpest))
    assert abs(flare["median"] - sharpest) < 3 * flare["std"] + 0.25 < 10
    assert f"{flare['median']:.2f}" in Path("fit/report.html").read_text()
    assert json.loads(json.dumps(chirpcore.FitResult.load("fit").summary())) == summary


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "agrees"), [("orbit", True), ("eccentric", False)])
def test_the_advance_is_compared_with_the_chirp(shape, agrees):
    """The periapse of the shape `eccentric` stands still."""
    mock = short_mock(
        period=60, time_to_merger=30, amplitude=0.3, sigma=0.02, error=0.02, shape=shape, eccentricity=0.4
    )
    prior = chirpcore.Prior(period=(30, 130))
    summary = chirpcore.fit(mock, prior, orbit="eccentric", **PAPER, **QUICK, max_draws=1000).summary()
    assert summary["orbit"]["advance"]["agrees"] is agrees
    assert "assume a circular orbit" in " ".join(chirpcore.search(mock, prior).warnings)
    assert "circular" not in " ".join([*summary["warnings"], *chirpcore.search(short_mock(), prior).warnings])


@pytest.mark.slow
def test_a_circular_fit_finds_the_plain_chirp(command):
    write_lightcurve("lc.csv", short_mock(error=0.1))
    summary = command(
        "fit", "lc.csv", "--orbit", "circular", "--noise", "drw", "--draws", 150, "--out", "fit", "--json"
    ).json
    assert "eccentricity" not in summary["parameters"]
    for name, truth in (("period", 37), ("time_to_merger", 8)):
        assert summary["parameters"][name]["median"] == pytest.approx(truth, abs=3 * summary["parameters"][name]["std"])


def test_bad_input(command):
    write_lightcurve("lc.csv", short_mock())
    command("fit", "lc.csv", "--orbit", "eccentric", "--sampler", "comb", "--out", "x").assert_refused("--sampler")
    signal = "simulate", "--out", "x.csv", "--period", 900, "--time-to-merger"
    command(*signal, 50).assert_refused("--amplitude")
    command(*signal, 6, "--shape", "orbit").assert_refused("stable")
    command(*signal, 1e4, "--shape", "orbit", "--inclination", 120).assert_refused("inclination")
    command(*signal, 1e4, "--amplitude", 0.1, "--inclination", 50).assert_refused("--shape orbit")
