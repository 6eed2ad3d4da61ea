"""The README's fit, and a tenth of the study, beside the same at an earlier commit. They take turns, with warm caches.

python benchmarks/against_release.py DATA_FOLDER [COMMIT]
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TENTH = [
    "merger_time_sets={binaries_per_set: 10}",
    "amplitude_grid={periods_days: [5, 30, 200], amplitudes: [0.05, 0.2, 0.5]}",
    "power={noise_trials: 1000, signal_trials: 10}",
]
FITS_AND_TRIALS = ["results/tables/fits.csv", "results/figures/power.csv"]  # drawing does not grow with the study


def cpu_seconds(checkout: Path, *arguments: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryDirectory() as folder:
        command, environment["PYTHONPATH"] = [sys.executable, "-m", *map(str, arguments)], str(checkout / "src")
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(data: Path, old: Path) -> None:
    def fit(checkout: Path, *options: str) -> float:
        return cpu_seconds(checkout, "chirpcore", "fit", data / "pg1302/PG1302_CRTS.dat", "--out", "fit", *options)

    def study(checkout: Path, *targets: str) -> float:
        return cpu_seconds(checkout, "snakemake", *targets, "-s", checkout / "Snakefile", "-c", 1, "--config", *TENTH)

    def show(name: str, before: float, now: float) -> None:
        print(f"| {name} | {before:.1f} | {now:.1f} | {now / before:.2f} |", flush=True)

    print("| Work | Before (CPU s) | Now | Ratio |\n|---|---|---|---|")
    rounds = [(fit(old), fit(ROOT, "--noise", "drw"), fit(ROOT)) for _ in range(4)]
    before, now, default = map(min, zip(*rounds, strict=True))
    show("The README's fit, with `--noise drw`", before, now)
    show("The same, with the default noise", before, default)
    for checkout in (old, ROOT):
        study(checkout, "results/fits/example/summary.json")
    show("A tenth of the study's fits and searches", *(study(each, *FITS_AND_TRIALS) for each in (old, ROOT)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", *(sys.argv[2:] or ["a43efc1"])], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", name], input=archive, check=True)
        main(Path(sys.argv[1]).resolve(), Path(name))
