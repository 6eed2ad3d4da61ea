"""Run many short jobs inside one cluster job.

Snakemake's own groups delete every member's output when one member fails or the job is killed. Here each step is
still its own process, finished steps are kept and skipped on a retry, and a failure does not stop the others.
Those processes are forked from one that has done their imports, which would be a third of their time.
"""

import multiprocessing
import os
import runpy
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from chirpcore.errors import InputError

_IMPORTED_ONCE = ["chirpcore.study.mocks", "chirpcore.study.inference", "chirpcore.fitting.comb"]


class Step(NamedTuple):
    command: Sequence[str]  # a Python script and its arguments
    inputs: Sequence[str]
    outputs: Sequence[str]
    log: str

    def is_finished(self) -> bool:
        if not all(Path(path).exists() for path in (*self.inputs, *self.outputs)):
            return False
        newest_input = max(Path(path).stat().st_mtime_ns for path in self.inputs)
        return all(Path(path).stat().st_mtime_ns >= newest_input for path in self.outputs)

    def run(self) -> bool:
        for path in self.outputs:
            Path(path).unlink(missing_ok=True)
        Path(self.log).parent.mkdir(parents=True, exist_ok=True)
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(_IMPORTED_ONCE)
        process = context.Process(target=self._run_here)
        process.start()
        process.join()
        return process.exitcode == 0

    def _run_here(self) -> None:
        with open(self.log, "wb") as log:
            for stream in (sys.stdout, sys.stderr):
                os.dup2(log.fileno(), stream.fileno())
        sys.argv = list(self.command)
        runpy.run_path(sys.argv[0])


def run_batch(tasks: Mapping[str, Sequence[Step]], is_repeat: bool = False) -> None:
    """Each named task is a chain of steps. A repeat that has nothing left to do was forced, and does all again."""
    every_step = [step for steps in tasks.values() for step in steps]
    if is_repeat and all(step.is_finished() for step in every_step):
        for path in (path for step in every_step for path in step.outputs):
            Path(path).unlink()
    failures = []
    for name, steps in tasks.items():
        failed = next((step for step in steps if not step.is_finished() and not step.run()), None)
        if failed:
            failures.append(f"{name} (see {failed.log})")
    if failures:
        raise InputError(f"{len(failures)} of {len(tasks)} failed, and the rest are kept: {', '.join(failures)}")
