"""Rank 10⁷ rows on one core, beside the time to search them.

python benchmarks/ranking.py OPSIM_FOLDER

The rows are those of a real search, repeated with new ids and scattered values.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402
import pyarrow as pa  # noqa: E402
import pyarrow.parquet as pq  # noqa: E402
from lightcurves import rubin_mocks, write_catalogue  # noqa: E402

import chirpcore  # noqa: E402

MOCKS, SHARDS, ROWS_A_SHARD = 50, 100, 100_000
RANK = "import sys; from chirpcore.catalogue.ranking import merge_and_rank as r; r(sys.argv[2:], sys.argv[1], 20)"


def main(opsim: Path, folder: Path) -> None:
    write_catalogue(folder / "mocks.parquet", rubin_mocks(opsim, 0.0, MOCKS))
    for _ in range(2):  # the first loads the kernels
        started = time.process_time()
        chirpcore.search_catalogue(
            folder / "mocks.parquet", folder / "found.parquet", chirpcore.Prior(period=(10, 2400)), workers=1
        )
    searching = (time.process_time() - started) / MOCKS * SHARDS * ROWS_A_SHARD
    rng = np.random.default_rng(0)
    rows = pq.read_table(folder / "found.parquet").take(rng.integers(MOCKS, size=ROWS_A_SHARD))
    for shard in range(SHARDS):
        columns = {
            name: each.to_numpy() * rng.normal(1, 0.05, len(each)) if pa.types.is_floating(each.type) else each
            for name, each in zip(rows.column_names, rows.columns, strict=True)
        }
        columns["id"] = pa.array(rng.integers(10**18, size=len(rows))).cast(pa.string())
        pq.write_table(pa.table(columns, rows.schema), folder / f"shard{shard}.parquet")
    subprocess.run([sys.executable, "-c", RANK, folder / "ranked.parquet", *folder.glob("shard*")], check=True)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds, gigabytes = usage.ru_utime + usage.ru_stime, (folder / "ranked.parquet").stat().st_size / 1e9
    print(f"{seconds:.0f} CPU s, or {seconds / searching:.3%} of the search, in {usage.ru_maxrss / 1e6:.1f} GB.")
    print(f"The table takes {gigabytes:.1f} GB.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1]), Path(name))
