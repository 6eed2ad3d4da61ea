"""Mocks drawn from a prior fixed in advance.

They are written from the prior's definition, and not with the fit's own code, which is what is being tested. Their
shape is always the plain pulse, whose posterior a fit then samples.
"""

import math

import numpy as np

from chirpcore.hypotheses import periodic
from chirpcore.model import parameter_layout as layout
from chirpcore.model.arrays import Array
from chirpcore.model.bands import colours
from chirpcore.model.chirp import DAYS_PER_YEAR, GRAVITATIONAL_WAVES, ChirpLaw, frequency_derivative
from chirpcore.model.gains import GROUP_LN_WIDTH
from chirpcore.model.lightcurve import Lightcurve
from chirpcore.model.noise import NOISE_MODELS, dho
from chirpcore.model.noise.quasar import COLOUR_DAYS
from chirpcore.model.options import ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.simulation.mock import noise_draw
from chirpcore.simulation.survey import Survey
from chirpcore.study.plan import Config

_QUASAR_PRIORS = {  # medians and widths in the logarithm, as docs/model.md gives them
    "tau": (400.0, 1.0),
    "tau_smoothing": (3.0, 1.5),
    "sigma_colour": (0.02, 1.5),
    "sigma_middle": (0.01, 1.5),
    "sigma_visit": (0.01, 1.5),
    "sigma_white": (0.005, 1.5),
}


def prior_mock(
    survey: Config,
    prior: Prior,
    options: ModelOptions,
    has_signal: bool,
    rng: np.random.Generator,
    law: ChirpLaw = GRAVITATIONAL_WAVES,
) -> tuple[Lightcurve, dict[str, float]]:
    """The truth is named as a fit's parameters are. For amplitudes by band, the survey has Rubin's six."""
    if options.amplitudes in ("scaled", "free"):
        survey = survey | {"band": "ugrizy", "visit_lists": []}
    elif len(survey["band"]) > 1:
        survey = survey | {"band": "i"}
    while True:  # A rare huge σ gives impossible magnitudes. Choosing by the data leaves the calibration intact.
        lightcurve, truth = _draw(Survey(**survey), prior, options, has_signal, law, rng)
        if not lightcurve.dropped:
            return lightcurve, truth


def _draw(
    survey: Survey, prior: Prior, options: ModelOptions, has_signal: bool, law: ChirpLaw, rng: np.random.Generator
) -> tuple[Lightcurve, dict[str, float]]:
    assert prior.mean
    assert prior.scale
    visits = survey.draw_visits(rng)
    offset_days = visits.time - np.median(visits.time)
    bands, group = np.unique(np.zeros(len(offset_days)) if visits.band is None else visits.band, return_inverse=True)
    n_groups, main = group.max() + 1, int(np.argmax(np.bincount(group)))

    period, tau, years_left = np.exp(
        rng.uniform(*np.log(np.array([prior.period, prior.tau or (1.0, 2.0), prior.time_left])).T)
    )
    rate = 1.0 / (years_left * DAYS_PER_YEAR + offset_days[-1])
    amplitudes = [rng.normal(0.0, prior.scale, 2)]
    means = prior.mean + rng.normal(0.0, prior.scale, n_groups)
    truth = {"frequency": 1.0 / period, "frequency_derivative": frequency_derivative(1.0 / period, rate)}
    truth |= {"sigma": prior.scale * math.exp(rng.normal(0.0, 2.0)), "tau": tau, "mean": means[main]}
    error_scales = np.exp(rng.normal(0.0, layout.ERROR_SCALE_LN_WIDTH, n_groups))
    errors = survey.draw_errors(rng, visits, truth["mean"])

    if options.noise == "dho":
        ranges = np.log([dho.DAMPING_RATIOS, dho.PERTURBATION_SHARE * np.array(prior.tau)])
        truth["damping_ratio"], truth["tau_perturb"] = np.exp(rng.uniform(*ranges.T))
    if options.noise == "quasar":
        drawn = {name: rng.lognormal(math.log(median), width) for name, (median, width) in _QUASAR_PRIORS.items()}
        truth |= {name: value for name, value in drawn.items() if name != "sigma_colour" or n_groups > 1}
    if options.harmonics > 1:
        truth["overtone_scale"] = scale = rng.lognormal(math.log(periodic.OVERTONE_SCALE), periodic.SCALE_LN_WIDTH)
        amplitudes += [rng.normal(0.0, prior.scale * scale / order, 2) for order in range(2, options.harmonics + 1)]
    noise_gains, is_free = _gains(n_groups, main, GROUP_LN_WIDTH, rng), options.amplitudes == "free"
    signal_gains = noise_gains * _gains(n_groups, main, periodic.SIGNAL_GAIN_LN_WIDTH * is_free, rng)

    phase, signal = 2.0 * np.pi * law.warped_time(offset_days, rate) / period, np.zeros(len(group))
    for order, (cosine, sine) in enumerate(amplitudes, 1):
        signal += has_signal * (cosine * np.cos(order * phase) + sine * np.sin(order * phase))
        suffix = f"_h{order}" if order > 1 else ""
        truth |= {f"amplitude{suffix}": math.hypot(cosine, sine), f"phase{suffix}": math.atan2(sine, cosine)}
    by_colour = np.zeros(n_groups, complex)
    if options.has_shapes and n_groups > 1:
        by_colour = prior.scale * _colour(np.array(colours(bands.tolist())), main, period, rng)
        signal += has_signal * (by_colour[group] * np.exp(-1j * phase)).real
    signal *= signal_gains[group] * law.frequency_growth(offset_days, rate) ** (options.doppler / 3.0)
    noise = noise_draw(NOISE_MODELS[options.noise], truth, visits.time, visits.band, rng)
    scatter = error_scales[group] * errors * rng.standard_normal(len(group))

    by_group = {"mean": means, "error_scale": error_scales}
    by_group |= {
        "sigma": truth["sigma"] * noise_gains,
        "amplitude": abs(complex(*amplitudes[0]) + by_colour) * signal_gains,
    }
    for stem, values in by_group.items():
        truth |= zip(layout.group_parameter_names(stem, n_groups), values, strict=True)
    magnitude = means[group] + signal + noise_gains[group] * noise + scatter
    return Lightcurve(visits.time, magnitude, errors, visits.band), truth


def _colour(places: Array, main: int, period: float, rng: np.random.Generator) -> Array:
    """What each band adds to the fundamental's complex amplitude, in units of the prior's scale."""
    size = rng.lognormal(math.log(periodic.COLOUR_SCALE), periodic.SCALE_LN_WIDTH) * complex(*rng.standard_normal(2))
    powers = np.expm1(rng.normal(1.0, 2.0) * (places - places[main]))
    return (
        size * math.exp(-((period / COLOUR_DAYS) ** 4)) * powers / (powers[places.argmax()] - powers[places.argmin()])
    )


def _gains(n_groups: int, main: int, ln_width: float, rng: np.random.Generator) -> Array:
    return np.exp(np.insert(rng.normal(0.0, ln_width, n_groups - 1), main, 0.0))
