"""The search against brute-force quadrature, on the kinds of lightcurve that strain it.

python benchmarks/accuracy.py [CASES_OF_EACH_KIND]
"""

import sys
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np  # noqa: E402
from oracles.dense import Evidences, brute_force  # noqa: E402
from oracles.hard_cases import KINDS, hard_case  # noqa: E402

import chirpcore  # noqa: E402


def main(count: int) -> None:
    print("| Kind | Cases | ln B from, to | Worst error: noise | ln B | ln B chirp | rms error of ln B | As reported |")
    print("|---" * 8 + "|")
    for kind in KINDS:
        truths, errors, reported = [], [], []
        for index in range(count):
            lightcurve, periods = hard_case(kind, index)
            truth = brute_force(lightcurve, periods)
            result = chirpcore.search(
                lightcurve,
                chirpcore.Prior(period=periods, time_left=(1, 1e5)),
                errors="given",
                noise="drw",
                harmonics=1,
                precision="full",
            )
            truths.append(truth.ln_bayes_factor)
            errors.append([getattr(result, name) - getattr(truth, name) for name in Evidences._fields])
            reported.append(result.ln_bayes_factor_error)
            print(kind, index, np.round(truth, 2), np.round(errors[-1], 3), file=sys.stderr)
        worst = " | ".join(f"{value:.3f}" for value in np.abs(errors).max(axis=0))
        spread = f"{np.sqrt(np.mean(np.square(errors), axis=0))[1]:.3f} | {np.mean(reported):.3f}"
        print(f"| {kind} | {count} | {min(truths):.1f}, {max(truths):.1f} | {worst} | {spread} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 12)
