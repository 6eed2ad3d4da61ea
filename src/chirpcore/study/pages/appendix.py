"""The validation's numbers as one Markdown page, whose words are in appendix.md."""

from collections.abc import Mapping
from pathlib import Path

from jinja2 import StrictUndefined, Template

from chirpcore.storage.plain_tables import Table, markdown_table, rows_where
from chirpcore.study.pages.checks import METHODS, NOISES, SIGNIFICANCE, Outcome, outcomes
from chirpcore.study.validation.confusion import EXPLANATIONS

_THRESHOLDS = (3.0, 5.0, 10.0)
_FOUND_AT = 5.0
_RATES_SHOWN = (0.01, 0.1)


def appendix(tables: Mapping[str, Table], seed: int) -> str:
    words = Path(__file__).with_suffix(".md").read_text("utf-8")
    kinds = tables["confusion"]
    return Template(words, undefined=StrictUndefined, keep_trailing_newline=True, trim_blocks=True).render(
        seed=seed,
        binaries=_confusion_table(rows_where(kinds, kinds["is_binary"])),
        look_alikes=_confusion_table(rows_where(kinds, ~kinds["is_binary"])),
        real_quasars=_real_table(tables["real_false_alarms"]) if "real_false_alarms" in tables else "",
        found_at=f"{_FOUND_AT:g}",
        alarms=_alarm_table({"quasar": tables["quasar_false_alarms"], "drw": tables["false_alarms"]}),
        significance=SIGNIFICANCE,
        checks=_outcome_table(outcomes(tables)),
    )


def _confusion_table(table: Table) -> str:
    counts = zip(*(table[name] for name in ("objects", "yes", "chirping", *EXPLANATIONS)), strict=True)
    rows = [
        (
            f"{'Real' if is_real else 'Mock'}: {kind}",
            *(f"{count:.0f}" for count in row[:3]),
            ", ".join(
                f"{count:.0f} {name}" for count, name in sorted(zip(row[3:], EXPLANATIONS, strict=True))[::-1] if count
            ),
        )
        for is_real, kind, row in zip(table["is_real"], table["kind"], counts, strict=True)
    ]
    return markdown_table(("Kind", "Objects", "Yes", "Chirping", "Explanations"), rows)


def _real_table(real: Table) -> str:
    rows = []
    for name, model in dict.fromkeys(zip(real["set"], real["model"], strict=True)):
        each = rows_where(real, (real["set"] == name) & (real["model"] == model))
        at = {threshold: index for index, threshold in enumerate(each["threshold"])}
        counts = (f"{each['found'][at[level]]:.0f} ({each['null'][at[level]]:.3g})" for level in _THRESHOLDS)
        shares = each["recovered"][at[_FOUND_AT]], each["recovered_at_equal_alarms"][0]
        searched = f"{each['quasars'][0]:.0f} of {each['quasars'][0] + each['not_searched'][0]:.0f}"
        chirps = f"{each['injections'][0]:.0f}", *(f"{share:.0%}" for share in shares)
        rows.append((name, f"`{model}`", searched, *counts, f"{each['highest'][0]:.1f}", *chirps))
    header = ("Set", "Noise", "Searched", *(f"ln B ≥ {level:g}" for level in _THRESHOLDS), "Highest")
    return markdown_table((*header, "Chirps added", "Found", "Found at equal alarms"), rows)


def _alarm_table(of_each_model: Mapping[str, Table]) -> str:
    rows = []
    for model, alarms in of_each_model.items():
        for noise, method in dict.fromkeys(zip(alarms["noise"], alarms["method"], strict=True)):
            each = rows_where(alarms, (alarms["noise"] == noise) & (alarms["method"] == method))
            ratios = (
                f"{ratio:.1f} ± {(high - low) / 2:.1f}"
                for level, ratio, low, high in zip(each["level"], each["ratio"], each["low"], each["high"], strict=True)
                if level in _RATES_SHOWN
            )
            rows.append((f"`{model}`", NOISES[noise], f"{each['mocks'][0]:.0f}", METHODS[method], *ratios))
    return markdown_table(("`--noise`", "Mocks", "Number", "Method", *map("At {:.0%}".format, _RATES_SHOWN)), rows)


def _outcome_table(found: list[Outcome]) -> str:
    rows = [
        (
            name,
            f"{p_value:.2g}",
            ("holds" if p_value > SIGNIFICANCE else "fails") + ("" if is_right else " (UNEXPECTED)"),
        )
        for name, p_value, is_right in found
    ]
    return markdown_table(("Check", "p-value", "Outcome"), rows)
