"""Show what was read from the files, what was dropped, and why."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from chirpcore.cli.console import print_json, print_table, say, warn
from chirpcore.cli.shared_options import add_reading_options, reading_options_of
from chirpcore.reading.options import ReadOptions


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="the files of one object, or one table of many: a file, its pieces, or a HATS catalogue",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")
    add_reading_options(parser, choose_object=True)


def run(arguments: Namespace) -> None:
    from chirpcore.api.read import read_object
    from chirpcore.reading.assemble import blaming
    from chirpcore.reading.inspection import describe

    options, files = reading_options_of(arguments), arguments.files
    with blaming(", ".join(files)):
        description = None if arguments.id is not None else _of_one_table(files, options)
        description = description or describe([read_object(files, options, arguments.id)])
    warn(description["warnings"])
    if arguments.json:
        print_json(description)
    else:
        _print(description)


def _of_one_table(files: list[str], options: ReadOptions) -> dict[str, Any] | None:
    """None if they are rather the files of one object."""
    from chirpcore.reading.assemble import assemble
    from chirpcore.reading.inspection import describe
    from chirpcore.reading.objects import stated_id
    from chirpcore.reading.sources import DifferentColumnsError, Pieces, objects_in, stem

    with suppress(DifferentColumnsError):
        objects = objects_in(files[0] if len(files) == 1 else Pieces(files), options)
        leading = list(islice(objects, 2))
        if len(files) == 1 or (len(leading) > 1 and stated_id(leading[0].id or "")):
            return describe(
                assemble([("", table)], options, name or stem(files[0]), len(leading) > 1)
                for name, table in chain(leading, objects)
            )
    return None


def _print(description: dict[str, Any]) -> None:
    names, count = ", ".join(description["first_ids"]), description["n_objects"]
    subject = names if count == 1 else f"{count} objects ({names}, …)"
    limits = f" ({description['n_limits']} upper limits)" if description["n_limits"] else ""
    say(f"{subject}: {description['n_observations']} observations{limits}, {description['n_dropped']} dropped")
    for note in description["notes"]:
        say(f"  {note}", hanging=4)
    for reason, number in description["dropped"].items():
        say(f"  dropped {number}: {reason}")
    say()
    formats = {
        "n_observations": "d",
        "first_time": ".3f",
        "last_time": ".3f",
        "mean_magnitude": ".3f",
        "mean_error": ".3g",
    }
    rows = [
        [group["name"] or "all", *(format(group[key], spec) for key, spec in formats.items())]
        for group in description["groups"]
    ]
    print_table([["group", "points", "first MJD", "last MJD", "mean mag", "mean error"], *rows])
