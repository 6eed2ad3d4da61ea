"""The table behind each figure of the extensions."""

from collections.abc import Sequence

from chirpcore.storage.plain_tables import Table, read_joined, rows_where, table_of
from chirpcore.study.detection import shares_found
from chirpcore.study.plan import Config
from chirpcore.study.validation.tables import Inputs, bayes_calibration


def option_ranks(inputs: Inputs, config: Config) -> Table:
    return read_joined(inputs["option_ranks"])


def option_bayes(inputs: Inputs, config: Config) -> Table:
    return bayes_calibration({"bayes": inputs["option_bayes"]}, config)


def pulses(inputs: Inputs, config: Config) -> Table:
    methods = "harmonics", "chirp", "lomb_scargle_whitened", "lomb_scargle"
    return _shares(inputs["pulses"], methods, ("variant", "amplitude"), config)


def ringing(inputs: Inputs, config: Config) -> Table:
    return _shares(inputs["ringing"], ("drw", "dho"), ("variant", "value"), config)


def bands(inputs: Inputs, config: Config) -> Table:
    methods = "six", "six_free", "six_shared", "one", "one_regular"
    return _shares(inputs["bands"], methods, ("amplitude", "shortest_period", "longest_period"), config)


def laws(inputs: Inputs, config: Config) -> Table:
    return _shares(inputs["laws"], ("vs_drift",), ("amplitude", "period", "merger_years"), config)


def _shares(paths: Sequence[str], methods: Sequence[str], keys: Sequence[str], config: Config) -> Table:
    trials = read_joined(paths)
    null, others = (rows_where(trials, (trials["variant"] == "null") == is_null) for is_null in (True, False))
    rows = shares_found(null, others, methods, keys, config["validation"]["extensions"]["false_alarm_rate"])
    return table_of([row | {"null_mocks": len(null["variant"])} for row in rows])
