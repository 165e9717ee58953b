"""Tasks spread over processes, which say as they go how much they have done."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.queues import SimpleQueue
from typing import Any, TypeAlias

from hubhold.schemas.errors import HubholdError

# It is called with a function, to which it gives the effort of each piece of work that it finishes.
Task: TypeAlias = Callable[[Callable[[int], None]], Any]
_POLL_SECONDS = 0.5
_efforts: "SimpleQueue[int]"  # in a worker: a queue can reach one only as it starts


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(jobs: int, finished: Callable[[int], None]) -> Iterator[Callable[[Sequence[Task]], list[Any]]]:
    """Gives a function that carries out tasks, and returns their results in order. `finished` runs in this process."""
    if jobs <= 1:
        yield lambda tasks: [task(finished) for task in tasks]
        return
    # A fork would inherit the locks of the progress bar's thread.
    context = multiprocessing.get_context("spawn")
    efforts: SimpleQueue[int] = context.SimpleQueue()
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (efforts,))

    def carry_out(tasks: Sequence[Task]) -> list[Any]:
        futures = [pool.submit(task, _tell) for task in tasks]
        waiting = set(futures)
        while waiting:
            done, waiting = wait(waiting, _POLL_SECONDS, FIRST_EXCEPTION)
            for future in done:
                future.result()  # so that a failure does not wait for the rest
            while not efforts.empty():
                finished(efforts.get())
        return [future.result() for future in futures]

    try:
        yield carry_out
    except BrokenProcessPool:
        raise HubholdError("A simulation's process died, perhaps for lack of memory: try fewer --jobs.") from None
    finally:
        pool.shutdown(cancel_futures=True)
        efforts.close()


def _start_worker(efforts: "SimpleQueue[int]") -> None:
    global _efforts
    _efforts = efforts
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C then ends a worker even mid-solve


def _tell(effort: int) -> None:
    _efforts.put(effort)
