"""Make a page for looking through a search's candidates, marking them and taking notes."""

from argparse import ArgumentParser, Namespace

from chirpcore.cli.console import say
from chirpcore.cli.shared_options import add_output_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="what `search` wrote")
    add_output_options(parser, "DIR", "for index.html and its pictures")
    parser.add_argument(
        "--include",
        nargs="+",
        choices=("near-misses", "look-alikes"),
        default=(),
        help="besides every Yes and Possibly",
    )
    parser.add_argument("--most", type=int, metavar="N", help="keep only the best")
    parser.add_argument("--workers", type=int, metavar="N", help="default: every available core")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def run(arguments: Namespace) -> None:
    from chirpcore.api.review import review

    options = {name: getattr(arguments, name) for name in ("include", "most", "overwrite", "workers")}
    say(f"Open {review(arguments.table, arguments.out, progress=not arguments.quiet, **options)} in a browser.")
