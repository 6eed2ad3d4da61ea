"""How `chirpcore search`, as a whole process, grows with points, objects and workers.

python benchmarks/growth.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import chirpcore

# objects, points, workers
RUNS = [(2, 407, 1), (250, 407, 1), (250, 4070, 1), (2500, 407, 1), (2500, 407, 2)]
# A small parent, since a child's peak memory starts from that of the process which made it.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def write_catalogue(path: Path, n_objects: int, n_points: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w") as stream:
        stream.write("id,mjd,mag,magerr\n")
        for index in range(n_objects):
            times = 61000 + rng.uniform(0, 3528, n_points + index % 7)  # lengths differ, which must cost nothing
            mock = chirpcore.simulate(period=30, time_to_merger=50, amplitude=0, time=times, seed=index)
            rows = zip(mock.time.tolist(), mock.magnitude.tolist(), mock.error.tolist(), strict=True)
            stream.writelines(f"q{index},{mjd:.5f},{mag:.4f},{error:.4f}\n" for mjd, mag, error in rows)


def main(folder: Path) -> None:
    print(
        "| Objects | Points | Workers | Wall time (s) | Objects a second | Largest process (MB) |\n" + "|---" * 6 + "|"
    )
    for n_objects, n_points, workers in RUNS:
        path = folder / f"{n_objects}-{n_points}.csv"
        if not path.exists():
            write_catalogue(path, n_objects, n_points)
        options = [
            "--out",
            os.fspath(folder / "found.csv"),
            "--period",
            "10",
            "2400",
            "--errors",
            "given",
            "--workers",
            str(workers),
        ]
        started = time.monotonic()
        peak = subprocess.check_output(
            [
                sys.executable,
                "-c",
                LAUNCHER,
                sys.executable,
                "-m",
                "chirpcore",
                "search",
                path,
                "--noise",
                "drw",
                "--precision",
                "full",
                *options,
            ]
        )
        seconds = time.monotonic() - started
        rate = n_objects / seconds
        print(
            f"| {n_objects} | {n_points} | {workers} | {seconds:.1f} | {rate:.1f} | {int(peak) // 1024} |",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
