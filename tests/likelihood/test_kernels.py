"""The private interfaces that chirpcore uses still do their jobs. Their failure is silent, and only costs time."""

import os
import sys

import numpy as np
import pytest
from support import run


def test_numba_rebuilds_a_kernel_from_our_cache(tmp_path, monkeypatch):
    """With Dispatcher._cache, CompileResult._reduce and _rebuild, rtsys and _nrt."""
    from chirpcore.likelihood.kernels.compilation import kernel

    monkeypatch.setenv("CHIRPCORE_CACHE", str(tmp_path))
    tmp_path.chmod(0o700)

    def twice(value):
        return 2 * value

    first, second = kernel(twice), kernel(twice)
    assert (first(2.0), second(3.0)) == (4.0, 6.0)
    assert [sum(each.stats.cache_hits.values()) for each in (first, second)] == [0, 1]


def test_celerite2s_solvers_factor_a_random_walk():
    """driver.factor and solve_lower. test_likelihood.py holds jax.ops to dense algebra."""
    from chirpcore.likelihood import celerite2_internals

    time, ones = np.array([0.0, 1.0, 3.0]), np.ones((3, 1))
    dense = np.exp(-0.5 * abs(time - time[:, None])) + np.eye(3)
    pivots, _ = celerite2_internals.factor(time, np.array([0.5]), np.full(3, 2.0), ones, ones, np.empty(3), ones.copy())
    assert pivots == pytest.approx(np.diag(np.linalg.cholesky(dense)) ** 2)


@pytest.mark.slow
def test_the_kernels_run_as_plain_python_for_a_debugger():
    program = (
        "import numpy as np, chirpcore\n"
        "from chirpcore.likelihood.exact import Likelihood\n"
        "from chirpcore.model.model import build_model\n"
        "from chirpcore.model.options import PAPER_OPTIONS\n"
        "mock = chirpcore.simulate(period=30, time_to_merger=9, amplitude=0.2, time=np.arange(20) ** 2)\n"
        "model = build_model(mock, chirpcore.Prior(), PAPER_OPTIONS)\n"
        "noise = model.noise_prior.centre\n"
        "print(*Likelihood(model).of_templates(np.array([1 / 30]), 1e-4, np.ones(1), noise).ln_likelihood)\n"
        "print(*Likelihood(model)(noise[:, None]))\n"
        "print(*chirpcore.simulate(period=30, time_to_merger=9, shape='orbit', time=mock.time).magnitude)"
    )
    plain, compiled = (
        run(sys.executable, "-c", program, env=os.environ | {"NUMBA_DISABLE_JIT": each}) for each in "10"
    )
    assert np.array(plain.stdout.split(), float) == pytest.approx(np.array(compiled.stdout.split(), float), abs=1e-3)


@pytest.mark.system
@pytest.mark.lengthy
def test_either_width_of_vector_gives_the_same_scan_and_search():
    """A processor uses only one of them."""
    program = """
import sys, chirpcore, numpy as np
from chirpcore.likelihood.kernels import simd_plain
simd_plain.LANES = int(sys.argv[1])
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.model import build_model
from chirpcore.model.options import ModelOptions
from chirpcore.inference.scan.grid import FINE, ROUGH, TemplateGrid
from chirpcore.inference.scan.scan import Scanner

mock = chirpcore.simulate(period=30, time_to_merger=15, amplitude=0.2, sigma=0.3, band=list("gri"), mean=20)
model = build_model(mock, chirpcore.Prior(period=(10, 2000)), ModelOptions())
noise = model.noise_prior.centre + 2.0 * (np.array(model.noise_prior.names) == "sigma")  # so that few cells survive
scanner, found = Scanner(Likelihood(model), noise), chirpcore.search(mock)
scans = [scanner.scan(TemplateGrid(model, mesh)) for mesh in (ROUGH, FINE)]
orbit = chirpcore.simulate(period=30, time_to_merger=15, shape="orbit", inclination=85, band=list("gri"), sigma=0.01)
print(found.ln_bayes_factor, found.ln_bayes_factor_error, orbit.magnitude.std())
print(*(field.sum() for scan in scans for field in scan))
"""
    narrow, wide = (list(map(float, run(sys.executable, "-c", program, lanes).stdout.split())) for lanes in (8, 16))
    assert narrow[0] == pytest.approx(wide[0], abs=3 * np.hypot(narrow[1], wide[1]))
    assert narrow[2:] == pytest.approx(wide[2:], rel=1e-4)
