"""Pulse shapes against their physics, and mocks against their stated noise and bands."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles.extensions import evolve, noise_covariance
from scipy import integrate

import chirpcore
from chirpcore.simulation.options import SHAPES, MockOptions
from chirpcore.simulation.pulses import eccentric_doppler, pulse, self_lensing
from chirpcore.simulation.survey import Survey

CYCLE = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
QUIET = {"sigma": 0.0, "error": 1e-9, "mean": 0.0, "amplitude": 1.0, "phase": 0.0}


@pytest.mark.slow
@given(shape=st.sampled_from(SHAPES), value=st.floats(0.05, 0.9), turns=st.integers(-300, 300))
def test_pulses_repeat_with_the_mean_and_range_of_a_cosine(shape, value, turns):
    options = MockOptions(shape=shape, rise_fraction=value, einstein_radius=value, eccentricity=value)
    values = pulse(CYCLE + 2 * np.pi * turns, options)
    assert (values.mean(), np.ptp(values)) == pytest.approx((0, 2), abs=0.01)
    assert values == pytest.approx(pulse(CYCLE, options), abs=1e-6)


def test_sawtooth_brightens_fast_and_has_the_known_spectrum():
    values = pulse(CYCLE, MockOptions(shape="sawtooth", rise_fraction=0.2))
    assert np.mean(np.diff(values) < 0) == pytest.approx(0.2, abs=1e-3)
    orders = np.arange(1, 7)
    expected = 2 * np.abs(np.sin(0.2 * np.pi * orders)) / (np.pi**2 * orders**2 * 0.2 * 0.8)
    assert 2 * np.abs(np.fft.rfft(values)[1:7]) / len(values) == pytest.approx(expected, abs=1e-4)


def test_lensing_has_the_magnification_of_a_point_lens():
    options = MockOptions(shape="lensing", impact=1.0, einstein_radius=0.01)
    assert -self_lensing(np.array([np.pi, 0.0]), options) == pytest.approx([3 / np.sqrt(5), 1.0])
    # One Einstein radius along the track the two images lie at (u ± √(u² + 4)) / 2, for u = √2.
    images = (np.sqrt(2) + np.array([1, -1]) * np.sqrt(6)) / 2
    assert -self_lensing(np.array([np.pi + 0.01]), options)[0] == pytest.approx(
        np.abs(1 / (1 - images**-4)).sum(), abs=1e-4
    )


@pytest.mark.parametrize("eccentricity", [0.0, 0.5, 0.95])
def test_eccentric_doppler_follows_an_integrated_orbit(eccentricity):
    periapse, closest = 0.7, 1 - eccentricity
    start = [closest, 0, 0, np.sqrt((1 + eccentricity) / closest)]
    orbit = integrate.solve_ivp(
        lambda _, y: [*y[2:], *(-y[:2] / np.hypot(*y[:2]) ** 3)], (0, 7), start, "DOP853", CYCLE, rtol=1e-11, atol=1e-11
    )
    receding = np.sin(periapse) * orbit.y[2] + np.cos(periapse) * orbit.y[3]
    found = eccentric_doppler(CYCLE + periapse, MockOptions(eccentricity=eccentricity, periapse=periapse))
    assert found + eccentricity * np.cos(periapse) == pytest.approx(receding * np.sqrt(1 - eccentricity**2), abs=1e-5)


@pytest.mark.parametrize(("index", "slowing"), [(11 / 3, False), (0.0, False), (0.0, True)])
def test_laws_and_the_doppler_amplitude(index, slowing):
    law = {"braking_index": index, "slowing": slowing, "leading_order": True}
    mock = chirpcore.simulate(period=50, time_to_merger=6, doppler=True, **law, **QUIET)
    speed, clock = evolve(mock.time - mock.reference_time, (-1) ** slowing * 0.375 / (6 * 365.25), index)
    assert mock.magnitude == pytest.approx(speed ** (1 / 3) * np.cos(2 * np.pi * clock / 50), abs=1e-6)


@pytest.mark.parametrize("damping_ratio", [0.1, 1.0, 4.0])
def test_oscillator_noise_has_its_covariance(damping_ratio):
    time = np.array([0.0, 0.0, 3.0, 20.0, 45.0, 130.0])
    values = {"sigma": 1.0, "tau": 80.0, "damping_ratio": damping_ratio, "tau_perturb": 4.0}
    far_apart = (time + 5000.0 * np.arange(8000)[:, None]).ravel()
    settings = QUIET | values | {"amplitude": 0.0}
    mock = chirpcore.simulate(period=9, time_to_merger=np.inf, time=far_apart, noise="dho", **settings)
    assert np.cov(mock.magnitude.reshape(-1, 6).T) == pytest.approx(
        noise_covariance(time[:, None] - time, values), abs=0.06
    )


def test_six_bands():
    mock = chirpcore.simulate(period=50, time_to_merger=np.inf, band="ugrizy", **QUIET)
    wave = np.cos(2 * np.pi * (mock.time - mock.reference_time) / 50)
    lines = {band: np.polyfit(wave[mock.band == band], mock.magnitude[mock.band == band], 1) for band in "uiy"}
    assert lines["i"] == pytest.approx([1, 0], abs=1e-6)
    assert lines["u"][0] / lines["y"][0] == pytest.approx((3671 / 9710) ** -0.479)
    assert lines["u"][1] > 0 > lines["y"][1]
    mock = chirpcore.simulate(period=50, time_to_merger=20, amplitude=0.1, band="ugrizy", mean=22.0)
    assert [np.sum(mock.band == band) for band in "ugrizy"] == [56, 80, 184, 184, 160, 160]
    assert mock.error[mock.band == "i"] == pytest.approx(0.036480, abs=1e-6)


def test_six_bands_of_published_visits(data):
    rng = np.random.default_rng(0)
    for name, count in (("sample_0_band_{band}_dates.dat", 907), ("twinkles_observation_history.csv", 919)):
        visits = Survey(visit_lists=[str(data / "opsim" / name)], band="ugrizy").draw_visits(rng)
        assert (len(visits.time), len(set(visits.band))) == (count, 6)
    with pytest.raises(chirpcore.InputError, match="names no bands"):
        Survey(visit_lists=[str(data / "opsim/sample_0_band_i_dates.dat")], band="gi").draw_visits(rng)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"eccentricity": 0.3}, "without --shape eccentric"),
        ({"damping_ratio": 0.1}, "without --noise dho"),
        ({"shape": "square"}, "shape must be"),
        ({"shape": "eccentric", "eccentricity": 1.0}, "0 to 0.95"),
        ({"noise": "dho", "damping_ratio": np.nan}, "damping_ratio"),
        ({"band": ["g", "V"]}, "two or more of u, g"),
        ({"band": ["g", "r"], "time": [1, 2, 3]}, "one name for each"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(chirpcore.InputError, match=words):
        chirpcore.simulate(period=50, time_to_merger=20, amplitude=0.1, **options)
