"""The study's inference job on the example, as a whole process: `guided` beside the paper's `comb`.

python benchmarks/fit_speed.py
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import yaml

from chirpcore.population.census import Assumptions, save_census, take_census
from chirpcore.study.mocks import write_mock

ROOT = Path(__file__).parents[1]
CONFIG = yaml.safe_load((ROOT / "config/config.yaml").read_text())
START_UP = """
from chirpcore.runtime import process
process.use_one_thread()
process.collect_garbage_rarely()
import chirpcore.study.inference, chirpcore.fitting.guided
"""


def cpu_seconds(folder: Path, *arguments: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"CHIRPCORE_CACHE": str(folder / "cache")}
    subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def job(folder: Path, repeats: int, **inference: object) -> tuple[float, float, float, float]:
    """CPU seconds, ESS of ḟ, the worst R̂, and peak MB."""
    (folder / "settings.json").write_text(
        json.dumps({"seed": CONFIG["seed"], "inference": CONFIG["inference"] | inference})
    )
    files = ["settings.json", "lightcurve.csv", "truth.json", "posterior.h5", "summary.json", "usage.json"]
    seconds = median(cpu_seconds(folder, ROOT / "workflow/scripts/infer.py", "example", *files) for _ in range(repeats))
    summary, usage = (json.loads((folder / name).read_text()) for name in files[-2:])
    worst = max(each["r_hat"] for each in summary["parameters"].values())
    return seconds, summary["parameters"]["frequency_derivative"]["ess"], worst, usage["peak_memory_mb"]


def main(folder: Path) -> None:
    save_census(folder / "census.npz", take_census(Assumptions(**CONFIG["population"])))
    write_mock("example", CONFIG, folder / "census.npz", folder / "lightcurve.csv", folder / "truth.json")
    runs = {
        "`guided`, empty cache": job(folder, 1),
        "`guided`": job(folder, 5),
        "`comb`, 4 × (1000 + 1000)": job(folder, 1, sampler="comb", warmup=1000, draws=1000, max_draws=1000),
    }
    print("| Job | CPU (s) | ESS of ḟ | ESS per second | Worst R̂ | Peak MB |\n|---|---|---|---|---|---|")
    for name, (seconds, ess, r_hat, megabytes) in runs.items():
        print(f"| {name} | {seconds:.1f} | {ess:.0f} | {ess / seconds:.0f} | {r_hat:.3f} | {megabytes:.0f} |")
    _, guided, comb = runs.values()
    gain = guided[1] / guided[0] / (comb[1] / comb[0])
    print(f"\n`guided` takes 1/{comb[0] / guided[0]:.0f} of the time, and gives {gain:.0f} times the ESS per second.")
    print(f"Imports take {median(cpu_seconds(folder, '-c', START_UP) for _ in range(3)):.1f} s of it.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
