"""The CPU time and peak memory of each command and public function, on small and large inputs, beside two baselines.

python benchmarks/everything.py DATA_FOLDER [WORD ...]

Words choose the rows whose names hold them. Each row is a process of its own, on one core. A command is timed whole,
and a function without its imports or its input.
"""

import ctypes
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402

import chirpcore  # noqa: E402

ROOT = Path(__file__).parents[1]
CHIRPCORE = (sys.executable, "-m", "chirpcore")
Work = list[Callable[[], Any]]  # each of which is timed


def binary(n_points: int, groups: list[str] | None = None, amplitude: float = 0.2) -> chirpcore.Lightcurve:
    times = 58000 + np.random.default_rng(0).uniform(0, 3500, n_points)
    mock = chirpcore.simulate(period=47, time_to_merger=30, amplitude=amplitude, sigma=0.15, error=0.03, time=times)
    return chirpcore.Lightcurve(mock.time, mock.magnitude, mock.error, np.resize(groups or [""], n_points))


def rubin(data: Path, amplitude: float, count: int) -> list[chirpcore.Lightcurve]:
    from lightcurves import rubin_mocks

    return rubin_mocks(data / "opsim", amplitude, count)


def searches(lightcurves: list[chirpcore.Lightcurve], **options: Any) -> Work:
    return [partial(chirpcore.search, each, **options) for each in lightcurves]


def real(data: Path, name: str, count: int) -> Work:
    from lightcurves import REAL_SETS, quasars

    return searches([each for _, each in zip(range(count), quasars(data / REAL_SETS[name]), strict=False)])


def periodograms(data: Path) -> Work:
    import nifty_ls

    with suppress(AttributeError, OSError):  # or glibc hands its arrays back, and their page faults slow it unfairly
        for trim_or_mmap_threshold in (-1, -3):
            ctypes.CDLL(None).mallopt(trim_or_mmap_threshold, 2**30)

    def one(mock: chirpcore.Lightcurve) -> None:
        columns = (each.copy() for each in (mock.time, mock.magnitude, mock.error))
        nifty_ls.lombscargle(*columns, 1.5 / mock.span, 1.0, round(5 * mock.span), nthreads=1, backend="finufft")

    return [partial(one, each) for each in rubin(data, 0.0, 100) if not one(each)]  # once to warm it


def catalogue(data: Path, count: int) -> Work:
    from lightcurves import write_catalogue

    write_catalogue(Path("noise.parquet"), rubin(data, 0.0, count))
    return [partial(chirpcore.search_catalogue, "noise.parquet", f"found{count}.parquet", workers=1)]


def after_a_fit(what: str, n_points: int) -> Work:
    """Only the fit is made here; `fit` comes first in the table, and saves it."""
    whole, folder = binary(n_points + n_points // 5), f"fit{n_points}"
    if what == "fit":
        return [lambda: chirpcore.fit(whole[:n_points]).save(folder)]
    fit, last = chirpcore.FitResult.load(folder), whole.time[n_points]
    work = {
        "check": partial(chirpcore.check, fit, whole[n_points:]),
        "plan": partial(chirpcore.plan, fit, last, last + 300),
        "predict": partial(fit.predict, np.linspace(last - 500, last + 500, 1000)),
        "write_report": partial(chirpcore.write_report, fit, folder),
    }
    return [work[what]]


FUNCTIONS: dict[str, Callable[[Path], Work]] = {
    "baseline: nifty-ls": periodograms,
    "search: Rubin noise": lambda data: searches(rubin(data, 0.0, 200)),
    "search: Rubin noise, --harmonics 1": lambda data: searches(rubin(data, 0.0, 200), harmonics=1),
    "search: Rubin noise, --precision full": lambda data: searches(rubin(data, 0.0, 10), precision="full"),
    "search: Rubin noise, --noise dho": lambda data: searches(rubin(data, 0.0, 5), noise="dho"),
    **{f"search_catalogue: {size} of Rubin noise": partial(catalogue, count=size) for size in (100, 1000)},
    "search: loud Rubin binaries": lambda data: searches(rubin(data, 0.2, 8)),
    **{f"search: real {name}": partial(real, name=name, count=150) for name in ("ZTF", "Stripe 82", "CRTS")},
    "search: a binary in 1 group": lambda _: searches([binary(1000)]),
    "search: a binary in 24 groups": lambda _: searches(
        [binary(1000, [f"S{n} {b}" for n in "1234" for b in "ugrizy"])]
    ),
    "search: --doppler": lambda data: searches(rubin(data, 0.2, 2), doppler=True),
    "search: --test-chirp": lambda data: searches(rubin(data, 0.2, 2), test_chirp=True),
    "search: --false-alarm null": lambda data: searches(rubin(data, 0.2, 1), false_alarm="null"),
    "compare": lambda data: [partial(chirpcore.compare, each) for each in rubin(data, 0.2, 2)],
    "periodogram": lambda data: [partial(chirpcore.periodogram, each) for each in rubin(data, 0.2, 2)],
    "simulate": lambda _: [partial(binary, 1000)],
    **{
        f"{what}: {size:,} points": lambda _, what=what, size=size: after_a_fit(what, size)  # type: ignore[misc]
        for size in (1000, 10_000, 100_000)
        for what in ("fit", "check", "plan", "predict", "write_report")
    },
}


def commands(data: Path) -> dict[str, tuple[Any, ...]]:
    config = f"catalogue={{inputs: [{data / 'macho'}]}}", "results_folder=results"
    six = "fit", "six.parquet", "--out", "six"
    own = {
        "inspect, 710 ZTF quasars": ("inspect", data / "dense/ztf_agn.parquet"),
        "search, Rubin's alerts": ("search", data / "rubin", "--out", "found.csv", "--workers", "1"),
        "review, Rubin's alerts": ("review", "found.csv", "--out", "page", "--include", "near-misses"),
        "fit, six bands": (*six, "--no-report"),
        "fit, six bands, with its report": six,
        "fit --sampler comb": (*six, "--no-report", "--sampler", "comb"),
    }
    return {
        "baseline: import NumPyro and celerite2": (sys.executable, "-c", "import numpyro, celerite2"),
        **{f"command: {name}": (*CHIRPCORE, *arguments) for name, arguments in own.items()},
        "workflow: catalogue, MACHO": ("snakemake", "catalogue", "-s", ROOT / "Snakefile", "-c1", "--config", *config),
    }


def measure(data: Path, name: str) -> None:
    """Run one row, and print the seconds of each piece and the peak memory in MB."""
    if name in FUNCTIONS:
        chirpcore.search(binary(100))  # loads the compiled code
        seconds, who = [], resource.RUSAGE_SELF
        for work in FUNCTIONS[name](data):
            started = time.process_time()
            work()
            seconds.append(time.process_time() - started)
    else:
        subprocess.run(commands(data)[name], check=True, capture_output=True)
        seconds = [sum(resource.getrusage(who := resource.RUSAGE_CHILDREN)[:2])]
    print(json.dumps([seconds, resource.getrusage(who).ru_maxrss / 1024]))


def main(data: Path, words: list[str]) -> None:
    from lightcurves import write_catalogue

    print("| Work | Mean (s) | Slowest (s) | Peak (MB) | Over its baseline |\n" + "|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        write_catalogue(Path(folder, "six.parquet"), rubin(data, 0.2, 1))
        for name in (*FUNCTIONS, *commands(data)):
            if name.startswith("baseline") or not words or any(word in name for word in words):
                done = subprocess.run(
                    [sys.executable, __file__, "--row", data, name], cwd=folder, stdout=subprocess.PIPE, check=True
                )
                seconds, megabytes = json.loads(done.stdout)
                if name.startswith("baseline"):
                    baseline = np.mean(seconds)
                mean = np.mean(seconds)
                print(
                    f"| {name} | {mean:.3g} | {max(seconds):.3g} | {megabytes:.0f} | {mean / baseline:,.1f} |",
                    flush=True,
                )


if __name__ == "__main__":
    if sys.argv[1] == "--row":
        measure(Path(sys.argv[2]), sys.argv[3])
    else:
        main(Path(sys.argv[1]).resolve(), sys.argv[2:])
