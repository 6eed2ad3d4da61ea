"""A periodic star, of four kinds.

Most that keep good time are pulsators or eclipsing pairs with periods under a month. Such a star has no quasar's noise,
unless it is blended with a quasar. A Mira has a longer period, and varies by more than a binary can. A semiregular
giant is smaller, but has a second mode, which forgets its phase.
"""

import math

import numpy as np

from chirpcore.hypotheses.base import Case, joined
from chirpcore.hypotheses.steady import Shaped
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model, main_group
from chirpcore.model.noise.terms import Oscillator, SignalTerm
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues

SHORTEST_PERIOD_DAYS = 0.1
BLENDED_SHARE = 3e-4  # no rate is published; a few quasars in a thousand have a star within 2″, and few stars vary
# How much likelier a lightcurve is to be a giant's than a quasar's once its rms passes each size, in mag. A Mira's
# range is over 2.5 mag in V by definition. Smaller giants overlap the loudest binaries, and neither wins by size there.
_ODDS_BY_SIZE, _STEEPNESS = {0.7: 0.25, 1.1: 50.0}, 24.0
_SEMIREGULAR_ODDS = 0.01  # low, since real noise can resemble its second mode
_SEMIREGULAR_LEAD = 10.0  # an orbit whose periapse advances has a second line too
_PEAKS, _LEAST_WEIGHT = 60, 1e-4


class Star(Shaped):
    name = "star"
    title = "a periodic star"

    def parameters(self, model: Model) -> list[Parameter]:
        own = [Parameter.log_normal("period", 1.5, 1.3, "d"), Parameter.normal("evolution", 0.0, 2.3)]
        return [*own, *super().parameters(model)]

    def cases(self, model: Model) -> list[Case]:
        """An object with a redshift is a quasar, which leaves only the blend."""
        kinds = [Case(name="blended", weight=0.5 * BLENDED_SHARE)]
        if not model.prior.redshift:
            quiet = Parameter.log_normal("sigma", 0.025 * model.scale, 0.8, "mag")
            giant = Parameter.log_uniform("period", 80.0, 1000.0, "d")
            kinds = [
                Case({"sigma": quiet}, name="pulsating", weight=0.25),
                Case({"period": giant}, name="giant", weight=0.5 * _odds_by_size(model)),
                *kinds,
            ]
        cases = [kind * shape for shape in super().cases(model) for kind in kinds if kind.weight > _LEAST_WEIGHT]
        return cases if model.prior.redshift else [*cases, _semiregular(model)]

    def terms(self, values: Values, model: Model) -> list[SignalTerm]:
        if "second_mode" not in values:
            return super().terms(values, model)
        frequency = 2.0 * np.pi / (values["period"] * values["second_mode"])
        return [Oscillator(values["second_mode_rms"] ** 2, frequency, values["second_mode_damping"], 0.0)]

    def phase(self, values: Values, model: Model) -> Array:
        slips = (2.0 * model.offset_days[:, None] / model.lightcurve.span) ** 2 * _slip_cycles(values)
        return super().phase(values, model) + 2.0 * np.pi * slips

    def derived(self, values: Values, model: Model) -> Values:
        return {"frequency_derivative": 8.0 * _slip_cycles(values) / model.lightcurve.span**2}

    def guesses(self, search: Clues) -> Values:
        """Its periods are so short that it has many aliases, so it takes more of the periodogram's peaks."""
        periods = search.periods(SHORTEST_PERIOD_DAYS, max(search.model.lightcurve.span, 1.0), _PEAKS)
        return joined(super().guesses(search) | {"period": periods, "evolution": np.zeros(1)})


def _semiregular(model: Model) -> Case:
    """`second_mode` is that mode's period over the first's."""
    priors = [
        Parameter.log_uniform("period", 50.0, 500.0, "d"),
        Parameter.log_uniform("second_mode", 0.6, 1.4),  # nearer to a half, it could be a binary's overtone
        Parameter.log_uniform("second_mode_rms", 0.3 * model.scale, model.scale, "mag"),
        Parameter.log_uniform("second_mode_damping", 0.05, 0.7),
    ]
    stated = {each.name: each for each in priors}
    return Case(stated, name="semiregular", weight=_SEMIREGULAR_ODDS, decisive_lead=_SEMIREGULAR_LEAD)


def _odds_by_size(model: Model) -> float:
    """Fluxes with no zero level show their size only roughly, as peaks that are sharper than their troughs."""
    data, steps = model.lightcurve, _ODDS_BY_SIZE
    rows = data.group_index == main_group(data)
    if data.in_magnitudes:
        rms_mag = model.scale * math.sqrt(
            max(np.var(model.residual[rows]) - np.median(model.error_variance[rows]), 0.0)
        )
    else:
        bright, middle, faint = np.quantile(model.magnitude[rows], [0.1, 0.5, 0.9])
        rms_mag, steps = math.log((middle - bright + 1e-9) / (faint - middle + 1e-9)), dict([min(steps.items())])
    return sum(odds / (1.0 + (size / max(rms_mag, 0.1)) ** _STEEPNESS) for size, odds in steps.items())


def _slip_cycles(values: Values) -> Array:
    """A star's period changes as it evolves. Its phase at the ends of the data slips by under 0.01 cycles in two stars
    of three, and by over 0.1 in one of twenty.
    """
    return 0.002 * np.sinh(values["evolution"])
