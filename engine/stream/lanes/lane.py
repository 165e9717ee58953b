"""A lane takes its part of the input in order, and commits what comes of it. `Lane._commit` has the five steps."""

import asyncio
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple, TypeVar

from hubhold.engine.core.state.records import StepNote
from hubhold.engine.stream.checks.known_topics import align
from hubhold.engine.stream.journal.journal import Journal
from hubhold.engine.stream.kafka.cluster import DECISIONS, RECORD, counts_as
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.outbox import Outbox, OutboxEntry
from hubhold.engine.stream.store.lanes import Contents, LaneStore, Write
from hubhold.schemas.connections import ConnectionStatus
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
    skipped: Mapping[str, int] = {}  # messages, by cause


class Delivery(NamedTuple):
    """A payload, with the place in the input that it came from."""

    partition: Partition
    offset: int
    position: Position
    payload: Payload


class Work(NamedTuple):
    """What came of a batch of records or of one step, and the input offsets that it reached."""

    output: Sequence[Decision | ConnectionStatus | DeadLetter]
    offsets: Mapping[Partition, int]
    note: StepNote | None = None


class Lane(ABC):
    """`open`, `run`, `close`. `routed` is the router's own table of the next offset on each partition."""

    def __init__(self, name: str, services: Services, routed: Mapping[Partition, int]) -> None:
        self.name = name
        self.is_solving = False
        self._services = services
        self._settings = settings = services.settings
        self._lane_store = LaneStore(
            services.redis, settings.cluster.prefix, name, lambda: services.health.lost("redis_state")
        )
        self._outbox = Outbox(settings.cluster, name, services.partitions, settings.emit)
        self._journal: Journal | None = None  # only a hub has state to put on the record topic
        self._routed = routed
        self._offsets: dict[str, int] = {}
        self._left_over: list[OutboxEntry] = []
        self._put_off: tuple[Write, list[OutboxEntry]] = Write(), []  # goes with the next commit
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

    @property
    def confirmed_at(self) -> float:
        """When Redis last took a write or confirmed the owner. It moves on every second, except during a step."""
        return self._confirmed_at

    def stop(self) -> None:
        """Makes `run` return after the commit in hand."""
        self._stopping = True
        self._woken.set()

    async def run(self) -> None:
        if self._left_over:
            await self._commit(None)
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

    async def _aligned(self, stored: Contents, inputs: Sequence[Partition], outputs: Sequence[str] = ()) -> Contents:
        """Allows for topics that have been made again, cut short or given more partitions."""
        fit = await self._services.outages.kafka(lambda: align(self._services, self.name, stored, inputs, outputs))
        if fit.write:
            await self._store(fit.write)
        self._outbox.place_by(fit.output_partitions)
        return fit.contents

    def _load(self, contents: Contents) -> None:
        self._offsets = {place: int(offset) for place, offset in contents.offsets.items()}
        self._left_over = [OutboxEntry.model_validate_json(entry) for entry in contents.outbox]
        self._dead_letters = int(contents.head.get("dead_letters", 0))
        self._skipped = self._stored_skipped = int(contents.head.get("skipped", 0))

    async def _turn(self) -> None:
        """Commits every record that has come so far."""
        deliveries = await self._collect()
        passed = self._passed()
        for start in range(0, len(deliveries), _BATCH):
            if self._stopping:
                return
            batch = deliveries[start : start + _BATCH]
            letters = [letter for delivery in batch for letter in self._take(delivery)]
            is_last = start + _BATCH >= len(deliveries)
            offsets = passed if is_last else {each.partition: each.offset + 1 for each in batch}
            await self._commit(Work(letters, offsets))
        idle = not deliveries and not self._stopping
        if passed and idle and time.monotonic() > self._committed_at + _IDLE_COMMIT_SECONDS:
            await self._commit(Work([], passed))

    async def _collect(self) -> list[Delivery]:
        """The records to take in now."""
        deliveries, self._inbox = self._inbox, []
        return deliveries

    def _passed(self) -> dict[Partition, int]:
        """The offsets before which every record is in the inbox, or went to another lane."""
        return {place: offset for place, offset in self._routed.items() if offset > self.next_offset(place)}

    def _take(self, delivery: Delivery) -> list[DeadLetter]:
        content, letters, skipped = delivery.payload
        self._skipped += sum(skipped.values())
        if content is None:
            return list(letters)
        return [*letters, *self._take_event(content, counts_as(delivery.partition.topic), delivery.position)]

    @abstractmethod
    def _take_event(self, event: Event | Notices, topic: str, position: Position) -> list[DeadLetter]: ...

    @abstractmethod
    def _changes(self) -> Write:
        """What the lane has to store since the last call."""

    @abstractmethod
    async def _reopen(self, waiting: Sequence[OutboxEntry]) -> None:
        """Fences, and has the outbox look at what is published."""

    async def _commit(self, work: Work | None) -> None:
        """Stores `work` and publishes its output exactly once, wherever the worker may stop.

        A lane that stops before step 2 reads the same records again. One that stops after it finds the outbox in Redis
        when it starts. It then calls this with None, to go on from step 3 and publish what the topics lack.
        """
        if work is None:
            entries, self._left_over = self._left_over, []
        else:
            # 1. Work out in memory what is to be stored and published, after any steps whose commit was put off.
            await self._add_to_next_commit(work)
            (write, entries), self._put_off = self._put_off, (Write(), [])
            self._reached(WORKED_OUT, entries)

            # 2. Store the changes, the input offsets and the outbox in one atomic write, which only the owner can make.
            await self._store(write)
            self._reached(STORED, entries)
            self._count([item for item in work.output if isinstance(item, DeadLetter)])
        if not entries:
            return

        async def transact() -> dict[str, int]:
            # 3. Send the outbox in a Kafka transaction, which only the owner can open.
            if not self._outbox.is_open:
                await self._reopen(entries)
            await self._off_loop(lambda: self._outbox.publish(entries))
            self._reached(SENT, entries)

            # 4. Commit the transaction. A fault here or in step 3 closes the outbox, and both are tried again.
            return await self._off_loop(self._outbox.commit)

        ends = await self._services.outages.kafka(transact)
        self._reached(COMMITTED, entries)

        # 5. Empty the outbox, and note where the topics now end.
        await self._store(Write(offsets={place: str(end) for place, end in ends.items()}, published=len(entries)))
        self._reached(EMPTIED, entries)

    async def _add_to_next_commit(self, work: Work) -> None:
        """Until that commit nothing of the work is stored or published, as if the lane were still in step 1."""
        write, entries = await self._work_out(work)
        if self._journal:
            # The next page follows this one, whether or not they are stored together.
            self._journal.stored(write)
        self._put_off[0].extend(write)
        self._put_off[1].extend(entries)

    async def _work_out(self, work: Work) -> tuple[Write, list[OutboxEntry]]:
        """The write for Redis, and the outbox that it holds. For a hub, that ends with a page of the journal."""
        entries = [entry for item in work.output for entry in self._outbox.entries_of(item)]
        self._dead_letters += sum(isinstance(item, DeadLetter) for item in work.output)
        write = self._changes()
        write.head["dead_letters"] = str(self._dead_letters)
        write.head["skipped"] = str(self._skipped)
        write.offsets = {str(place): str(offset) for place, offset in work.offsets.items()}
        if (journal := self._journal) and (entries or work.note):
            parts = await self._off_loop(lambda: journal.page(write, work.note))
            entries += [OutboxEntry(topic=RECORD, key=self.name, value=part) for part in parts]
        write.outbox = [entry.model_dump_json() for entry in entries]
        return write, entries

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
        if self._journal:
            self._journal.stored(write)

    def _reached(self, step: int, entries: Sequence[OutboxEntry]) -> None:
        """Lets a fault test stop the worker between two steps of a commit that has decisions."""
        if any(entry.topic == DECISIONS for entry in entries):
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
