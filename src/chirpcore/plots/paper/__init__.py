"""The study's figures. Each is drawn from its table alone."""

from collections.abc import Callable

from matplotlib.figure import Figure

from chirpcore.plots.paper import amplitude_grid, example, extensions, method, performance, population, validation
from chirpcore.storage.plain_tables import Table

# Each takes the table and the z-score that counts as a detection.
DRAWINGS: dict[str, Callable[[Table, float], Figure]] = {
    "population": population.census,
    "lightcurve": example.lightcurve,
    "corner": example.corner,
    "amplitude_zscore_population": population.amplitude_zscores,
    "amplitude_zscore": amplitude_grid.amplitude_zscores,
    "chirp_zscore": amplitude_grid.chirp_zscores,
    "binary_properties": amplitude_grid.binary_properties,
    "comb": method.comb,
    "priors": method.priors,
    "chirp_zscore_population": population.chirp_zscores,
    "runtime": performance.runtime,
    "power": performance.power,
    "calibration": validation.calibration,
    "bayes_calibration": validation.bayes_calibration,
    "false_alarms": validation.false_alarms,
    "real_false_alarms": validation.real_false_alarms,
    "quasar_ranks": extensions.option_ranks,
    "quasar_bayes": extensions.option_bayes,
    "quasar_false_alarms": validation.false_alarms,
    "forecast": validation.forecast,
    "option_ranks": extensions.option_ranks,
    "option_bayes": extensions.option_bayes,
    "pulses": extensions.pulses,
    "ringing": extensions.ringing,
    "bands": extensions.bands,
    "laws": extensions.laws,
}
