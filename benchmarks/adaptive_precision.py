"""What adaptive precision loses, on every set as it is and with chirps added.

python benchmarks/adaptive_precision.py DATA_FOLDER WORK_FOLDER [WORKERS]

Each object that stops at the quick look is searched again at full precision, which the others have had already.
It takes about an hour of one core. The tables are kept in WORK_FOLDER, and only those that are missing are made.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402
import pyarrow.parquet as pq  # noqa: E402
from lightcurves import QUICK_CHIRP_ERROR, REAL_SETS, quasars, rubin_mocks, write_catalogue  # noqa: E402

import chirpcore  # noqa: E402

ALIASES_DAYS = (365.25, 182.6, 29.53, 12.0, 6.0)
N_SEEDS = 16  # objects that share a seed share part of the full integrals' error, which a sum would not average out
DRW = " under `--noise drw`"
Table = dict[str, np.ndarray]
Source = Callable[[], Iterable[chirpcore.Lightcurve]]


def with_chirps(lightcurves: Iterable[chirpcore.Lightcurve]) -> Iterator[chirpcore.Lightcurve]:
    """Most are near the limit of detection. One in five is at an alias, and one in ten is loud."""
    rng = np.random.default_rng(1)
    for seed, data in enumerate(lightcurves):
        period, years_left = np.exp(rng.uniform(np.log([6.0, 1.5]), np.log([data.span / 1.6, 3000.0])))
        period = rng.choice(ALIASES_DAYS) * rng.normal(1.0, 0.003) if rng.random() < 0.2 else period
        scatter = np.std(
            data.magnitude
            - (np.bincount(data.group_index, data.magnitude) / np.bincount(data.group_index))[data.group_index]
        )
        faintest = 0.15 * scatter * max(1.0, period / 30.0) ** 0.5
        amplitude = faintest * (rng.uniform(6.0, 20.0) if rng.random() < 0.1 else rng.uniform(1.0, 3.0))
        years = years_left + (data.time[-1] - data.reference_time) / 365.25
        yield chirpcore.simulate(period=period, time_to_merger=years, amplitude=amplitude, into=data, seed=seed)


def paper_mocks(seeds: range) -> Iterator[chirpcore.Lightcurve]:
    return (chirpcore.simulate(period=30, time_to_merger=50, amplitude=0, seed=seed) for seed in seeds)


def sets(data: Path) -> dict[str, Source]:
    found: dict[str, Source] = {
        "Six-band mocks": lambda: rubin_mocks(data / "opsim", 0.0, 350),
        "Six-band mocks with chirps": lambda: with_chirps(rubin_mocks(data / "opsim", 0.0, 150)),
    }
    for name, path in REAL_SETS.items():
        found[name] = lambda path=path: quasars(data / path)
        found[f"{name} with chirps"] = lambda path=path: with_chirps(islice(quasars(data / path), 200))
    return found | {
        "One-band mocks with chirps": lambda: with_chirps(paper_mocks(range(7500, 9500))),
        "One-band mocks": lambda: paper_mocks(range(7500)),
        f"One-band mocks with chirps{DRW}": lambda: with_chirps(paper_mocks(range(7500, 8500))),
        f"One-band mocks{DRW}": lambda: paper_mocks(range(3000)),
    }


def searched(catalogue: Path, **options: Any) -> Table:
    if not (out := catalogue.with_suffix(".found.parquet")).exists():
        chirpcore.search_catalogue(catalogue, out, **options)
    return chirpcore.load_search_table(out)


def in_full(catalogue: Path, ids: np.ndarray, **options: Any) -> Table:
    parts = []
    for seed, some in enumerate(np.array_split(ids, min(N_SEEDS, len(ids)))):
        path = catalogue.with_name(f"quick_{seed}.parquet")
        pq.write_table(pq.read_table(catalogue, filters=[("id", "in", some.tolist())]), path)
        parts.append(searched(path, precision="full", seed=seed, **options))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def among(table: Table, ids: np.ndarray) -> Table:
    """In order of id."""
    rows = np.intersect1d(table["id"], ids, return_indices=True)[1]
    return {name: column[rows] for name, column in table.items()}


def comparison(folder: Path, source: Source, **options: Any) -> list[str]:
    folder.mkdir(parents=True, exist_ok=True)
    if not (catalogue := folder / "lightcurves.parquet").exists():
        write_catalogue(catalogue, source())
    adaptive = searched(catalogue, **options)
    ids = adaptive["id"][adaptive["ln_bayes_factor_chirp_error"] >= QUICK_CHIRP_ERROR]
    quick, full = among(adaptive, ids), among(in_full(catalogue, ids, **options), ids)

    ours, theirs = quick["ln_bayes_factor"], full["ln_bayes_factor"]
    n_over = np.sum(adaptive["ln_bayes_factor"] > 2) - np.sum(ours > 2) + np.sum(theirs > 2)
    misses, total = np.exp(ours) - np.exp(theirs), np.exp(theirs).sum()
    pulls = (
        (quick[name] - full[name]) / np.hypot(quick[f"{name}_error"], full[f"{name}_error"])
        for name in ("ln_evidence_noise", "ln_bayes_factor", "ln_bayes_factor_chirp")
    )
    return [
        *map(str, (len(adaptive["id"]), len(ids), n_over, np.sum((theirs > 2) & (abs(ours - theirs) > 0.5)))),
        f"{theirs.max():.1f}",
        f"{1 + misses.sum() / total:.2f} ± {np.linalg.norm(misses) / total:.2f}",
        ", ".join(f"{np.sqrt(np.mean(each**2)):.1f}" for each in pulls),
    ]


def main(data: Path, work: Path, workers: int) -> None:
    print("| Set | Objects | Quick | Full ln B over 2 | Lost | Highest quick one | Sum of B | Misses over errors |")
    print("|---" * 8 + "|")
    for name, source in sets(data).items():
        cells = comparison(work / name, source, noise="drw" if name.endswith(DRW) else "quasar", workers=workers)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 1)
