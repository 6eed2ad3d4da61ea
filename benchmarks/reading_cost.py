"""The time to read each real set, and the memory of a search over a HATS catalogue of two sizes.

python benchmarks/reading_cost.py DATA_FOLDER

It uses only the command, so it also runs on an earlier release, for comparison.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

OBJECTS_A_PARTITION, POINTS = 20, 400
# A child's peak memory starts from its parent's, so a small process launches it.
LAUNCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True, check=True); "
    "usage = resource.getrusage(resource.RUSAGE_CHILDREN); "
    "print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)"
)


def usage(*arguments: object) -> list[float]:
    """CPU seconds and peak megabytes."""
    command = [sys.executable, "-c", LAUNCHER, sys.executable, "-m", "chirpcore", *map(str, arguments)]
    return list(map(float, subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()))


def write_hats(folder: Path, n_partitions: int) -> None:
    rng, partitions = np.random.default_rng(0), folder / "dataset/Norder=3/Dir=0"
    partitions.mkdir(parents=True)
    (folder / "hats.properties").write_text("dataproduct_type=object\n")
    for index in range(n_partitions):
        rows = [
            {
                "id": index * OBJECTS_A_PARTITION + number,
                "lc": {
                    "mjd": rng.uniform(6e4, 6.1e4, POINTS),
                    "mag": rng.normal(20, 0.1, POINTS),
                    "magerr": np.full(POINTS, 0.1),
                },
            }
            for number in range(OBJECTS_A_PARTITION)
        ]
        pq.write_table(pa.Table.from_pylist(rows), partitions / f"Npix={index}.parquet")


def main(data: Path) -> None:
    for name in ("dense/ztf_agn.parquet", "dense/crts_agn.csv.gz", "gaia/gaia_smbhb_candidates_lc_compressed.parquet"):
        print(f"inspect {name}: {min(usage('inspect', data / name)[0] for _ in range(2)):.2f} s", flush=True)
    for n_partitions in (10, 100):
        with tempfile.TemporaryDirectory() as folder:
            write_hats(Path(folder, "hats"), n_partitions)
            options = "--workers", 1, "--noise", "drw", "--period", 100, 500
            _, megabytes = usage("search", Path(folder, "hats"), "--out", Path(folder, "found.parquet"), *options)
        print(f"search of {n_partitions} partitions: {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
