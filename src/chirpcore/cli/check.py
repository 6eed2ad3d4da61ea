"""Score new points against a stored fit's prediction, or against a published period."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from chirpcore.cli.console import print_json, say, warn
from chirpcore.cli.shared_options import add_own_hypothesis_option, add_reading_options, reading_options_of
from chirpcore.errors import InputError

_EPHEMERIS = ("epoch", "period_derivative", "period_derivative_error", "merger", "merger_error")


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s FIT FILE [FILE ...]\n       %(prog)s FILE [FILE ...] --period D --period-error D --until DATE"
    )
    parser.add_argument("files", nargs="+", metavar="FIT, FILE", help="a fit's folder, then lightcurves of its object")
    parser.add_argument("--out", metavar="FILE", help="the picture (default: check.png, in the fit's folder if any)")
    parser.add_argument("--overwrite", action="store_true", help="replace a file that is not chirpcore's own result")
    parser.add_argument("--no-plot", action="store_true", help="draw no picture")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_own_hypothesis_option(parser)
    group = parser.add_argument_group("a published claim, in place of FIT")
    group.add_argument("--period", type=float, metavar="D", help="days")
    group.add_argument("--period-error", type=float, metavar="D", help="its standard error")
    group.add_argument("--until", metavar="DATE", help="the date, year, MJD or JD up to which its data ran")
    group.add_argument("--epoch", metavar="DATE", help="when the period held, for a whole ephemeris")
    group.add_argument("--period-derivative", type=float, metavar="X", help="days per day")
    group.add_argument("--period-derivative-error", type=float, metavar="X", help="its standard error")
    group.add_argument("--merger", metavar="DATE", help="when an inspiral was to end, in place of a derivative")
    group.add_argument("--merger-error", type=float, metavar="D", help="its standard error, in days")
    add_reading_options(parser, choose_object=True)


def run(arguments: Namespace) -> None:
    from chirpcore.api.check import check, check_claim
    from chirpcore.api.read import read_object
    from chirpcore.reading.assemble import blaming
    from chirpcore.storage.fit_result import FitResult
    from chirpcore.storage.outputs import CHECK_FILE, require_replaceable

    claim = arguments.period, arguments.period_error, arguments.until
    ephemeris = {name: getattr(arguments, name) for name in _EPHEMERIS}
    is_claim, (first, *rest) = any(each is not None for each in (*claim, *ephemeris.values())), arguments.files
    if None in claim if is_claim else not rest:
        raise InputError("Give a fit's folder and then files; or files with --period, --period-error and --until.")
    files, fit = (arguments.files, None) if is_claim else (rest, FitResult.load(first, arguments.hypothesis))
    folder = Path() if is_claim else Path(first) if Path(first).is_dir() else Path(first).parent
    out = Path(arguments.out or folder / CHECK_FILE)
    if out.suffix not in (".png", ".pdf"):
        raise InputError(f"{out}: the name of the picture must end in .png or .pdf.")
    if not arguments.no_plot:
        require_replaceable(out, files, arguments.overwrite)
    lightcurve = read_object(files, reading_options_of(arguments), arguments.id, is_sequel=not is_claim)
    with blaming(", ".join(files)):
        result = check(fit, lightcurve) if fit else check_claim(lightcurve, *claim, **ephemeris)
    if not arguments.no_plot:
        from chirpcore.plots.fit_plots import stacked_panels
        from chirpcore.plots.pages import REPORT_DPI
        from chirpcore.plots.style import save_figure, styled

        with styled(typeset_ticks=False):
            drawings = [partial(result.plot, kind=kind) for kind in ("points", "timing")[: 1 + bool(result._timing)]]
            save_figure(stacked_panels(drawings, 2.6, len(result.new.groups) + 2), out, REPORT_DPI)
    if arguments.json:
        print_json(result.summary())
    else:
        say(repr(result) + ("" if arguments.no_plot else f" They are drawn in {out}."))
    warn(result.summary()["warnings"])
