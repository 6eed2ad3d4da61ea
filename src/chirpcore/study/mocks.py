"""Make one of the study's mocks."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.population.binaries import BinaryFamily
from chirpcore.population.census import Assumptions, Census, load_census
from chirpcore.population.variability import drw_parameters
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.runtime.seeds import derive_seed
from chirpcore.simulation.mock import Injection, Mock, make_mock
from chirpcore.simulation.options import MockOptions
from chirpcore.simulation.survey import Survey
from chirpcore.storage.plain_tables import write_lightcurve
from chirpcore.study.plan import EXAMPLE, Config, parse_name


def study_mock(name: str, config: Config, census: Census) -> tuple[Mock, dict[str, Any]]:
    """The mock, and its truth. Here, as in the paper, t_m counts from the survey's first day."""
    rng = np.random.default_rng(derive_seed(config["seed"], "simulate", name))
    survey, assumptions, binaries = Survey(**config["survey"]), Assumptions(**config["population"]), config["binaries"]
    kind, numbers = parse_name(name)
    example = config["example"] if kind == EXAMPLE else {}
    merger_years, amplitude = (
        (example["merger_years"], example["amplitude"]) if example else (numbers["tm"], numbers["A"])
    )

    visits = survey.draw_visits(rng)
    days_to_merger = visits.days_to_merger(merger_years)
    family = BinaryFamily(
        census=census, assumptions=assumptions, mass_ratio=binaries["mass_ratio"], days_to_merger=days_to_merger
    )
    if example:
        log_mass, redshift = example["log_mass"], example["redshift"]
    elif kind == "grid":
        log_mass, redshift = family.commonest_with_period(numbers["P"])
    else:
        log_mass, redshift = family.draw(rng, binaries["weighting"], binaries["min_period_days"])
    apparent, absolute = map(float, census.magnitudes(assumptions, log_mass, redshift))
    sigma, tau = drw_parameters(assumptions.wavelength_angstrom, absolute, log_mass, redshift)

    injection = Injection(
        period=family.period(log_mass, redshift),
        time_to_merger=days_to_merger / DAYS_PER_YEAR,
        amplitude=amplitude,
        phase=rng.uniform(-np.pi, np.pi),
        sigma=example.get("sigma", sigma),
        tau=example.get("tau_days", tau),
        mean=apparent,
    )
    truth = {
        "kind": kind,
        "merger_years": merger_years,
        "log_mass": log_mass,
        "redshift": redshift,
        **asdict(injection),
        "frequency": injection.frequency,
        "frequency_derivative": injection.frequency_derivative,
        "chirp_mass": family.redshifted_chirp_mass(log_mass, redshift),
    }
    errors = survey.draw_errors(rng, visits, apparent)
    return make_mock(injection, visits.time, errors, rng, MockOptions(**config["injection"]), visits.band), truth


def write_mock(
    name: str, config: Config, census_path: PathLike, lightcurve_path: PathLike, truth_path: PathLike
) -> None:
    mock, truth = study_mock(name, config, load_census(census_path))
    write_lightcurve(lightcurve_path, mock.lightcurve())
    write_atomically(Path(truth_path), json.dumps(truth, indent=1))
