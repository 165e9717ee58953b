"""The worker's side: starts the process at the first question, and ends it if an answer is late."""

import asyncio
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import Pipe
from typing import TypeVar, cast

from hubhold.engine.web.outlooks.questions import StoredHub, Subject
from hubhold.schemas.errors import HubholdError

T = TypeVar("T")

# A thread takes its priority from the one that starts it, so this comes before any import that may start one.
_START = "import os; os.nice(10); from hubhold.engine.web.outlooks.serve import main; main()"
_MOST_WAITING = 64


class OutlookProcess:
    """Answers one question at a time, each within `seconds` or with a `HubholdError`."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        # The loop's own pool serves the worker's calls to Kafka, which must not queue behind a solve.
        self._thread = ThreadPoolExecutor(1, "outlook")
        self._process: subprocess.Popen[bytes] | None = None
        self._versions: dict[str, str] = {}
        self._waiting = 0
        self._closed = False
        self._starting = threading.Lock()

    async def ask(self, snapshot: StoredHub, question: Callable[[Subject], T]) -> T:
        if self._waiting >= _MOST_WAITING:
            raise HubholdError("The board has too many questions waiting. Try again in a moment.")
        self._waiting += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, self._ask, snapshot, question)
        finally:
            self._waiting -= 1

    def close(self) -> None:
        with self._starting:
            self._closed = True
            if process := self._process:
                process.kill()
        self._thread.submit(self._end)
        self._thread.shutdown()

    def _ask(self, snapshot: StoredHub, question: Callable[[Subject], T]) -> T:
        process, hub, late = self._running(), snapshot.config.hub, threading.Event()

        def give_up() -> None:
            late.set()
            process.kill()

        alarm = threading.Timer(self._seconds, give_up)
        alarm.start()
        try:
            is_held = self._versions.pop(hub, None) == snapshot.version
            self._pipe.send((hub, None if is_held else snapshot, question))
            is_held, answer = self._pipe.recv()
        except (EOFError, OSError):
            self._end()
            cause = f"it took more than {self._seconds:g} s" if late.is_set() else "its process ended"
            raise HubholdError(f"The outlook for {hub} could not be worked out: {cause}.") from None
        finally:
            alarm.cancel()
        if is_held:
            self._versions[hub] = snapshot.version
        if isinstance(answer, Exception):
            raise answer
        return cast(T, answer)

    def _running(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._closed:
                raise HubholdError("The worker is stopping.")
            if self._process is None or self._process.poll() is not None:
                self._end()
                self._pipe, theirs = Pipe()
                with theirs:
                    # A group of its own keeps Ctrl-C away. A session would too, but Linux can share the processor
                    # equally between sessions, whatever their priority.
                    self._process = subprocess.Popen(
                        [sys.executable, "-P", "-c", _START, str(theirs.fileno())],
                        stdin=subprocess.PIPE,
                        pass_fds=[theirs.fileno()],
                        process_group=0,
                    )
            return self._process

    def _end(self) -> None:
        process, self._process = self._process, None
        self._versions.clear()
        if process is not None:
            with process:
                process.kill()
            self._pipe.close()
