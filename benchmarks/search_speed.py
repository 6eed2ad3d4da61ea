"""The default search of six-band Rubin mocks on one core, beside nifty-ls over the same periods.

python benchmarks/search_speed.py OPSIM_FOLDER [NOISE_MOCKS]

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
from lightcurves import rubin_mocks, write_catalogue  # noqa: E402

import chirpcore  # noqa: E402
from chirpcore.judging.full_result import judged  # noqa: E402
from chirpcore.model.model import build_model  # noqa: E402
from chirpcore.model.options import ModelOptions  # noqa: E402
from chirpcore.searching.search import Search  # noqa: E402

BATCH, FREQUENCIES_A_PEAK = 100, 5


def keep_freed_memory() -> None:
    """Otherwise glibc hands large arrays back to the system, and their page faults slow the periodogram."""
    with suppress(AttributeError, OSError):
        for trim_or_mmap_threshold in (-1, -3):
            ctypes.CDLL(None).mallopt(trim_or_mmap_threshold, 2**30)


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def batch_seconds(mocks: list[chirpcore.Lightcurve], folder: Path) -> np.ndarray:
    """The two take turns, so that a shared machine slows them alike, and the better of two rounds counts."""
    write_catalogue(folder / "mocks.parquet", mocks)

    def search() -> None:
        chirpcore.search_catalogue(folder / "mocks.parquet", folder / "found.parquet", workers=1)

    def nifty() -> None:
        for lc in mocks:
            low, columns = 1.5 / lc.span, (each.copy() for each in (lc.time, lc.magnitude, lc.error))
            size = round(FREQUENCIES_A_PEAK * lc.span * (1.0 - low))
            nifty_ls.lombscargle(*columns, low, 1.0, size, nthreads=1, backend="finufft")

    return np.min([[cpu_seconds(each) for each in (search, nifty)] for _ in range(2)], axis=0)


def searched(mock: chirpcore.Lightcurve) -> Search:
    search = Search(build_model(mock, chirpcore.Prior(), ModelOptions()), 0)
    search.result()
    return search


def vetting_seconds(mock: chirpcore.Lightcurve) -> float:
    search = searched(mock)
    return cpu_seconds(lambda: judged(search))


def main(opsim: Path, count: int = 1000) -> None:
    print("| Mocks | Number | Search (ms) | nifty-ls (ms) | Ratio | CPU hours for 10⁸ |\n" + "|---" * 6 + "|")
    loud = [each for each in rubin_mocks(opsim, 0.2, 11) if searched(each).ln_bayes_factor > 10]
    for name, mocks in (("Noise", rubin_mocks(opsim, 0.0, count)), ("Loud binaries", loud)):
        with tempfile.TemporaryDirectory() as folder:
            batches = (mocks[start : start + BATCH] for start in range(0, len(mocks), BATCH))
            ours, theirs = 1e3 * sum(batch_seconds(batch, Path(folder)) for batch in batches) / len(mocks)
        print(f"| {name} | {len(mocks)} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.1f} | {ours * 1e5 / 3600:.0f} |")
    print(f"\nVetting a loud binary takes {np.median(list(map(vetting_seconds, loud))):.1f} s, in the median.")


if __name__ == "__main__":
    keep_freed_memory()
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
