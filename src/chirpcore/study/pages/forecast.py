"""The forecast's numbers as a Markdown page."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from chirpcore.storage.plain_tables import Table, markdown_table, rows_where
from chirpcore.study.validation.forecast_binaries import BASELINE, CAUTIONS, CAUTIOUS, FEWEST_CYCLES, VARIATIONS
from chirpcore.study.validation.forecast_counts import DOPPLER, STRICT
from chirpcore.study.validation.plan import LOOK_ALIKE_FAMILIES


def forecast_page(tables: Mapping[str, Table], seed: int) -> str:
    table = tables["forecast"]
    first = {name: column[0] for name, column in table.items()}
    baseline = rows_where(table, table["variation"] == BASELINE)
    latest, longest = baseline["merger_years"].max(), baseline["years"].max()
    by_years, by_merger = (
        rows_where(baseline, baseline[key] == end) for key, end in (("merger_years", latest), ("years", longest))
    )
    at_the_end = rows_where(table, (table["years"] == longest) & (table["amplitude"] == DOPPLER))
    ends = [_last_row(at_the_end, name) for name in (CAUTIOUS, BASELINE)]
    found, chirping, lisa = (" to ".join(_rough(end[key]) for end in ends) for key in ("found", "chirping", "lisa"))
    sections = [
        "# What LSST will find",
        f"In {longest:g} years, LSST should find **{found} binaries** by their Doppler boosting. Of these, "
        f"**{chirping} will show their chirp**, and **{lisa} will be heard by LISA**, which means that they merge "
        "in its four years of science, from mid-2037, with a signal-to-noise ratio over 10 above 0.1 mHz. "
        "The upper figures use the paper's assumptions. "
        f"The lower ones make three cautious assumptions together: {_cautions()}. Both take every quasar to end in a "
        "merger, which nobody has measured, and every number is in proportion to that share.",
        "## How it is made",
        f"The target `forecast` writes this page, here with seed {seed}. It draws binaries from the paper's population "
        "of quasars. Each gets the amplitude of its orbit's Doppler boosting, at a random inclination, and the fast "
        "scatter and outliers of a real quasar. Rubin's visits in six bands then give it a signal-to-noise ratio. Some "
        "binaries near the threshold are searched blindly and vetted, and a smooth curve through those outcomes turns "
        "any ratio into a chance of being found. The chances are added up over the population.",
        "## How pure the lists are",
        *_purity(ends),
        "## As the survey goes on",
        "![The forecast](figures/forecast.png)",
        "From here on the numbers use the paper's assumptions. Each cell is the number of binaries found, and in "
        "brackets how many of those show their chirp. The errors are those of the method alone. The first row gives "
        "each binary the amplitude of its Doppler boosting, and the others give them all one amplitude. "
        f"LSST holds about {_rough(by_years['expected'][0])} binaries within {latest:g} yr of merger, and "
        f"{_rough(by_years['expected_lisa'][0])} of them will reach LISA.",
        _counts_table(by_years, "years", "after {:g} yr"),
        f"## By time to merger, after {longest:g} yr",
        "The time to merger counts from the survey's first day. A binary that merges during the survey is searched "
        "with the visits before its merger.",
        _counts_table(by_merger, "merger_years", "within {:g} yr"),
        "## What moves the answer",
        f"Each row changes the assumption named, and gives the factor by which the Doppler counts after {longest:g} yr "
        "change. The largest change is first. A change of under a tenth may be sampling noise.",
        _variations_table(at_the_end),
        "## What is extrapolated",
        f"- The threshold, ln B > {first['threshold']:.1f}, allows one false alarm in the whole survey. It comes from "
        f"{first['noise_mocks']:.0f} noise mocks, the highest at {first['highest_noise']:.1f}, whose tail is continued "
        "as 1/B. Real noise may have a longer one.\n"
        f"- The chances of {first['draws']:.0f} binaries come from curves fitted to {first['searches']:.0f} blind "
        f"searches near the threshold, of which {first['misjudged']:.0f} fell on the side that the curve thought less "
        f"likely. A binary with under {FEWEST_CYCLES:g} cycles, or that does not beat its rivals, counts as missed.\n"
        "- The luminosity function and the variability are measured for quasars far brighter than most of these, and "
        "the fast scatter and outliers are those of SDSS and ZTF.",
    ]
    return "\n\n".join(sections) + "\n"


def _last_row(table: Table, variation: str) -> dict[str, Any]:
    return {name: column[table["variation"] == variation][-1] for name, column in table.items()}


def _cautions() -> str:
    return "; ".join(words[0].lower() + words[1:] for words, _ in CAUTIONS.values())


def _purity(ends: list[dict[str, Any]]) -> list[str]:
    """The chance that a look-alike leaks is Jeffreys' estimate from the confusion matrix: its median, and 95% point."""
    first, rows = ends[0], []
    for key, title in (("found", "Found"), ("chirping", "Shown to chirp")):
        counts = [(first[f"{each}_{key}"], first[f"{each}_tried"]) for each in LOOK_ALIKE_FAMILIES]
        leaks = [stats.beta.ppf([0.5, 0.95], passed + 0.5, tried - passed + 0.5) for passed, tried in counts]
        false_share = np.dot([first[f"{each}_share"] for each in LOOK_ALIKE_FAMILIES], leaks)
        purities = [end[key] / (end[key] + end["quasars"] * false_share) for end in ends]
        rows.append(
            (
                title,
                *(f"{passed:.0f} of {tried:.0f}" for passed, tried in counts),
                *(f"{likely:.0%} (over {least:.0%})" for likely, least in purities),
            )
        )
    shares = "; ".join(f"{100 * first[f'{each}_share']:g}% are {words}" for each, words in LOOK_ALIKE_FAMILIES.items())
    passing = [f"{words.capitalize()} that pass" for words in LOOK_ALIKE_FAMILIES.values()]
    return [
        f"Suppose that, of the objects taken for quasars, {shares}. Some of those will pass for "
        "binaries, at the rates in the [appendix](validation.md#what-each-kind-of-object-is-called), for mock and real "
        "objects together. The purity is the share of a list "
        "that are true binaries. The figure in brackets takes each rate at its 95% upper limit. Where no look-alike "
        "passed, the rate is known only from the number tried, and the true purity may be much higher.",
        markdown_table(
            ("List", *passing, "Purity, cautious", "Purity, paper's assumptions"),
            rows,
        ),
    ]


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
