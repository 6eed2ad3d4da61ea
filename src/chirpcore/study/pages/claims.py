"""The paper's claims beside our numbers, as a Markdown page."""

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.population.census import Census
from chirpcore.storage.plain_tables import Table, markdown_table, rows_where
from chirpcore.study.figure_tables import population_fits
from chirpcore.study.plan import EXAMPLE, Config

Claim = tuple[str, str, str]  # what, the paper's value, ours
_CHIRP = "frequency_derivative_zscore"


def claims_page(census: Census, fits: Table, runtimes: Table, samplers: Table, verdicts: Table, config: Config) -> str:
    threshold, inference = config["figures"]["detection_zscore"], config["inference"]
    claims = [
        *_census_claims(census),
        *_example_claims(rows_where(fits, fits["kind"] == EXAMPLE)),
        *_population_claims(population_fits(fits, threshold), threshold),
        *_grid_claims(rows_where(fits, fits["kind"] == "grid"), threshold),
        *_cost_claims(runtimes),
    ]
    return "\n".join(
        [
            "# The paper's claims and our numbers",
            "",
            f"Written by `make study` from {len(fits['name'])} fits, with the `{inference['sampler']}` sampler, the "
            f"{inference['prior']} prior and seed {config['seed']}. A z-score is the posterior's mean over its "
            "standard deviation, and not a false-alarm rate: pure noise gives z(A) near 1.9.",
            "",
            markdown_table(("Quantity", "Xin et al.", "chirpcore"), claims),
            "",
            "## What the default search says of the same mocks",
            "",
            "The fits above use the paper's sinusoid, and its prior, whose bounds come from the truth. "
            "`chirpcore search` has neither, and it also weighs the rivals.",
            "",
            markdown_table(("Mocks", "Number", "Yes", "Chirping", "Taken for a star"), _verdicts(fits, verdicts)),
            "",
            "## Checks on the fits",
            "",
            markdown_table(("Check", "Aim", "Found"), [*_checks(fits), *_agreement(samplers)]),
            "",
        ]
    )


def _share(is_true: Array) -> str:
    return f"{is_true.sum()} of {len(is_true)} ({is_true.mean():.1%})" if len(is_true) else "no such fit"


def _range(values: Array) -> str:
    return "median {1:.3g}, 90% from {0:.3g} to {2:.3g}".format(*np.quantile(values, [0.05, 0.5, 0.95])).replace(
        "e+0", "e"
    )


def _census_claims(census: Census) -> list[Claim]:
    log_mass, redshift = (each.flat[np.argmax(census.quasars)] for each in census.cell_centres())
    return [
        ("Quasars in LSST", "120 million", f"{census.quasars.sum() / 1e6:.0f} million"),
        ("Peak of their density", "z ≈ 2, log M ≈ 5", f"z = {redshift:.1f}, log M = {log_mass:.1f}"),
    ]


def _example_claims(example: Table) -> list[Claim]:
    return [
        ("The example's z(A)", "29", f"{example['amplitude_zscore'][0]:.0f}"),
        ("The example's z(ḟ)", "64", f"{example[_CHIRP][0]:.0f}"),
    ]


def _population_claims(rows: Table, threshold: float) -> list[Claim]:
    claims = [
        ("Periods of the random binaries (d)", "1.7 to 1850, mostly weeks to months", _range(rows["period"])),
        (f"Random binaries with z(A) > {threshold:g}", "all", _share(rows["amplitude_zscore"] > threshold)),
        ("Their z(A)", "typically 10 to 30", _range(rows["amplitude_zscore"])),
    ]
    for years in np.unique(rows["merger_years"]):
        scores = rows[_CHIRP][rows["merger_years"] == years]
        claims.append(
            (
                f"z(ḟ) > {threshold:g} at t_m = {years:g} yr",
                "all",
                f"{_share(scores > threshold)}; median z {np.median(scores):.1f}",
            )
        )
    for flag, what, paper in (("is_star", "signal", "1850 d"), ("is_diamond", "chirp", "149 d")):
        found = [
            f"{rows['period'][i]:.0f} d, at t_m = {rows['merger_years'][i]:g} yr" for i in np.flatnonzero(rows[flag])
        ]
        claims.append((f"Widest random binary with a detected {what}", paper, ", ".join(found) or "none"))
    return claims


def _grid_claims(rows: Table, threshold: float) -> list[Claim]:
    period, amplitude = rows["period"].round(6), rows["amplitude"]
    is_ordinary = (period < 200) & (amplitude >= 0.2)

    def from_amplitude(column: str, chosen: Array) -> str:
        """The least amplitude from which every chosen fit is a detection."""
        missed = amplitude[chosen & (rows[column] <= threshold)].max(initial=0.0)
        safe = amplitude[chosen & (amplitude > missed)]
        return f"A ≥ {safe.min():g}" if len(safe) else "at no amplitude tried"

    claims = [
        (f"Grid: z(A) > {threshold:g} at every period", "A ≳ 0.1", from_amplitude("amplitude_zscore", period > 0)),
        (
            f"Grid: z(A) > {threshold:g} at A = 0.1",
            "all",
            _share(rows["amplitude_zscore"][amplitude == 0.1] > threshold),
        ),
        (f"Grid: z(ḟ) > {threshold:g} for P < 116 d", "A ≥ 0.1", from_amplitude(_CHIRP, period < 116)),
        (
            f"Grid: z(ḟ) > {threshold:g} at P = {period.max():g} d",
            "A ≥ 0.3 at 200 d",
            from_amplitude(_CHIRP, period == period.max()),
        ),
    ]
    for name, label in (("chirp_mass", "chirp mass"), ("time_to_merger", "time to merger")):
        claims += [
            (f"Grid: {label} within 2σ of the truth", "typically", _share(np.abs(rows[f"{name}_offset"]) < 2)),
            (
                f"Grid: {label} within 10%, for P < 200 d and A ≥ 0.2",
                "most",
                _share(rows[f"{name}_fractional_error"][is_ordinary] < 0.1),
            ),
        ]
    return claims


def _cost_claims(runtimes: Table) -> list[Claim]:
    seconds = runtimes["cpu_seconds"]
    cost = f"{seconds.min():.1f} to {seconds.max():.1f} s, median {np.median(seconds):.1f} s"
    return [
        ("CPU time of one fit, as a process of its own", "35 s to 1 day, typically 10 min", cost),
        ("CPU hours to fit 10⁸ quasars that way", "16 million", f"{seconds.mean() * 1e8 / 3600:,.0f}"),
        ("Peak memory of one fit", "not given", f"{runtimes['peak_memory_mb'].max():.0f} MB"),
    ]


def _verdicts(fits: Table, verdicts: Table) -> list[tuple[str, ...]]:
    """Both tables have a row for each mock, in the same order."""
    is_random = fits["kind"] == "population"
    sets = {
        "Random binaries": is_random,
        "Those with ln B over 10": is_random & (verdicts["ln_bayes_factor"] > 10.0),
        "Those with periods over 50 d": is_random & (fits["period"] > 50.0),
        "The grid": fits["kind"] == "grid",
    }
    said = verdicts["verdict"] == "Yes", verdicts["chirp_verdict"] == "Yes", verdicts["explanation"] == "star"
    return [(title, str(rows.sum()), *(str(each[rows].sum()) for each in said)) for title, rows in sets.items()]


def _checks(fits: Table) -> list[Claim]:
    labels = {"frequency": "f", "frequency_derivative": "ḟ", "amplitude": "A", "sigma": "σ", "tau": "τ"}
    return [
        ("Converged (R̂ ≤ 1.01, ESS ≥ 400)", "99%", _share(fits["converged"])),
        ("Largest share of a fit's draws that diverged", "under 1%", f"{fits['diverged_fraction'].max():.2%}"),
        *(
            (f"True {label} inside its 90% interval", "about 90%", _share(fits[f"{name}_is_covered"]))
            for name, label in labels.items()
        ),
    ]


def _agreement(samplers: Table) -> list[Claim]:
    offsets, count = samplers["offset"], len(set(samplers["name"]))
    between = f"between `comb` and `guided`, for five parameters of {count} mocks"
    return [
        (
            f"Root mean square of the means' differences {between}",
            "1 Monte Carlo error",
            f"{np.sqrt(np.mean(offsets**2)):.2f}",
        ),
        ("Differences within 3 Monte Carlo errors", "99.7%", _share(np.abs(offsets) < 3)),
        ("Ratio of the two samplers' widths", "1", _range(samplers["width_ratio"])),
    ]
