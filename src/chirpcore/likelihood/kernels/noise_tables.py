"""From the fields of the noise's terms to the tables that the filter reads. NumPy would take fifty calls."""

import math

from chirpcore.likelihood.kernels.compilation import helper, kernel
from chirpcore.likelihood.kernels.factorisation import PER_GAIN
from chirpcore.model.arrays import Array
from chirpcore.model.noise.terms import oscillator_rows

LN_GAINS, VARIANCE = range(2)  # summed over the rows, and over the terms
_oscillator_rows = helper(oscillator_rows)


@kernel
def fill(
    counts: tuple[int, int, int], scale: float, group_sizes: Array, fields: Array, tables: tuple[Array, Array, Array]
) -> None:
    """`counts` is of oscillators, walks and white terms. `fields` has each one's, then ln of each group's rows.

    Lanes past the last sample repeat the first.
    """
    (n_oscillators, n_walks, n_whites), (terms, groups, sums) = counts, tables
    for lane in range(terms.shape[1]):
        sample = lane if lane < fields.shape[1] else 0
        field, row, total_variance, ln_gains = 0, 0, 0.0, 0.0
        for term in range(n_oscillators + n_walks + n_whites):
            terms[row, lane] = variance = fields[field, sample] / (scale * scale)
            field, row, total_variance = field + 1, row + 1, total_variance + variance
            if term < n_oscillators:
                for value in _oscillator_rows(
                    fields[field, sample], fields[field + 1, sample], fields[field + 2, sample]
                ):
                    terms[row, lane] = value
                    row += 1
                field += 3
            elif term < n_oscillators + n_walks:
                terms[row, lane] = fields[field, sample]
                field, row = field + 1, row + 1
        for kind in range(len(groups)):
            for group in range(len(group_sizes)):
                groups[kind, group, lane] = math.exp(fields[field, sample])
                ln_gains -= group_sizes[group] * fields[field, sample] if kind == PER_GAIN else 0.0
                field += 1
        sums[LN_GAINS, lane], sums[VARIANCE, lane] = ln_gains, total_variance
