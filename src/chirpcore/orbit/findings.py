"""What a fitted orbit shows: its evidence, which parameters the data fix, and whether two measures of mass agree."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from chirpcore.fitting.posterior import spread
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.parameter_layout import LN_FREQUENCY
from chirpcore.orbit.coordinates import LEAST_MASS_RATIO, OrbitSpace
from chirpcore.orbit.motion import Orbit
from chirpcore.orbit.naming import named_orbit
from chirpcore.searching.result import NOTABLE_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

_JUDGED = ("time_to_merger", "eccentricity", "chirp_mass", "total_mass", "mass_ratio", "light_share", "inclination")
_PRIOR_DRAWS, _MOSTLY = 20_000, 0.5
_LEAST_ECCENTRICITY, _LEAST_ADVANCE_RAD = 0.05, 0.1
_WIDEST_MEASURED = 10.0  # the ratio of the ends of a 90% interval
_TOLERABLE_ERROR = 1.0
_TOTAL_OVER_CHIRP_MASS = tuple((ratio / (1.0 + ratio) ** 2) ** -0.6 for ratio in (1.0, LEAST_MASS_RATIO))


def evidences(ln_evidence: tuple[float, float], harmonics: Search, sinusoid: Search) -> dict[str, Any]:
    """`ln_evidence` is the orbit's, with its error."""
    rivals = {"": harmonics.noise_sample, "_vs_sinusoid": sinusoid.chirp, "_vs_harmonics": harmonics.chirp}
    found = {}
    for suffix, rival in rivals.items():
        found[f"ln_bayes_factor{suffix}"] = ln_evidence[0] - rival.ln_evidence
        found[f"ln_bayes_factor{suffix}_error"] = math.hypot(ln_evidence[1], rival.error)
    return found


def prior_dominated(space: OrbitSpace, points: Array, rng: np.random.Generator) -> list[str]:
    """Those whose 90% interval still holds most of the prior that is left once the period is known."""
    templates = np.stack([rng.choice(points[LN_FREQUENCY], _PRIOR_DRAWS), rng.random(_PRIOR_DRAWS)])
    drawn = space.orbits(space.completed(templates, rng))
    before, after = (
        named_orbit(each, space.main_group) for each in (drawn.subset(drawn.is_stable), space.orbits(points))
    )
    intervals = {
        name: np.quantile(after[name], [0.05, 0.95]) for name in after if name.startswith((*_JUDGED, "spectral"))
    }
    return [
        name
        for name, (low, high) in intervals.items()
        if np.mean((low < before[name]) & (before[name] < high)) > _MOSTLY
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
    ratio, (least, most) = total / free.chirp_mass, _TOTAL_OVER_CHIRP_MASS
    low, high = np.quantile(ratio, [0.05, 0.95])
    is_allowed = np.mean(ratio > least) > 0.01 and np.mean(ratio < most) > 0.01
    agrees = False if not is_allowed else True if high < _WIDEST_MEASURED * low else None
    return {"total_mass": spread(total), "chirp_mass": spread(free.chirp_mass), "agrees": agrees}


def with_orbit_answers(plain: dict[str, str], found: Mapping[str, Any], is_eccentric: bool) -> dict[str, str]:
    """An orbit can show its mass without a chirp, so what the plain answers say of that is cut."""
    noise, sinusoid, harmonics = (found[f"ln_bayes_factor{each}"] for each in ("", "_vs_sinusoid", "_vs_harmonics"))
    if noise < NOTABLE_LN_BAYES_FACTOR:
        orbit = "No signal is established, so do not quote its parameters"
    elif min(sinusoid, harmonics) < -NOTABLE_LN_BAYES_FACTOR:
        orbit = "No. A boosted and lensed orbit fits badly, so do not quote its parameters"
    elif min(sinusoid, harmonics) > NOTABLE_LN_BAYES_FACTOR:
        orbit = "Yes, if the signal is real. The orbit fits better than any plain pulse"
    else:
        orbit = "Cannot tell. A plain pulse fits about as well"
    values = (
        f"ln B = {noise:.1f} against noise, {sinusoid:.1f} against a sinusoid, {harmonics:.1f} against free harmonics"
    )
    said = plain | {"chirp": re.sub(r"(?<=steady period\)).*", ".", plain["chirp"]), "orbit": f"{orbit} ({values})."}
    if is_eccentric:
        said["advance"] = _advance_answer(found)
    if names := found["prior_dominated"]:
        stems = dict.fromkeys(name.rstrip("_0123456789").replace("_", " ") for name in names)
        said["unmeasured"] = f"These mostly reflect the prior: {', '.join(stems)}."
    return said


def orbit_warnings(found: Mapping[str, Any]) -> Iterator[str]:
    if found["is_drifting"]:
        yield "The fit has not converged: its walkers still drift. Do not quote its parameters; raise --max-draws."
    if (error := found["ln_bayes_factor_error"]) > _TOLERABLE_ERROR:
        yield f"The orbit's ln B is uncertain by {error:.1f}, so a mode may have been missed. Raise --draws."


def _advance_answer(found: Mapping[str, Any]) -> str:
    if found.get("is_advance_drifting"):
        return "Cannot tell. The fit that frees the advance of the periapse has not converged; raise --max-draws."
    if (test := found.get("advance")) is None or test["agrees"] is None:
        return "Cannot tell. The data do not measure both the advance of the periapse and the chirp."
    total, chirp = (f"{test[key]['q05']:.2g} to {test[key]['q95']:.2g} M☉" for key in ("total_mass", "chirp_mass"))
    least, most = _TOTAL_OVER_CHIRP_MASS
    return (
        f"{'Yes' if test['agrees'] else 'No'}. The advance of the periapse gives a total mass of {total}, "
        f"which must be {least:.1f} to {most:.0f} times the chirp mass of {chirp} (both redshifted)."
    )
