"""The share of a catalogue that holds a signal, from three counts.

An object passes with chance share × efficiency + (1 − share) × false alarms. Injections measure the efficiency, and
null templates the false alarms.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from chirpcore.inference.weights import weighted_quantiles

# The same split whatever the counts, since to choose between a limit and an interval afterwards would spoil the 95%.
_MISSED_BELOW, _MISSED_ABOVE = 0.005, 0.045
_DRAWS = 2**13
_NONE = 1e-12


class Count(NamedTuple):
    passed: int
    tried: int

    def rate(self, lean: float) -> Any:
        """A distribution of the chance to pass. A `lean` of 0 or 1 gives Clopper and Pearson's low or high one."""
        return stats.beta(self.passed + lean + _NONE, self.tried - self.passed + 1.0 - lean + _NONE)


def share_interval(candidates: Count, injected: Count, null: Count) -> tuple[float, float]:
    """A 95% interval, which starts at 0 unless there is an excess. Each end takes the counts at their least helpful."""
    units = stats.qmc.Sobol(3, seed=0).random(_DRAWS).T
    efficiency, alarms = injected.rate(0.5).ppf(units[0]), null.rate(1.0).ppf(units[1])
    least = np.where(efficiency > alarms, (candidates.rate(0.0).ppf(units[2]) - alarms) / (efficiency - alarms), 0.0)
    low = float(np.quantile(least, _MISSED_BELOW).clip(0.0, 1.0))

    # The upper end keeps to shares from 0 to 1, so that a lack of candidates cannot rule out everything.
    alarms, passing = null.rate(0.0).ppf(units[1]), candidates.rate(1.0)
    above, beyond = passing.sf(alarms), passing.sf(efficiency)
    with np.errstate(invalid="ignore", divide="ignore"):
        most = (passing.isf(beyond + units[2] * (above - beyond)) - alarms) / (efficiency - alarms)
        weights = (above - beyond) / (efficiency - alarms)
    if not (kept := (weights > 0) & np.isfinite(most)).any():
        return low, 1.0
    (high,) = weighted_quantiles(most[kept], weights[kept] / weights[kept].sum(), [1.0 - _MISSED_ABOVE])
    return low, float(np.clip(high, low, 1.0))
