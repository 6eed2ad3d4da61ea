"""LISA and NANOGrav. Frequencies are the waves', as observed, in Hz; and masses are redshifted, in M☉.

LISA's noise, and the signal averaged over the sky and over orientations, are those of Robson, Cornish & Liu (2019,
Class. Quantum Grav. 36, 105011). The waveform is the PhenomA of Ajith et al. (2007), with its merger and ringdown.
"""

import numpy as np

from chirpcore.model.arrays import Array, Numeric
from chirpcore.model.binary import SECONDS_PER_DAY, SOLAR_MASS_DAYS, distance_days, orbital_frequency

LISA_BAND_HZ = (1e-4, 1.0)
# After a launch in 2035 come 2.5 yr of transfer and commissioning, 4 of science, and perhaps 6 more (arXiv:1907.06482).
LISA_SCIENCE_MJD, LISA_EXTENDED_MJD = (65241.0, 66702.0), (65241.0, 68894.0)
# NANOGrav's 15-year limit on h₀ in the median direction (Agazie et al. 2023, arXiv:2306.16222).
NANOGRAV_HZ = 1e-9 * np.array([2.0, 4.3, 8.0, 15.0, 17.0, 20.0, 28.0])
NANOGRAV_STRAIN = 1e-15 * np.array([17.0, 10.0, 5.7, 8.6, 6.5, 11.0, 8.6])
_ARM_METRES, _TRANSFER_HZ = 2.5e9, 0.01909
# π M f at the merger, the ringdown, its width and the end: each a quadratic in the symmetric mass ratio.
_PHENOM_A = np.array(
    [
        [0.29740, 0.044810, 0.095560],
        [0.59411, 0.089794, 0.19111],
        [0.50801, 0.077515, 0.022369],
        [0.84845, 0.12848, 0.27299],
    ]
)


def lisa_noise(hz: Array) -> Array:
    """The sensitivity S, in 1/Hz, with the confusion from Galactic binaries that is left after four years."""
    optical = 1.5e-11**2 * (1.0 + (0.002 / hz) ** 4)
    acceleration = 3e-15**2 * (1.0 + (0.0004 / hz) ** 2) * (1.0 + (hz / 0.008) ** 4) / (2.0 * np.pi * hz) ** 4
    own = (optical + 2.0 * (1.0 + np.cos(hz / _TRANSFER_HZ) ** 2) * acceleration) * (
        1.0 + 0.6 * (hz / _TRANSFER_HZ) ** 2
    )
    low = np.minimum(hz, 0.01)  # above this there is no confusion, and the fit would overflow
    shape = np.exp(-(low**0.138) - 221.0 * low * np.sin(521.0 * low)) * (1.0 + np.tanh(1680.0 * (0.00113 - low)))
    return 10.0 / (3.0 * _ARM_METRES**2) * own + 9e-45 * hz ** (-7 / 3) * shape


def characteristic_strain(hz: Array, chirp_mass: Numeric, symmetric_ratio: Numeric, redshift: float) -> Array:
    """h_c, so that the squared signal-to-noise ratio is the integral of h_c² / (f S) over ln f."""
    seconds = chirp_mass * SOLAR_MASS_DAYS * SECONDS_PER_DAY
    merger, ring, width, end = (
        np.polyval(row, symmetric_ratio) * symmetric_ratio**0.6 / (np.pi * seconds) for row in _PHENOM_A
    )
    ringing = (ring / merger) ** (-2 / 3) / (1.0 + 4.0 * ((hz - ring) / width) ** 2)
    shape = np.select(
        [hz < merger, hz < ring, hz < end], [(hz / merger) ** (-7 / 6), (hz / merger) ** (-2 / 3), ringing]
    )
    size = (
        np.sqrt(5 / 24)
        * seconds ** (5 / 6)
        * merger ** (-7 / 6)
        / (np.pi ** (2 / 3) * distance_days(redshift) * SECONDS_PER_DAY)
    )
    return np.sqrt(16 / 5) * hz * size * shape


def lisa_signal_to_noise(
    chirp_mass: Array, symmetric_ratio: Array, redshift: float, merger_mjd: Numeric, mission_mjd: tuple[float, float]
) -> Array:
    """Of the waves that arrive during the mission, within LISA's official band."""
    ln_hz = np.log(np.geomspace(*LISA_BAND_HZ, 1200))[:, None]
    hz, days_left = np.exp(ln_hz), (np.maximum(merger_mjd - each, 1e-30) for each in mission_mjd)
    first_hz, last_hz = (2.0 * orbital_frequency(chirp_mass, each) / SECONDS_PER_DAY for each in days_left)
    squares = characteristic_strain(hz, chirp_mass, symmetric_ratio, redshift) ** 2 / (hz * lisa_noise(hz))
    return np.sqrt(np.trapezoid(squares * (hz > first_hz) * (hz < last_hz), ln_hz, axis=0))
