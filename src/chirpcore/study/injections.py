"""Random mocks with the noise and the periods of the config's `power` section."""

import math

import numpy as np

from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.simulation.mock import Injection, make_mock
from chirpcore.simulation.options import MockOptions
from chirpcore.simulation.survey import Survey
from chirpcore.study.plan import Config

_MEAN_MAGNITUDE = 24.0  # it matters only to Rubin's error model


def random_mock(
    config: Config, amplitude: float, merger_years: float, rng: np.random.Generator, magnitude: float = _MEAN_MAGNITUDE
) -> tuple[Lightcurve, Injection]:
    survey, settings = Survey(**config["survey"]), config["power"]
    visits = survey.draw_visits(rng)
    truth = Injection(
        period=math.exp(rng.uniform(*np.log(settings["injected_period_days"]))),
        time_to_merger=visits.days_to_merger(merger_years) / DAYS_PER_YEAR,
        amplitude=amplitude,
        phase=rng.uniform(-np.pi, np.pi),
        sigma=settings["sigma"],
        tau=settings["tau_days"],
        mean=magnitude,
    )
    errors, options = survey.draw_errors(rng, visits, truth.mean), MockOptions(**config["injection"])
    return make_mock(truth, visits.time, errors, rng, options, visits.band).lightcurve(), truth
