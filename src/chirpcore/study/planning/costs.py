"""The minutes that a job asks a cluster for: a few times what docs/performance.md measures."""

import math
import os

from chirpcore.study.plan import Config
from chirpcore.study.planning.stages import listed_files

_START_MINUTES = 3
_FIT_MINUTES = 1
_COST_OF_RICHER_NOISE = 6
_BYTES_AN_OBJECT = 4000
_LOUD_COST = 30  # a signal that is found gets the full integrals, and is vetted


def fit_minutes(inference: Config, n_fits: int = 1) -> int:
    return _START_MINUTES + n_fits * _FIT_MINUTES * _option_cost(inference)


def search_minutes(n_searches: float, period_days: list[float] | None) -> int:
    """Of the plain model, whose cost rises as the square of the highest frequency."""
    shortest_days = period_days[0] if period_days else 1
    return math.ceil(_START_MINUTES + n_searches * (0.06 + 0.3 / shortest_days**2) / 60)


def loud_search_minutes(n_searches: int) -> int:
    return search_minutes(n_searches * _LOUD_COST, None)


def shard_minutes(catalogue: Config) -> int:
    """A shard that runs out of time resumes where it stopped."""
    repeats = {"none": 1, "simulate": 30, "null-templates": 1 + 2 * catalogue["null_replicates"]}
    n_searches = _n_objects(catalogue) / catalogue["shards"] * repeats[catalogue["false_alarm"]]
    return search_minutes(n_searches * _option_cost(catalogue), catalogue["period_days"])


def injection_minutes(catalogue: Config, n_jobs: int) -> int:
    n_searches = catalogue["injections"]["count"] / n_jobs * _LOUD_COST * _option_cost(catalogue)
    return search_minutes(n_searches, catalogue["period_days"]) + math.ceil(dealing_minutes(catalogue) / n_jobs)


def dealing_minutes(catalogue: Config) -> int:
    """To read every object once."""
    return math.ceil(5 + _n_objects(catalogue) * 0.003 / 60)


def sharding_minutes(catalogue: Config) -> int:
    """Once to find the objects that several files share, and again to deal them out."""
    return 2 * dealing_minutes(catalogue)


def review_minutes(catalogue: Config) -> int:
    return dealing_minutes(catalogue) + math.ceil(catalogue["review"]["most"] * 2 / 60)


def ranking_minutes(catalogue: Config) -> int:
    return math.ceil(5 + _n_objects(catalogue) * 1e-4 / 60)


def _option_cost(section: Config) -> int:
    """Roughly, in units of the plain model's."""
    return (
        section["harmonics"]
        * (1 if section["noise"] == "drw" else _COST_OF_RICHER_NOISE)
        * (3 if section["test_chirp"] else 1)
    )


def _n_objects(catalogue: Config) -> float:
    """For a user's files, a guess from the bytes of the first thousand."""
    if not (files := listed_files(*catalogue["inputs"])):
        return catalogue["simulated"]["n_objects"]
    return sum(map(os.path.getsize, files[:1000])) / len(files[:1000]) * len(files) / _BYTES_AN_OBJECT
