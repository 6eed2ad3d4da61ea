"""Record what made each file of a workflow, and notice when a file has since been cut short."""

import json
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from typing import Any

from chirpcore.runtime.files import PathLike, write_atomically
from chirpcore.runtime.process import collect_garbage_rarely, keep_corner_from_importing_arviz
from chirpcore.storage.formats import FORMAT
from chirpcore.study.plan import Config
from chirpcore.version import __version__

_FOLDER = ".provenance"


def record(outputs: Iterable[PathLike], config: Config) -> None:
    """Write `.provenance/NAME.json` beside each output. `config` is the part that the job used, with the seed."""
    for output in map(Path, outputs):
        if output.is_file():
            entry = {"format": FORMAT, "version": __version__, "bytes": output.stat().st_size, "config": config}
            write_atomically(output.parent / _FOLDER / f"{output.name}.json", json.dumps(entry))


@contextmanager
def script_job(snakemake: Any) -> Iterator[None]:
    """Wrap a Snakemake script: errors go to its log, and its outputs are recorded."""
    collect_garbage_rarely()
    keep_corner_from_importing_arviz()
    with open(snakemake.log[0], "w", encoding="utf-8") as log, redirect_stderr(log):
        try:
            yield
            record(snakemake.output, snakemake.config)
        except Exception:
            traceback.print_exc()
            raise


def set_aside_truncated(results: PathLike) -> list[Path]:
    """Rename each result that is shorter than when it was written to NAME.truncated, so that it is made again."""
    truncated = []
    for entry in Path(results).rglob(f"{_FOLDER}/*.json"):
        output = entry.parents[1] / entry.stem
        try:
            is_short = output.stat().st_size < json.loads(entry.read_bytes())["bytes"]
        except (OSError, ValueError, KeyError):  # a missing output is made again anyway
            continue
        if is_short:
            output.replace(output.with_name(f"{output.name}.truncated"))
            print(f"{output} is truncated. It has been set aside, and will be made again when needed.", file=sys.stderr)
            truncated.append(output)
    return truncated
