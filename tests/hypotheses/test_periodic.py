"""The compiled pulse is the plain formula."""

import numpy as np
import pytest
from support import short_mock

import chirpcore
from chirpcore.hypotheses.periodic import Periodic
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions


@pytest.mark.parametrize("size", [1, 16, 37])
@pytest.mark.parametrize(("bands", "harmonics"), [("r", 1), ("gr", 1), ("gr", 5)])
def test_the_columns_are_cosines_and_sines(size, bands, harmonics):
    mock, rng = short_mock(), np.random.default_rng(size)
    lightcurve = chirpcore.Lightcurve(mock.time, mock.magnitude, mock.error, rng.choice(list(bands), len(mock)))
    model = build_model(lightcurve, chirpcore.Prior(), ModelOptions(harmonics=harmonics))
    values = {each.name: rng.uniform(0.1, 1.0, size) for each in Periodic().parameters(model)}
    values["period"] = np.exp(rng.uniform(-2.3, 7.0, size))

    widths = [(1, values["amplitude_scale"])]
    widths += [(order, widths[0][1] * values["overtone_scale"] / order) for order in range(2, max(harmonics, 3) + 1)]
    if len(bands) > 1:
        colour = np.where(model.lightcurve.band == "g", 0.5, -0.5)[:, None]
        widths += [(1, widths[0][1] * values["colour_scale"] * colour)]
    phase = 2 * np.pi * model.offset_days[:, None] / values["period"]
    expected = [width * wave(order * phase) for order, width in widths for wave in (np.cos, np.sin)]
    np.testing.assert_allclose(Periodic().columns(values, model), expected, atol=2e-5)
