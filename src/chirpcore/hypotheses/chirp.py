"""The paper's chirp: a sinusoid under the law of gravitational waves. Its evidence is the search's own."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.evidence import Draws, Evidence, Values
from chirpcore.inference.scan.grid import THINNED, TemplateGrid
from chirpcore.inference.scan.scan import Scanner
from chirpcore.inference.scan.template_map import TemplateMap
from chirpcore.inference.weights import Sample, normalised
from chirpcore.likelihood.exact import Likelihood
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import DAYS_PER_YEAR, GRAVITATIONAL_WAVES, ChirpLaw
from chirpcore.model.chirp_priors import BlindPrior
from chirpcore.model.model import Model, chirp_prior_of
from chirpcore.model.noise_prior import Parameter
from chirpcore.model.parameter_layout import LN_FREQUENCY, NUISANCE, RATE_UNIT
from chirpcore.model.prior import Range
from chirpcore.runtime.seeds import Stream, random_stream
from chirpcore.searching.search import Search

_SCANNED_GUESSES = 48


class Chirp(Hypothesis):
    """The search's signal and priors. Subclasses change its `law`."""

    name = "chirp"
    title = "the search's plain chirp"
    is_binary = True

    def law(self, values: Values) -> ChirpLaw:
        return GRAVITATIONAL_WAVES

    def parameters(self, model: Model) -> list[Parameter]:
        return [*inspiral_parameters(model), *model.nuisance_prior.parameters[len(model.noise_prior) :]]

    def ln_prior(self, values: Values, model: Model) -> Array:
        return inspiral_ln_prior(values, model)

    def phase(self, values: Values, model: Model) -> Array:
        days = self.law(values).warped_time(model.offset_days[:, None], rate_of(values, model))
        return 2.0 * np.pi * days / values["period"]

    def columns(self, values: Values, model: Model) -> list[Array]:
        nuisance = np.log([values.get(name, np.ones_like(values["period"])) for name in model.nuisance_prior.names])
        growth = self.law(values).frequency_growth(model.offset_days[:, None], rate_of(values, model))
        gains = model.layout.signal_gains(nuisance, model.gain_index)[model.lightcurve.group_index]
        waves = np.moveaxis(model.shape.columns(self.phase(values, model), growth), -1, 0)
        return list(model.scale * gains * waves * model.shape.widths(nuisance).repeat(2, axis=0)[:, None])

    def guesses(self, search: Search) -> Values:
        return searched_guesses(search, with_nuisance=True)

    def derived(self, values: Values, model: Model) -> Values:
        growth = self.law(values).growth_per_rate * rate_of(values, model)
        return {"frequency_derivative": growth / values["period"]}

    def evidence(self, search: Search, leader: Evidence | None = None) -> Evidence:
        return self.of_scan(search.chirp, search.model, {})

    def of_scan(self, sample: Sample, model: Model, case: Mapping[str, Any]) -> Evidence:
        """From the search's own integral, which covers every template."""
        draws = _draws(sample, model)
        draws.values.update(self.derived({**draws.values, **case}, model))
        best = draws.best(draws.period_modes(model.lightcurve.span)[0])
        return Evidence(ln_evidence=sample.ln_evidence, error=sample.error, best=best, draws=draws)


def inspiral_parameters(model: Model) -> list[Parameter]:
    assert model.prior.period
    return [
        Parameter.log_uniform("period", *model.prior.period, "d"),
        Parameter.log_uniform("time_left", *model.prior.years_left, "yr"),
    ]


def inspiral_ln_prior(values: Values, model: Model) -> Array:
    """The search's limits on the mass."""
    prior = model.chirp_prior
    ln_density = prior.ln_density(-np.log(values["period"]), prior.rate_unit(rate_of(values, model)))
    return ln_density + math.log(prior.ln_frequency_high - prior.ln_frequency_low)


def rate_of(values: Values, model: Model) -> Array:
    return 1.0 / (model.offset_days[-1] + DAYS_PER_YEAR * values["time_left"])


def searched_guesses(search: Search, with_nuisance: bool = False) -> Values:
    """The best period and time left in each of the search's modes. A mode may also need its own noise and gains."""
    draws, names = _draws(search.chirp, search.model), search.model.nuisance_prior.names
    if with_nuisance:
        nuisance = search.chirp.points[NUISANCE][:, np.isfinite(search.chirp.ln_weights)]
        draws.values.update(zip(names, np.exp(nuisance), strict=True))
    found = [draws.best(mode) for mode in draws.period_modes(search.model.lightcurve.span)]
    return {name: np.array([each[name] for each in found]) for name in draws.values}


def scanned_guesses(search: Search, law: ChirpLaw, years_left: Range) -> Values:
    """Periods and times left from a rough scan under another law, at the noise of the search's best chirp."""
    model = search.model
    prior = chirp_prior_of(replace(model.prior, time_left=years_left, mass=None), model.lightcurve, years_left)
    assert isinstance(prior, BlindPrior)
    if law.sign < 0:  # its singularity is in the past
        prior = prior._replace(last_offset_days=float(-model.offset_days[0]))
    model = replace(model, law=law, chirp_prior=prior)
    scanner = Scanner(Likelihood(model), search.best.point[NUISANCE])
    templates = TemplateMap(TemplateGrid(model, THINNED), scanner, ln_negligible=-2.0)
    ln_frequency, unit = templates.draw(random_stream(search.seed, Stream.GUESSES), _SCANNED_GUESSES)
    return {
        "period": np.exp(-ln_frequency),
        "time_left": (1.0 / prior.rate(unit) - prior.last_offset_days) / DAYS_PER_YEAR,
    }


def joined(*guesses: Values) -> Values:
    return {name: np.concatenate([each[name] + 0.0 * each["period"] for each in guesses]) for name in guesses[0]}


def _draws(sample: Sample, model: Model) -> Draws:
    kept = np.isfinite(sample.ln_weights)
    points = sample.points[:, kept]
    days_left = 1.0 / model.chirp_prior.rate(points[RATE_UNIT]) - model.offset_days[-1]
    values = {"period": np.exp(-points[LN_FREQUENCY]), "time_left": days_left / DAYS_PER_YEAR}
    return Draws(values, normalised(sample.ln_weights[kept]), sample.ln_target[kept])
