"""What the default search, which knows nothing of the truth, says of the study's mocks."""

from collections.abc import Sequence

from chirpcore.api.search import search
from chirpcore.runtime.seeds import derive_seed
from chirpcore.storage.plain_tables import Table, table_of
from chirpcore.study.inference import mock_lightcurve
from chirpcore.study.results import Results

_KEPT = ("verdict", "chirp_verdict", "explanation", "ln_bayes_factor", "ln_bayes_factor_chirp")


def verdict_table(names: Sequence[str], results: Results, seed: int) -> Table:
    rows = []
    for name, path in zip(names, results.mocks(names, ["lightcurve.csv"]), strict=True):
        found = search(mock_lightcurve(name, path), seed=derive_seed(seed, "search", name))
        rows.append({"name": name, "found_period": found.period, **{key: getattr(found, key) for key in _KEPT}})
    return table_of(rows)
