"""A chirp's phase and its harmonics for many samples, by the kernels that the scan uses."""

import numpy as np

from chirpcore.likelihood.kernel_inputs import in_lanes
from chirpcore.likelihood.kernels.signal_columns import fill_harmonic_columns, fill_phase, law_constants
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import ChirpLaw


def phase_under(law: ChirpLaw, offset_days: Array, frequency: Array, rate: Array) -> Array:
    """In radians, of shape (row, sample)."""
    if not law.is_gravitational:
        return law.warped_time(offset_days[:, None], rate) * (2.0 * np.pi * frequency)
    chirps = in_lanes([frequency, rate], len(frequency), np.float64)
    phase = np.empty((len(offset_days), chirps.shape[1]))
    fill_phase(offset_days, chirps, law_constants(law), phase)
    return np.ascontiguousarray(phase[:, : len(frequency)])


def harmonic_columns(phase: Array, widths: Array, n_more: int = 0) -> list[Array]:
    """The cosine and sine of each harmonic, times its row of `widths`; and `n_more` columns for the caller to fill.

    They lie in one table, which the likelihood takes without a copy.
    """
    size, lanes = widths.shape[1], in_lanes(list(widths), widths.shape[1], np.float32)
    table = np.empty((2 * len(lanes) + n_more, len(phase), lanes.shape[1]), np.float32)
    table[2 * len(lanes) :, :, size:] = 0.0
    if phase.shape[1] != size or phase.dtype != float or not phase.flags.c_contiguous or not phase.flags.writeable:
        phase = np.ascontiguousarray(phase + np.zeros(size))
    fill_harmonic_columns(phase, lanes, table[: 2 * len(lanes)])
    return [each[:, :size] for each in table]
