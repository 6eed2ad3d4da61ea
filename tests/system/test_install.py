"""Install into new environments outside the checkout, and run the command there."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, run

pytestmark = pytest.mark.system
UV = [sys.executable, "-m", "uv"]
# (Python, source, which versions of the dependencies)
USUAL = [pytest.param("3.11", "git", "lowest-direct", marks=pytest.mark.lengthy), ("3.13", "wheel", "highest")]
OTHERS = [("3.11", "wheel", "highest"), ("3.13", "git", "highest")]
COMB = """
import chirpcore
mock = chirpcore.simulate(period=300, time_to_merger=30, amplitude=0.5, sigma=0.05, time=range(0, 1500, 30))
prior = chirpcore.Prior.paper(1 / 300, 1e-7)
result = chirpcore.fit(mock, prior, noise="drw", sampler="comb", chains=2, warmup=100, draws=40, max_draws=40)
assert result.samples["tau"].std() > 0
assert abs(result.summary()["parameters"]["period"]["median"] - 300) < 15
"""


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions").glob(f"{version}.*/bin/python")
    for candidate in filter(None, [*pyenv, shutil.which(f"python{version}")]):
        if run(candidate, "-c", "", check=False).returncode == 0:
            return candidate
    return pytest.skip(f"Python {version} is not installed")


@pytest.mark.parametrize(
    ("python", "source", "resolution"), USUAL + OTHERS * bool(os.environ.get("CHIRPCORE_TEST_EVERY_INSTALL"))
)
def test_install(tmp_path, python, source, resolution):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    run(find_python(python), "-m", "venv", tmp_path / "env")
    tools = tmp_path / "env" / "bin"
    # uv fetches the dependencies, because it is quick and can choose the lowest; pip installs chirpcore itself.
    run(*UV, "pip", "install", "--python", tools / "python", "--resolution", resolution, "-r", ROOT / "pyproject.toml")
    if source == "wheel":
        run(*UV, "build", "--wheel", "--python", tools / "python", "--out-dir", tmp_path, ROOT)
    run(tools / "pip", "install", next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}")

    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    options = {"cwd": tmp_path, "env": environment | {"CHIRPCORE_CACHE": str(tmp_path / "cache")}}
    run(
        tools / "chirpcore",
        "simulate",
        "--period",
        40,
        "--time-to-merger",
        30,
        "--amplitude",
        0.3,
        "--out",
        "lc.csv",
        **options,
    )
    summary = json.loads(run(tools / "chirpcore", "fit", "lc.csv", "--out", "fit", "--json", **options).stdout)
    assert summary["converged"]
    assert summary["parameters"]["period"]["median"] == pytest.approx(40, abs=0.1)
    assert (
        f"{summary['ln_bayes_factor']:.1f}"
        in run(tools / "chirpcore", "search", "lc.csv", "--out", "found.parquet", **options).stdout
    )
    run(tools / "python", "-c", COMB, **options)
    assert list((tmp_path / "env").glob("lib/*/site-packages/chirpcore/py.typed"))
