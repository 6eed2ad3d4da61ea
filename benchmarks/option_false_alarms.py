"""Noise-only mocks against their pooled false-alarm trials, under each option and under the plain model.

python benchmarks/option_false_alarms.py
"""

from dataclasses import replace
from itertools import islice

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402

import chirpcore  # noqa: E402
from chirpcore.model.model import build_model  # noqa: E402
from chirpcore.model.options import ModelOptions  # noqa: E402
from chirpcore.searching.search import Search  # noqa: E402
from chirpcore.searching.significance.false_alarm import null_scores, simulated_scores  # noqa: E402

PLAIN = ModelOptions(noise="drw", harmonics=1)
LEVELS = np.array([0.01, 0.1, 0.5])
TRIALS = 2  # of each method, for each mock
PRIOR = chirpcore.Prior(period=(20.0, 2400.0))
# How many mocks, what they hold, and how they are searched.
OPTIONS = {
    "Plain": (10_000, {}, PLAIN),
    "`--doppler`": (2000, {}, replace(PLAIN, doppler=True)),
    "`--harmonics 3`": (2000, {}, replace(PLAIN, harmonics=3)),
    "Six bands": (2000, {"band": (list("ugrizy") * 68)[:407]}, replace(PLAIN, amplitudes="scaled")),
    "`--noise dho`": (500, {"noise": "dho"}, replace(PLAIN, noise="dho")),
}


def scores(seed: int, holds: dict[str, object], options: ModelOptions) -> list[float]:
    """The mock's own, then those of its simulations, then those of its null templates."""
    sigma, tau = np.exp(np.random.default_rng([seed, 1]).uniform(np.log([0.1, 30.0]), np.log([0.5, 500.0])))
    source = {"period": 100.0, "time_to_merger": 100.0, "amplitude": 0.0, "sigma": sigma, "tau": tau, "seed": seed}
    visits = chirpcore.simulate(**source)
    lightcurve = chirpcore.simulate(time=visits.time, error=visits.error, **source | holds | {"seed": seed + 10**6})
    search = Search(build_model(lightcurve, PRIOR, options), seed)
    trials = (score for method in (simulated_scores, null_scores) for score in islice(method(search), TRIALS))
    return [search.ln_bayes_factor, *trials]


def main() -> None:
    print("| Model | Mocks | Method | " + " | ".join(f"{level:.0%}" for level in LEVELS) + " |")
    print("|---" * (3 + len(LEVELS)) + "|")
    for index, (name, (count, holds, options)) in enumerate(OPTIONS.items()):
        table = np.array([scores(100_000 * index + seed, holds, options) for seed in range(count)])
        errors = np.sqrt((1.0 - LEVELS) / LEVELS * (1.0 + 1.0 / TRIALS) / count)
        for method, pool in zip(("simulate", "null"), np.hsplit(table[:, 1:], 2), strict=True):
            ratios = np.mean(table[:, :1] > np.quantile(pool, 1.0 - LEVELS), axis=0) / LEVELS
            cells = " | ".join(f"{ratio:.2f} ± {error:.2f}" for ratio, error in zip(ratios, errors, strict=True))
            print(f"| {name} | {count} | `{method}` | {cells} |", flush=True)


if __name__ == "__main__":
    main()
