"""A fit's figures as PDF, and its tables as LaTeX."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chirpcore.judging.variants import variants
from chirpcore.plots.report import figures_of
from chirpcore.plots.style import save_figure, styled
from chirpcore.plots.wording import parameter_rows, source_rows
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.storage.fit_result import FitResult
from chirpcore.storage.outputs import LATEX_MARK, PAPER_FIGURES, PAPER_FILES, replacing

_DPI = 300
_SPELLED = {
    **{each: f"\\{each}" for each in "&%$#_{}"},
    **{each: f"${each}$" for each in "<>|"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "[": "{[}", "*": "{*}"},
    **{"☉": r"$_\odot$", "²": "$^2$", "−": "$-$"},
}


def write_for_paper(result: FitResult, folder: PathLike, if_binary: bool = False, overwrite: bool = False) -> None:
    """Write the figures as PDF, ``parameters.tex``, and ``robustness.tex``, which says how ln B moves.

    Parameters
    ----------
    result : FitResult
        New or loaded.
    folder : path
        Made if it is missing.
    if_binary : bool
        Gives the masses and the source sheet even if no binary is established, and marks them as such.
    overwrite : bool
        Replaces files of those names that are not chirpcore's own.
    """
    known = result.summary()
    summary = replace(result, _quotes_everything=True).summary() if if_binary else known
    caption = f"{known['name']} at MJD {known['reference_time']:.2f}: medians and 90% intervals."
    if if_binary and not known["is_mass_measured"]:
        caption += (
            " No chirping binary is established. The masses, the merger and the waves hold only if it is a binary."
        )
    rows = [[label, *map(_number, cells[:3])] for label, *cells in (*parameter_rows(summary), *source_rows(summary))]
    with replacing(folder, PAPER_FILES, overwrite=overwrite) as new, styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a band's name may be in any script
        for name, figure in figures_of(result, known).items():
            if name in PAPER_FIGURES:
                save_figure(figure, new / f"{name}.pdf", _DPI)
        _write_table(new / "parameters.tex", caption, ["Parameter", "Median", r"5\%", r"95\%"], rows)
        if result.evidence:
            rows = [["As fitted", _number(f"{result.evidence.ln_bayes_factor:.1f}"), f"{result.evidence.period:.5g}"]]
            for label, search in variants(result._model, result.settings["seed"]):
                cells = (
                    (_number(f"{search.ln_bayes_factor:.1f}"), f"{search.best_period:.5g}") if search else ("--", "--")
                )
                rows.append([label, *cells])
            caption = f"The evidence for a binary in {known['name']}, against noise alone."
            _write_table(new / "robustness.tex", caption, ["Search", r"$\ln B$", "Period (d)"], rows)


def _write_table(path: Path, caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """The caption and each row's first cell are plain text, and the other cells are LaTeX."""
    body = [
        " & ".join(header) + r" \\ \hline",
        *(" & ".join([_escaped(label), *cells]) + r" \\" for label, *cells in rows),
    ]
    opening = (
        rf"\begin{{table}}\centering\caption{{{_escaped(caption)}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}\hline",
    )
    write_atomically(path, "\n".join([LATEX_MARK, *opening, *body, r"\hline\end{tabular}\end{table}", ""]))


def _escaped(text: str) -> str:
    """Accents are dropped, and other characters that plain LaTeX lacks become their code points."""
    letters = (each for each in unicodedata.normalize("NFD", " ".join(text.split())) if not unicodedata.combining(each))
    return "".join(_SPELLED.get(each, each if " " <= each <= "~" else f"U+{ord(each):04X}") for each in letters)


def _number(text: str) -> str:
    return "$" + re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", text) + "$"
