"""A signal of the observatory's own, tied to the year, the month or the day: airmass, moonlight or calibration."""

import numpy as np

from chirpcore.hypotheses.evidence import Case, Values
from chirpcore.hypotheses.periodic import Periodic
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.model import Model
from chirpcore.model.noise.quasar import DAYS, SYNODIC_MONTH_DAYS
from chirpcore.searching.search import Search

SIDEREAL_MONTH_DAYS = 27.321662


class Season(Periodic):
    name = "season"
    title = "a signal tied to the year, the month or the day"
    amplitudes = (0.005, 0.5)

    def cases(self, model: Model) -> list[Case]:
        periods = DAYS_PER_YEAR, 0.5 * DAYS_PER_YEAR, SYNODIC_MONTH_DAYS, SIDEREAL_MONTH_DAYS, *DAYS
        return [{"period": period} for period in periods]

    def guesses(self, search: Search) -> Values:
        return {"amplitude_scale": np.array([0.5 * search.model.scale])}
