"""The options that several subcommands share."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from typing import Any

from chirpcore.model.options import DEFAULT_TRIALS, OPTION_NAMES, ModelOptions
from chirpcore.model.prior import Prior
from chirpcore.reading.options import ReadOptions


def add_model_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("model")
    span: dict[str, Any] = {"nargs": 2, "type": float, "metavar": ("MIN", "MAX")}
    group.add_argument("--period", **span, help="days (default: 1 to the span / 1.5)")
    group.add_argument(
        "--time-left",
        **span,
        help="years from the last observation to the merger (default: 0.01 to 1e6, less impossible binaries)",
    )
    group.add_argument(
        "--mass",
        type=float,
        metavar="MSUN",
        help="a total mass known otherwise, which narrows the prior; needs --redshift",
    )
    group.add_argument(
        "--mass-error", type=float, default=Prior.mass_error, metavar="DEX", help=f"default: {Prior.mass_error}"
    )
    group.add_argument(
        "--redshift",
        type=float,
        metavar="Z",
        help="in a fit, also adds the source-frame mass, wave frequency and strain",
    )
    group.add_argument(
        "--cycles-per-orbit",
        type=float,
        metavar="K",
        help="how often the light varies in an orbit; the paper's is 1 (default: the most probable reading)",
    )
    group.add_argument(
        "--tau",
        **span,
        help="the noise's damping time in days (default: near 400; for drw and dho, a night's spacing to the span)",
    )
    for option in fields(ModelOptions):
        flag, choices, meaning = f"--{option.name}", option.metadata["choices"], option.metadata["meaning"]
        if option.type is bool:
            group.add_argument(flag, action="store_true", help=meaning)
        else:
            kind: dict[str, Any] = {"type": int, "metavar": "N"} if option.type is int else {"choices": choices}
            group.add_argument(flag, **kind, default=option.default, help=f"{meaning} (default: {option.default})")
    group.add_argument(
        "--rival",
        dest="rivals",
        action="append",
        metavar="FILE.py:CLASS",
        help="a hypothesis of your own, to weigh beside the default rivals; may be repeated",
    )
    group.add_argument(
        "--test-chirp",
        action="store_true",
        help="compare with a linear drift of either sign, and fit the braking index",
    )
    group.add_argument(
        "--false-alarm",
        choices=("simulate", "null"),
        help="add a false-alarm probability, from simulated noise or from null templates",
    )
    group.add_argument(
        "--trials",
        type=int,
        default=DEFAULT_TRIALS,
        metavar="N",
        help=f"the most for one object; 1 / (N + 1) is the floor (default: {DEFAULT_TRIALS})",
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def add_reading_options(parser: ArgumentParser, choose_object: bool, band_help: str = "the bands to keep") -> None:
    group = parser.add_argument_group(
        "reading", "Columns go by name, or by number from 1. Most files need none of these."
    )
    if choose_object:
        group.add_argument("--id", help="which object to take from a table of many")
    group.add_argument("--band", nargs="+", metavar="NAME", help=band_help)
    for column in ("time", "mag", "flux", "error", "band"):
        group.add_argument(f"--{column}-column", metavar="COLUMN")
    group.add_argument("--id-column", metavar="COLUMN", help="'none' makes the whole table one object")
    group.add_argument("--limit-column", metavar="COLUMN", help="it marks the upper limits, or holds their levels")
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    group.add_argument("--group-column", **many, metavar="COLUMN", help="each of its values gets its own offset")
    group.add_argument("--ignore-column", **many, metavar="COLUMN", help="treat it as absent")
    group.add_argument("--keep", **many, metavar="COLUMN=VALUES", help="keep only these rows, as in quality=A,B")
    group.add_argument("--one-instrument", action="store_true", help="files of the same columns share their offsets")
    group.add_argument("--time-unit", metavar="UNIT", help="of times that are not in days, such as s, ks or yr")
    group.add_argument("--zero-point", metavar="MAG", help="the magnitude of a unit flux, or the column that has it")
    group.add_argument("--total-flux", action="store_true", help="fluxes that could be differences are totals")
    group.add_argument("--time-offset", type=float, metavar="DAYS", help="added to the times to give MJD")
    group.add_argument(
        "--reference-mag", type=float, metavar="MAG", help="the AB magnitude that difference fluxes are relative to"
    )
    group.add_argument("--encoding", metavar="NAME", help="of text that is not UTF-8, such as cp1252")
    group.add_argument("--bin-nightly", action="store_true", help="average each night of each survey and band")
    group.add_argument(
        "--clip", type=float, nargs="?", const=5.0, metavar="SIGMA", help="drop outliers (default with no number: 5)"
    )


def add_own_hypothesis_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--hypothesis", metavar="FILE.py:CLASS", help="needed only if the fit is of your own hypothesis"
    )


def add_output_options(parser: ArgumentParser, metavar: str, meaning: str) -> None:
    parser.add_argument("--out", required=True, metavar=metavar, help=meaning)
    parser.add_argument("--overwrite", action="store_true", help="replace a file that is not chirpcore's own result")


def prior_of(arguments: Namespace) -> Prior:
    names = "period", "time_left", "tau", "mass", "mass_error", "redshift", "cycles_per_orbit"
    return Prior(**{name: getattr(arguments, name) for name in names})


def model_options_of(arguments: Namespace) -> dict[str, Any]:
    """The keywords that `fit` and `search_catalogue` share."""
    names = (*OPTION_NAMES, "rivals", "test_chirp", "false_alarm", "trials", "seed")
    return {name: getattr(arguments, name) for name in names}


def reading_options_of(arguments: Namespace) -> ReadOptions:
    return ReadOptions(
        **{each.name: getattr(arguments, each.name) for each in fields(ReadOptions) if each.name in arguments}
    )
