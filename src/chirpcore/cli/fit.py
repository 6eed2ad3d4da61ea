"""Fit one object: is it a binary, is it chirping, and what are its parameters?"""

from argparse import ArgumentParser, Namespace
from typing import Any

from chirpcore.cli.console import print_json, print_table, say, warn
from chirpcore.cli.shared_options import (
    add_model_options,
    add_output_options,
    add_reading_options,
    model_options_of,
    prior_of,
    reading_options_of,
)
from chirpcore.plots.wording import (
    FLARE_HEADER,
    answers,
    down_weighted_note,
    flare_rows,
    parameter_rows,
    source_notes,
    source_rows,
)
from chirpcore.searching.result import quoted_lead

_LEFT_TO_THE_REPORT = (
    "sigma_",
    "sigma (mag),",
    "tau_",
    "error_scale",
    "mean",
    "phase_h",
    "overtone_",
    "colour_",
    "higher_",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="lightcurves of one object, from any surveys")
    add_output_options(parser, "DIR", "for the posterior, summary, plots and report")
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument(
        "--hypothesis", metavar="NAME", help="fit this in place of the binary: gas, star, …, or FILE.py:CLASS"
    )
    parser.add_argument("--orbit", choices=("circular", "eccentric"), help="fit a physical orbit, boosted and lensed")
    parser.add_argument(
        "--leading-order", action="store_true", help="leave out the post-Newtonian terms, as the paper does"
    )
    parser.add_argument("--no-report", action="store_true", help="skip the plots and the HTML page")
    parser.add_argument("--paper", action="store_true", help="also write PDF figures and LaTeX tables")
    parser.add_argument(
        "--if-binary", action="store_true", help="give the masses in those tables even if no binary is established"
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")
    add_model_options(parser)
    group = parser.add_argument_group("sampling", "Counts are for each chain.")
    group.add_argument("--sampler", choices=("guided", "comb"), default="guided", help="comb is the paper's HMC-Gibbs")
    group.add_argument("--chains", type=int, default=4, metavar="N", help="default: 4")
    group.add_argument("--warmup", type=int, metavar="N", help="default: 30 for guided, 15 for comb")
    group.add_argument("--draws", type=int, metavar="N", help="default: 625 for guided, 200 for comb")
    group.add_argument(
        "--max-draws", type=int, metavar="N", help="the cap for a fit that has not converged (default: 20000 or 6400)"
    )
    add_reading_options(parser, choose_object=True)


def run(arguments: Namespace) -> None:
    from chirpcore.api.read import read_object
    from chirpcore.model.model import require_fittable
    from chirpcore.reading.assemble import blaming
    from chirpcore.storage.outputs import FIT_FILES, replacing

    prior, sources = prior_of(arguments), ", ".join(arguments.files)
    lightcurve = read_object(arguments.files, reading_options_of(arguments), arguments.id)
    with blaming(sources):
        require_fittable(lightcurve)
    passed_on = ("orbit", "hypothesis", "leading_order", "sampler", "chains", "warmup", "draws", "max_draws")
    options = model_options_of(arguments) | {key: getattr(arguments, key) for key in passed_on}
    with replacing(arguments.out, FIT_FILES, arguments.files, arguments.overwrite) as folder:
        from chirpcore.api.fit import fit

        with blaming(sources):
            result = fit(lightcurve, prior, progress=not arguments.quiet, **options)
        result.save(folder)
        if not arguments.no_report:
            from chirpcore.plots.report import write_report

            write_report(result, folder)
        if arguments.paper or arguments.if_binary:
            from chirpcore.plots.for_a_paper import write_for_paper

            write_for_paper(result, folder, arguments.if_binary)
    if arguments.json:
        print_json(result.summary())
    else:
        _print(result.summary())
        say()
        say(f"Saved in {arguments.out}." + ("" if arguments.no_report else " Open report.html there."))
    warn(result.warnings)


def _print(summary: dict[str, Any]) -> None:
    for (question, _), answer in answers(summary):
        say(f"{question:11}{answer}", hanging=11)
    if summary["rivals"]:
        rivals = (
            f"{name}: {each['standing']} ({quoted_lead(each['binary_lead'])})"
            for name, each in summary["rivals"].items()
        )
        say(f"Rivals     {'; '.join(rivals)}. In brackets is ln B for the binary against each.", hanging=11)
    if summary["explanation"] == "noise" and summary["in_magnitudes"]:
        say(f"Limit      The amplitude is under {summary['amplitude_upper_limit']:.3g} mag, at 95% credibility.")
    say(f"Sampler    {'Converged.' if summary['converged'] else 'NOT CONVERGED. Do not quote these parameters.'}")
    say()
    header = [f"at MJD {summary['reference_time']:.3f}", "median", "5%", "95%"]
    print_table([header, *(row[:4] for row in parameter_rows(summary) if not row[0].startswith(_LEFT_TO_THE_REPORT))])
    if sheet := source_rows(summary):
        say()
        print_table([["the source", *header[1:]], *sheet])
    for note in source_notes(summary):
        say(note)
    if flares := summary.get("next_flares"):
        say()
        print_table([list(FLARE_HEADER), *flare_rows(flares)])
    say()
    dropped = ", ".join(f"{count} × {reason}" for reason, count in summary["dropped"].items())
    say(f"{summary['name']}: {summary['n_observations']} observations" + (f" (dropped {dropped})" if dropped else ""))
    for note in [*summary["notes"], *[down_weighted_note(summary)] * bool(summary["down_weighted"])]:
        say(f"  {note}", hanging=4)
