"""One search of a 407-point lightcurve on one core with each option, beside the plain model's in the same run.

python benchmarks/option_cost.py
"""

import time

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402

import chirpcore  # noqa: E402

AMPLITUDES = {"noise": 0.0, "faint": 0.1, "loud": 0.5}
SIX_BANDS = (list("ugrizy") * 68)[:407]
# What each mock holds, and how it is searched. Six bands share the same 407 times.
OPTIONS = {
    "Plain (ms)": ({}, {}),
    "`--harmonics 3`": ({"shape": "sawtooth"}, {"harmonics": 3}),
    "Six bands": ({"band": SIX_BANDS}, {}),
    "Six, `free`": ({"band": SIX_BANDS}, {"amplitudes": "free"}),
    "`--noise dho`": ({"noise": "dho"}, {"noise": "dho"}),
    "`--doppler`": ({"doppler": True}, {"doppler": True}),
    "`--test-chirp`": ({}, {"test_chirp": True}),
}


def milliseconds(shortest: float, errors: str, amplitude: float, count: int) -> np.ndarray:
    """Means. The options take turns, so that a busy machine slows them alike."""
    rng, prior, costs = np.random.default_rng(0), chirpcore.Prior(period=(shortest, 2400.0)), []
    for seed in range(count + 1):
        period, years = np.exp(rng.uniform(np.log([shortest, 7]), np.log([200, 1000])))
        source = {"period": period, "time_to_merger": years, "amplitude": amplitude, "seed": seed}
        visits = chirpcore.simulate(**source)
        costs.append([])
        for holds, options in OPTIONS.values():
            lightcurve = chirpcore.simulate(time=visits.time, error=visits.error, **source, **holds)
            started = time.process_time()
            chirpcore.search(
                lightcurve, prior, errors=errors, precision="full", **{"noise": "drw", "harmonics": 1} | options
            )
            costs[-1].append(time.process_time() - started)
    return 1e3 * np.mean(costs[1:], axis=0)


def main() -> None:
    chirpcore.search(
        chirpcore.simulate(period=9, time_to_merger=99, amplitude=1, error=1e-6), noise="drw"
    )  # compiles for float64
    print(f"| From | `--errors` | Signal | {' | '.join(OPTIONS)} |")
    print("|---" * (3 + len(OPTIONS)) + "|")
    for shortest, errors, count in ((10.0, "given", 40), (10.0, "fit", 40), (1.0, "fit", 10)):
        for name, amplitude in AMPLITUDES.items():
            plain, *others = milliseconds(shortest, errors, amplitude, count)
            ratios = " | ".join(f"{cost / plain:.1f}×" for cost in others)
            print(f"| {shortest:g} d | {errors} | {name} | {plain:.0f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
