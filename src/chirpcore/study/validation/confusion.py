"""What the default search calls each kind of binary and of look-alike, mock and real."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from chirpcore.api.search import search
from chirpcore.api.simulate import simulate
from chirpcore.errors import InputError
from chirpcore.hypotheses.base import name_of
from chirpcore.hypotheses.evidence import is_same_period
from chirpcore.hypotheses.oscillation import FEWEST_MEMORIES
from chirpcore.judging.comparison import default_rivals
from chirpcore.judging.verdict import ChirpVerdict, Verdict
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.reading.assemble import assemble
from chirpcore.reading.options import ReadOptions
from chirpcore.runtime.seeds import derive_seed
from chirpcore.searching.result import Explanation
from chirpcore.simulation.survey import Survey
from chirpcore.storage.plain_tables import Table, read_joined, rows_where, table_of
from chirpcore.study.plan import Config
from chirpcore.study.validation.forecast_searches import beats_wander
from chirpcore.study.validation.plan import MOCK_KINDS
from chirpcore.study.validation.real_quasars import objects_among

EXPLANATIONS = (Explanation.BINARY, Explanation.AMBIGUOUS, *map(name_of, default_rivals()), Explanation.NOISE)
# A pair is a range, which is drawn from evenly in its logarithm. The other values are those of `simulate`.
_USUAL = {
    "period": (8.0, 80.0),
    "amplitude": (0.06, 0.25),
    "time_left": (5.0, 3000.0),
    "sigma": (0.1, 0.3),
    "tau": (100.0, 500.0),
}


def mock_trial(config: Config, variant: str, rng: np.random.Generator) -> list[dict[str, Any]]:
    settings = config["validation"]["confusion"]
    survey = Survey(**config["survey"] | {"band": "ugrizy", "visit_lists": settings["visit_lists"]})
    visits, mean = survey.draw_visits(rng), rng.uniform(*settings["magnitude_range"])
    values = _drawn(_USUAL | MOCK_KINDS[variant].values, visits.time, rng)
    if cycles := values.pop("memory_cycles", None):
        values["coherence"] = math.log(cycles) / math.log(np.ptp(visits.time) / (FEWEST_MEMORIES * values["period"]))
    if "hypothesis" in values:
        del values["time_to_merger"]
    observed: dict[str, Any] = {
        "time": visits.time,
        "band": visits.band,
        "error": survey.draw_errors(rng, visits, mean),
    }
    mock = simulate(**values, **observed, mean=mean, seed=int(rng.integers(2**62)))
    return [_outcome(mock, values["period"], rng) | {"is_binary": MOCK_KINDS[variant].is_binary, "family": variant}]


def real_trials(settings: Config, seed: int, job: int) -> list[dict[str, Any]]:
    """One set as it is; or with a chirp added to each object, if it has an `amplitude_range`."""
    rows, amplitudes = [], settings.get("amplitude_range")
    for name, table in objects_among(settings["inputs"], ReadOptions()):
        rng, period = np.random.default_rng(derive_seed(seed, "confusion", name)), math.nan
        try:
            lightcurve = assemble([("", table)], ReadOptions(), name)
            if amplitudes:
                ranges = {"period": (15.0, 300.0), "amplitude": tuple(amplitudes), "time_left": _USUAL["time_left"]}
                values = _drawn(ranges, lightcurve.time, rng)
                lightcurve, period = (
                    simulate(**values, into=lightcurve, seed=int(rng.integers(2**62))),
                    values["period"],
                )
            outcome = _outcome(lightcurve, period, rng)
        except InputError:
            outcome = {"explanation": "not searched", "is_yes": False, "is_at_its_period": False, "chirps": False}
            outcome |= {"ln_bayes_factor": math.nan, "ln_bayes_factor_chirp": math.nan, "beats_wander": False}
        rows.append(outcome | {"is_binary": bool(amplitudes), "family": settings.get("family", "other")})
    return rows


def confusion(inputs: Mapping[str, Any], config: Config) -> Table:
    """A row for each kind, with the number that got each explanation. A binary's Yes must be at its own period."""
    trials, rows = read_joined([*inputs["confusion"], *inputs["real_confusion"]]), []
    for variant in dict.fromkeys(trials["variant"].tolist()):
        own, mock = rows_where(trials, trials["variant"] == variant), MOCK_KINDS.get(variant)
        is_binary = bool(own["is_binary"][0])
        row = {"kind": mock.title if mock else variant.replace("_", " "), "is_real": not mock, "is_binary": is_binary}
        row |= {"objects": len(own["variant"]), "has_target": bool(mock and mock.has_target)}
        row |= {str(each): int(np.sum(own["explanation"] == each)) for each in EXPLANATIONS}
        row["yes"] = int(np.sum(own["is_yes"] & (own["is_at_its_period"] | (not is_binary))))
        rows.append(row | {"chirping": int(own["chirps"].sum())})
    return table_of(sorted(rows, key=lambda row: (not row["is_binary"], row["is_real"])))


def _drawn(ranges: Mapping[str, Any], time: np.ndarray, rng: np.random.Generator) -> dict[str, Any]:
    values = {
        name: math.exp(rng.uniform(*np.log(each))) if isinstance(each, tuple) else each for name, each in ranges.items()
    }
    values["time_to_merger"] = values.pop("time_left") + (time[-1] - np.median(time)) / DAYS_PER_YEAR
    return values


def _outcome(lightcurve: Lightcurve, period: float, rng: np.random.Generator) -> dict[str, Any]:
    found = search(lightcurve, seed=int(rng.integers(2**62)))
    periods = filter(None, (found.period, found.orbital_period))  # two flares an orbit make the light's half as long
    return {
        "explanation": found.explanation,
        "is_yes": found.verdict == Verdict.YES,
        "is_at_its_period": any(is_same_period(each, period, lightcurve.span) for each in periods),
        "chirps": found.chirp_verdict == ChirpVerdict.YES,
        "beats_wander": beats_wander(found),
        "ln_bayes_factor": found.ln_bayes_factor,
        "ln_bayes_factor_chirp": found.ln_bayes_factor_chirp,
    }
