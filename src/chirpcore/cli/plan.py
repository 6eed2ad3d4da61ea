"""List the dates worth observing a fitted candidate, and the evidence that they should add."""

from argparse import ArgumentParser, Namespace

from chirpcore.cli.console import print_json, printable
from chirpcore.cli.shared_options import add_own_hypothesis_option


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fit", metavar="FIT", help="a fit's folder")
    parser.add_argument(
        "--from", dest="start", required=True, metavar="DATE", help="as 2027-03-01, a year, an MJD or a JD"
    )
    parser.add_argument("--to", dest="stop", required=True, metavar="DATE")
    parser.add_argument("--visits", type=int, default=10, metavar="N", help="default: 10")
    parser.add_argument(
        "--band", metavar="NAME", help="a group of the fit's, or a filter (default: the one with most points)"
    )
    parser.add_argument("--error", type=float, metavar="MAG", help="of each visit (default: that group's median)")
    parser.add_argument(
        "--position", type=float, nargs=2, metavar=("RA", "DEC"), help="degrees, if the lightcurve had none"
    )
    parser.add_argument(
        "--site", nargs="+", metavar="SITE", help="rubin, palomar, …, or a latitude and an east longitude"
    )
    add_own_hypothesis_option(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> None:
    from chirpcore.api.plan import plan
    from chirpcore.storage.fit_result import FitResult

    options = {
        name: each for name, each in vars(arguments).items() if name not in ("command", "json", "fit", "hypothesis")
    }
    options["site"] = arguments.site and " ".join(arguments.site)
    result = plan(FitResult.load(arguments.fit, arguments.hypothesis), **options)
    if arguments.json:
        print_json(result.summary())
    else:
        print(*map(printable, repr(result).splitlines()), sep="\n")
