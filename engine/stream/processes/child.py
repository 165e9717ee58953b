"""The child's side: finds its pipe to the worker, and never outlives the worker."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection


@contextmanager
def connect() -> Iterator[Connection]:
    """The pipe that `Supervisor` passed. The block ends quietly when the worker closes its end."""
    threading.Thread(target=_end_with_the_worker, daemon=True).start()
    with suppress(EOFError, OSError):
        yield Connection(int(sys.argv[-1]))


def _end_with_the_worker() -> None:
    """Standard input closes however the worker ends."""
    os.read(0, 1)
    os._exit(0)
