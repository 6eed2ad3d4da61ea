"""The README's fit, or the whole study, beside the same at version 0.1. They take turns on one core, with warm caches.

python benchmarks/against_release.py fit DATA_FOLDER
python benchmarks/against_release.py study
python benchmarks/against_release.py tenth

The study takes one to two hours. `tenth` makes a tenth of its fits and searches, and none of its drawings.
"""

import csv
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT, RELEASE = Path(__file__).parents[1], "a43efc1"
FIT_ROUNDS = 8
STUDIES = {
    "study": (),
    "tenth": (
        "results/tables/fits.csv",
        "results/figures/power.csv",
        "--config",
        "merger_time_sets={binaries_per_set: 10}",
        "amplitude_grid={periods_days: [5, 30, 200], amplitudes: [0.05, 0.2, 0.5]}",
        "power={noise_trials: 1000, signal_trials: 10}",
    ),
}


def cpu_seconds(checkout: Path, folder: str, *arguments: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    command, environment["PYTHONPATH"] = [sys.executable, "-m", *map(str, arguments)], str(checkout / "src")
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def fit_seconds(checkout: Path, data: Path, *options: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        lightcurve = data / "pg1302/PG1302_CRTS.dat"
        return cpu_seconds(checkout, folder, "chirpcore", "fit", lightcurve, "--out", "fit", *options)


def study_seconds(checkout: Path, arguments: tuple[str, ...]) -> float:
    """Also prints the share of its fits that converged, and that hold each truth in their 90% interval."""
    snakemake = "snakemake", "--snakefile", checkout / "Snakefile"
    with tempfile.TemporaryDirectory() as folder:
        cpu_seconds(checkout, folder, *snakemake, "results/fits/example/summary.json", "--cores", 1)
    with tempfile.TemporaryDirectory() as folder:
        seconds = cpu_seconds(checkout, folder, *snakemake, *arguments, "--cores", 1)
        fits = list(csv.DictReader(Path(folder, "results/tables/fits.csv").read_text().splitlines()))
    checks = (name for name in fits[0] if name == "converged" or name.endswith("_is_covered"))
    shares = (f"{name} {sum(fit[name].lower() in ('true', '1') for fit in fits) / len(fits):.1%}" for name in checks)
    print(f"{len(fits)} fits in {seconds:.0f} s: {', '.join(shares)}", flush=True)
    return seconds


def show(name: str, before: float, now: float) -> None:
    print(f"{name}: {before:.1f} CPU s at {RELEASE}, and {now:.1f} now, which is {now / before:.2f} of that.")


def compare_fits(old: Path, data: Path) -> None:
    runs = (old, data), (ROOT, data, "--noise", "drw"), (ROOT, data)
    before, now, default = map(min, zip(*([fit_seconds(*run) for run in runs] for _ in range(FIT_ROUNDS)), strict=True))
    show("The README's fit, with `--noise drw`", before, now)
    show("The same, with the default noise", before, default)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", name], input=archive, check=True)
        if sys.argv[1] == "fit":
            compare_fits(Path(name), Path(sys.argv[2]).resolve())
        else:
            show(f"The {sys.argv[1]}", *(study_seconds(each, STUDIES[sys.argv[1]]) for each in (Path(name), ROOT)))
