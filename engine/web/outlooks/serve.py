"""The other process: keeps each hub's latest outlook, and answers questions on it."""

import gc
import traceback

from hubhold.engine.stream.processes.child import connect
from hubhold.schemas.errors import HubholdError


def main() -> None:
    with connect() as pipe:
        # Loading takes a second, in which the worker may already have gone.
        from hubhold.engine.web.outlooks.questions import Subject

        # A pass over a large hub's objects takes as long as a solve, so passes wait until the answer has gone.
        gc.disable()
        subjects: dict[str, Subject] = {}
        while True:
            hub, snapshot, question = pipe.recv()
            try:
                if snapshot is not None:
                    subjects[hub] = Subject(snapshot, subjects.pop(hub, None))
                answer = question(subjects[hub])
            except HubholdError as error:
                answer = error
            except Exception:
                answer = RuntimeError(traceback.format_exc())
            pipe.send((hub in subjects, answer))
            gc.collect(0 if snapshot is None else 2)
