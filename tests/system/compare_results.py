"""Fail unless two runs' tables agree within rounding: compare_results.py FOLDER FOLDER."""

import sys
from pathlib import Path

import pandas as pd

TIMED = ("runtime.csv", "runtimes.csv")


def table_names(folder):
    paths = (path for pattern in ("*.csv", "*.parquet") for path in folder.rglob(pattern))
    return sorted(path.relative_to(folder) for path in paths if path.name not in TIMED)


first, second = map(Path, sys.argv[1:])
names = table_names(first)
assert names, f"{first} has no tables"
assert names == table_names(second)
for name in names:
    read = pd.read_csv if name.suffix == ".csv" else pd.read_parquet
    pd.testing.assert_frame_equal(read(first / name), read(second / name), rtol=1e-6, atol=0, obj=str(name))
print(f"All {len(names)} tables agree.")
