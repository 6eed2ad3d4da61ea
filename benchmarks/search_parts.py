"""How far the search's two kernels are from this core's limit.

python benchmarks/search_parts.py OPSIM_FOLDER
"""

import sys
import timeit
from collections.abc import Callable
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import finufft  # noqa: E402
import numpy as np  # noqa: E402
import scipy.fft  # noqa: E402
from lightcurves import rubin_mocks  # noqa: E402

import chirpcore  # noqa: E402
from chirpcore.inference.scan.grid import TemplateGrid  # noqa: E402
from chirpcore.likelihood.exact import Likelihood  # noqa: E402
from chirpcore.model.model import Model, build_model  # noqa: E402
from chirpcore.model.options import ModelOptions  # noqa: E402
from chirpcore.searching.search import Search  # noqa: E402

STATES, COLUMNS, EXPONENTIAL = 5, 7, 15  # six offsets and the data; the operations in an exp
ROWS = 32
FILTER_OPERATIONS = 4 * STATES**2 + STATES * EXPONENTIAL + COLUMNS * (4 * STATES + 2) + COLUMNS * (COLUMNS + 1)


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=8))


def finufft_rows(grid: TemplateGrid, model: Model, count: int) -> Callable[[], None]:
    """The transforms alone of so many rows of the scan, at its precision, from times that are already warped."""
    plan = finufft.Plan(1, (grid.stop_bin,), eps=1e-2, dtype="complex64", nthreads=1)
    warped = model.law.warped_time(model.clock_days, model.chirp_prior.rate(np.linspace(0, 1, count))[:, None])
    rows, weights = (2 * np.pi * grid.step * warped).astype(np.float32), model.residual.astype(np.complex64)

    def work() -> None:
        for row in rows:
            plan.setpts(row)
            plan.execute(weights)

    return work


def main(opsim: Path) -> None:
    (mock,) = rubin_mocks(opsim, 0.0, 1)
    near, far = (build_model(mock, chirpcore.Prior(period=(each, 2400)), ModelOptions()) for each in (10, 1))
    matrix, waves = np.ones((1024, 1024), np.float32), np.ones((256, 4096), np.complex64)
    peak = 2 * 1024**3 / seconds(lambda: matrix @ matrix)
    likelihood, noise = Likelihood(near), np.repeat(near.noise_prior.centre[:, None], 1024, axis=1)
    row = seconds(lambda: likelihood(noise)) / 1024 / len(mock)
    print(f"Filter: {1e9 * row:.0f} ns a row, or {FILTER_OPERATIONS / row / peak:.0%} of a matrix product's rate.")

    scanner, grid = Search(far, 0, precision="adaptive").scanner, TemplateGrid(far)
    template = seconds(lambda: scanner.scan(grid)) / grid.n_templates
    bare = seconds(lambda: scipy.fft.fft(waves)) / waves.size
    print(f"Scan: {1e9 * template:.1f} ns a template, or {template / bare:.1f} times one point of SciPy's plain FFT.")
    theirs = seconds(finufft_rows(grid, far, ROWS)) / (ROWS * grid.stop_bin)
    print(f"FINUFFT takes {theirs / template:.1f} times as long, for the transforms alone.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
