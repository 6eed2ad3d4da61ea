"""The default search of six-band Rubin mocks on one core, beside two periodograms over the same periods.

python benchmarks/search_speed.py OPSIM_FOLDER

The folder holds sample_{0,1,2}_band_{u,g,r,i,z,y}_dates.dat. A search includes reading Parquet and writing its table.
"""

import ctypes
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import nifty_ls  # noqa: E402
import numpy as np  # noqa: E402
from astropy.timeseries import LombScargle  # noqa: E402
from lightcurves import QUICK_CHIRP_ERROR, rubin_mocks, write_catalogue  # noqa: E402

import chirpcore  # noqa: E402

LONGEST_PERIOD = 2400.0
BATCH = 125


def keep_freed_memory() -> None:
    """Otherwise glibc hands astropy's large arrays back to the system, and their page faults can double its time."""
    with suppress(AttributeError, OSError):
        for trim_or_mmap_threshold in (-1, -3):
            ctypes.CDLL(None).mallopt(trim_or_mmap_threshold, 2**30)


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def milliseconds(mocks: list[chirpcore.Lightcurve], shortest: float, folder: Path) -> np.ndarray:
    """For each object. The methods take turns on small batches, so that a shared machine slows them all alike."""
    batches = (mocks[start : start + BATCH] for start in range(0, len(mocks), BATCH))
    return 1e3 * sum(batch_seconds(batch, shortest, folder) for batch in batches) / len(mocks)


def batch_seconds(mocks: list[chirpcore.Lightcurve], shortest: float, folder: Path) -> np.ndarray:
    """Each method runs through all the mocks, back to back, and the best of three rounds counts."""
    prior, low, high = chirpcore.Prior(period=(shortest, LONGEST_PERIOD)), 1 / LONGEST_PERIOD, 1 / shortest
    write_catalogue(folder / "mocks.parquet", mocks)

    def search(**options: str) -> None:
        chirpcore.search_catalogue(folder / "mocks.parquet", folder / "found.parquet", prior, workers=1, **options)

    def astropy() -> None:
        for lc in mocks:
            LombScargle(lc.time, lc.magnitude, lc.error).autopower(minimum_frequency=low, maximum_frequency=high)

    def nifty() -> None:
        for lc in mocks:
            columns, size = (
                (each.copy() for each in (lc.time, lc.magnitude, lc.error)),
                round(5 * lc.span * (high - low)),
            )
            nifty_ls.lombscargle(*columns, low, high, size, nthreads=1, backend="finufft")

    methods = search, lambda: search(noise="drw"), astropy, nifty
    return np.min([[cpu_seconds(each) for each in methods] for _ in range(3)], axis=0)


def dull(mocks: list[chirpcore.Lightcurve], shortest: float) -> list[chirpcore.Lightcurve]:
    """Those that the quick look settles."""
    prior = chirpcore.Prior(period=(shortest, LONGEST_PERIOD))
    return [each for each in mocks if chirpcore.search(each, prior).ln_bayes_factor_chirp_error >= QUICK_CHIRP_ERROR]


def main(opsim: Path) -> None:
    print(
        "| From | Mocks | Default (ms) | `--noise drw` (ms) | astropy (ms) | nifty-ls (ms)"
        " | Default / astropy | CPU hours for 10⁸ |"
    )
    print("|---" * 8 + "|")
    noise, loud = rubin_mocks(opsim, 0.0, 1000), rubin_mocks(opsim, 0.5, 8)
    rows = [
        (10, "dull", dull(noise[:300], 10)),
        (1, "dull", dull(noise[:60], 1)),
        (10, "noise", noise),
        (1, "noise", noise),
        (10, "loud", loud),
    ]
    for shortest, name, mocks in rows:
        with tempfile.TemporaryDirectory() as folder:
            costs = milliseconds(mocks, shortest, Path(folder))
        cells = " | ".join(f"{value:.1f}" for value in (*costs, costs[0] / costs[2]))
        print(f"| {shortest} d | {name} | {cells} | {costs[0] * 1e5 / 3600:.0f} |", flush=True)


if __name__ == "__main__":
    keep_freed_memory()
    main(Path(sys.argv[1]))
