"""The compiled pulse is the plain formula, and what a fit reports of it is its Fourier series."""

from dataclasses import replace

import numpy as np
import pytest
from oracles.extensions import signal_colour
from support import short_mock

import chirpcore
from chirpcore.hypotheses.base import priors_and_values
from chirpcore.hypotheses.periodic import Periodic
from chirpcore.hypotheses.steady import Steady
from chirpcore.model.model import Flares, build_model
from chirpcore.model.options import ModelOptions


@pytest.mark.parametrize("size", [1, 16, 37])
@pytest.mark.parametrize(("bands", "harmonics"), [("r", 1), ("gr", 1), ("r", 2), ("gri", 5)])
def test_the_columns_are_cosines_and_sines(size, bands, harmonics):
    mock, rng = short_mock(), np.random.default_rng(size)
    lightcurve = chirpcore.Lightcurve(mock.time, mock.magnitude, mock.error, rng.choice(list(bands), len(mock)))
    model = build_model(lightcurve, chirpcore.Prior(), ModelOptions(harmonics=harmonics))
    values = {each.name: rng.uniform(0.1, 1.0, size) for each in Periodic().parameters(model)}
    values["period"] = np.exp(rng.uniform(-2.3, 7.0, size))

    widths = [(order, values["overtone_scale"] / order if order > 1 else 1) for order in range(1, harmonics + 1)]
    if len(bands) > 1 and harmonics > 1:
        law = (values[name][:, None] for name in ("colour_scale", "colour_index", "period"))
        widths += [(1, signal_colour(lightcurve, *law).T)]
    phase = 2 * np.pi * model.offset_days[:, None] / values["period"]
    expected = [model.scale * width * wave(order * phase) for order, width in widths for wave in (np.cos, np.sin)]
    np.testing.assert_allclose(Periodic().columns(values, model), expected, atol=2e-5)


@pytest.mark.parametrize("shape", ["pulse", "uneven", "lensed", "bursts", "lump"])
def test_the_harmonics_that_are_reported_are_those_of_the_signal(shape):
    rng, time = np.random.default_rng(0), 59000 + np.linspace(0, 10, 4000, endpoint=False)
    model = build_model(chirpcore.Lightcurve(time, rng.normal(size=4000), 1.0), chirpcore.Prior(), ModelOptions())
    model, steady = replace(model, flares=Flares(0.1, 0.0, 0.0, 0.1)), Steady()
    priors, _ = priors_and_values(steady, model, next(each for each in steady.cases(model) if each.name == shape))
    values = {name: each.value(each.centre + each.width * rng.uniform(-0.3, 0.1, 5)) for name, each in priors.items()}
    values["period"] = np.full(5, 10.0)
    columns = np.array(steady.columns(values, model))
    amplitudes = rng.normal(size=(len(columns), 5))
    signal, phase = np.einsum("crs,cs->rs", columns, amplitudes), steady.phase(values, model)
    signal += steady.light(values, model) if "height" in values else 0.0
    expected = [2 * np.mean(signal * np.exp(1j * order * phase), axis=0) for order in (1, 2, 3)]
    np.testing.assert_allclose(steady.harmonics(values, amplitudes, model)[0], expected, atol=1e-3)
