"""What the screen loses, on mocks and real quasars with chirps added near the threshold; and how many it spares.

python benchmarks/screening.py DATA_FOLDER [COUNT] [SEED]
"""

import sys
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402
from lightcurves import REAL_SETS, quasars, rubin_mocks  # noqa: E402

import chirpcore  # noqa: E402
from chirpcore.model.model import build_model  # noqa: E402
from chirpcore.model.options import ModelOptions  # noqa: E402
from chirpcore.searching.search import Search  # noqa: E402

POWERS = (8.0, 50.0)  # half the squared signal-to-noise ratio, at the quasar's own noise
# With a factor on the amplitude that keeps each near the threshold.
KINDS = {
    "sinusoid": (1.0, {}),
    "sawtooth": (1.2, {"shape": "sawtooth"}),
    "absent": (1.4, {"absent_years": 4.0}),
    "blue": (0.4, {"colour_index": 2.8}),
    "lensing": (2.0, {"shape": "lensing"}),
}


def searched(lightcurve: chirpcore.Lightcurve, precision: str) -> Search:
    return Search(build_model(lightcurve, chirpcore.Prior(), ModelOptions()), 0, precision=precision)


def with_chirp(data: chirpcore.Lightcurve, kind: str, rng: np.random.Generator) -> chirpcore.Lightcurve:
    """Of a period and a merger from the default prior. Every other one is from its fastest corner."""
    model, scanner = (clues := searched(data, "adaptive")).model, clues.first_scanner
    prior, ln_frequency, unit = model.chirp_prior, np.nan, np.nan
    while not np.isfinite(ln_frequency) or not np.isfinite(prior.ln_density(ln_frequency, unit)):
        ln_frequency, unit = rng.uniform([prior.ln_frequency_low, 0] if rng.random() < 0.5 else [-1.1, 0.6], [0, 1])
    norm = scanner.score(np.exp([ln_frequency]), prior.rate(unit)).norms[0, 0]
    amplitude = model.scale * np.sqrt(4.0 * np.exp(rng.uniform(*np.log(POWERS))) / norm)
    signal = {"period": np.exp(-ln_frequency), "time_to_merger": 1.0 / (365.25 * prior.rate(unit))}
    share, options = KINDS[kind]
    seed = int(rng.integers(2**31))
    return chirpcore.simulate(
        into=data, amplitude=share * amplitude, leading_order=True, seed=seed, **signal, **options
    )


def sets(data: Path, count: int, seed: int) -> Iterator[tuple[str, str, list[chirpcore.Lightcurve]]]:
    mocks = rubin_mocks(data / "opsim", 0.0, count * (seed + 1))[-count:]
    yield from (("Rubin mocks", kind, mocks) for kind in KINDS)
    for name, path in REAL_SETS.items():
        yield name, "sinusoid", list(islice(cycle(quasars(data / path)), seed * count, (seed + 1) * count))


def main(data: Path, count: int = 100, seed: int = 0) -> None:
    print("| Quasars | Chirps | Screened, with no chirp | With chirps: ln B over 5 | of which lost | The highest |")
    print("|---" * 6 + "|")
    for name, kind, plain in sets(data, count, seed):
        rng = np.random.default_rng(seed)
        spared = np.mean([searched(each, "adaptive").screened is not None for each in plain])
        injected = [with_chirp(each, kind, rng) for each in plain]
        full = np.array([searched(each, "full").ln_bayes_factor for each in injected])
        is_lost = np.array([searched(each, "adaptive").screened is not None for each in injected])
        cells = f"{np.sum(full > 5)} of {count} | {np.sum(is_lost & (full > 5))} | {full[is_lost].max(initial=0):.1f}"
        print(f"| {name} | {kind} | {spared:.0%} | {cells} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
