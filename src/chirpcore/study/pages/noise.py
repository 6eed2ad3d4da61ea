"""The validation of the default noise model as a Markdown page, and whether its checks pass."""

from collections.abc import Mapping

from scipy import stats

from chirpcore.storage.plain_tables import Table, markdown_table, rows_where
from chirpcore.study.pages.validation import (
    SIGNIFICANCE,
    Outcome,
    alarm_section,
    option_checks,
    outcome_table,
    outcomes_of,
)

_RARE, _ALLOWED_FACTOR = 0.01, 2.0
_THRESHOLDS = (3.0, 5.0, 10.0)
_FOUND_AT = 5.0


def noise_checks(tables: Mapping[str, Table]) -> list[Outcome]:
    found, alarms = option_checks(tables["quasar_ranks"], tables["quasar_bayes"]), tables["quasar_false_alarms"]
    rare = rows_where(alarms, (alarms["level"] == _RARE) & (alarms["method"] == "simulate"))
    for noise, count, mocks in zip(rare["noise"], rare["alarms"], rare["mocks"], strict=True):
        p_values = [
            stats.binomtest(int(count), int(mocks), _RARE * factor, side).pvalue
            for factor, side in ((_ALLOWED_FACTOR, "greater"), (1.0 / _ALLOWED_FACTOR, "less"))
        ]
        found.append((f"`{noise}` mocks: `simulate` is within a factor of 2 at 1%", p_values, True))
    return outcomes_of(found)


def noise_page(tables: Mapping[str, Table], seed: int) -> str:
    sections = [
        "# Validation of the default search",
        f"Written by `make validate`, with seed {seed}. "
        "[Real quasars](real-quasars.md) and [calibration](calibration.md) explain the trials.",
        *(_real_section(tables["real_false_alarms"]) if "real_false_alarms" in tables else []),
        "## Checks",
        f"Each p-value is corrected for the check's number of tests, and a check fails below {SIGNIFICANCE}.",
        outcome_table(noise_checks(tables)),
        *alarm_section(tables["quasar_false_alarms"]),
    ]
    return "\n\n".join(sections) + "\n"


def _real_section(real: Table) -> list[str]:
    rows = []
    for name, model in dict.fromkeys(zip(real["set"], real["model"], strict=True)):
        each = rows_where(real, (real["set"] == name) & (real["model"] == model))
        at = {threshold: index for index, threshold in enumerate(each["threshold"])}
        counts = (f"{each['found'][at[level]]:.0f} ({each['null'][at[level]]:.3g})" for level in _THRESHOLDS)
        shares = each["recovered"][at[_FOUND_AT]], each["recovered_at_equal_alarms"][0]
        searched = f"{each['quasars'][0]:.0f} of {each['quasars'][0] + each['not_searched'][0]:.0f}"
        chirps = f"{each['injections'][0]:.0f}", *(f"{share:.1%}" for share in shares)
        rows.append((name, f"`{model}`", searched, *counts, f"{each['highest'][0]:.1f}", *chirps))
    header = ("Set", "Model", "Searched", *(f"ln B ≥ {level:g}" for level in _THRESHOLDS), "Highest")
    return [
        "## Real quasars",
        "The counts are of ln B against noise, before any vetting, with those of null templates in brackets. "
        "A chirp is found if it passes at the right period: "
        f"at ln B = {_FOUND_AT:g}, or at the ln B that only 0.5% of that set passes under that model.",
        markdown_table((*header, "Chirps added", "Found", "Found at equal alarms"), rows),
    ]
