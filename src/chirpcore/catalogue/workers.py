"""Run batches of tasks in worker processes, with only a few in flight."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import TypeVar

from chirpcore.runtime.process import collect_garbage_rarely, one_thread_in_children

Task = TypeVar("Task")
Result = TypeVar("Result")
_BATCH_SECONDS = 0.25  # long enough to hide the cost of sending, short enough to share out the end evenly
_LARGEST_BATCH = 64


def run_unordered(function: Callable[[list[Task]], Result], tasks: Iterator[Task], workers: int) -> Iterator[Result]:
    leading = list(islice(tasks, workers))
    tasks, size = chain(leading, tasks), 1
    if len(leading) <= 1:
        while batch := list(islice(tasks, size)):
            result, seconds_a_task = _timed(function, batch)
            size = _next_size(size, seconds_a_task)
            yield result
        return
    # Forking a process that has started JAX can hang.
    pool = ProcessPoolExecutor(len(leading), multiprocessing.get_context("spawn"), _start_worker)
    pending: set[Future[tuple[Result, float]]] = set()
    try:
        while True:
            while len(pending) < 2 * workers and (batch := list(islice(tasks, size))):
                with one_thread_in_children():
                    pending.add(pool.submit(_timed, function, batch))
            if not pending:
                break
            finished, pending = wait(pending, return_when=FIRST_COMPLETED)
            for future in finished:
                result, seconds_a_task = future.result()
                size = _next_size(size, seconds_a_task)
                yield result
    except BrokenProcessPool as error:
        raise ChildProcessError(
            "A worker died, perhaps for lack of memory. Run the same command to resume. "
            'In a script, call the search under `if __name__ == "__main__":`.'
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


def _next_size(size: int, seconds_a_task: float) -> int:
    return max(1, min(_LARGEST_BATCH, 2 * size, round(_BATCH_SECONDS / seconds_a_task)))


def _timed(function: Callable[[list[Task]], Result], batch: list[Task]) -> tuple[Result, float]:
    started = time.perf_counter()
    return function(batch), max(time.perf_counter() - started, 1e-6) / len(batch)


def _start_worker() -> None:
    collect_garbage_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
