"""The worker's side: queues questions for the outlook process, which starts at the first of them."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

from hubhold.engine.stream.processes.supervisor import ChildLostError, Supervisor, python_command
from hubhold.engine.web.outlooks.questions import StoredHub, Subject, load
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
        self._supervisor = Supervisor(python_command(_START), own_session=False)
        self._held: dict[str, tuple[int, str]] = {}  # by hub: which start of the process holds which version
        self._prepared: set[str] = set()
        self._waiting = 0

    async def ask(self, snapshot: StoredHub, question: Callable[[Subject], T]) -> T:
        if self._waiting >= _MOST_WAITING:
            raise HubholdError("The board has too many questions waiting. Try again in a moment.")
        self._waiting += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, self._ask, snapshot, question)
        finally:
            self._waiting -= 1

    def prepare(self, snapshot: StoredHub) -> None:
        """Has the process start and read this hub, the first time. A fault is left for a real question to meet."""
        if snapshot.config.hub not in self._prepared and not self._supervisor.is_closed:
            self._prepared.add(snapshot.config.hub)
            self._thread.submit(self._ask, snapshot, load)

    def close(self) -> None:
        self._supervisor.close()
        self._thread.shutdown()

    def _ask(self, snapshot: StoredHub, question: Callable[[Subject], T]) -> T:
        if self._supervisor.is_closed:
            raise HubholdError("The worker is stopping.")
        hub = snapshot.config.hub
        try:
            with self._supervisor.exchange(self._seconds) as pipe:
                wanted = self._supervisor.starts, snapshot.version
                is_held = self._held.pop(hub, None) == wanted
                pipe.send((hub, None if is_held else snapshot, question))
                is_held, answer = pipe.recv()
        except ChildLostError as lost:
            cause = f"it took more than {self._seconds:g} s" if lost.was_late else "its process ended"
            raise HubholdError(f"The outlook for {hub} could not be worked out: {cause}.") from None
        if is_held:
            self._held[hub] = wanted
        if isinstance(answer, Exception):
            raise answer
        return cast(T, answer)
