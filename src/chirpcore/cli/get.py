"""Download a quasar's lightcurves from ZTF, Pan-STARRS and Rubin, and its redshift from SIMBAD."""

from argparse import ArgumentParser, Namespace

from chirpcore.cli.console import say, warn
from chirpcore.errors import UnfinishedError
from chirpcore.reading.downloads import ARCHIVE_NAMES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="*", metavar="NAME", help="as SIMBAD knows it")
    parser.add_argument("--position", type=float, nargs=2, metavar=("RA", "DEC"), help="degrees")
    parser.add_argument("--targets", metavar="TABLE", help="of names, or of ra and dec; each gets a folder")
    parser.add_argument("--out", required=True, metavar="DIR", help="repeat the command to fetch what is missing")
    parser.add_argument(
        "--from",
        dest="archives",
        nargs="+",
        choices=ARCHIVE_NAMES,
        default=ARCHIVE_NAMES,
        help="the only archives to ask",
    )
    parser.add_argument("--server", nargs="+", action="extend", default=[], metavar="ARCHIVE=URL", help="a mirror")
    parser.add_argument("--timeout", type=float, default=300.0, metavar="SECONDS", help="for each reply (default: 300)")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def run(arguments: Namespace) -> None:
    from chirpcore.api.get import get

    fetched = get(
        " ".join(arguments.name),
        servers=dict(each.partition("=")[::2] for each in arguments.server),
        progress=bool(arguments.targets) and not arguments.quiet,
        **{name: getattr(arguments, name) for name in ("out", "position", "targets", "archives", "timeout")},
    )
    for each in fetched:
        place = " at {:.5f} {:+.5f}".format(*each.position) if each.position else ""
        outcomes = ", ".join(f"{key} {outcome.partition(':')[0]}" for key, outcome in each.outcomes.items())
        say(f"{each.name}{place}{f', redshift {each.redshift:g}' if each.redshift else ''}: {outcomes}.")
    failures = [
        f"{each.name}: {key} {outcome}" for each in fetched for key, outcome in each.outcomes.items() if ":" in outcome
    ]
    warn(failures)
    if failures:
        raise UnfinishedError(
            f"{len(failures)} requests failed. The others are in {arguments.out}. Run it again for the rest."
        )
    say(f"Saved in {arguments.out}, which `chirpcore {'search' if arguments.targets else 'fit'}` can read.")
