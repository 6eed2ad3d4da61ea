"""The report of one fit."""

import time
import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from chirpcore.errors import InputError
from chirpcore.forecasting.maxima import next_flares, next_maxima
from chirpcore.hypotheses.binary import Binary
from chirpcore.hypotheses.predictive import Predictive
from chirpcore.judging.evidence_growth import evidence_growth
from chirpcore.model.binary import SECONDS_PER_DAY
from chirpcore.model.chirp_priors import HEAVIEST_CHIRP_MASS
from chirpcore.plots import fit_plots, panels
from chirpcore.plots.best_fit import best_fit
from chirpcore.plots.corner_plot import corner_of
from chirpcore.plots.pages import REPORT_DPI, embedded, write_page
from chirpcore.plots.significance_plots import limits_and_growth
from chirpcore.plots.strain import draw_strain
from chirpcore.plots.style import figure_bytes, styled
from chirpcore.plots.timing_plots import timing_diagram
from chirpcore.plots.wording import (
    FLARE_HEADER,
    QUESTIONS,
    RIVAL_HEADER,
    calendar_date,
    down_weighted_note,
    evidence_rows,
    flare_rows,
    merger_answer,
    parameter_rows,
    rival_rows,
    source_notes,
    source_rows,
)
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.searching.significance.limits_by_period import limits_by_period
from chirpcore.storage.fit_result import FitResult
from chirpcore.storage.outputs import REPORT_FILES, replacing
from chirpcore.storage.plain_tables import write_table

_MJD_OF_UNIX_ZERO = 40587.0
_FALSE_ALARMS = {
    "simulate": "The false-alarm probability is from simulated noise like this object's, at its own times.",
    "null": "The false-alarm probability is from searching real data with null templates, whose cycles are unequal.",
}
_POSSIBLE_BINARIES = (
    f"Binaries inside their last stable orbit, or with a redshifted chirp mass over {HEAVIEST_CHIRP_MASS:.0e} M☉, "
    "are left out."
)
_ORDERS = (
    "The chirp is of leading order.",
    "The masses and the merger allow for post-Newtonian terms to order 3.5, with no spins, and mass ratios from 0.01.",
)
_SHAPES = {
    "pulse": "a pulse of steady height",
    "uneven": "a pulse whose bursts vary in height, or come early or late",
    "absent": "a pulse that is absent for a time",
    "lensed": "narrow flares, as from lensing",
    "bursts": "bursts that rise fast and fade slowly",
    "lump": "a pulse beside the slower variation of a lump",
}
_AMPLITUDES = {
    "shared": "All groups see one signal and one noise process, at the same amplitudes.",
    "law": "All groups see one signal and one noise process, scaled by wavelength and by each survey's host light.",
    "scaled": "All groups see one signal and one noise process, which each scales by a factor of its own.",
    "free": "All groups see one signal and one noise process, and each has its own amplitude of each.",
}


def write_report(result: FitResult, folder: PathLike, overwrite: bool = False) -> None:
    """Write the self-contained ``report.html``, two of its figures, and ``limits.csv``.

    Parameters
    ----------
    result : FitResult
        New or loaded.
    folder : path
        Made if it is missing.
    overwrite : bool
        Replaces files of those names that are not chirpcore's own.
    """
    with replacing(folder, REPORT_FILES, overwrite=overwrite) as new:
        _write(result, new)


def _write(result: FitResult, folder: Path) -> None:
    summary, times, kept = result.summary(), result.lightcurve.time, None
    fit = _predictive_if_known(result)
    with styled(typeset_ticks=False), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a band's name may be in any script
        figures = figures_of(result, summary)
        if fit and result.evidence and type(fit.hypothesis) is Binary:
            seed, samples, limits = result.settings["seed"], fit.reported, None
            if result.lightcurve.in_magnitudes:
                limits = limits_by_period(fit.model, seed, samples["period"], samples["amplitude"])
                ranges = {"period_low": limits.period_edges[:-1], "period_high": limits.period_edges[1:]}
                write_table(Path(folder, "limits.csv"), ranges | {"amplitude_upper_limit": limits.amplitude})
            if not result.evidence.rival_won:
                kept = evidence_growth(fit, seed, result.evidence.ln_bayes_factor)
                figures["limits"] = limits_and_growth(limits, kept)
        images = {name: figure_bytes(figure, "png", REPORT_DPI) for name, figure in figures.items()}
    for name in ("corner", "fit"):
        write_atomically(Path(folder, f"{name}.png"), images[name])
    write_page(
        Path(folder, "report.html"),
        "fit.html",
        title=summary["name"] or "Lightcurve",
        summary=summary,
        first_time=times[0],
        last_time=times[-1],
        images={name: embedded(image) for name, image in images.items()},
        questions=QUESTIONS,
        keeps_time=kept and kept.answer,
        scale=result._model.scale,
        rival_header=RIVAL_HEADER,
        rivals=rival_rows(summary),
        winner=next(iter(result._curves), ""),
        evidences=evidence_rows(summary),
        parameters=parameter_rows(summary),
        merger=merger_answer(summary),
        sheet=source_rows(summary),
        sheet_notes=source_notes(summary),
        maxima=_maxima_rows(fit, summary["next_maxima"]) if fit else [],
        flare_header=FLARE_HEADER,
        flares=flare_rows(_flares(fit, summary.get("next_flares", []))) if fit else [],
        down_weighted=down_weighted_note(summary) if summary["down_weighted"] else "",
        assumptions=_assumptions(result),
    )


def _predictive_if_known(result: FitResult) -> Predictive | None:
    """A loaded fit of a user's hypothesis may have only its stored curve."""
    try:
        result._predictive.signal(result.lightcurve.time[:1], 0)
    except InputError:
        return None
    return result._predictive


def figures_of(result: FitResult, summary: dict[str, Any]) -> dict[str, Figure]:
    """Those that need no further search."""
    fit = _predictive_if_known(result)
    figures = {"corner": corner_of(result.samples, summary), "traces": fit_plots.traces(result.samples)}
    if summary["rivals"] and result._curves:
        title, curve = next(iter(result._curves.items()))
        figures["winner"] = best_fit(result.lightcurve, curve, title)
    if not fit:
        title = summary["hypothesis"]["title"]
        return figures | {"fit": best_fit(result.lightcurve, result._curves[title], title)}
    figures |= {"fit": fit_plots.data_and_fit(fit), "residuals": fit_plots.residuals(fit)}
    if result._timing:
        figures["timing"] = timing_diagram(result._timing)
    if fit.has_phase:
        figures["folded"] = fit_plots.stacked_panels(
            [lambda panel: panels.draw_fold(panel, fit)], 2.9, fit.model.n_groups + 3
        )
    if summary["next_maxima"]:
        figures["forecast"] = fit_plots.stacked_panels(
            [lambda panel: panels.draw_forecast(panel, fit, summary["next_maxima"])], 2.3, 2
        )
    if (summary["source"] or {}).get("strain_track"):
        figures["strain"] = fit_plots.stacked_panels([lambda panel: draw_strain(panel, fit, summary["source"])], 3.2, 5)
    if type(fit.hypothesis) is Binary:
        figures["map"] = fit_plots.period_and_rate(fit)
    return figures


def _maxima_rows(fit: Predictive, after_data: list[dict[str, float]]) -> list[list[str]]:
    """Archival data end years ago, and only the maxima that can still be observed are of use."""
    today, peaks = _today(), [(str(number), peak) for number, peak in enumerate(after_data, 1)]
    if after_data and calendar_date(after_data[0]["median"]) and after_data[0]["median"] < today:
        peaks = [(f"{number} from today", peak) for number, peak in enumerate(next_maxima(fit, today, len(peaks)), 1)]
    return [
        [
            label,
            calendar_date(peak["median"]),
            *(f"{peak[key]:.2f}" for key in ("median", "q05", "q95")),
            f"{peak['probability']:.0%}",
        ]
        for label, peak in peaks
    ]


def _flares(fit: Predictive, after_data: list[dict[str, Any]]) -> list[dict[str, Any]]:
    is_past = after_data and calendar_date(after_data[-1]["median"]) and after_data[-1]["median"] < _today()
    return after_data + (next_flares(fit, _today(), 3) if is_past else [])


def _today() -> float:
    return time.time() / SECONDS_PER_DAY + _MJD_OF_UNIX_ZERO


def _assumptions(result: FitResult) -> list[str]:
    model = result._model
    prior = model.prior
    count, kind = model.options.harmonics, _SHAPES.get(result.settings.get("shape", ""), "")
    shape = "a sinusoid" if count == 1 else f"a pulse of {count} harmonics"
    lines = ", ".join(dict.fromkeys(f"{line.period_days:.5g}" for line in model.noise.calendar))
    ranges = {
        "Period": (prior.period, "d"),
        "Time left": (prior.period and prior.years_left, "yr"),
        "Damping time": (prior.tau if model.noise_prior.is_uniform[1] else None, "d"),
    }
    errors = "have a fitted scale in each group" if result.settings["errors"] == "fit" else "are taken as given"
    return [
        *(
            f"{name}: log-uniform from {bounds[0]:.5g} to {bounds[1]:.5g} {unit}."
            for name, (bounds, unit) in ranges.items()
            if bounds
        ),
        *([_POSSIBLE_BINARIES] if prior.period and not prior.time_left else []),
        *(
            [f"The prior is narrowed to a total mass of {prior.mass:.2g} M☉, ± {prior.mass_error:g} dex."]
            if prior.mass
            else []
        ),
        *([_FALSE_ALARMS[method]] if (method := result.settings["false_alarm"]) else []),
        f"The signal is the boosted and lensed light of two points, whose orbit is {orbit}."
        if (orbit := result.settings.get("orbit"))
        else f"The search is for {shape}, {'growing as f^(1/3)' if model.options.doppler else 'of steady amplitude'}.",
        *([f"The binary's most probable shape is {kind}, and the parameters are for that."] if kind else []),
        *([] if "hypothesis" in result.settings else [_ORDERS["higher_orders" in result.samples]]),
        f"The noise is {model.noise.title}. Error bars {errors}.",
        *([f"The noise includes errors that repeat every {lines} d."] if lines else []),
        *([_AMPLITUDES[model.options.amplitudes]] if model.n_groups > 1 and not orbit else []),
    ]
