"""Run the real Snakefile on three mocks, with `--directory` elsewhere."""

import re
import shutil
import sys

from support import ROOT, run

FITS = "results/tables/fits.csv"
RANKED = "results/catalogue/ranked.parquet"
FIGURE = "results/figures/amplitude_zscore.pdf"


def snakemake_command(folder, *arguments, checkout=ROOT):
    options = [
        "--snakefile",
        checkout / "Snakefile",
        "--directory",
        folder,
        "--configfile",
        ROOT / "tests/system/tiny.yaml",
    ]
    return list(map(str, [sys.executable, "-m", "snakemake", *arguments, *options]))


def snakemake(folder, *arguments, checkout=ROOT, **options):
    return run(*snakemake_command(folder, *arguments, checkout=checkout), **options)


def job_counts(listing):
    rows = re.findall(r"^(\w+) +(\d+)$", listing.stdout + listing.stderr, re.MULTILINE)
    return {name: int(count) for name, count in rows if name not in ("total", "settings")}


def planned_jobs(folder, *arguments, **options):
    """Those of a dry run, less the ones that only write settings."""
    return job_counts(snakemake(folder, *arguments, "--dry-run", "--quiet", "rules", **options))


def tables(folder, names=(FITS, RANKED)):
    return {name: (folder / name).read_bytes() for name in names}


def copy_of_checkout(folder):
    for name in ("src", "workflow", "config", "envs", "profiles"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy2(ROOT / "Snakefile", folder)
    return folder
