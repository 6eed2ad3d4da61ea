"""What each extension of the paper's model gains. The variant "null" sets the thresholds.

Unless a trial says otherwise, its mocks and periods are those of the config's `power` section.
"""

import math
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from chirpcore.hypotheses.laws import Drift
from chirpcore.model.lightcurve import Lightcurve, without_rows
from chirpcore.model.model import build_model
from chirpcore.model.options import PAPER_OPTIONS
from chirpcore.model.prior import Prior, Range
from chirpcore.searching.search import Search
from chirpcore.simulation.rubin import BANDS, photometric_error
from chirpcore.study.injections import random_mock
from chirpcore.study.plan import Config
from chirpcore.study.power import method_scores

Rows = list[dict[str, Any]]
_PERIOD_TOLERANCE = 0.03  # in its logarithm; an alias is further off


def pulse_trial(config: Config, shape: str, rng: np.random.Generator) -> Rows:
    settings, rows = config["validation"]["pulses"], []
    config = _changed(config, injection={} if shape == "null" else {"shape": shape})
    for amplitude in [0.0] if shape == "null" else settings["amplitudes"]:
        lightcurve, _ = random_mock(config, amplitude, settings["merger_years"], rng)
        harmonics = _search(lightcurve, config["power"]["period_days"], rng, harmonics=settings["harmonics"])
        scores = method_scores(lightcurve, config, harmonics.seed) | {"harmonics": harmonics.ln_bayes_factor}
        rows.append({"amplitude": amplitude, **scores})
    return rows


def ringing_trial(config: Config, variant: str, rng: np.random.Generator) -> Rows:
    """`value` is the damping ratio of the variant "dho", and the amplitude of "chirp", which is in a random walk."""
    settings, rows = config["validation"]["ringing"], []
    for value in {"null": [0.0], "dho": settings["damping_ratios"], "chirp": settings["amplitudes"]}[variant]:
        mocks = _changed(config, injection={"noise": "dho", "damping_ratio": value} if variant == "dho" else {})
        lightcurve, _ = random_mock(mocks, value * (variant == "chirp"), settings["merger_years"], rng)
        searches = {
            each: _search(lightcurve, config["power"]["period_days"], rng, noise=each) for each in ("drw", "dho")
        }
        rows.append({"value": value} | {noise: search.ln_bayes_factor for noise, search in searches.items()})
    return rows


def band_trial(config: Config, variant: str, rng: np.random.Generator) -> Rows:
    """A signal found at the wrong period scores −∞."""
    settings, rows = config["validation"]["bands"], []
    edges, magnitude = settings["period_edges_days"], settings["magnitude"]
    error_mag = float(photometric_error(magnitude, BANDS["i"].depth_mag, "i"))
    surveys = (
        {"band": "ugrizy", "visit_lists": settings["visit_lists"]},
        {"band": "i", "visit_lists": [], "error_mag": error_mag},
    )
    cells = product(settings["amplitudes"], pairwise(edges))
    for amplitude, periods in [(0.0, edges[:2])] if variant == "null" else cells:
        (six, truth), (regular, regular_truth) = (
            random_mock(
                _changed(config, survey=survey, power={"injected_period_days": periods}),
                amplitude,
                settings["merger_years"],
                rng,
                magnitude,
            )
            for survey in surveys
        )
        row = {"amplitude": amplitude, "shortest_period": periods[0], "longest_period": periods[1]}
        for method, lightcurve, period, amplitudes in (
            ("six", six, truth.period, "scaled"),
            ("six_free", six, truth.period, "free"),
            ("six_shared", six, truth.period, "shared"),
            ("one", without_rows(six, six.band != "i", "other band"), truth.period, "shared"),
            ("one_regular", regular, regular_truth.period, "shared"),
        ):
            search = _search(lightcurve, settings["period_days"], rng, amplitudes=amplitudes)
            is_wrong = amplitude and abs(math.log(search.best_period / period)) > _PERIOD_TOLERANCE
            row[method] = -math.inf if is_wrong else search.ln_bayes_factor
        rows.append(row)
    return rows


def law_trial(config: Config, variant: str, rng: np.random.Generator) -> Rows:
    """The null is a linear drift with the same f and ḟ."""
    settings, rows = config["validation"]["laws"], []
    injection = {"braking_index": 0.0} if variant == "null" else {}
    for amplitude, period, years in product(settings["amplitudes"], settings["periods_days"], settings["merger_years"]):
        mocks = _changed(config, injection=injection, power={"injected_period_days": (period, period)})
        search = _search(random_mock(mocks, amplitude, years, rng)[0], config["power"]["period_days"], rng)
        score = search.binary.ln_evidence - search.refined(Drift()).ln_evidence
        rows.append({"amplitude": amplitude, "period": period, "merger_years": years, "vs_drift": score})
    return rows


def _changed(config: Config, **sections: dict[str, Any]) -> Config:
    """A job's config has no `injection`, since each trial is about one extension."""
    config = config | {"injection": {"leading_order": True}}
    return config | {name: config[name] | changes for name, changes in sections.items()}


def _search(lightcurve: Lightcurve, periods: Range, rng: np.random.Generator, **options: Any) -> Search:
    model = build_model(lightcurve, Prior(period=periods), replace(PAPER_OPTIONS, **options))
    return Search(model, int(rng.integers(2**62)))
