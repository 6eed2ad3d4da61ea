"""`--metadata` and `--previous`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import write_catalogue

import chirpcore
from chirpcore.catalogue import work
from chirpcore.catalogue.known import Known, write_known
from chirpcore.reading.options import ReadOptions

QUICK = ("--period", 20, 100, "--workers", 1, "--quiet")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_an_update_searches_only_what_changed_and_equals_a_fresh_search(command, monkeypatch, suffix):
    whole = pd.read_csv(write_catalogue(Path("whole.csv"), 6))
    whole[(whole.id != "q005") & ((whole.id != "q003") | (whole.mjd < 59700))].to_csv("before.csv", index=False)
    whole.to_csv("now.csv", index=False)
    command("search", "before.csv", "--out", f"live.{suffix}", *QUICK)
    command("search", "now.csv", "--out", f"fresh.{suffix}", *QUICK)
    searched, real = [], work._searched
    monkeypatch.setattr(work, "_searched", lambda data, *rest: searched.append(data.name) or real(data, *rest))
    outcome = command("search", "now.csv", "--out", f"live.{suffix}", "--previous", f"live.{suffix}", *QUICK)
    updated, fresh = (chirpcore.load_search_table(f"{name}.{suffix}") for name in ("live", "fresh"))
    change = updated.pop("ln_bayes_factor_change")
    np.testing.assert_equal(updated, fresh)
    assert (searched, np.sign(change[:5]).tolist(), np.isnan(change[5])) == (["q003", "q005"], [0, 0, 0, 1, 0], True)
    assert "q003" in outcome.out.partition("grew most")[2]
    command("search", "now.csv", "--out", "other.csv", "--previous", f"live.{suffix}", *QUICK, "--seed", 1)
    assert len(searched) == 8


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_metadata_reach_the_rows_and_the_prior(command, suffix):
    write_catalogue(Path("all.csv"), 5)
    Path("about.csv").write_text(
        "name;RA;DEC;redshift;log_mass;period;gaia\nq003;10,5;-3,25;0,5;8,5;x;0123\nq001;11;4;-99;0;;45\n"
    )
    about = "--metadata", "about.csv", "--metadata-column", "log_mass=log_mass"
    assert command("search", "all.csv", "--out", f"found.{suffix}", *about, *QUICK).status == 0
    table = chirpcore.load_search_table(f"found.{suffix}")
    row = {name: column[3] for name, column in table.items()}
    assert [row[name] for name in ("ra", "dec", "redshift", "metadata_period", "gaia")] == [
        10.5,
        -3.25,
        0.5,
        "x",
        "0123",
    ]
    prior = chirpcore.Prior(period=(20, 100), mass=10**8.5, redshift=0.5)
    assert row["ln_bayes_factor"] == pytest.approx(
        chirpcore.search(chirpcore.read("all.csv", id="q003"), prior).ln_bayes_factor
    )
    assert np.isnan(table["mass"][:3]).all()


@pytest.mark.parametrize(
    ("content", "words"),
    [("id,z,mass\nq000,0.5,8.5\n", "log_mass"), ("id,z,ra,dec\nq000,1,2,3\nq000,2,2,3\n", "two different rows")],
)
def test_metadata_that_cannot_be_right(command, content, words):
    Path("about.csv").write_text(content)
    arguments = ("search", write_catalogue(Path("all.csv"), 1), "--out", "found.csv", "--metadata", "about.csv")
    command(*arguments, *QUICK).assert_refused("about.csv", words)


@pytest.mark.parametrize(
    "text",
    [
        "id,redshift\na,0.4\n",
        "id;redshift\na;0,4\nb;1,5\n",
        "# mine\nname redshift\na 0.4\n",
        "id,redshift,mass\na,0.4,\nb,0.5,1e8\n",
    ],
)
def test_metadata_with_one_number_in_a_row(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    write_known(tmp_path / "index", tmp_path / "known.csv", None, ReadOptions())
    assert Known.open(tmp_path / "index").metadata("a") == {"redshift": 0.4}
