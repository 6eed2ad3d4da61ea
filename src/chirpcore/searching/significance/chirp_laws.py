"""Is it gravitational waves? Their law beside a linear drift, and beside a braking index that is free."""

import math
from typing import Any, NamedTuple

import numpy as np

from chirpcore.inference.weights import Sample, ln_sum, normalised
from chirpcore.model.arrays import Array
from chirpcore.model.chirp import FALLING_DRIFT, GRAVITATIONAL_WAVES, RISING_DRIFT, ChirpLaw
from chirpcore.model.parameter_layout import TEMPLATE
from chirpcore.searching.result import BRAKING_INDICES, NOTABLE_LN_BAYES_FACTOR
from chirpcore.searching.search import Search, best_point

_FIRST_NODES = (BRAKING_INDICES[0], -1.0, 1.25, 2.5, 5.0, 6.5, BRAKING_INDICES[1])
_COARSENESS = 1.5
_LN_NEGLIGIBLE = -6.0
_SMOOTH_ENOUGH = 1.0  # curvature × spacing², so a node for each standard deviation
_MOST_NODES = 60


class Braking(NamedTuple):
    """The posterior of the braking index, as a table of its distribution function."""

    indices: Array
    cumulative: Array
    ln_evidence: float
    error: float

    def quantiles(self, shares: list[float]) -> list[float]:
        return np.interp(shares, self.cumulative, self.indices).tolist()


class ChirpTest:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._drifts = {law: search.under_law(law) for law in (RISING_DRIFT, FALLING_DRIFT)}
        self._known = {
            GRAVITATIONAL_WAVES.braking_index: _estimate(search.chirp),
            RISING_DRIFT.braking_index: _estimate(self._drifts[RISING_DRIFT]),
        }

    def drift_fields(self) -> dict[str, Any]:
        """The drift is as likely to rise as to fall."""
        model, chirp, drifts = self._search.model, self._search.chirp, self._drifts
        ln_total = ln_sum(np.array([each.ln_evidence for each in drifts.values()]))
        errors = (each.error * math.exp(each.ln_evidence - ln_total) for each in drifts.values())
        law = max(drifts, key=lambda each: drifts[each].ln_evidence)
        ln_frequency, rate_unit = best_point(drifts[law], model.lightcurve.span)[TEMPLATE]
        growth = law.growth_per_rate * float(model.chirp_prior.rate(rate_unit))
        return {
            "ln_bayes_factor_vs_drift": chirp.ln_evidence - ln_total + math.log(2.0),
            "ln_bayes_factor_vs_drift_error": math.hypot(chirp.error, *errors),
            "drift_period": math.exp(-ln_frequency),
            "drift_frequency_derivative": math.exp(ln_frequency) * growth,
        }

    def braking_fields(self) -> dict[str, Any]:
        """Empty unless there is a signal, and a shortening period fits it about as well as a lengthening one does."""
        rivals = self._search.noise_sample.ln_evidence, self._drifts[FALLING_DRIFT].ln_evidence
        if max(self._known.values())[0] < max(rivals[0] + NOTABLE_LN_BAYES_FACTOR, rivals[1] - NOTABLE_LN_BAYES_FACTOR):
            return {}
        braking = self.braking()
        names = ("braking_index_q05", "braking_index", "braking_index_q95")
        fields = dict(zip(names, braking.quantiles([0.05, 0.5, 0.95]), strict=True))
        chirp = self._search.chirp
        return fields | {
            "ln_bayes_factor_vs_braking": chirp.ln_evidence - braking.ln_evidence,
            "ln_bayes_factor_vs_braking_error": math.hypot(chirp.error, braking.error),
        }

    def braking(self) -> Braking:
        """Quadrature over the index. Each node is a whole search, so no peak is followed from another law's."""
        from scipy.interpolate import PchipInterpolator  # slow to import, and rarely needed

        known, wanted = dict(self._known), list(_FIRST_NODES)
        while wanted and len(known) < _MOST_NODES:
            known |= {index: _estimate(self._search.under_law(ChirpLaw(index), _COARSENESS)) for index in wanted}
            nodes, heights, errors = np.array([(index, *known[index]) for index in sorted(known)]).T
            wanted = _unresolved_middles(nodes, heights)
        edges = np.interp(np.arange(16 * (len(nodes) - 1) + 1) / 16, np.arange(len(nodes)), nodes)
        ln_masses = PchipInterpolator(nodes, heights)(0.5 * (edges[1:] + edges[:-1])) + np.log(np.diff(edges))
        ln_total = ln_sum(ln_masses)
        cumulative = np.append(0.0, np.cumsum(np.exp(ln_masses - ln_total)))
        return Braking(
            edges,
            cumulative,
            ln_total - math.log(BRAKING_INDICES[1] - BRAKING_INDICES[0]),
            float(normalised(heights) @ errors),
        )


def _estimate(sample: Sample) -> tuple[float, float]:
    return sample.ln_evidence, sample.error


def _unresolved_middles(nodes: Array, heights: Array) -> list[float]:
    """Of the intervals that bend too much for their width, and could hold some of the posterior."""
    widths = np.diff(nodes)
    curvatures = np.pad(np.abs(np.diff(np.diff(heights) / widths)) * 2.0 / (widths[1:] + widths[:-1]), 1, "edge")
    bends = np.maximum(curvatures[1:], curvatures[:-1]) * widths**2
    hope = np.maximum(heights[1:], heights[:-1]) + bends / 8.0
    return (nodes[:-1] + 0.5 * widths)[(bends > _SMOOTH_ENOUGH) & (hope > heights.max() + _LN_NEGLIGIBLE)].tolist()
