"""What the default noise model costs beside the random walk, in time and in power, and whether its fits converge.

python benchmarks/quasar_noise.py DATA_FOLDER [cost] [power] [fits]
"""

import sys
import time
from itertools import islice
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402
from lightcurves import REAL_SETS, quasars  # noqa: E402
from scipy.optimize import minimize  # noqa: E402

import chirpcore  # noqa: E402


def samples(data: Path, count: int) -> dict[str, list[chirpcore.Lightcurve]]:
    mocks = [chirpcore.simulate(period=30, time_to_merger=50, amplitude=0, seed=seed) for seed in range(count)]
    return {"The paper's mocks": mocks} | {
        name: list(islice(quasars(data / path), count)) for name, path in REAL_SETS.items()
    }


def cost(data: Path) -> None:
    """The options take turns on each lightcurve, so that a busy machine slows them alike."""
    options = [{"noise": noise, "precision": each} for each in ("adaptive", "full") for noise in ("quasar", "drw")]
    print("| Set | Default (ms) | Over `drw` | `--precision full` (ms) | Over `drw` |\n" + "|---" * 5 + "|")
    for name, lightcurves in samples(data, 25).items():
        seconds = np.zeros((len(lightcurves), len(options)))
        for row, column in np.ndindex(seconds.shape):
            started = time.process_time()
            chirpcore.search(lightcurves[row], **options[column])
            seconds[row, column] = time.process_time() - started
        ms = 1e3 * seconds[1:].mean(axis=0)
        print(f"| {name} | {ms[0]:.0f} | {ms[0] / ms[1]:.1f} | {ms[2]:.0f} | {ms[2] / ms[3]:.1f} |", flush=True)


def power(data: Path) -> None:
    """The amplitude found half the time in a pure random walk, from a logistic curve through the same mocks."""
    rng, rows = np.random.default_rng(0), []
    for seed in range(300):
        period, years, amplitude = np.exp(rng.uniform(np.log([15, 10, 0.06]), np.log([200, 500, 0.3])))
        mock = chirpcore.simulate(period=period, time_to_merger=years, amplitude=amplitude, seed=seed)
        found = (chirpcore.search(mock, noise=noise) for noise in ("quasar", "drw"))
        rows.append(
            [
                np.log(amplitude),
                *(each.ln_bayes_factor if abs(np.log(each.period / period)) < 0.05 else -np.inf for each in found),
            ]
        )
    ln_amplitude, *scores = np.transpose(rows)

    def half_found(is_found: np.ndarray) -> float:
        signs = 2.0 * is_found - 1.0
        return np.exp(
            minimize(lambda p: np.logaddexp(0, -signs * p[1] * (ln_amplitude - p[0])).sum(), [-2.0, 5.0]).x[0]
        )

    for threshold in (3, 5):
        ours, walk = (half_found(each > threshold) for each in scores)
        print(f"ln B > {threshold}: quasar {ours:.3f} mag, drw {walk:.3f} mag, {ours / walk - 1:+.1%}")


def fits(data: Path) -> None:
    for name, count in {"Stripe 82": 20, "CRTS": 8, "MACHO": 6, "ZTF": 6}.items():
        started, results = (
            time.process_time(),
            [chirpcore.fit(each) for each in islice(quasars(data / REAL_SETS[name]), count)],
        )
        seconds = (time.process_time() - started) / count
        print(
            f"{name}: {sum(each.converged for each in results)} of {count} converged, {seconds:.0f} s each", flush=True
        )


if __name__ == "__main__":
    parts = {each.__name__: each for each in (cost, power, fits)}
    for part in sys.argv[2:] or parts:
        parts[part](Path(sys.argv[1]))
