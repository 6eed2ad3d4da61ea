"""A quasi-periodic oscillation on top of the quasar's noise: a damped, driven oscillator, which forgets its phase."""

import numpy as np

from chirpcore.hypotheses.base import Hypothesis
from chirpcore.hypotheses.periodic import period_parameter
from chirpcore.model.arrays import Array
from chirpcore.model.model import Model
from chirpcore.model.noise.terms import Oscillator, SignalTerm
from chirpcore.model.parameters import Parameter, Values
from chirpcore.preparing.clues import Clues

_LEAST_RMS, _MOST_RMS = 0.01, 10.0  # times the scatter of the data
FEWEST_MEMORIES = 6.0  # in the span; with fewer it has hardly forgotten, and is the steady binary by another name


class Oscillation(Hypothesis):
    """Its memory is log-uniform from one cycle, at a `coherence` of 0, to a sixth of the span, at 1."""

    name = "oscillation"
    title = "an oscillation that forgets its phase"

    def parameters(self, model: Model) -> list[Parameter]:
        return [
            period_parameter(model),
            Parameter.uniform("coherence", 0.0, 1.0),
            Parameter.log_uniform("rms", _LEAST_RMS * model.scale, _MOST_RMS * model.scale, "mag"),
        ]

    def terms(self, values: Values, model: Model) -> list[SignalTerm]:
        damping_ratio = 1.0 / (2.0 * np.pi * _memory_cycles(values, model))
        return [Oscillator(values["rms"] ** 2, 2.0 * np.pi / values["period"], damping_ratio, 0.0)]

    def derived(self, values: Values, model: Model) -> Values:
        return {"memory_cycles": _memory_cycles(values, model)}

    def guesses(self, search: Clues) -> Values:
        """At the search's periods, with any memory; and at every period, with a short one."""
        assert search.model.prior.period
        shortest, longest = search.model.prior.period
        period, coherence = (
            each.ravel() for each in np.meshgrid(1.0 / search.templates().peaks(3)[0], [0.2, 0.5, 0.85])
        )
        anywhere = np.geomspace(shortest, longest, 2 + round(3.0 * np.log(longest / shortest)))
        period, coherence = np.append(period, anywhere), np.append(coherence, np.full(len(anywhere), 0.1))
        rms = search.model.scale * np.array([0.15, 0.6]).repeat(len(period))
        return {"period": np.tile(period, 2), "coherence": np.tile(coherence, 2), "rms": rms}


def _memory_cycles(values: Values, model: Model) -> Array:
    return np.maximum(model.lightcurve.span / (FEWEST_MEMORIES * values["period"]), 1.0) ** values["coherence"]
