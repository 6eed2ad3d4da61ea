"""What a catalogue adds to its objects' false-alarm probabilities."""

from array import array
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.searching.significance.counting import DiscoveryRates, pooled_estimate
from chirpcore.storage.search_table import Row, with_verdicts


class CatalogueRates:
    """Judges each object against everyone's null scores, if there are any, and adds false-discovery rates."""

    def __init__(self, scores: Array, null_scores: Array, probabilities: Array) -> None:
        """`scores` are those of the objects that gave null scores, and `probabilities` those of the others."""
        self._pool = np.sort(null_scores)
        self._discovery_rates = DiscoveryRates(
            np.append(probabilities, pooled_estimate(scores, self._pool).probability)
        )

    def of_scores(self, scores: Array) -> Row:
        pooled = pooled_estimate(scores, self._pool)
        return pooled.as_fields() | self.of_probabilities(pooled.probability)

    def of_probabilities(self, probabilities: Array) -> Row:
        return {"false_discovery_rate": self._discovery_rates(probabilities)}


def with_catalogue_rates(rows: Callable[[], Iterable[Row]]) -> Iterator[Row]:
    """`rows` is read twice, and only a few numbers an object are held in between."""
    scores, null_scores, probabilities = array("d"), array("d"), array("d")
    for row in rows():
        if row.get("null_ln_bayes_factors"):
            scores.append(row["ln_bayes_factor"])
            null_scores.extend(map(float, row["null_ln_bayes_factors"].split()))
        elif row.get("false_alarm_probability") is not None:
            probabilities.append(row["false_alarm_probability"])
    rates = CatalogueRates(*map(np.asarray, (scores, null_scores, probabilities)))
    for row in rows():
        if row.get("null_ln_bayes_factors"):
            yield with_verdicts(row | rates.of_scores(row["ln_bayes_factor"]))
        elif row.get("false_alarm_probability") is not None:
            yield row | rates.of_probabilities(row["false_alarm_probability"])
        else:
            yield row
