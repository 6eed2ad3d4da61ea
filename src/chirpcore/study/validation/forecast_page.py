"""The forecast's numbers as a Markdown page."""

import math
from collections.abc import Mapping

import numpy as np

from chirpcore.storage.plain_tables import Table, markdown_table, rows_where
from chirpcore.study.validation.forecast_binaries import BASELINE, FEWEST_CYCLES, VARIATIONS
from chirpcore.study.validation.forecast_counts import DOPPLER, STRICT


def forecast_page(tables: Mapping[str, Table], seed: int) -> str:
    table = tables["forecast"]
    first = {name: column[0] for name, column in table.items()}
    baseline = rows_where(table, table["variation"] == BASELINE)
    latest, longest = baseline["merger_years"].max(), baseline["years"].max()
    by_years, by_merger = (
        rows_where(baseline, baseline[key] == end) for key, end in (("merger_years", latest), ("years", longest))
    )
    sections = [
        "# What LSST will find",
        f"Written by the target `forecast`, with seed {seed}. Each cell is the number of binaries found, and in "
        "brackets how many of those show their chirp. Errors are those of the method alone.",
        "![The forecast](figures/forecast.png)",
        "## As the survey goes on",
        f"LSST holds about {_rough(by_years['expected'][0])} binaries within {latest:g} yr of merger.",
        _counts_table(by_years, "years", "after {:g} yr"),
        f"## By time to merger, after {longest:g} yr",
        _counts_table(by_merger, "merger_years", "within {:g} yr"),
        "## What moves the answer",
        f"For Doppler boosting after {longest:g} yr, as multiples of the numbers above, the largest change first.",
        _variations_table(rows_where(table, (table["years"] == longest) & (table["amplitude"] == DOPPLER))),
        "## What is extrapolated",
        f"- The threshold, ln B > {first['threshold']:.1f}, comes from {first['noise_mocks']:.0f} noise mocks, the "
        f"highest at {first['highest_noise']:.1f}. Real noise may have a longer tail.\n"
        f"- The chances of {first['draws']:.0f} binaries come from curves fitted to {first['searches']:.0f} blind "
        f"searches near the threshold, of which {first['misjudged']:.0f} fell on the side that the curve thought less "
        f"likely. A binary with under {FEWEST_CYCLES:g} cycles, or that does not beat its rivals, counts as missed.\n"
        "- The luminosity function and the variability are measured for quasars far brighter than most of these, and "
        "the fast scatter and outliers are those of SDSS and ZTF.\n"
        "- Nobody has measured the share of quasars that are binaries. Every number is in proportion to it.",
    ]
    return "\n\n".join(sections) + "\n"


def _counts_table(table: Table, key: str, heading: str) -> str:
    rows = []
    for amplitude in dict.fromkeys(table["amplitude"].tolist()):
        each = rows_where(table, table["amplitude"] == amplitude)
        columns = (each[name] for name in ("found", "found_error", "chirping", "chirping_error"))
        rows.append(
            (amplitude, *(f"{_counted(*cell[:2])} ({_counted(*cell[2:])})" for cell in zip(*columns, strict=True)))
        )
    return markdown_table(("Amplitude", *map(heading.format, np.unique(table[key]))), rows)


def _variations_table(table: Table) -> str:
    words = {name: each[0] for name, each in VARIATIONS.items()} | {STRICT: f"Threshold ln B > {table['bound'][0]:.1f}"}
    base = np.flatnonzero(table["variation"] == BASELINE)[-1]
    rows = [
        (words[name], [table[key][index] / max(table[key][base], 1e-30) for key in ("found", "chirping")])
        for index, name in enumerate(table["variation"])
        if name != BASELINE
    ]
    rows.sort(key=lambda row: -abs(math.log(row[1][0] + 1e-30)))
    return markdown_table(("Assumption", "Found", "With chirp"), [(row[0], *map(_rough, row[1])) for row in rows])


def _counted(count: float, error: float) -> str:
    return f"{_rough(count)} ± {_rough(error, 1)}" if count >= 0.1 else "under 0.1"


def _rough(count: float, digits: int = 2) -> str:
    rounded = float(f"{count:.{digits}g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"
