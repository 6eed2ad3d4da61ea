"""An object is its id, checked by its position, however its rows are filed."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import short_mock

import chirpcore
from chirpcore.catalogue.joining import named_objects
from chirpcore.catalogue.shards import write_shards
from chirpcore.reading.objects import stored_items
from chirpcore.reading.options import ReadOptions

NARROW = ("--period", 20, 100)


def frame_of(seed=0, **more):
    mock = short_mock(seed, amplitude=0.0)
    return pd.DataFrame({"mjd": mock.time, "mag": mock.magnitude, "magerr": mock.error}).round(5).assign(**more)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "count"), [("shards/in", 80), ("extracolumn", 80), ("manyfiles", 20)])
def test_one_id_in_several_files(rows, folder, count):
    table = rows(folder, *NARROW)
    assert (table["id"].tolist(), table["n_observations"].tolist()) == (["Q1"], [count])
    whole = pd.concat(pd.read_csv(path) for path in Path(folder).iterdir())
    assert table["ln_bayes_factor"][0] == chirpcore.search(whole, chirpcore.Prior(period=(20, 100))).ln_bayes_factor
    assert len(named_objects(table["source"][0], {"Q1"}, ReadOptions())["Q1"].tables) > 1


def test_shards_never_divide_an_object(faulty):
    stores = ["0.objects", "1.objects"]
    write_shards(["shards/in/part1.csv", "shards/in/part2.csv"], ReadOptions(), ["0.json", "1.json"], stores)
    tasks = [task for path in stores for task in stored_items(Path(path))]
    assert [(task.name, len(task.tables)) for task in tasks] == [("Q1", 2)]
    assert Path("0.json").read_text() == Path("1.json").read_text() == "{}"


def test_namesakes_stay_apart(rows, faulty):
    table = rows("samenumber", *NARROW)
    assert (table["id"].tolist(), table["ra"].tolist()) == (
        ["1@10.00000+5.00000", "1@200.00000-40.00000"],
        [10.0, 200.0],
    )
    pd.concat(map(pd.read_csv, Path("samenumber").iterdir())).to_csv("both.csv", index=False)
    together = rows("both.csv", *NARROW)
    assert together["ln_bayes_factor"].tolist() == table["ln_bayes_factor"].tolist()
    assert len(chirpcore.read("both.csv", id=together["id"][1])) == 80
    faulty("fit", *Path("samenumber").iterdir(), "--out", "fit").assert_refused("different sources")


@pytest.mark.slow
def test_ztf_ids_are_joined_by_position(rows):
    right = rows("ztf/bulk_with_id.csv", *NARROW)["ln_bayes_factor"].tolist()
    assert rows("ztf/bulk.csv", *NARROW)["ln_bayes_factor"].tolist() == right
    Path("fields").mkdir()
    for name, field in pd.read_csv("ztf/bulk.csv").groupby("objectid"):
        neighbour = field.assign(objectid=name + 50, objra=150.002, mag=field.mag[::-1].to_numpy())
        pd.concat([field, neighbour]).to_parquet(f"fields/{name}.parquet")
    table = rows("fields", *NARROW)
    assert (table["n_observations"].tolist(), table["ln_bayes_factor"][0]) == ([120, 120], right[0])


def test_rows_with_no_id_are_set_aside(rows, faulty):
    table = rows("ids/blank_ids.csv", *NARROW)
    assert (table["id"].tolist(), table["status_code"].tolist()) == (["(no id)", "A"], ["bad input", "ok"])
    faulty("fit", "ids/id_on_first_row.csv", "--out", "fit").assert_refused("have no id")


def test_seasons_are_one_group_and_surveys_are_not(faulty):
    whole, seasons = chirpcore.read("seasons/whole.csv"), sorted(Path("seasons/cut").iterdir())
    renamed = [shutil.copy(path, f"{chr(97 + place)}.csv") for place, path in enumerate(seasons)]
    for found in (chirpcore.read(seasons), chirpcore.read(renamed, one_instrument=True)):
        assert (found.groups, found.magnitude.tolist()) == (whole.groups, whole.magnitude.tolist())
    for name, part in (
        ("early", frame_of()[:60]),
        ("late", frame_of()[60:]),
        ("tel1", frame_of(1)),
        ("tel2", frame_of(2)),
    ):
        part.to_csv(f"{name}.csv", index=False)
    assert (
        len(chirpcore.read("early.csv", "late.csv").groups) == len(chirpcore.read("tel1.csv", "tel2.csv").groups) == 2
    )


def test_data_given_twice_count_once(rows, faulty):
    frame = frame_of(id="a")
    Path("twice").mkdir()
    frame[:90].to_csv("twice/old.csv", index=False)
    frame[30:].round(3).to_csv("twice/new.csv", index=False)
    found = chirpcore.read("twice/old.csv", "twice/new.csv")
    assert (len(found), len(found.groups), found.dropped) == (120, 1, {"also in another file": 60})
    assert rows("twice", *NARROW)["n_observations"].tolist() == [120]


def test_a_binned_copy_is_refused(data, command):
    command("fit", *(data / "pg1302").iterdir(), "--out", "fit").assert_refused("binned1 repeats PG1302_LINEAR")


def test_links_are_followed_once(rows):
    Path("top").mkdir()
    for name, target in (
        ("linked", "../samenumber"),
        ("again", "../samenumber"),
        ("loop", "."),
        ("broken.csv", "nowhere"),
    ):
        Path("top", name).symlink_to(target)
    assert rows("top", *NARROW)["status_code"].tolist() == ["ok", "ok", "bad input"]


def test_an_id_keeps_its_apostrophe(rows):
    pd.concat([frame_of(id="'quoted"), frame_of(1, id="=sum")]).to_csv("quoted.csv", index=False)
    assert rows("quoted.csv", *NARROW)["id"].tolist() == ["'quoted", "=sum"]


def test_a_stray_position_is_dropped_and_a_telescopes_are_ignored():
    rng, frame = np.random.default_rng(0), frame_of(ra=150.0, dec=2.0)
    assert len(chirpcore.read(frame.assign(ra=150 + rng.normal(0, 0.1, 120)))) == 120
    frame.loc[:1, "ra"] += 0.01
    found = chirpcore.read(frame)
    assert (found.position, found.dropped) == ((150.0, 2.0), {"at another source's position": 2})
