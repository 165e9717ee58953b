"""The worker's side: hands a window over, and ends the process if the answer is late."""

import subprocess
import sys
import threading
from collections.abc import Sequence
from multiprocessing import Pipe

from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Window

_COMMAND = (sys.executable, "-P", "-c", "from hubhold.engine.stream.solver.serve import main; main()")


class DeadlineSolver:
    """A `Solver` that returns or raises `NoPlanError` within `seconds`. `command` starts the process."""

    def __init__(self, seconds: float, command: Sequence[str] = _COMMAND) -> None:
        self._seconds = seconds
        self._command = command
        self._closed = False
        self._start()

    def __call__(self, window: Window) -> Plan:
        if self._process.poll() is not None:
            self._restart()
        process, late, drafts = self._process, threading.Event(), []

        def give_up() -> None:
            late.set()
            process.kill()

        # Killing the process also frees a send that it is not reading.
        alarm = threading.Timer(self._seconds, give_up)
        alarm.start()
        try:
            self._pipe.send(window)
            while True:
                final, answer = self._pipe.recv()
                if not final:
                    drafts.append(answer)
                elif isinstance(answer, Plan):
                    return answer
                else:
                    raise NoPlanError(answer, drafts)
        except (EOFError, OSError):
            cause = f"the solver passed its deadline of {self._seconds:g} s" if late.is_set() else "the solver died"
            self._restart()
            raise NoPlanError(cause, drafts) from None
        finally:
            alarm.cancel()
            alarm.join()
            if late.is_set():
                process.wait()

    def close(self) -> None:
        self._closed = True
        self._end()

    def _start(self) -> None:
        self._pipe, theirs = Pipe()
        with theirs:
            # In a session of its own, Ctrl-C leaves it to finish the step in hand.
            self._process = subprocess.Popen(
                [*self._command, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )

    def _end(self) -> None:
        self._process.kill()
        self._process.wait()
        if self._process.stdin:
            self._process.stdin.close()

    def _restart(self) -> None:
        self._end()
        self._pipe.close()
        if not self._closed:
            self._start()
