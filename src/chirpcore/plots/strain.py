"""A binary's gravitational waves, against what NANOGrav has ruled out and what LISA will hear."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from chirpcore.forecasting.detectors import (
    LISA_BAND_HZ,
    NANOGRAV_HZ,
    NANOGRAV_STRAIN,
    characteristic_strain,
    lisa_noise,
)
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.plots.style import BLUE, RED


def draw_strain(panel: Axes, fit: Predictive, source: dict[str, Any]) -> Axes:
    """Each detector is shown in its own convention, so the source has a track in each."""
    track, some = source["strain_track"], fit.some_draws(200)
    first_hz = track["gravitational_wave_frequency"][0]
    hz = np.geomspace(first_hz, LISA_BAND_HZ[1], 500)
    assert fit.inspiral
    masses = fit.reported["chirp_mass"][some], fit.inspiral.symmetric_ratio[some]
    low, middle, high = np.quantile(
        characteristic_strain(hz[:, None], *masses, source["redshift"]), [0.05, 0.5, 0.95], axis=1
    )
    panel.fill_between(hz, np.maximum(low, 1e-30), np.maximum(high, 1e-30), color=RED, alpha=0.2, linewidth=0)
    panel.plot(hz[middle > 0], middle[middle > 0], color=RED, label="source, $h_c$ (90%)")
    band = np.geomspace(*LISA_BAND_HZ, 300)
    panel.plot(band, np.sqrt(band * lisa_noise(band)), color=RED, linestyle="--", label="LISA's noise, $h_c$")
    panel.plot(track["gravitational_wave_frequency"], track["strain"], color=BLUE, label="source, $h_0$")
    strain = source["strain"]
    bar = [[strain["median"] - strain["q05"]], [strain["q95"] - strain["median"]]]
    panel.errorbar(first_hz, strain["median"], bar, fmt="o", color=BLUE, markersize=4, label="as observed")
    panel.plot(NANOGRAV_HZ, NANOGRAV_STRAIN, color=BLUE, linestyle="--", label="NANOGrav's limit, $h_0$")
    limits = min(1e-22, 0.3 * strain["q05"]), max(1e-13, 3.0 * float(high.max()))
    panel.set(xscale="log", yscale="log", xlim=(1e-9, 1.0), ylim=limits, xlabel="wave frequency (Hz)", ylabel="strain")
    panel.minorticks_off()
    return panel
