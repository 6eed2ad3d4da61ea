"""What a fitted orbit shows: its evidence, which parameters the data fix, and whether two measures of mass agree."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.fitting.orbit.coordinates import OrbitCoordinates
from chirpcore.fitting.posterior import spread
from chirpcore.hypotheses.evidence import Evidence
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.chirp_priors import LN_FREQUENCY
from chirpcore.model.inspiral import LEAST_MASS_RATIO
from chirpcore.orbit.motion import Orbit
from chirpcore.orbit.naming import named_orbit
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR

_JUDGED = ("time_to_merger", "eccentricity", "chirp_mass", "total_mass", "mass_ratio", "light_share", "inclination")
_PRIOR_DRAWS, _MOSTLY = 20_000, 0.5
_LEAST_ECCENTRICITY, _LEAST_ADVANCE_RAD = 0.05, 0.1
_WIDEST_MEASURED = 10.0  # the ratio of the ends of a 90% interval
TOTAL_OVER_CHIRP_MASS = tuple((ratio / (1.0 + ratio) ** 2) ** -0.6 for ratio in (1.0, LEAST_MASS_RATIO))


def evidences(ln_evidence: tuple[float, float], noise: Evidence, sinusoid: Evidence, pulse: Evidence) -> dict[str, Any]:
    """`ln_evidence` is the orbit's, with its error."""
    rivals = {"": noise, "_vs_sinusoid": sinusoid, "_vs_harmonics": pulse}
    found = {}
    for suffix, rival in rivals.items():
        found[f"ln_bayes_factor{suffix}"] = ln_evidence[0] - rival.ln_evidence
        found[f"ln_bayes_factor{suffix}_error"] = math.hypot(ln_evidence[1], rival.error)
    return found


def prior_dominated(space: OrbitCoordinates, points: Array, rng: np.random.Generator) -> list[str]:
    """Those whose 90% interval still holds most of the prior that is left once the period is known."""
    drawn, weights = space.weighted_prior(rng, _PRIOR_DRAWS, rng.choice(points[LN_FREQUENCY], _PRIOR_DRAWS))
    before, after = (named_orbit(space.orbits(each), space.main_group) for each in (drawn, points))
    weights = weights * space.orbits(drawn).is_stable
    intervals = {
        name: np.quantile(after[name], [0.05, 0.95]) for name in after if name.startswith((*_JUDGED, "spectral"))
    }
    return [
        name
        for name, (low, high) in intervals.items()
        if weights @ ((low < before[name]) & (before[name] < high)) > _MOSTLY * weights.sum()
    ]


def may_show_advance(samples: Mapping[str, Array], span_days: float, found: Mapping[str, Any]) -> bool:
    """A pulse that the orbit fits badly may advance at another rate, or not at all."""
    is_eccentric = np.quantile(samples["eccentricity"], 0.05) > _LEAST_ECCENTRICITY
    turns = np.median(samples["periapse_advance"]) * span_days / DAYS_PER_YEAR > _LEAST_ADVANCE_RAD
    is_seen = found["ln_bayes_factor"] >= NOTABLE_LN_BAYES_FACTOR
    return bool(is_seen and is_eccentric and turns) or found["ln_bayes_factor_vs_harmonics"] < -NOTABLE_LN_BAYES_FACTOR


def advance_test(free: Orbit) -> dict[str, Any]:
    """From orbits whose advance was fitted apart from their chirp. Masses are redshifted, in M☉."""
    total = free.total_mass * free.advance_factor**1.5
    ratio, (least, most) = total / free.chirp_mass, TOTAL_OVER_CHIRP_MASS
    low, high = np.quantile(ratio, [0.05, 0.95])
    is_allowed = np.mean(ratio > least) > 0.01 and np.mean(ratio < most) > 0.01
    agrees = False if not is_allowed else True if high < _WIDEST_MEASURED * low else None
    return {"total_mass": spread(total), "chirp_mass": spread(free.chirp_mass), "agrees": agrees}
