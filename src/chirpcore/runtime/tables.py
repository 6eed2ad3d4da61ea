"""Small tables for a terminal and for a notebook."""

import html
from collections.abc import Sequence

Rows = Sequence[Sequence[str]]  # the first is the header


def text_table(rows: Rows, n_labels: int = 1) -> str:
    """The first `n_labels` columns are flush left, and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [*map(str.ljust, row[:n_labels], widths), *map(str.rjust, row[n_labels:], widths[n_labels:])] for row in rows
    )
    return "\n".join("  ".join(line).rstrip() for line in lines)


def html_table(rows: Rows, *paragraphs: str) -> str:
    """Every cell and paragraph is escaped."""
    lines = (
        "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
        for row, tag in zip(rows, ["th"] + ["td"] * len(rows), strict=False)
    )
    text = "".join(f"<p>{html.escape(each)}</p>" for each in paragraphs)
    return f"{text}<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
