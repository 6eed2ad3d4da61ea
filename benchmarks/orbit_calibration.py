"""Fit eccentric orbits drawn from the prior: the truth's ranks, how many fits converge, and what one costs.

python benchmarks/orbit_calibration.py [MOCKS]
python benchmarks/orbit_calibration.py cost
"""

import sys
import time

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402
from scipy import stats  # noqa: E402

import chirpcore  # noqa: E402
from chirpcore.fitting.orbit.run import coordinates_of, orbit_model  # noqa: E402
from chirpcore.fitting.orbit.space import OrbitLikelihood  # noqa: E402
from chirpcore.hypotheses.orbit import Orbit  # noqa: E402
from chirpcore.model.model import build_model  # noqa: E402
from chirpcore.model.options import ModelOptions  # noqa: E402
from chirpcore.orbit.naming import named_orbit  # noqa: E402
from chirpcore.simulation.mock import noise_draw  # noqa: E402

PRIOR = chirpcore.Prior(period=(30, 1000), time_left=(10, 1e5), mean=20.0, scale=0.05)
FIRST_SEED = 1000  # the sampler was tuned on lower ones
RANKED = ("period", "time_to_merger", "eccentricity", "total_mass", "mass_ratio", "inclination", "light_share")
TIMED = {
    "100 d, e = 0.5": {"period": 100, "time_to_merger": 500, "shape": "orbit"},
    "100 d, circular": {"period": 100, "time_to_merger": 500, "shape": "orbit", "eccentricity": 0},
    "30 d, e = 0.3": {"period": 30, "time_to_merger": 300, "shape": "orbit", "eccentricity": 0.3},
    "400 d, e = 0.6": {"period": 400, "time_to_merger": 5000, "shape": "orbit", "eccentricity": 0.6},
    "Noise alone": {"period": 100, "time_to_merger": 500, "amplitude": 0},
}


def prior_mock(seed: int, size: int = 200) -> tuple[chirpcore.Lightcurve, dict[str, float]]:
    """The noise is drawn from its prior too."""
    rng = np.random.default_rng(seed)
    blank = chirpcore.Lightcurve(59000 + rng.uniform(0, 3000, size), rng.normal(20, 0.1, size), 0.02)
    model = orbit_model(build_model(blank, PRIOR, ModelOptions()))
    space = coordinates_of(Orbit(), model)
    orbits = space.orbits(space.weighted_prior(rng, 100)[0])
    orbit = orbits.subset(np.flatnonzero(orbits.is_stable)[:1])
    point = model.noise_prior.draw(rng, 1)[:, 0]
    values = dict(zip(model.noise_prior.names, np.exp(point), strict=True))
    noise = noise_draw(model.noise, values, blank.time, None, rng)
    noise += rng.normal(PRIOR.mean, PRIOR.scale) + rng.normal(0, PRIOR.scale * np.sqrt(model.white_variance(point)))
    mock = chirpcore.Lightcurve(blank.time, noise + OrbitLikelihood(model).signal(orbit)[:, 0], blank.error)
    return mock, {name: float(values[0]) for name, values in named_orbit(orbit, 0).items()}


def calibration(count: int) -> None:
    ranks, converged, scores = [], [], []
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        mock, truth = prior_mock(seed)
        result = chirpcore.fit(mock, PRIOR, orbit="eccentric", leading_order=True, seed=seed)
        ranks.append([np.mean(result.samples[name] < truth[name]) for name in RANKED])
        converged.append(result.converged)
        scores.append(result.summary()["orbit"]["ln_bayes_factor"])
        print(seed, result.converged, f"{scores[-1]:.1f}", np.round(ranks[-1], 3), file=sys.stderr)
    print(f"{sum(converged)} of {count} converged, and {np.sum(np.array(scores) > 5)} have ln B over 5.\n")
    print("| Parameter | p-value of uniform ranks | Inside the 90% interval |\n|---|---|---|")
    is_inside = abs(np.array(ranks) - 0.5) < 0.45
    for name, each, share in zip(RANKED, np.transpose(ranks), is_inside.mean(axis=0), strict=True):
        print(f"| `{name}` | {stats.kstest(each, 'uniform').pvalue:.2g} | {share:.0%} |")
    by_mock = is_inside.mean(axis=1)  # the ranks of one mock are correlated
    print(f"| All | | {by_mock.mean():.1%} ± {stats.sem(by_mock):.1%} |")


def fit_seconds(mock: chirpcore.Lightcurve, orbit: str | None = None) -> tuple[float, bool]:
    started = time.process_time()
    result = chirpcore.fit(mock, orbit=orbit)
    return time.process_time() - started, result.converged


def cost() -> None:
    """On several mocks, because the plain fit's time varies as much as the orbit's."""
    print("| Mock | Points | Plain fit (s) | Orbit (s) | Ratio | Converged |\n|---|---|---|---|---|---|")
    for seed, (name, signal) in enumerate(TIMED.items()):
        mock = chirpcore.simulate(**signal, mean=21, sigma=0.1, band=list("ugrizy"), noise="quasar", seed=seed)
        if seed == 0:
            fit_seconds(mock)  # compiles
        (plain, _), (orbit, converged) = fit_seconds(mock), fit_seconds(mock, "eccentric")
        print(f"| {name} | {len(mock)} | {plain:.0f} | {orbit:.0f} | {orbit / plain:.0f} | {converged} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["cost"]:
        cost()
    else:
        calibration(int(sys.argv[1]) if sys.argv[1:] else 60)
