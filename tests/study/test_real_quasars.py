"""Sets of quasars named in the config, from their files to the table and the figure."""

import pytest
import yaml
from support import ROOT, rows_of, short_mock, write_csv

from chirpcore.plots.paper.validation import real_false_alarms
from chirpcore.storage.plain_tables import rows_where, table_of, write_table
from chirpcore.study.validation import tables
from chirpcore.study.validation.plan import real_searches
from chirpcore.study.validation.real_quasars import real_trials


def test_two_sets_of_which_one_skips_a_model(tmp_path):
    loud, quiet = (
        str(write_csv(tmp_path / f"{name}.csv", rows_of(short_mock(amplitude=amplitude))))
        for name, amplitude in (("loud", 0.3), ("quiet", 0.0))
    )
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    settings = config["validation"]["real_quasars"]
    settings["models"]["dho_clip4"] = None
    settings |= {"replicates": 1, "simulate": False, "jobs": 1, "amplitude_range": [0.5, 0.6]}
    settings["sets"] = {"both": {"inputs": [loud, quiet], "skip_models": ["quasar"]}, "one": {"inputs": [quiet]}}
    searches = real_searches(config)
    assert list(searches) == ["both.drw", "one.quasar", "one.drw"]

    paths = [tmp_path / f"real-{name}-0.csv" for name in searches]
    for path, each in zip(paths, searches.values(), strict=True):
        write_table(path, table_of(real_trials(each, 0, 0)))
    table = tables.real_false_alarms({"real": paths}, config)
    at_five = rows_where(table, table["threshold"] == 5)
    assert at_five["found"].tolist() == [1, 0, 0]
    assert at_five["recovered"][1:] == pytest.approx(1)
    assert [panel.get_title() for panel in real_false_alarms(table, 5).axes[:2]] == [
        "both: 2 quasars",
        "one: 1 quasars",
    ]
