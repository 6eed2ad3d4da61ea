"""How often the default fit's 90% intervals hold the chirp mass and the merger of independently integrated inspirals.

python benchmarks/inspiral_calibration.py [COUNT]
"""

import sys
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()
sys.path.append(str(Path(__file__).parents[1] / "tests"))

import numpy as np  # noqa: E402
from oracles.inspirals import random_inspiral  # noqa: E402

import chirpcore  # noqa: E402


def outcome(seed: int, leading_order: bool) -> list[float]:
    mock, chirp_mass, merger_mjd = random_inspiral(seed)
    summary = chirpcore.fit(
        mock, chirpcore.Prior(period=(3, 100)), leading_order=leading_order, max_draws=5000
    ).summary()
    if not summary["is_established"]:
        return [np.nan] * 4
    mass, merger = summary["parameters"]["chirp_mass"], summary["merger_mjd"]
    width = 0.5 * (mass["q95"] - mass["q05"]) / mass["median"]
    return [
        mass["q05"] < chirp_mass < mass["q95"],
        merger["q05"] < merger_mjd < merger["q95"],
        summary["converged"],
        width,
    ]


def main(count: int) -> None:
    print(
        "| Phase | Established | Holds the mass | Holds the merger | Converged | Half-width of the mass: median, 90% |"
    )
    print("|---" * 6 + "|")
    for name, is_leading, size in (("Default", False, count), ("Leading order", True, count // 3)):
        found = np.array([outcome(seed, is_leading) for seed in range(size)])
        found = found[np.isfinite(found[:, 0])]
        shares, widths = (f"{each:.0%}" for each in found[:, :3].mean(axis=0)), np.quantile(found[:, 3], [0.5, 0.9])
        print(
            f"| {name} | {len(found)} of {size} | {' | '.join(shares)} | {widths[0]:.1%}, {widths[1]:.1%} |", flush=True
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 120)
