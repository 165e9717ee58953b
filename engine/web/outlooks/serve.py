"""The other process: keeps each hub's latest outlook, and answers questions on it."""

import os
import sys
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

from hubhold.schemas.errors import HubholdError


def main() -> None:
    threading.Thread(target=_end_with_the_worker, daemon=True).start()
    # Loading takes a second, in which the worker may already have gone.
    from hubhold.engine.web.outlooks.questions import Subject

    pipe = Connection(int(sys.argv[-1]))
    subjects: dict[str, Subject] = {}
    with suppress(EOFError, OSError):
        while True:
            hub, snapshot, question = pipe.recv()
            try:
                if snapshot is not None:
                    subjects.pop(hub, None)
                    subjects[hub] = Subject(snapshot)
                answer = question(subjects[hub])
            except HubholdError as error:
                answer = error
            except Exception:
                answer = RuntimeError(traceback.format_exc())
            pipe.send((hub in subjects, answer))


def _end_with_the_worker() -> None:
    """Standard input closes however the worker ends."""
    os.read(0, 1)
    os._exit(0)
