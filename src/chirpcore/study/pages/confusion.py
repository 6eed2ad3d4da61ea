"""The confusion matrix as a Markdown page, and whether its checks pass."""

from collections.abc import Mapping

from scipy import stats

from chirpcore.storage.plain_tables import Table, markdown_table, rows_where
from chirpcore.study.pages.validation import SIGNIFICANCE, Outcome, outcome_table, outcomes_of
from chirpcore.study.validation.confusion import EXPLANATIONS

_LEAST_FOUND, _MOST_FOOLED, _MOST_CHIRPING = 0.9, 0.03, 0.04


def confusion_checks(tables: Mapping[str, Table]) -> list[Outcome]:
    table, found = tables["confusion"], []
    for is_binary, share, side, claim in (
        (
            True,
            _LEAST_FOUND,
            "less",
            f"No kind of loud mock binary is Yes clearly under {_LEAST_FOUND:.0%} of the time",
        ),
        (
            False,
            _MOST_FOOLED,
            "greater",
            f"No kind of mock look-alike is Yes clearly over {_MOST_FOOLED:.0%} of the time",
        ),
    ):
        rows = rows_where(table, table["has_target"] & (table["is_binary"] == is_binary))
        counts = zip(rows["yes"], rows["objects"], strict=True)
        found.append(
            (claim, [stats.binomtest(int(yes), int(tried), share, side).pvalue for yes, tried in counts], True)
        )
    rows = rows_where(table, ~table["is_real"] & ~table["is_binary"])
    chances = [
        stats.binomtest(int(yes), int(tried), _MOST_CHIRPING, "greater").pvalue
        for yes, tried in zip(rows["chirping"], rows["objects"], strict=True)
    ]
    return outcomes_of(
        [*found, (f"No kind of mock look-alike chirps clearly over {_MOST_CHIRPING:.0%} of the time", chances, True)]
    )


def confusion_page(tables: Mapping[str, Table], seed: int) -> str:
    sections = [
        "# What the search calls each kind of object",
        f"Written by the target `confusion`, with seed {seed}. Every object was searched with no option. The columns "
        "in code count each `explanation`, and the last two count verdicts of Yes. A binary's Yes counts only at its "
        "own period. [Rivals](rivals.md#how-well-it-works) describes the objects.",
    ]
    for heading, is_binary in (("## Binaries", True), ("## Look-alikes and ordinary quasars", False)):
        table = rows_where(tables["confusion"], tables["confusion"]["is_binary"] == is_binary)
        counts = zip(*(table[name] for name in ("objects", *EXPLANATIONS, "yes", "chirping")), strict=True)
        rows = [
            (f"{'Real' if is_real else 'Mock'}: {kind}", *(f"{count:.0f}" for count in row))
            for is_real, kind, row in zip(table["is_real"], table["kind"], counts, strict=True)
        ]
        header = ("Kind", "Objects", *(f"`{each}`" for each in EXPLANATIONS), "Yes", "Chirping")
        sections += [heading, markdown_table(header, rows)]
    sections += [
        "## Checks",
        f"Each p-value is corrected for the check's number of tests, and a check fails below {SIGNIFICANCE}.",
        outcome_table(confusion_checks(tables)),
    ]
    return "\n\n".join(sections) + "\n"
