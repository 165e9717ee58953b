"""A lane takes its share of the input in order, and commits what comes of it.

The commit order:

1. Work out in memory what a batch of records, or one step, changes.
2. Store the changes, the input offsets and the outbox in one atomic write, which only the lane's owner can make.
3. Send the outbox in a Kafka transaction, which only the lane's owner can open.
4. Commit the transaction.
5. Empty the outbox.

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

from hubhold.engine.core.state.records import StepNote
from hubhold.engine.stream.kafka.cluster import DECISIONS
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.outbox import Outbox, OutboxEntry
from hubhold.engine.stream.store.lanes import Contents, LaneStore, Write
from hubhold.schemas.decisions import DeadLetter, Decision, Position
from hubhold.schemas.events import Event
from hubhold.schemas.messages.notices import Notices

log = logging.getLogger(__name__)
T = TypeVar("T")

COMMIT_STEPS = (1, 2, 3, 4, 5)
WORKED_OUT, STORED, SENT, COMMITTED, EMPTIED = COMMIT_STEPS

_BATCH = 1_000
_INBOX_LIMIT = 20_000
_TICK_SECONDS = 0.1
_IDLE_COMMIT_SECONDS = 5
_CONFIRM_SECONDS = 1


class Payload(NamedTuple):
    """What one record holds for one lane."""

    content: Event | Notices | None = None
    letters: Sequence[DeadLetter] = ()
    skipped: int = 0


class Delivery(NamedTuple):
    partition: Partition
    offset: int
    position: Position
    payload: Payload


class Lane(ABC):
    """`open`, `run`, `close`. `routed` is the router's own table of the next offset on each partition."""

    def __init__(self, name: str, services: Services, routed: Mapping[Partition, int]) -> None:
        self.name = name
        self.is_solving = False
        self._services = services
        self._settings = settings = services.settings
        self._lane_store = LaneStore(services.redis, settings.cluster.prefix, name)
        self._outbox = Outbox(settings.cluster, name, services.partitions, settings.emit)
        self._routed = routed
        self._offsets: dict[str, int] = {}
        self._left_over: list[OutboxEntry] = []
        self._dead_letters = self._skipped = self._stored_skipped = 0
        self._inbox: list[Delivery] = []
        self._woken = asyncio.Event()
        self._stopping = False
        self._committed_at = self._confirmed_at = time.monotonic()
        # A shared pool would let a few long solves stall every other hub.
        self._thread = ThreadPoolExecutor(1, f"lane-{name}")

    @abstractmethod
    async def open(self) -> None:
        """Claims the lane, and takes up its state."""

    def next_offset(self, partition: Partition) -> int:
        return self._offsets.get(str(partition), 0)

    def offer(self, delivery: Delivery) -> None:
        """Lanes that share a partition resume from the one furthest behind, so this one may have had the record."""
        if delivery.offset >= self.next_offset(delivery.partition) and not self._stopping:
            self._inbox.append(delivery)
            self._woken.set()

    @property
    def is_full(self) -> bool:
        return len(self._inbox) >= _INBOX_LIMIT and not self._stopping

    def stop(self) -> None:
        """Makes `run` return after the commit in hand."""
        self._stopping = True
        self._woken.set()

    async def run(self) -> None:
        if self._left_over:
            await self._publish(self._left_over)
        while not self._stopping:
            self._woken.clear()
            await self._turn()
            # An idle lane too has to notice that it was replaced, or that Redis was emptied.
            if time.monotonic() > self._confirmed_at + _CONFIRM_SECONDS:
                await self._confirm()
            with suppress(TimeoutError):
                async with asyncio.timeout(_TICK_SECONDS):
                    await self._woken.wait()

    def close(self) -> None:
        self._stopping = True
        self._thread.submit(self._outbox.close)
        self._thread.shutdown(wait=False)

    def _load(self, contents: Contents) -> None:
        self._offsets = {place: int(offset) for place, offset in contents.offsets.items()}
        self._left_over = [OutboxEntry.model_validate_json(entry) for entry in contents.outbox]
        self._dead_letters = int(contents.head.get("dead_letters", 0))
        self._skipped = self._stored_skipped = int(contents.head.get("skipped", 0))

    async def _turn(self) -> None:
        """Commits every record that has come so far."""
        deliveries, self._inbox = self._inbox, []
        passed = self._passed()
        for start in range(0, len(deliveries), _BATCH):
            if self._stopping:
                return
            batch = deliveries[start : start + _BATCH]
            letters = [letter for delivery in batch for letter in self._take(delivery)]
            is_last = start + _BATCH >= len(deliveries)
            await self._commit(letters, passed if is_last else {each.partition: each.offset + 1 for each in batch})
        idle = not deliveries and not self._stopping
        if passed and idle and time.monotonic() > self._committed_at + _IDLE_COMMIT_SECONDS:
            await self._commit([], passed)

    def _passed(self) -> dict[Partition, int]:
        """The offsets before which every record is in the inbox, or went to another lane."""
        return {place: offset for place, offset in self._routed.items() if offset > self.next_offset(place)}

    def _take(self, delivery: Delivery) -> list[DeadLetter]:
        content, letters, skipped = delivery.payload
        self._skipped += skipped
        if content is None:
            return list(letters)
        return [*letters, *self._take_event(content, delivery.partition.topic, delivery.position)]

    @abstractmethod
    def _take_event(self, event: Event | Notices, topic: str, position: Position) -> list[DeadLetter]: ...

    @abstractmethod
    def _changes(self) -> Write:
        """What the lane has to store since the last call."""

    async def _page(self, write: Write, note: StepNote | None) -> list[OutboxEntry]:
        """What the record is to say of a write."""
        return []

    @abstractmethod
    async def _reopen(self, waiting: Sequence[OutboxEntry]) -> None:
        """Fences, and has the outbox look at what is published."""

    async def _commit(
        self, output: Sequence[Decision | DeadLetter], offsets: Mapping[Partition, int], note: StepNote | None = None
    ) -> None:
        letters = [item for item in output if isinstance(item, DeadLetter)]
        entries = [entry for item in output for entry in self._outbox.entries_of(item)]
        self._dead_letters += len(letters)
        write = self._changes()
        write.head["dead_letters"] = str(self._dead_letters)
        write.head["skipped"] = str(self._skipped)
        write.offsets = {str(place): str(offset) for place, offset in offsets.items()}
        if entries or note:
            entries += await self._page(write, note)
        write.outbox = [entry.model_dump_json() for entry in entries]
        self._reached(WORKED_OUT, entries)
        await self._store(write)
        self._reached(STORED, entries)
        self._count(letters)
        if entries:
            await self._publish(entries)

    async def _publish(self, entries: Sequence[OutboxEntry]) -> None:
        async def transact() -> dict[str, int]:
            if not self._outbox.is_open:
                await self._reopen(entries)
            await self._off_loop(lambda: self._outbox.publish(entries))
            self._reached(SENT, entries)
            return await self._off_loop(self._outbox.commit)

        ends = await self._services.outages.kafka(transact)
        self._reached(COMMITTED, entries)
        await self._store(Write(offsets={place: str(end) for place, end in ends.items()}, published=len(entries)))
        self._reached(EMPTIED, entries)

    async def _fence(self) -> None:
        """Kafka lets anyone fence, so Redis has the last word.

        A stale owner that slips past the first check fences the true one, but fails the second and publishes nothing.
        The true one passes both when its transaction fails, and so takes the name back.
        """
        await self._confirm()
        await self._off_loop(self._outbox.fence)
        await self._confirm()

    async def _confirm(self) -> None:
        await self._services.outages.redis(self._lane_store.confirm)
        self._confirmed_at = time.monotonic()

    async def _store(self, write: Write) -> None:
        await self._services.outages.redis(lambda: self._lane_store.write(write))
        self._offsets.update({place: int(offset) for place, offset in write.offsets.items() if offset})
        self._committed_at = self._confirmed_at = time.monotonic()

    def _reached(self, step: int, entries: Sequence[OutboxEntry]) -> None:
        if entries and entries[0].topic == DECISIONS:
            self._settings.on_commit_step(self.name, step)

    def _count(self, letters: Sequence[DeadLetter]) -> None:
        self._services.health.skipped(self._skipped - self._stored_skipped)
        self._stored_skipped = self._skipped
        if letters:
            self._services.health.dead_letters(self.name, len(letters))
            more = f" (and {len(letters) - 1} more)" if len(letters) > 1 else ""
            log.warning("Dead letter at %s: %s%s", letters[0], letters[0].cause, more)

    async def _off_loop(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)
