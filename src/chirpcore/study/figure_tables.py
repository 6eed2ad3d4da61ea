"""The table behind each figure. Each function takes the job's input files by name, and the config."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.chirp_priors import Comb
from chirpcore.population.census import load_census
from chirpcore.runtime.seeds import derive_seed
from chirpcore.storage.plain_tables import Table, read_joined, read_table, rows_where, table_of
from chirpcore.study.mocks import study_mock
from chirpcore.study.plan import EXAMPLE, Config

Inputs = Mapping[str, Any]
_CORNER_DRAWS = 5000
_PRIOR_DRAWS, _PRIOR_TEETH = 100_000, 5
_DETECTIONS = {"is_star": "amplitude_zscore", "is_diamond": "frequency_derivative_zscore"}


def population(inputs: Inputs, config: Config) -> Table:
    census = load_census(inputs["census"])
    log_mass, redshift = census.cell_centres()
    return {"log_mass": _rounded(log_mass), "redshift": _rounded(redshift), "count": _rounded(census.quasars)}


def lightcurve(inputs: Inputs, config: Config) -> Table:
    mock, truth = study_mock(EXAMPLE, config, load_census(inputs["census"]))
    mean = np.full(len(mock.time), truth["mean"])
    return {
        "mjd": mock.time,
        "mag": mock.magnitude,
        "magerr": mock.error,
        "mean": mean,
        "chirp": mock.chirp,
        "drw": mock.noise,
    }


def corner(inputs: Inputs, config: Config) -> Table:
    from chirpcore.storage.fit_result import FitResult

    result = FitResult.load(Path(inputs["example_folder"]))
    _, truth = study_mock(EXAMPLE, config, load_census(inputs["census"]))
    phase = result.samples["phase"].mean()
    truth["phase"] = phase + (truth["phase"] - phase + np.pi) % (2.0 * np.pi) - np.pi  # on the draws' branch
    step = max(1, result.samples["phase"].size // _CORNER_DRAWS)
    names = ("frequency", "frequency_derivative", "amplitude", "phase", "sigma", "tau", "mean")
    table = {name: _rounded(np.append(truth[name], result.samples[name].ravel()[::step]), 8) for name in names}
    count = len(table["phase"])
    return {
        "kind": np.array(["truth"] + ["draw"] * (count - 1)),
        **table,
        "converged": np.full(count, result.converged),
    }


def population_fits(fits: Table, threshold: float) -> Table:
    """The star is the widest binary whose amplitude is detected, and the diamond the widest whose chirp is."""
    rows = rows_where(fits, fits["kind"] == "population")
    for flag, column in _DETECTIONS.items():
        detected_periods = np.where((rows[column] > threshold) & rows["converged"], rows["period"], 0.0)
        rows[flag] = (detected_periods == detected_periods.max()) & (detected_periods > 0)
    return rows


def _over_population(column: str) -> Callable[[Inputs, Config], Table]:
    def table(inputs: Inputs, config: Config) -> Table:
        rows = population_fits(read_table(inputs["fits"]), config["figures"]["detection_zscore"])
        return {
            key: rows[key]
            for key in ("name", "merger_years", "log_mass", "redshift", "period", column, *_DETECTIONS, "converged")
        }

    return table


def _over_grid(*columns: str) -> Callable[[Inputs, Config], Table]:
    def table(inputs: Inputs, config: Config) -> Table:
        fits = read_table(inputs["fits"])
        return {
            key: fits[key][fits["kind"] == "grid"] for key in ("name", "period", "amplitude", *columns, "converged")
        }

    return table


def comb(inputs: Inputs, config: Config) -> Table:
    """Two placements of a 5 × 4 comb, in units of its spacings."""
    frequency, derivative = Comb(0.0, 1.0, 5), Comb(0.0, 1.0, 4)
    return table_of(
        [
            {"grid": grid, "omega": frequency.value(column, anchor[0]), "omega_dot": derivative.value(row, anchor[1])}
            for grid, anchor in (("initial", (0.25, 0.3)), ("new", (0.75, 0.7)))
            for column in range(int(frequency.n_teeth))
            for row in range(int(derivative.n_teeth))
        ]
    )


def priors(inputs: Inputs, config: Config) -> Table:
    from chirpcore.fitting.prior_draws import draw_comb_prior

    mock, truth = study_mock(EXAMPLE, config, load_census(inputs["census"]))
    omega, amplitude = draw_comb_prior(
        mock.lightcurve(), truth["frequency"], _PRIOR_TEETH, _PRIOR_DRAWS, derive_seed(config["seed"], "priors")
    )
    parts = []
    for name, draws, top, exact in (
        ("omega", omega, _PRIOR_TEETH + 3.0, Comb(0.0, 1.0, _PRIOR_TEETH).ln_density),
        ("amplitude", amplitude, 4.0, lambda value: np.log(value) - 0.5 * value**2),
    ):
        counts, edges = np.histogram(draws, 80, (0.0, top))
        centres = 0.5 * (edges[1:] + edges[:-1])
        parts.append((np.full(80, name), centres, counts / len(draws) / np.diff(edges), np.exp(exact(centres))))
    return dict(
        zip(
            ("parameter", "value", "drawn_density", "exact_density"),
            map(np.concatenate, zip(*parts, strict=True)),
            strict=True,
        )
    )


def runtime(inputs: Inputs, config: Config) -> Table:
    fits, costs = read_table(inputs["fits"]), read_table(inputs["runtimes"])
    sets = np.array(config["merger_time_sets"]["merger_years"])
    fiducial_years = sets[np.argmin(np.abs(sets - config["example"]["merger_years"]))]
    is_fiducial = (fits["kind"] == "population") & (fits["merger_years"] == fiducial_years)
    return costs | {key: fits[key] for key in ("merger_years", "period", "converged")} | {"is_fiducial": is_fiducial}


def power(inputs: Inputs, config: Config) -> Table:
    from chirpcore.study.power import power_table

    return power_table(read_joined(inputs["trials"]), config["power"]["false_alarm_rate"])


def _rounded(values: Array, digits: int = 6) -> Array:
    return np.array([float(f"{value:.{digits}g}") for value in values.ravel().tolist()])


_PROPERTIES = [
    f"{name}_{measure}"
    for name in ("chirp_mass", "time_to_merger")
    for measure in ("std", "offset", "fractional_error")
]
amplitude_zscore_population = _over_population("amplitude_zscore")
chirp_zscore_population = _over_population("frequency_derivative_zscore")
amplitude_zscore = _over_grid("amplitude_zscore")
chirp_zscore = _over_grid("frequency_derivative_zscore")
binary_properties = _over_grid(*_PROPERTIES)
