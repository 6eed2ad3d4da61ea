"""Fits as whole processes, beside the time to import NumPyro and celerite2.

python benchmarks/fit_speed.py OPSIM_FOLDER [SIX_BAND_FITS]
"""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import yaml
from lightcurves import rubin_mocks

import chirpcore
from chirpcore.population.census import Assumptions, save_census, take_census
from chirpcore.study.mocks import write_mock

ROOT = Path(__file__).parents[1]
CONFIG = yaml.safe_load((ROOT / "config/config.yaml").read_text())
IMPORTS = "from chirpcore.runtime.process import use_one_thread; use_one_thread(); import numpyro, celerite2.jax"


def cpu_seconds(folder: Path, *arguments: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, check=True, capture_output=True)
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


def six_band_fit(folder: Path, mock: chirpcore.Lightcurve) -> tuple[float, bool]:
    """The default fit, with its vetting and its report."""
    mock.to_pandas().to_csv(folder / "six.csv", index=False)
    seconds = cpu_seconds(folder, "-m", "chirpcore", "fit", "six.csv", "--out", "six")
    return seconds, json.loads((folder / "six/summary.json").read_text())["converged"]


def main(folder: Path, opsim: Path, count: int = 20) -> None:
    save_census(folder / "census.npz", take_census(Assumptions(**CONFIG["population"])))
    write_mock("example", CONFIG, folder / "census.npz", folder / "lightcurve.csv", folder / "truth.json")
    runs = {sampler: job(folder, 3, sampler=sampler) for sampler in ("comb", "guided")}
    rounds = [
        (*six_band_fit(folder, mock), cpu_seconds(folder, "-c", IMPORTS)) for mock in rubin_mocks(opsim, 0.2, count)
    ]
    fits, converged, imports = zip(*rounds, strict=True)
    baseline = median(imports)
    print(f"The imports take {baseline:.2f} s.\n")
    print("| The study's job | CPU (s) | Over the imports | ESS of ḟ | Worst R̂ | Peak MB |\n" + "|---" * 6 + "|")
    for name, (seconds, ess, r_hat, megabytes) in runs.items():
        print(f"| `{name}` | {seconds:.1f} | {seconds / baseline:.1f} | {ess:.0f} | {r_hat:.3f} | {megabytes:.0f} |")
    print(
        f"\nSix-band fits take {min(fits):.1f} to {max(fits):.1f} s. The median is {median(fits):.1f} s, or "
        f"{median(fits) / baseline:.1f} times the imports, and {sum(converged)} of {count} converge."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), Path(sys.argv[1]).resolve(), *map(int, sys.argv[2:]))
