"""The solver's side: answers each window with any drafts, and then a plan or the cause of having none."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Window


def main(solve: Callable[[Window, Callable[[Plan], None]], Plan] = solve_window) -> None:
    threading.Thread(target=_end_with_the_worker, daemon=True).start()
    pipe = Connection(int(sys.argv[-1]))
    with suppress(EOFError, OSError):
        while True:
            window = pipe.recv()
            answer: Plan | str
            try:
                answer = solve(window, lambda draft: pipe.send((False, draft)))
            except NoPlanError as error:
                answer = str(error)
            except Exception as error:
                answer = f"the solver failed with {type(error).__name__}"
            pipe.send((True, answer))


def _end_with_the_worker() -> None:
    """Standard input closes however the worker ends."""
    os.read(0, 1)
    os._exit(0)
