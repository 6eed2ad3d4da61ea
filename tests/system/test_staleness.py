"""A change to the config, the code or the data reruns the stages that use it and those after, and no other."""

import json
import os

import pytest
import yaml
from snakemake.utils import update_config
from support import ROOT, rows_of, run, short_mock, write_csv
from workflows import FIGURE, FITS, RANKED, copy_of_checkout, planned_jobs, snakemake, tables

import chirpcore
from chirpcore.study.planning.publishing import publish
from chirpcore.study.planning.stages import Plan

pytestmark = pytest.mark.system
FROM_FITS = {"infer", "collect_fits", "aggregate", "plot"}
EVERY_SEARCH = {"simulate_catalogue", "index_known", "search_shard", "rank"}


def test_a_change_to_the_config(copy):
    assert planned_jobs(copy, FIGURE, "catalogue") == {}
    assert planned_jobs(copy, FIGURE, "--config", "figures={font_size: 11}") == {"plot": 1}
    more = planned_jobs(copy, FIGURE, "--config", "amplitude_grid={amplitudes: [0.2, 0.3]}")
    assert more == dict.fromkeys(["simulate", *FROM_FITS], 1)
    assert planned_jobs(copy, FITS, "--config", "inference={chains: 3}") == {"infer": 3, "collect_fits": 1}


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        ("cli/fit.py", set()),
        ("plots/paper/amplitude_grid.py", {"plot"}),
        ("study/pages/claims.py", set()),
        ("study/validation/alarms.py", {"aggregate", "plot"}),
        ("likelihood/kernels/kalman_filter.py", FROM_FITS | EVERY_SEARCH | {"census", "simulate"}),
    ],
)
def test_an_edit_to_the_code(copy, tmp_path, edited, expected):
    checkout = copy_of_checkout(tmp_path / "checkout")
    with (checkout / "src/chirpcore" / edited).open("a") as source:
        source.write("EDITED = True\n")
    # The catalogue's dealt objects are temporary, so a new search has them dealt again.
    assert set(planned_jobs(copy, FIGURE, RANKED, checkout=checkout)) - {"shard"} == expected


def test_an_edit_is_remembered_by_a_run_that_stops_early(copy, tmp_path):
    checkout = copy_of_checkout(tmp_path / "checkout")
    with (checkout / "src/chirpcore/fitting/guided.py").open("a") as source:
        source.write("EDITED = True\n")
    snakemake(copy, "results/fits/example/summary.json", "--cores", 1, checkout=checkout)
    assert planned_jobs(copy, FITS, checkout=checkout) == {"simulate": 2, "infer": 2, "collect_fits": 1}


@pytest.mark.lengthy
def test_a_replaced_lightcurve_is_searched_again_after_a_run_that_stops_early(tmp_path):
    (tmp_path / "quasars").mkdir()
    for index in range(2):
        write_csv(tmp_path / f"quasars/q{index}.csv", rows_of(short_mock(index, amplitude=0)))
    (tmp_path / "quasars/README.txt").write_text("These are quasars.\n")
    settings = "--cores", 2, "--config", "catalogue={inputs: [quasars], shards: 4, noise: drw}"
    snakemake(tmp_path, RANKED, *settings)
    before = chirpcore.load_search_table(tmp_path / RANKED)
    assert (before["status"] == "ok").tolist() == [True, True, False]  # with more shards than files, too
    assert before["ln_bayes_factor"][0] < 3

    status = (tmp_path / "quasars/q1.csv").stat()
    write_csv(tmp_path / "quasars/q1.csv", rows_of(short_mock(1)))
    os.utime(tmp_path / "quasars/q1.csv", ns=(status.st_atime_ns, status.st_mtime_ns))
    snakemake(tmp_path, "results/catalogue/searched/3.parquet", *settings)
    snakemake(tmp_path, RANKED, *settings)
    after = chirpcore.load_search_table(tmp_path / RANKED)
    assert (after["id"][0], after["ln_bayes_factor"][0] > 20) == ("q1", True)


def test_a_shortened_list_of_visits_remakes_every_mock(tmp_path):
    mocks = [f"results/mocks/{name}/lightcurve.csv" for name in ("example", "grid_tm-50_P-30_A-0.3")]
    settings = "--cores", 2, "--config", "survey={visit_lists: [visits.dat]}"
    visits = [f"{61000 + 17.3 * index} 24\n" for index in range(200)]
    (tmp_path / "visits.dat").write_text("".join(visits))
    snakemake(tmp_path, *mocks, *settings)
    (tmp_path / "visits.dat").write_text("".join(visits[::2]))
    for targets in (mocks[:1], mocks):
        snakemake(tmp_path, *targets, *settings)
    assert [len(chirpcore.read(tmp_path / each)) for each in mocks] == [100, 100]


@pytest.mark.lengthy
def test_a_dry_run_changes_nothing_and_repair_has_damage_mended(clean, copy):
    def contents():
        return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in (copy / "results").rglob("*")}

    fits = ["results/fits/grid_tm-50_P-30_A-0.3/posterior.h5", "results/fits/example/summary.json"]
    damaged = [*fits, str(next(copy.glob("results/catalogue/fits/*/posterior.h5")).relative_to(copy))]
    for name in damaged:
        os.truncate(copy / name, 900)
    before = contents()
    warnings = snakemake(copy, FITS, "catalogue", "--dry-run", "--config", "seed=1").stderr
    assert contents() == before
    assert all(f"{name} is missing or shorter" in warnings for name in damaged)
    snakemake(copy, "repair", "--cores", 1)
    snakemake(copy, FITS, *fits, "catalogue", "--cores", 2)  # as `all` does, name the fits too
    assert tables(copy, [*damaged, FITS]) == tables(clean, [*damaged, FITS])


def test_only_one_commits_results_are_published(copy, tmp_path, monkeypatch):
    checkout = copy_of_checkout(tmp_path / "checkout")
    git = "git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@example.org"
    for arguments in (["init"], ["add", "."], ["commit", "--message", "All"]):
        run(*git, *arguments)
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    update_config(config, yaml.safe_load((ROOT / "tests/system/tiny.yaml").read_text()))
    monkeypatch.chdir(copy)
    copies = {FIGURE: "docs/figure.pdf"}

    publish(copies, Plan(config, checkout, 1), "docs/record.json")
    record = json.loads((copy / "docs/record.json").read_text())
    assert (record["commit"], record["config"]) == (run(*git, "rev-parse", "HEAD").stdout.strip(), config)
    assert (copy / "docs/figure.pdf").read_bytes() == (copy / FIGURE).read_bytes()

    other_fits = config | {"inference": config["inference"] | {"chains": 3}}
    with pytest.raises(chirpcore.InputError, match=r"results/fits/.* was made by other code, data or settings"):
        publish(copies, Plan(other_fits, checkout, 1), "docs/record.json")
    (checkout / "src/chirpcore/new.py").write_text("")
    refused = snakemake(copy, "publish", "--dry-run", checkout=checkout, check=False)
    assert refused.returncode != 0
    assert "Only committed code can be published" in refused.stdout + refused.stderr
