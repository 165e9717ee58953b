"""A count of work done and the time left: a bar on a terminal, and a line now and then anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

_FIRST_LINE, _BETWEEN_LINES = 5, 30  # seconds
_ENOUGH_TO_TELL = 0.03  # of the work


@contextmanager
def counted_progress(
    title: str, noun: str, clock: Callable[[], float] = time.monotonic
) -> Iterator[Callable[[int, int, float], None]]:
    """Takes how many are done, how many there are, and the share of the work done, since some take longer."""
    began = clock()

    def sentence(done: int, total: int, share: float) -> str:
        left = f", {_time_left((clock() - began) * (1 - share) / share)}" if _ENOUGH_TO_TELL <= share < 1 else ""
        return f"{title}: {done:,} of {total:,} {noun}{left}."

    if sys.stderr.isatty():
        columns = SpinnerColumn(), BarColumn(), TextColumn("{task.description}")
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=1)
            yield lambda done, total, share: bar.update(task, completed=share, description=sentence(done, total, share))
        return
    next_line = began + _FIRST_LINE

    def now_and_then(done: int, total: int, share: float) -> None:
        nonlocal next_line
        if clock() >= next_line and done < total:
            next_line = clock() + _BETWEEN_LINES
            print(sentence(done, total, share), file=sys.stderr, flush=True)

    yield now_and_then


def _time_left(seconds: float) -> str:
    if seconds < 55:
        return f"about {max(round(seconds / 5), 1) * 5} s left"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"about {hours} h {minutes} min left" if hours else f"about {minutes} min left"
