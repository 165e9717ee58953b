"""The worker's side: starts a child process, kills it if an answer is late, and starts another when one is needed."""

import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import NamedTuple


def python_command(code: str) -> tuple[str, ...]:
    """`-P` keeps a file in the current folder from standing in for a module."""
    return sys.executable, "-P", "-c", code


class ChildLostError(Exception):
    """The child gave no answer. It was killed at the deadline if `was_late`, and otherwise died or was closed."""

    def __init__(self, *, was_late: bool) -> None:
        super().__init__("the child process was late" if was_late else "the child process ended")
        self.was_late = was_late


class _Child(NamedTuple):
    process: subprocess.Popen[bytes]
    pipe: Connection


class Supervisor:
    """Keeps at most one child, which calls `child.connect` for its end of the pipe. Any thread may call `close`.

    The child gets a process group of its own, so that Ctrl-C leaves it to finish the work in hand. With `own_session`
    it gets a session too. That does not suit a child of low priority, because Linux can share the processor equally
    between sessions, whatever their priority.
    """

    def __init__(self, command: Sequence[str], *, own_session: bool) -> None:
        self.is_closed = False
        self.starts = 0  # a change tells the caller that the child has forgotten what it was sent
        self._command = command
        self._own_session = own_session
        self._child: _Child | None = None
        self._in_use = threading.Lock()
        self._starting = threading.Lock()

    def start(self) -> None:
        """Lets the child load ahead of the next exchange. Does nothing if it is running, or after `close`."""
        with self._in_use:
            self._running()

    @contextmanager
    def exchange(self, seconds: float) -> Iterator[Connection]:
        """The pipe to a running child. Sending and receiving raise `ChildLostError` once `seconds` have passed."""
        with self._in_use:
            child, late = self._running(), threading.Event()
            if child is None:
                raise ChildLostError(was_late=False)

            def give_up() -> None:
                late.set()
                child.process.kill()

            # Killing the process also frees a send that it is not reading.
            alarm = threading.Timer(seconds, give_up)
            alarm.start()
            try:
                yield child.pipe
            except (EOFError, OSError):
                self._end()
                raise ChildLostError(was_late=late.is_set()) from None
            finally:
                alarm.cancel()
                alarm.join()
                if late.is_set():
                    self._end()

    def close(self) -> None:
        # The kill comes first, as it is what ends an exchange in another thread.
        with self._starting:
            self.is_closed = True
            if child := self._child:
                child.process.kill()
        with self._in_use:
            self._end()

    def _running(self) -> _Child | None:
        with self._starting:
            if self.is_closed:
                return None
            if self._child is None or self._child.process.poll() is not None:
                self._end()
                ours, theirs = Pipe()
                with theirs:
                    process = subprocess.Popen(
                        [*self._command, str(theirs.fileno())],
                        stdin=subprocess.PIPE,
                        pass_fds=[theirs.fileno()],
                        start_new_session=self._own_session,
                        process_group=None if self._own_session else 0,
                    )
                self._child = _Child(process, ours)
                self.starts += 1
            return self._child

    def _end(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            with child.pipe, child.process:
                child.process.kill()
