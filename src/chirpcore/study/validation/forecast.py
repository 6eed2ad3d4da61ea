"""Blind searches of the binaries that LSST should hold, and of the same quasars with no binary."""

from typing import Any

import numpy as np

from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.model.prior import Prior
from chirpcore.population.binaries import BinaryFamily
from chirpcore.population.census import Assumptions, Census
from chirpcore.searching.evidence import Evidence
from chirpcore.study.mocks import study_mock
from chirpcore.study.plan import Config, population_name


def forecast_trial(config: Config, cadence: str, census: Census, rng: np.random.Generator) -> list[dict[str, Any]]:
    rows = []
    for years in config["merger_time_sets"]["merger_years"]:
        expected = expected_binaries(config, census, years)
        for amplitude in config["validation"]["forecast"]["amplitudes"]:
            evidence, truth = _search_a_quasar(config, cadence, census, years, amplitude, rng)
            result = evidence.result()
            row = {key: truth[key] for key in ("merger_years", "amplitude", "period", "mean")} | {"expected": expected}
            rows.append(row | {key: getattr(result, key) for key in ("ln_bayes_factor", "ln_bayes_factor_chirp")})
    return rows


def threshold_trial(config: Config, cadence: str, census: Census, rng: np.random.Generator) -> list[dict[str, Any]]:
    years = max(config["merger_time_sets"]["merger_years"])  # at which the limit on the period excludes fewest quasars
    return [{"ln_bayes_factor": _search_a_quasar(config, cadence, census, years, 0.0, rng)[0].ln_bayes_factor}]


def expected_binaries(config: Config, census: Census, merger_years: float) -> float:
    """The paper's count, N × t_m / t_Q, less those whose periods are too short to be drawn."""
    binaries, settings = config["binaries"], config["validation"]["forecast"]
    family = BinaryFamily(
        census=census,
        assumptions=Assumptions(**config["population"]),
        mass_ratio=binaries["mass_ratio"],
        days_to_merger=(merger_years - config["survey"]["years"] / 2) * DAYS_PER_YEAR,
    )
    quasars = census.quasars[family.period(*census.cell_centres()) >= binaries["min_period_days"]].sum()
    return float(quasars * settings["binary_fraction"] * merger_years / settings["quasar_lifetime_years"])


def _search_a_quasar(
    config: Config, cadence: str, census: Census, years: float, amplitude: float, rng: np.random.Generator
) -> tuple[Evidence, dict[str, Any]]:
    settings, seed = config["validation"]["forecast"], int(rng.integers(2**62))
    survey = config["survey"] | {"visit_lists": settings["visit_lists"] if cadence == "rubin" else []}
    by_number = config | {"seed": seed, "survey": survey, "binaries": config["binaries"] | {"weighting": "number"}}
    mock, truth = study_mock(population_name(years, amplitude, 0), by_number, census)
    return Evidence(build_model(mock.lightcurve(), Prior(period=settings["period_days"]), PAPER_OPTIONS), seed), truth
