"""The fast scatter and the outliers of real quasars, as our default noise model fits them.

`real_noise.csv` has one posterior draw for each of a sample from Stripe 82 (MacLeod et al. 2012) and from ZTF
(Masci et al. 2019). benchmarks/real_noise.py writes it. Its values are in mag and days, except for the share of the
points that are outliers, and their root-mean-square size in error bars.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np

FAST_SIGMAS = ("sigma_middle", "sigma_visit", "sigma_white")


def draw_real_noise(rng: np.random.Generator) -> dict[str, float]:
    return dict(_rows()[int(rng.integers(len(_rows())))])


@cache
def _rows() -> list[dict[str, float]]:
    with Path(__file__).with_suffix(".csv").open() as lines:
        return [{key: float(value) for key, value in row.items() if key != "survey"} for row in csv.DictReader(lines)]
