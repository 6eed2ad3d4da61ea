"""A faint pulse, such as a sawtooth, has too little of its power in any one harmonic for a sinusoid to find it."""

from dataclasses import replace

import numpy as np

from chirpcore.errors import RangeTooWideError
from chirpcore.inference.weights import even_picks, ln_sum, normalised
from chirpcore.model.model import build_model
from chirpcore.model.parameter_layout import LN_FREQUENCY, RATE_UNIT
from chirpcore.searching.result import CLEAR_LEAD, NOTABLE_LN_BAYES_FACTOR, STRONG_LN_BAYES_FACTOR
from chirpcore.searching.search import Search

_HARMONICS = 3
_DRAWS = 32


def pulse_search(search: Search) -> Search | None:
    """The search with harmonics, if it finds a strong signal where that for a sinusoid did not.

    Only noise that allows for outliers is trusted with this, since harmonics will fit any stray points.
    """
    model, of_sinusoid = search.model, search.ln_bayes_factor
    if of_sinusoid >= STRONG_LN_BAYES_FACTOR or model.shape.count > 1 or not model.noise.tolerates_outliers:
        return None
    if ln_gain_of_overtones(search) < max(NOTABLE_LN_BAYES_FACTOR - of_sinusoid, 0.5 * CLEAR_LEAD):
        return None
    with_harmonics = build_model(model.lightcurve, model.prior, replace(model.options, harmonics=_HARMONICS))
    try:
        pulse = Search(with_harmonics.treated_as(model), search.seed)
        return pulse if pulse.ln_bayes_factor >= max(STRONG_LN_BAYES_FACTOR, of_sinusoid + CLEAR_LEAD) else None
    except RangeTooWideError:  # harmonics need several times the templates
        return None


def ln_gain_of_overtones(search: Search) -> float:
    """About how much ln B would rise if the search's chirps had overtones, of the sizes that a sawtooth has."""
    sample, prior, orders = search.chirp, search.model.chirp_prior, np.arange(1, _HARMONICS + 1)[:, None]
    picks, counts = np.unique(even_picks(normalised(sample.ln_weights), _DRAWS), return_counts=True)
    frequency, rate = np.exp(sample.points[LN_FREQUENCY, picks]), prior.rate(sample.points[RATE_UNIT, picks])
    scores = search.scanner.score((orders * frequency).ravel(), np.tile(rate, _HARMONICS))
    power, precision = scores.power.reshape(_HARMONICS, -1), 0.5 * scores.norms.reshape(_HARMONICS, -1)
    variance = power[0] / precision[0] / orders**2  # of each quadrature's prior
    is_in_range = np.log(orders * frequency) <= prior.ln_frequency_high  # beyond it the noise model is untested
    ratio = (variance * precision * is_in_range)[1:]
    return ln_sum((power[1:] * ratio / (1.0 + ratio) - np.log1p(ratio)).sum(axis=0) + np.log(counts / _DRAWS))
