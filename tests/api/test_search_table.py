"""`search_table`, on each kind of table and under LSDB."""

import re
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from astropy.table import Table
from support import ROOT, run, short_mock

import chirpcore

PRIOR = chirpcore.Prior(period=(20, 100))
MOCKS = {str(100 + seed): short_mock(seed, amplitude=0.2 * (seed == 1)) for seed in range(4)}
BY_OBJECT = [
    {"id": name, "mjd": each.time, "mag": each.magnitude, "magerr": each.error} for name, each in MOCKS.items()
]
FLAT = pd.concat(map(pd.DataFrame, BY_OBJECT), ignore_index=True)
KINDS = {
    "flat frame": lambda: FLAT.sample(frac=1, random_state=0),
    "frame of objects": lambda: pd.DataFrame(BY_OBJECT).set_index("id"),
    "astropy": lambda: Table.from_pandas(FLAT),
    "arrow": lambda: pa.Table.from_pylist(BY_OBJECT),
    "mapping": lambda: {name: FLAT[name].to_numpy() for name in FLAT},
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    FLAT.to_parquet(folder / "flat.parquet")
    chirpcore.search_catalogue(folder / "flat.parquet", folder / "found.parquet", PRIOR, workers=1, noise="drw")
    return chirpcore.load_search_table(folder / "found.parquet")


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_it_returns_what_a_search_writes(written, kind):
    table = KINDS[kind]()
    found = chirpcore.search_table(table, PRIOR, noise="drw")
    assert type(found) is type(table)
    for name in set(written) - {"source"}:
        np.testing.assert_equal(np.asarray(found[name]).tolist(), written[name].tolist())


def test_an_empty_table_has_the_same_columns_and_types():
    empty, full = (
        chirpcore.search_table(frame, PRIOR, noise="drw", false_alarm="null", trials=4) for frame in (FLAT[:0], FLAT)
    )
    assert (len(empty), len(full)) == (0, 4)
    assert empty.dtypes.to_dict() == full.dtypes.to_dict()
    assert full["false_alarm_trials"].tolist() == [4] * 4


@pytest.mark.system
@pytest.mark.lengthy
def test_the_documented_example_on_a_dask_cluster(tmp_path):
    """LSDB writes the collection too, so the command is tried on the real layout."""
    import lsdb
    import nested_pandas

    objects = pd.DataFrame(
        {"objectId": list(map(int, MOCKS)), "ra": [10.0, 10.1, 200.0, 200.1], "dec": [5.0, 5.0, -40.0, -40.0]}
    )
    rows = FLAT.set_index(FLAT["id"].astype(int) - 100).drop(columns="id")
    nested = nested_pandas.NestedFrame(objects).join_nested(rows, "lightcurve")
    lsdb.from_dataframe(nested, lowest_order=1, highest_order=1).write_catalog(tmp_path / "quasars")
    (example,) = [
        each
        for each in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
        if "lsdb" in each
    ]
    (tmp_path / "example.py").write_text(example)
    run(sys.executable, "example.py", cwd=tmp_path)
    found = pd.read_parquet(tmp_path / "found.parquet").set_index("id").sort_index()
    chirpcore.search_catalogue(
        tmp_path / "quasars", tmp_path / "direct.csv", chirpcore.Prior(period=(10, 500)), workers=1
    )
    direct = chirpcore.load_search_table(tmp_path / "direct.csv")
    assert found.index.tolist() == direct["id"].tolist() == list(MOCKS)
    assert found["ln_bayes_factor"].tolist() == pytest.approx(direct["ln_bayes_factor"], abs=1e-6)
    assert found["verdict"]["101"] == "Yes"
