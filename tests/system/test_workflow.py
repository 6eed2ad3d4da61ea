"""The workflows: reproducible, and unharmed by faults, locally and on SLURM."""

import json
import os
import re
import shutil
import signal
import subprocess

import pytest
from support import ROOT, run, wait_until, write_catalogue
from workflows import FITS, RANKED, copy_of_checkout, job_counts, snakemake, snakemake_command, tables

import chirpcore
from chirpcore.storage.plain_tables import read_table

pytestmark = pytest.mark.system


@pytest.mark.lengthy
def test_another_checkout_on_one_core_gives_identical_tables(clean, tmp_path):
    checkout = copy_of_checkout(tmp_path / "a checkout")
    snakemake(checkout, FITS, RANKED, "--cores", 1, "--config", "catalogue={shards: 3}", checkout=checkout)
    assert tables(checkout) == tables(clean)


@pytest.mark.lengthy
def test_the_config_reaches_every_option(tmp_path):
    model = "harmonics: 2, doppler: true, test_chirp: true"
    settings = [
        "survey={band: gi, years: 5}",
        "injection={shape: sawtooth, doppler: true, noise: dho, damping_ratio: 3}",
        f"inference={{prior: blind, blind_period_days: [20, 200], {model}}}",
        f"catalogue={{noise: dho, period_days: [30, 300], simulated: {{n_objects: 4}}, {model}}}",
    ]
    snakemake(
        tmp_path,
        "results/fits/example/summary.json",
        "results/figures/priors.csv",
        RANKED,
        "--cores",
        2,
        "--config",
        *settings,
    )
    summary = json.loads((tmp_path / "results/fits/example/summary.json").read_text())
    assert (summary["groups"], summary["settings"]["doppler"]) == (["g", "i"], True)
    assert summary["parameters"]["amplitude_h2"]["q05"] > 0.05
    assert {"sigma_0", "overtone_scale"} <= summary["parameters"].keys()
    assert "law" in summary["verdict"]
    table = chirpcore.load_search_table(tmp_path / RANKED)
    assert table["status"].tolist() == ["ok"] * 4
    assert all(table["damping_ratio"] > 0)
    assert all(table["drift_period"] > 0)


def test_every_result_records_what_made_it(clean):
    results = [
        path
        for path in (clean / "results").rglob("*.*")
        if path.is_file() and not {"logs", "settings", ".provenance"} & set(path.parts)
    ]
    assert len(results) > 25
    for path in results:
        entry = json.loads((path.parent / ".provenance" / f"{path.name}.json").read_text())
        assert (entry["format"], entry["version"], entry["config"]["seed"]) == (4, chirpcore.__version__, 250610846)


def test_the_best_candidate_is_fitted_with_the_same_evidence(clean):
    ranked = chirpcore.load_search_table(clean / RANKED)
    (folder,) = (clean / "results/catalogue/fits").glob(f"{ranked['id'][0]}_*")
    fit = json.loads((folder / "summary.json").read_text())
    assert ranked["ln_bayes_factor"].tolist() == sorted(ranked["ln_bayes_factor"], reverse=True)
    assert (len(ranked["id"]), fit["name"], fit["ln_bayes_factor"]) == (
        24,
        ranked["id"][0],
        ranked["ln_bayes_factor"][0],
    )
    links = re.findall(r'href="(.*?)"', (clean / "results/catalogue/report.html").read_text())
    assert links == ["review/index.html", f"fits/{folder.name}/report.html"]
    assert all(fit["name"] in (clean / "results/catalogue" / each).read_text() for each in links)
    assert (
        len(list(clean.glob("results/catalogue/review/pictures/*.png")))
        == sum(each in ("Yes", "Possibly") for each in ranked["verdict"])
        > 0
    )


def test_the_manuals_survey(tmp_path):
    (tmp_path / "quasars").mkdir()
    write_catalogue(tmp_path / "quasars/my $(quasars).csv", 6)
    (tmp_path / "mine.yaml").write_text(
        re.search(r"```yaml\n(.*?)```", (ROOT / "docs/survey.md").read_text(), re.DOTALL)[1]
    )
    cheaper = "--config", "catalogue={top_candidates: 1, noise: drw, trials: 20}"
    run(*snakemake_command(tmp_path, "catalogue", "--cores", 2, *cheaper)[:-1], tmp_path / "mine.yaml")
    folder = tmp_path / "results-mine/catalogue"
    assert [json.loads(each.read_text())["name"] for each in folder.glob("fits/q003_*/summary.json")] == ["q003"]
    whole = {key: column[0] for key, column in read_table(folder / "shares.csv").items()}
    assert (whole["searched"], whole["candidates"], whole["injected"]) == (6, 1, 50)
    assert f"{whole['found']:.0f} of 50 injected signals" in (folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("setting", "word"),
    [
        ("survey={cadense_days: 3}", "cadense_days"),
        ("inference={frequency_factors: [2, 1]}", "lower end first"),
        ("catalogue={injections: {count: 9}}", "too few injections"),
    ],
)
def test_a_bad_config_stops_before_any_job(tmp_path, setting, word):
    done = snakemake(tmp_path, "--dry-run", "--config", setting, check=False)
    assert done.returncode != 0
    assert word in done.stdout + done.stderr


@pytest.mark.lengthy
def test_killed_and_restarted(clean, tmp_path):
    process = subprocess.Popen(
        snakemake_command(tmp_path, FITS, "--cores", 1), start_new_session=True, stderr=subprocess.DEVNULL
    )
    wait_until(lambda: len(list(tmp_path.glob("results/logs/infer/*.log"))) == 2)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    (finished,) = tmp_path.glob("results/fits/*/summary.json")
    stamp = finished.stat().st_mtime_ns
    snakemake(tmp_path, "--unlock")
    snakemake(tmp_path, FITS, "--cores", 2)
    assert tables(tmp_path, [FITS]) == tables(clean, [FITS])
    assert finished.stat().st_mtime_ns == stamp


@pytest.mark.parametrize("batch_size", [1, 25])
def test_a_failing_fit_is_named_and_costs_no_other(clean, copy, batch_size):
    shutil.rmtree(copy / "results/fits")
    os.remove(copy / FITS)
    lightcurve = copy / "results/mocks/example/lightcurve.csv"
    lightcurve.write_text("mjd,mag,magerr\n" + "".join(f"{61000 + day},24.0,0.2\n" for day in range(3000)))
    arguments = [FITS, "--cores", 2, "--config", f"batch_size={batch_size}"]
    failed = snakemake(copy, *arguments, check=False)
    assert failed.returncode != 0
    assert re.findall(r"Failed: (\S+)\.", failed.stderr) == ["example"]
    assert len(list(copy.glob("results/fits/*/summary.json"))) == 2
    lightcurve.unlink()
    snakemake(copy, *arguments)
    assert tables(copy, [FITS]) == tables(clean, [FITS])


@pytest.mark.lengthy
def test_a_forced_batch_fits_again(copy):
    arguments, fit = [FITS, "--cores", 2, "--config", "batch_size=2"], copy / "results/fits/example/summary.json"
    stamp = fit.stat().st_mtime_ns
    snakemake(copy, *arguments)
    assert fit.stat().st_mtime_ns == stamp
    snakemake(copy, *arguments, "--forcerun", "results/batches/0.txt")
    assert fit.stat().st_mtime_ns > stamp


@pytest.mark.parametrize(("setting", "n_batches"), [("seed=1", 24), ("batch_size=100", 6)])
def test_the_whole_study_is_tens_of_submissions(tmp_path, setting, n_batches):
    options = "--profile", ROOT / "workflow/profiles/slurm", "--config", setting, "--dry-run", "--quiet", "rules"
    jobs = job_counts(run(*snakemake_command(tmp_path, *options)[:-2]))
    assert (jobs["infer_batch"], "infer" in jobs) == (n_batches, False)
    assert sum(jobs.values()) < 80


@pytest.mark.skipif(not os.environ.get("CHIRPCORE_TEST_SLURM"), reason="set CHIRPCORE_TEST_SLURM=1 to submit real jobs")
def test_slurm_with_a_job_cancelled_in_mid_fit(clean, tmp_path):
    profile = ["--profile", ROOT / "workflow/profiles/slurm", "--seconds-between-status-checks", 2]
    log = tmp_path / "run.log"
    with log.open("w") as stream:
        process = subprocess.Popen(snakemake_command(tmp_path, FITS, RANKED, *profile), stdout=stream, stderr=stream)
        try:
            wait_until(lambda: len(list(tmp_path.glob("results/logs/infer/*.log"))) == 2)
            run("scancel", re.search(r"jobid (\d+) \(log: \S*rule_infer_batch", log.read_text())[1])
            assert process.wait(1800) == 0, log.read_text()[-4000:]
        finally:
            process.kill()
    assert len(re.findall(r"log: \S*rule_infer_batch\S*\)\.", log.read_text())) == 2
    assert tables(tmp_path) == tables(clean)


def test_enough_files_for_two_workers_are_sharded(tmp_path):
    (folder := tmp_path / "quasars").mkdir()
    for index in range(400):
        (folder / f"{index}.csv").write_text(f"id,mjd,mag,magerr\nq{index},60000,20,0.1\nq{index},60001,20.1,0.1\n")
    snakemake(tmp_path, "results/catalogue/shards/0.json", "--cores", 2, "--config", "catalogue={inputs: [quasars]}")
    listings = [json.loads(each.read_text()) for each in (tmp_path / "results/catalogue/shards").glob("?.json")]
    assert list(map(len, listings)) == [200, 200]
