"""The memory that dealing a catalogue into shards takes, when every object's rows lie in two files.

python benchmarks/joining.py [OBJECTS]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from reading_cost import LAUNCHER

OBJECTS_A_FILE, POINTS = 200, 100
DEAL = (
    "import sys; from chirpcore.catalogue.shards import write_shards; "
    "from chirpcore.reading.options import ReadOptions; "
    "write_shards(sys.argv[1:], ReadOptions(), ['0.json', '1.json'], ['0.objects', '1.objects'])"
)


def write_seasons(folder: Path, n_objects: int) -> None:
    rng, size = np.random.default_rng(0), OBJECTS_A_FILE * POINTS
    for first in range(0, n_objects, OBJECTS_A_FILE):
        ids = np.repeat(np.arange(first, first + OBJECTS_A_FILE), POINTS)
        for season in range(2):
            columns = {"mjd": 6e4 + 365 * season + rng.uniform(0, 200, size), "mag": rng.normal(20, 0.1, size)}
            table = pd.DataFrame({"id": ids, **columns, "magerr": 0.1, "ra": 0.01 * ids + 1, "dec": 5.0})
            table.to_parquet(folder / f"{first}_{season}.parquet", index=False)


def main(n_objects: int = 2000) -> None:
    for count in (n_objects, 10 * n_objects):
        with tempfile.TemporaryDirectory() as name:
            write_seasons(folder := Path(name), count)
            command = [sys.executable, "-c", LAUNCHER, sys.executable, "-c", DEAL, *folder.iterdir()]
            seconds, megabytes = map(float, subprocess.check_output(command, cwd=folder).split())
        print(f"{count} objects: {seconds:.0f} CPU s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
