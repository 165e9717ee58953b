"""A lane takes its share of the input in order, and commits what comes of it.

The commit order:

1. Work out in memory what a batch of records, or one step, changes.
2. Store the changes, the input offsets and the outbox in one atomic write, which only the lane's owner can make.
3. Publish the outbox, and wait until Kafka has it.
4. Take it off the outbox.

A lane that stops before 2 reads the same records again. One that stops after it finds the outbox when it starts, and
publishes what the topics lack.
"""

import asyncio
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple, TypeVar

from engine.stream.kafka.reader import Partition
from engine.stream.outbox import Entry, Outbox
from engine.stream.store.shelf import Contents, Shelf, Write
from schemas.decisions import DeadLetter, Decision, Position
from schemas.events import Event
from schemas.messages.notices import Notices

log = logging.getLogger(__name__)
T = TypeVar("T")

_BATCH = 1_000
_INBOX_LIMIT = 100_000
_TICK_SECONDS = 0.1
_IDLE_COMMIT_SECONDS = 5


class Share(NamedTuple):
    """What one record holds for one lane."""

    content: Event | Notices | None = None
    letters: Sequence[DeadLetter] = ()
    skipped: int = 0


class Arrival(NamedTuple):
    partition: Partition
    offset: int
    position: Position
    share: Share


class Lane(ABC):
    """`routed` is the router's own table of the next offset on each partition."""

    def __init__(self, shelf: Shelf, contents: Contents, outbox: Outbox, routed: Mapping[Partition, int]) -> None:
        self.name = shelf.lane
        self._shelf = shelf
        self._outbox = outbox
        self._routed = routed
        self._offsets = {place: int(offset) for place, offset in contents.offsets.items()}
        self._left_over = [Entry.model_validate_json(entry) for entry in contents.outbox]
        self._dead_letters = int(contents.head.get("dead_letters", 0))
        self._skipped = int(contents.head.get("skipped", 0))
        self._inbox: list[Arrival] = []
        self._woken = asyncio.Event()
        self._stopping = False
        self._committed_at = time.monotonic()
        # A shared pool would let a few long solves stall every other hub.
        self._thread = ThreadPoolExecutor(1, f"lane-{self.name}")

    def next_offset(self, partition: Partition) -> int:
        return self._offsets.get(str(partition), 0)

    def offer(self, arrival: Arrival) -> None:
        """Lanes that share a partition resume from the one furthest behind, so this one may have had the record."""
        if arrival.offset >= self.next_offset(arrival.partition):
            self._inbox.append(arrival)
            self._woken.set()

    @property
    def is_full(self) -> bool:
        return len(self._inbox) >= _INBOX_LIMIT and not self._stopping

    def stop(self) -> None:
        """Makes `run` return after the commit in hand."""
        self._stopping = True
        self._woken.set()

    async def run(self) -> None:
        try:
            if self._left_over:
                missing = await self._off_loop(lambda: self._outbox.unpublished(self._left_over, self._offsets))
                await self._publish(missing, len(self._left_over))
            while not self._stopping:
                self._woken.clear()
                await self._turn()
                with suppress(TimeoutError):
                    async with asyncio.timeout(_TICK_SECONDS):
                        await self._woken.wait()
        finally:
            self._stopping = True
            self._thread.submit(self._outbox.close)
            self._thread.shutdown(wait=False)

    async def _turn(self) -> None:
        """Commits every record that has come so far."""
        arrivals, self._inbox = self._inbox, []
        passed = self._passed()
        for start in range(0, len(arrivals), _BATCH):
            batch = arrivals[start : start + _BATCH]
            letters = [letter for arrival in batch for letter in self._take(arrival)]
            is_last = start + _BATCH >= len(arrivals)
            await self._commit(letters, passed if is_last else {each.partition: each.offset + 1 for each in batch})
            if self._stopping:
                return
        if passed and not arrivals and time.monotonic() > self._committed_at + _IDLE_COMMIT_SECONDS:
            await self._commit([], passed)

    def _passed(self) -> dict[Partition, int]:
        """The offsets before which every record is in the inbox, or went to another lane."""
        return {place: offset for place, offset in self._routed.items() if offset > self.next_offset(place)}

    def _take(self, arrival: Arrival) -> list[DeadLetter]:
        content, letters, skipped = arrival.share
        self._skipped += skipped
        if content is None:
            return list(letters)
        return [*letters, *self._take_event(content, arrival.partition.topic, arrival.position)]

    @abstractmethod
    def _take_event(self, event: Event | Notices, topic: str, position: Position) -> list[DeadLetter]: ...

    @abstractmethod
    def _changes(self) -> Write:
        """What the lane has to store since the last call."""

    async def _commit(self, output: Sequence[Decision | DeadLetter], offsets: Mapping[Partition, int]) -> None:
        letters = [item for item in output if isinstance(item, DeadLetter)]
        entries = [entry for item in output for entry in self._outbox.entries_of(item)]
        self._dead_letters += len(letters)
        write = self._changes()
        write.head["dead_letters"] = str(self._dead_letters)
        write.head["skipped"] = str(self._skipped)
        write.outbox = [entry.model_dump_json() for entry in entries]
        await self._store(write, {str(place): offset for place, offset in offsets.items()})
        if letters:
            more = f" (and {len(letters) - 1} more)" if len(letters) > 1 else ""
            log.warning("Dead letter at %s: %s%s", letters[0], letters[0].cause, more)
        if entries:
            await self._publish(entries, len(entries))

    async def _publish(self, entries: Sequence[Entry], stored: int) -> None:
        ends = await self._off_loop(lambda: self._outbox.publish(entries))
        await self._store(Write(published=stored), ends)

    async def _store(self, write: Write, offsets: Mapping[str, int]) -> None:
        write.offsets = {place: str(offset) for place, offset in offsets.items()}
        await self._shelf.write(write)
        self._offsets.update(offsets)
        self._committed_at = time.monotonic()

    async def _off_loop(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)
