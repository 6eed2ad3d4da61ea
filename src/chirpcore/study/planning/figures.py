"""Every figure of the study and of the validation. A new one needs a row here, and a caption in workflow/report."""

from typing import NamedTuple

from chirpcore.study.plan import Config
from chirpcore.study.validation.plan import LOOK_ALIKE_TRIALS, real_searches

MOCK_KEYS = ("population", "binaries", "survey", "injection", "example")


class Figure(NamedTuple):
    needs: tuple[str, ...]  # inputs that rules/common.smk names, or kinds of validation trial
    table: str  # the function in study/ that makes its table from those
    drawing: str  # the function in plots/paper/ that draws the table
    keys: tuple[str, ...] = ()  # of the config, that the table reads
    page: str | None = None  # of the validation


def _paper(name: str, drawing: str, *needs: str, keys: tuple[str, ...] = ()) -> tuple[str, Figure]:
    return name, Figure(needs, f"figure_tables.{name}", drawing, keys)


def _check(table: str, drawing: str, *needs: str, page: str = "validation", key: str = "seed") -> tuple[str, Figure]:
    return table.split(".")[1], Figure(needs, f"validation.{table}", drawing, (key,), page)


_THRESHOLD, _RATE = ("figures.detection_zscore",), "validation.extensions.false_alarm_rate"
FIGURES = dict(
    [
        _paper("population", "population.census", "census"),
        _paper("lightcurve", "example.lightcurve", "census", keys=MOCK_KEYS),
        _paper("corner", "example.corner", "census", "example", keys=MOCK_KEYS),
        _paper("amplitude_zscore_population", "population.amplitude_zscores", "fits", keys=_THRESHOLD),
        _paper("amplitude_zscore", "amplitude_grid.amplitude_zscores", "fits"),
        _paper("chirp_zscore", "amplitude_grid.chirp_zscores", "fits"),
        _paper("binary_properties", "amplitude_grid.binary_properties", "fits"),
        _paper("comb", "method.comb"),
        _paper("priors", "method.priors", "census", keys=MOCK_KEYS),
        _paper("chirp_zscore_population", "population.chirp_zscores", "fits", keys=_THRESHOLD),
        _paper("runtime", "performance.runtime", "fits", "runtimes", keys=("merger_time_sets.merger_years", "example")),
        _paper("power", "performance.power", "trials", keys=("power.false_alarm_rate",)),
        ("eccentricity", Figure((), "orbit_reach.eccentricity", "orbits.reach", ("orbits", "survey", "binaries"))),
        _check("tables.calibration", "validation.calibration", "ranks"),
        _check("tables.bayes_calibration", "validation.bayes_calibration", "bayes"),
        _check("tables.false_alarms", "validation.false_alarms", "alarms"),
        _check("extension_tables.option_ranks", "extensions.option_ranks", "option_ranks"),
        _check("extension_tables.option_bayes", "extensions.option_bayes", "option_bayes"),
        _check("extension_tables.pulses", "extensions.pulses", "pulses", key=_RATE),
        _check("extension_tables.ringing", "extensions.ringing", "ringing", key=_RATE),
        _check("extension_tables.bands", "extensions.bands", "bands", key=_RATE),
        _check("extension_tables.laws", "extensions.laws", "laws", key=_RATE),
        _check("tables.real_false_alarms", "validation.real_false_alarms", "real"),
        _check("tables.quasar_ranks", "extensions.option_ranks", "quasar_ranks"),
        _check("tables.quasar_bayes", "extensions.option_bayes", "quasar_bayes"),
        _check("tables.quasar_false_alarms", "validation.false_alarms", "quasar_alarms"),
        _check("confusion.confusion", "confusion.confusion", "confusion", "real_confusion"),
        _check(
            "forecast_counts.forecast",
            "forecast.forecast",
            *("threshold", "forecast", "binaries", *LOOK_ALIKE_TRIALS),
            page="forecast",
            key="validation.forecast",
        ),
    ]
)
PAGES = {"validation": "pages.appendix.appendix", "forecast": "pages.forecast.forecast_page"}


def figures_of(config: Config, *pages: str | None) -> list[str]:
    """The paper's are on no page."""
    return [
        name
        for name, figure in FIGURES.items()
        if figure.page in pages and ("real" not in figure.needs or real_searches(config))
    ]
