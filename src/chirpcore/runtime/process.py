"""Set up a process that chirpcore owns. Parallel work is done with processes, each on one core."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_POOL_SIZES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "PJRT_NPROC",  # XLA's thread pool
    "NPROC",
)


def use_one_thread() -> None:
    """Call this before NumPy or JAX is imported. Child processes inherit it."""
    os.environ.update(dict.fromkeys(_POOL_SIZES, "1"))
    os.environ["JAX_PLATFORMS"] = "cpu"
    os.environ.setdefault("JAX_CPU_ENABLE_ASYNC_DISPATCH", "false")


@contextmanager
def one_thread_in_children() -> Iterator[None]:
    """For processes started in this block, leaving the caller's own settings as they were."""
    before = {name: os.environ.get(name) for name in _POOL_SIZES}
    os.environ.update(dict.fromkeys(_POOL_SIZES, "1"))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def collect_garbage_rarely() -> None:
    """Walking the objects of JAX, Numba and astropy, as they load and again at exit, costs a fit half a second."""
    gc.set_threshold(700_000, 50, 50)
    atexit.register(gc.freeze)


def keep_corner_from_importing_arviz() -> None:
    """If ArviZ is installed, corner loads it, which takes seconds and prints warnings. Our plots do not use it."""
    sys.modules.setdefault("arviz", None)  # type: ignore[arg-type]


def available_cores() -> int:
    """The cores that this process may use, which under SLURM or taskset are not all of the machine's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allocated = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return max(1, min(cores, int(allocated))) if allocated.isdigit() else cores
