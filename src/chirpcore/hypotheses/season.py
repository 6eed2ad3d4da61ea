"""A signal of the observatory's own, tied to the year, the month or the day: airmass, moonlight or calibration.

The default noise takes in those that the data plainly show. This rival is for any that it has not.
"""

from chirpcore.hypotheses.base import Case
from chirpcore.hypotheses.steady import Shaped
from chirpcore.model.calendar import RHYTHMS_DAYS
from chirpcore.model.chirp import DAYS_PER_YEAR
from chirpcore.model.model import Model


class Season(Shaped):
    name = "season"
    title = "a signal tied to the year, the month or the day"

    def cases(self, model: Model) -> list[Case]:
        periods = *RHYTHMS_DAYS, 0.5 * DAYS_PER_YEAR
        rhythms = [Case({"period": period}, weight=1.0 / len(periods)) for period in periods]
        return [rhythm * shape for shape in super().cases(model) for rhythm in rhythms]
