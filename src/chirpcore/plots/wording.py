"""Names, units and rounding for people, shared by the terminal and the report."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from chirpcore.searching.result import quoted_lead

UNITS = {
    "period": "d",
    "frequency": "1/d",
    "frequency_derivative": "1/d²",
    "amplitude": "mag",
    "phase": "rad",
    "sigma": "mag",
    "tau": "d",
    **dict.fromkeys(("tau_perturb", "tau_smoothing"), "d"),
    **dict.fromkeys(("sigma_middle", "sigma_visit", "sigma_colour", "sigma_white"), "mag"),
    "mean": "mag",
    "chirp_mass": "M☉, redshifted",
    "time_to_merger": "yr",
    "total_mass": "M☉, redshifted",
    "periapse": "rad",
    "periapse_advance": "rad/yr",
    "inclination": "degrees",
    "height": "mag",
    "orbital_period": "d",
    **dict.fromkeys(("height_phase", "flare_phase", "jitter"), "rad"),
    **dict.fromkeys(("flare_width", "second_flare_delay", "rise", "decay"), "cycles"),
    **dict.fromkeys(("absence_middle", "absence_length"), "d"),
}
QUESTIONS = {  # for the terminal, and for the report
    "signal": ("Binary?", "Is it a binary?"),
    "chirp": ("Chirping?", "Is it chirping?"),
    "noise": ("Noise?", "Which noise model?"),
    "law": ("GW law?", "Is it gravitational waves?"),
    "mass": ("Mass?", "Does the mass agree?"),
    "orbit": ("Orbit?", "Is it a boosted and lensed orbit?"),
    "advance": ("Advance?", "Do the advance of the periapse and the chirp agree?"),
    "hypothesis": ("Fitted", "What was fitted?"),
    "unmeasured": ("Unmeasured", "What is not measured?"),
}
OF_A_CHIRP = ("chirp_mass", "total_mass", "time_to_merger", "time_left", "mass_ratio", "higher_orders")
FLARE_HEADER = ("Flare", "Median MJD", "5%", "95%", "Height (mag)", "Chance")
RIVAL_HEADER = ("Rival", "Standing", "ln B, binary against it", "Period (d)")
_OF_EACH_GROUP = "mean|amplitude|sigma|error_scale|spectral_slope|noise_gain|signal_gain"
_TIMES_SHOWN = 4
_RIVALS = {
    "chirp": "steady period",
    "vs_drift": "linear drift, of either sign",
    "vs_braking": "chirp of any braking index",
}
_TIMING_LABELS = {
    "merger_mjd": "merger (MJD)",
    "years_left": "time from the last point to the merger (yr)",
    "period_at_last_point": "period at the last point (d)",
}
SOURCE_LABELS = {
    "chirp_mass": "source-frame chirp mass (M☉)",
    "gravitational_wave_frequency": "observed wave frequency (Hz)",
    "strain": "strain amplitude",
    "separation_pc": "separation at the last point (pc)",
    "speed_km_s": "relative speed at the last point (km/s)",
    "lisa_signal_to_noise": "LISA's signal-to-noise ratio",
    "extended_lisa_signal_to_noise": "the same, if its mission is extended",
    "lisa_entry_mjd": "enters LISA's band (MJD)",
}


def parameter_label(name: str, groups: Sequence[str], units: Mapping[str, str] = UNITS) -> str:
    if (numbered := re.fullmatch(rf"({_OF_EACH_GROUP})_(\d+)", name)) and name not in units:
        return f"{parameter_label(numbered[1], groups)}, {groups[int(numbered[2])]}"
    if (overtone := re.fullmatch(r"(.+)_h(\d+)", name)) and name not in units:
        return f"{parameter_label(overtone[1], groups)}, harmonic {overtone[2]}"
    return name + (f" ({units[name]})" if units.get(name) else "")


def interval(summary: Mapping[str, float]) -> list[str]:
    """The median, 5% and 95% points, with as many digits as the width supports."""
    low, median, high = summary["q05"], summary["median"], summary["q95"]
    ratio = abs(median) / (high - low) if high > low else 1e6
    digits = min(12, max(3, math.ceil(math.log10(max(ratio, 1e-9))) + 2))
    return [_with_digits(value, digits) for value in (median, low, high)]


def calendar_date(mjd: float) -> str:
    """Empty for what is evidently not an MJD."""
    return (datetime(1858, 11, 17) + timedelta(days=mjd)).date().isoformat() if 1e4 < mjd < 1e6 else ""


def _with_digits(value: float, digits: int) -> str:
    if not value:
        return "0"
    if not 1e-3 <= abs(value) < 1e5:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def parameter_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    """Label, median, 5%, 95%, ESS and R̂, from a fit's summary."""
    units = UNITS | summary.get("hypothesis", {}).get("units", {})
    rows = [
        [parameter_label(name, summary["groups"], units), *interval(each), f"{each['ess']:.0f}", f"{each['r_hat']:.3f}"]
        for name, each in summary["parameters"].items()
        if (name != "mean" or len(summary["groups"]) == 1) and (summary["is_mass_measured"] or name not in OF_A_CHIRP)
    ]
    return rows


def answers(summary: Mapping[str, Any]) -> list[tuple[tuple[str, str], str]]:
    """Each question, as in `QUESTIONS`, with its answer."""
    found = [(QUESTIONS[key], answer) for key, answer in (summary["verdict"] or {}).items()]
    if summary["readings"] and summary["verdict"] and "orbit" not in summary:
        found.append((("Orbit", "Which cycle is the orbit?"), reading_answer(summary["readings"])))
    return found + [(("Merger", "When does it merge?"), merger_answer(summary))] * bool(summary["merger_mjd"])


def reading_answer(readings: Sequence[Mapping[str, Any]]) -> str:
    """The most probable reading, beside the others."""

    def told(each: Mapping[str, Any]) -> str:
        cycles, mass = each["cycles_per_orbit"], each["chirp_mass"]
        how = {1.0: "once an orbit", 2.0: "twice an orbit"}.get(cycles, f"once in {1.0 / cycles:.2g} orbits")
        how = f"{cycles:g} times an orbit" if cycles > 1.0 and cycles != 2.0 else how
        return f"{how} ({each['probability']:.0%}): {each['orbital_period']:.5g} d" + (
            f", {mass:.1e} M☉" if mass else ""
        )

    first, *others = map(told, readings)
    if not others:
        return f"The light is taken to vary {first}."
    return f"The light most probably varies {first}. Masses and strains assume that. Or {'; or '.join(others)}."


def source_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    """Label, median, 5% and 95%."""
    values = {**(summary["source"] or {}), **{key: summary[key] for key in _TIMING_LABELS}}
    values |= {} if summary["is_mass_measured"] else dict.fromkeys(("merger_mjd", "years_left"))
    shown = {label: values.get(key) for key, label in (_TIMING_LABELS | SOURCE_LABELS).items()}
    return [[label, *interval(each)] for label, each in shown.items() if each and each["q95"]]


def merger_answer(summary: Mapping[str, Any]) -> str:
    if not (left := summary["years_left"]):
        return ""
    dates = [calendar_date(summary["merger_mjd"][key]) for key in ("median", "q05", "q95")]
    median, low, high = interval(left)
    years = f"{median} yr after the last point (90%: {low} to {high})"
    if left["q95"] > 3.0 * left["q05"] + 1.0:
        return f"Not measured. It is over {low} yr after the last point, at 95% credibility."
    is_dated = all(dates) and calendar_date(summary["reference_time"])
    return (
        f"{dates[0]} (90%: {dates[1]} to {dates[2]}), which is {median} yr after the last point."
        if is_dated
        else f"{years}."
    )


def source_notes(summary: Mapping[str, Any]) -> list[str]:
    if not (source := summary["source"] or {}).get("strain_track"):
        return []
    if source["lisa_entry_mjd"]:
        lisa = (
            f"The chance that it merges while LISA observes, from mid-2037 to mid-2041, is "
            f"{source['merges_during_lisa']:.0%}, and {source['merges_during_extended_lisa']:.0%} if the mission is "
            "extended to mid-2047."
        )
    else:
        lisa = "It is probably too heavy for LISA, and merges below 0.1 mHz."
    if limit := source["nanograv_strain_limit"]:
        side = "above" if source["strain"]["median"] > limit else "below"
        return [lisa, f"Its strain is {side} NANOGrav's limit of {limit:.1e} for a typical direction."]
    return [lisa, "NANOGrav's sky map of limits covers orbits of 780 d to 63 yr. No limit is held for this one."]


def down_weighted_note(summary: Mapping[str, Any]) -> str:
    points = summary["down_weighted"]
    times = ", ".join(f"{point['time']:.3f}" for point in points[:_TIMES_SHOWN])
    rest = " and others; summary.json lists them" if len(points) > _TIMES_SHOWN else ""
    return f"Down-weighted as outliers: {len(points)} of {summary['n_observations']} points, at MJD {times}{rest}."


def evidence_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    """Each hypothesis that was weighed, its ln evidence, and how far that is below the best."""
    if summary["ln_evidence_noise"] is None:
        return []
    noise = summary["settings"].get("noise", "drw").upper().replace("QUASAR", "Quasar noise")
    chirp = summary["ln_evidence_noise"] + summary["ln_bayes_factor"]
    found = {f"{noise} alone": summary["ln_evidence_noise"], f"{noise} + gravitational-wave chirp": chirp}
    for key, rival in _RIVALS.items():
        if summary.get(f"ln_bayes_factor_{key}") is not None:
            found[f"{noise} + {rival}"] = chirp - summary[f"ln_bayes_factor_{key}"]
    if orbit := summary.get("orbit"):
        own = summary["ln_evidence_noise"] + orbit["ln_bayes_factor"]
        found[f"{noise} + {summary['settings']['orbit']} orbit"] = own
        found[f"{noise} + chirping sinusoid"] = own - orbit["ln_bayes_factor_vs_sinusoid"]
    if "ln_evidence_noise_drw" in summary:
        found["DRW alone"] = summary["ln_evidence_noise_drw"]
        found["DRW + gravitational-wave chirp"] = found["DRW alone"] + summary["ln_bayes_factor_drw"]
    return [[name, f"{value:.1f}", f"{value - max(found.values()):.1f}"] for name, value in found.items()]


def rival_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    """The strongest first."""
    return [
        [
            each["title"],
            each["standing"],
            quoted_lead(each["binary_lead"]),
            f"{each['period']:.6g}" if each["period"] else "",
        ]
        for each in sorted((summary["rivals"] or {}).values(), key=lambda each: each["binary_lead"])
    ]


def flare_rows(flares: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    return [
        [
            calendar_date(flare["median"]),
            *(f"{flare[key]:.2f}" for key in ("median", "q05", "q95")),
            f"{flare['height']['q05']:.2g} to {flare['height']['q95']:.2g}",
            f"{flare['probability']:.0%}",
        ]
        for flare in flares
    ]
