"""What a catalogue adds to its objects' false-alarm probabilities."""

from array import array
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from chirpcore.searching.significance.counting import DiscoveryRates, pooled_estimate
from chirpcore.storage.search_table import Row, with_verdicts


def with_catalogue_rates(rows: Callable[[], Iterable[Row]]) -> Iterator[Row]:
    """Judge each object against everyone's null scores, if there are any, and add false-discovery rates.

    `rows` is read twice, and only a few numbers an object are held in between.
    """
    scores, null_scores, probabilities = array("d"), array("d"), array("d")
    for row in rows():
        if row.get("null_ln_bayes_factors"):
            scores.append(row["ln_bayes_factor"])
            null_scores.extend(map(float, row["null_ln_bayes_factors"].split()))
        elif row.get("false_alarm_probability") is not None:
            probabilities.append(row["false_alarm_probability"])
    pool = np.sort(null_scores)
    probabilities.extend(pooled_estimate(score, pool).probability for score in scores)
    discovery_rate = DiscoveryRates(np.asarray(probabilities))
    for row in rows():
        if row.get("null_ln_bayes_factors"):
            row = with_verdicts(row | pooled_estimate(row["ln_bayes_factor"], pool).as_fields())
        if row.get("false_alarm_probability") is not None:
            row["false_discovery_rate"] = discovery_rate(row["false_alarm_probability"])
        yield row
