"""No signal: the quasar's noise alone."""

from chirpcore.hypotheses.base import Hypothesis


class Noise(Hypothesis):
    name = "noise"
    title = "noise alone"
