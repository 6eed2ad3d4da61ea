"""Record what made each file of a workflow, and refuse an input that has since been cut short."""

import json
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from importlib import import_module
from pathlib import Path
from typing import Any

from chirpcore.errors import InputError
from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.runtime.process import collect_garbage_rarely, keep_corner_from_importing_arviz
from chirpcore.storage.formats import FORMAT
from chirpcore.study.plan import Config
from chirpcore.version import __version__

FOLDER = ".provenance"


def record_path(output: PathLike) -> Path:
    return Path(output).parent / FOLDER / f"{Path(output).name}.json"


def record(outputs: Iterable[PathLike], settings: Config, inputs: Iterable[PathLike] = ()) -> None:
    for output in filter(Path.is_file, map(Path, outputs)):
        entry = {"format": FORMAT, "version": __version__, "bytes": output.stat().st_size, "config": settings}
        write_atomically(record_path(output), json.dumps(entry | {"inputs": list(map(str, inputs))}))


def record_of(output: PathLike) -> dict[str, Any] | None:
    try:
        return json.loads(record_path(output).read_bytes())
    except (OSError, ValueError):
        return None


def is_truncated(output: PathLike) -> bool:
    entry = record_of(output)
    return bool(entry and Path(output).is_file() and Path(output).stat().st_size < entry["bytes"])


def require_whole(paths: Iterable[PathLike]) -> None:
    for path in paths:
        if not Path(path).exists() or is_truncated(path):
            raise InputError(f"{path}: is missing, or shorter than when it was written. Run the target `repair`.")


@contextmanager
def recorded_job(settings_path: str, inputs: Iterable[str], outputs: Iterable[str]) -> Iterator[Config]:
    """Yields the job's settings. The block may add to `inputs` and `outputs`."""
    require_whole(inputs)
    settings = json.loads(Path(settings_path).read_text("utf-8"))
    yield settings
    record(outputs, settings, (path for path in inputs if path != settings_path))


@contextmanager
def script_job(snakemake: Any) -> Iterator[Config]:
    """The same for a Snakemake script, whose errors go to its log."""
    collect_garbage_rarely()
    keep_corner_from_importing_arviz()
    with open(snakemake.log[0], "w", encoding="utf-8") as log, redirect_stderr(log):
        try:
            with recorded_job(snakemake.input.settings, snakemake.input, snakemake.output) as settings:
                yield settings
        except InputError as error:
            print(error, file=sys.stderr)
            raise
        except Exception:
            traceback.print_exc()
            raise


def named_function(settings: Config) -> Callable[..., Any]:
    module, _, name = settings["function"].rpartition(".")
    return getattr(import_module(f"chirpcore.{module}"), name)
