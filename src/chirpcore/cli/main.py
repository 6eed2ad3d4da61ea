"""Parse the command line, and turn failures into one message. Nothing heavy is imported until a command runs."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from chirpcore.cli import check, fit, get, inspect, plan, review, search, simulate
from chirpcore.cli.console import printable
from chirpcore.errors import InputError, UnfinishedError
from chirpcore.runtime.process import collect_garbage_rarely, keep_corner_from_importing_arviz, use_one_thread
from chirpcore.version import __version__

_COMMANDS = {
    "get": get,
    "simulate": simulate,
    "inspect": inspect,
    "fit": fit,
    "search": search,
    "review": review,
    "check": check,
    "plan": plan,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"chirpcore: error: {message}. See `{self.prog} --help`.\n")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="chirpcore",
        description="Find and measure chirping black-hole binaries in quasar lightcurves.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"chirpcore {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        module.add_arguments(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        )
    arguments = parser.parse_args(argv)
    use_one_thread()
    collect_garbage_rarely()
    keep_corner_from_importing_arviz()
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    try:
        _COMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ChildProcessError, UnfinishedError) as error:
        return _fail(str(error), 1)
    except OSError as error:
        place = error.filename or getattr(arguments, "out", "output")
        return _fail(
            f"{place}: cannot write ({error.strerror or error}). Free some space, or choose another path.",
            2,
        )
    except KeyboardInterrupt:
        return _fail(
            "interrupted." + (" Run the same command to resume." if arguments.command == "search" else ""), 130
        )
    return 0


def _fail(message: str, status: int) -> int:
    print(f"chirpcore: error: {printable(message)}", file=sys.stderr)
    return status
