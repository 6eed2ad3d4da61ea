"""Give each file, or each id in a table, its Bayes factors and best parameters."""

import heapq
import re
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any, get_args

from chirpcore.cli.console import print_table, say, warn
from chirpcore.cli.shared_options import (
    add_model_options,
    add_output_options,
    add_reading_options,
    model_options_of,
    prior_of,
    reading_options_of,
)
from chirpcore.errors import InputError, Status
from chirpcore.model.options import Precision

_BEST_SHOWN, _MOST_SHOWN = 5, 20


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="files, folders, or CSV or Parquet tables of many objects"
    )
    add_output_options(parser, "FILE", ".csv or .parquet; repeat the command to resume")
    parser.add_argument("--metadata", metavar="TABLE", help="ids with their ra, dec, redshift, mass or anything else")
    parser.add_argument(
        "--metadata-column",
        nargs="+",
        action="extend",
        metavar="ROLE=COLUMN",
        help="its id, redshift, mass or log_mass, as in redshift=z",
    )
    parser.add_argument(
        "--match-radius",
        type=float,
        metavar="ARCSEC",
        help="objects of different surveys within it are one (default: 1; 0 turns it off)",
    )
    parser.add_argument("--previous", metavar="TABLE", help="an earlier search: only what changed is searched again")
    parser.add_argument("--workers", type=int, metavar="N", help="default: every available core")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")
    parser.add_argument(
        "--precision",
        choices=get_args(Precision),
        default="adaptive",
        help="adaptive (default) spends little on objects that are clearly dull; full gives what `fit` gives",
    )
    add_model_options(parser)
    add_reading_options(parser, choose_object=False)


def run(arguments: Namespace) -> None:
    from chirpcore.api.search import search_catalogue
    from chirpcore.catalogue.work import IN_THE_METADATA
    from chirpcore.judging.verdict import Verdict
    from chirpcore.storage.search_table import search_rows

    statuses = search_catalogue(
        arguments.inputs,
        arguments.out,
        prior := prior_of(arguments),
        precision=arguments.precision,
        **{
            name: getattr(arguments, name)
            for name in ("metadata", "metadata_column", "previous", "overwrite", "workers")
        },
        progress=not arguments.quiet,
        **model_options_of(arguments),
        **asdict(reading_options_of(arguments)),
    )
    searched = (row for row in search_rows(arguments.out) if row.get("verdict"))
    order = list(Verdict)
    n_yes = sum(row.get("verdict") == Verdict.YES for row in search_rows(arguments.out))
    best = heapq.nsmallest(
        min(max(n_yes, _BEST_SHOWN), _MOST_SHOWN),
        searched,
        lambda row: (order.index(row["verdict"]), -row["ln_bayes_factor"]),
    )
    total = sum(statuses.values())
    if not best:
        first = next(search_rows(arguments.out))
        others = f" No other object could be searched either; see {arguments.out}." if total > 1 else ""
        raise InputError(f"{first['source']}: {first['status']}{others}")
    warn(f"{count} of {total} objects: {status}" for status, count in statuses.items() if status != Status.OK)
    warn(f"{row['id']}: {row['warnings']}" for row in best if row["warnings"])
    for note in dict.fromkeys(row["notes"] for row in best):
        say(note)
    if arguments.metadata:
        _say_what_matched(
            [row["notes"] or "" for row in search_rows(arguments.out) if IN_THE_METADATA in (row["notes"] or "")], total
        )
    say(f"Wrote {total} rows, {statuses.get(Status.OK, 0)} of them ok, to {arguments.out}. The most promising:")
    formats = {
        "id": "s",
        "ln_bayes_factor": ".1f",
        "ln_bayes_factor_chirp": ".1f",
        "period": ".6g",
        "n_cycles": ".1f",
        "amplitude": ".3f",
        "explanation": "s",
        "verdict": "s",
        "chirp_verdict": "s",
    }
    if arguments.test_chirp:
        formats["ln_bayes_factor_vs_drift"] = ".1f"
    if arguments.false_alarm:
        formats |= {"false_alarm_probability": ".2g", "false_discovery_rate": ".2g"}
    _print(best, formats)
    if n_yes:
        say(
            f"{n_yes - len(best)} more are Yes. " * (n_yes > len(best))
            + "`chirpcore review` makes a page of the candidates."
        )
    if arguments.previous:
        changed = (row for row in search_rows(arguments.out) if row["ln_bayes_factor_change"])
        grown = heapq.nlargest(_BEST_SHOWN, changed, lambda row: row["ln_bayes_factor_change"])
        grown = [row for row in grown if row["ln_bayes_factor_change"] > 0]
        say(
            "The evidence grew most for:"
            if grown
            else "No object's evidence grew, among those searched with like settings."
        )
        if grown:
            _print(grown, {"id": "s", "ln_bayes_factor_change": "+.1f", "ln_bayes_factor": ".1f", "verdict": "s"})
    ranges = (f"{best[0][f'{end}_period']:.4g}" for end in ("shortest", "longest"))
    least, most = prior.years_left
    say(
        f"A verdict of No covers periods from {' to '.join(ranges)} d"
        + (f" (for {best[0]['id']}; each row has its own range)" if total > 1 and not prior.period else "")
        + f", and mergers from {least:.3g} to {most:,.0f} yr after the data."
    )


def _say_what_matched(notes: list[str], total: int) -> None:
    priors = dict.fromkeys(
        each for note in set(notes) for each in re.findall(r"has (the \w+ in the metadata's '.*?')\.", note)
    )
    used = f"Priors have {' and '.join(priors)}." if priors else "No column became a prior; see --metadata-column."
    say(f"{len(notes)} of {total} objects matched a row of the metadata. {used}")
    warn(["No id matches the metadata's. Name its column with --metadata-column id=COLUMN."] * (not notes))


def _print(rows: list[dict[str, Any]], formats: dict[str, str]) -> None:
    cells = (["" if row[key] is None else format(row[key], spec) for key, spec in formats.items()] for row in rows)
    print_table([list(formats), *cells])
