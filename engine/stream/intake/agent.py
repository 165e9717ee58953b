"""The Faust app. Its group shares the lanes among workers, and it fetches the input from where Redis says."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast

import faust
from aiokafka import ConsumerRecord
from faust.app.base import BootStrategy
from faust.transport.drivers import aiokafka as driver
from faust.types import TP, ConsumerMessage, StreamT

from hubhold.engine.stream.intake.assignment import Assignment
from hubhold.engine.stream.intake.fetching import FetchingThread
from hubhold.engine.stream.kafka.reader import KafkaRecord, Partition
from hubhold.engine.stream.settings import Settings
from hubhold.schemas.messages.framing import SCHEMA_HEADER
from hubhold.schemas.times import from_micros

_LAST_MILLISECOND = 253_402_300_799_000  # of the year 9999, where `datetime` ends
_PAUSE_SECONDS = 0.05
_REPORT_SECONDS = 3


def _time_of(milliseconds: int | None) -> datetime | None:
    """-1 means that the record has no timestamp."""
    return from_micros(min(milliseconds, _LAST_MILLISECOND) * 1000) if milliseconds and milliseconds > 0 else None


def _record_of(partition: Partition, record: ConsumerRecord[bytes, bytes]) -> KafkaRecord:
    has_schema = any(name == SCHEMA_HEADER for name, _ in record.headers)
    time = _time_of(record.timestamp)
    return KafkaRecord(partition, record.offset, record.key, record.value or b"", time, has_schema)


@dataclass(frozen=True)
class _Batch:
    """All that a partition holds from `start` to `end`. Faust's cost is per message, so a batch travels as one."""

    start: int
    records: Sequence[ConsumerRecord[bytes, bytes]]
    end: int
    seek: int  # how many seeks came before it


class _ConsumeOnly(BootStrategy):
    enable_kafka_producer = False


class _Consumer(driver.Consumer):
    """Only the fetching loop seeks, so that it always knows the offset at which a batch starts."""

    _thread: FetchingThread
    _positions: dict[TP, int] | None = None
    _seeks = 0
    _reported_at = 0.0

    def rewind(self, seek: int | None = None) -> None:
        """Goes back to what the lanes have been given, unless that has been done since seek number `seek`."""
        if seek in (None, self._seeks):
            self._positions = None

    def rejoin(self) -> None:
        self._thread.rejoin()

    async def on_partitions_assigned(self, assigned: set[TP], generation_id: int = 0) -> None:
        self.rewind()
        cast(InputApp, self.app).take(self._thread.share)
        await super().on_partitions_assigned(assigned, generation_id)

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        await cast(InputApp, self.app).release()
        self.rewind()
        await super().on_partitions_revoked(revoked)

    async def seek_to_committed(self) -> Mapping[TP, int]:
        self.rewind()
        return {}

    def _new_consumer_thread(self) -> FetchingThread:
        thread = FetchingThread(self, loop=self.loop, beacon=self.beacon)
        thread.inputs = cast(InputApp, self.app).input_partitions
        return thread

    async def _getmany(self, active_partitions: set[TP] | None, timeout: float) -> Mapping[TP, list[Any]]:  # noqa: ASYNC109
        app = cast(InputApp, self.app)
        offsets, wanted = app.next_offsets(), app.wanted() & (active_partitions or set())
        if not wanted:
            await asyncio.sleep(_PAUSE_SECONDS)
            return {}
        seek = offsets if self._positions is None else {}
        if self._positions is None:
            self._positions, self._seeks = dict(offsets), self._seeks + 1
        positions = self._positions
        fetched = await self._thread.fetch(wanted, seek)
        if not fetched:
            self.rewind()
            await asyncio.sleep(_PAUSE_SECONDS)
        if positions is not self._positions:
            return {}
        if time.monotonic() > self._reported_at + _REPORT_SECONDS:
            self._reported_at = time.monotonic()
            self._thread.report(offsets)
        batches = {}
        for tp, (records, end) in fetched.items():
            if end != positions[tp]:
                batches[tp] = [_Batch(positions[tp], records, end, self._seeks)]
                positions[tp] = end
        return batches

    def _to_message(self, tp: TP, record: Any) -> ConsumerMessage:
        # At offset 0, none is ever taken by Faust for one that it has seen.
        generation = self.app.consumer_generation_id
        return ConsumerMessage(
            tp.topic, tp.partition, 0, time.time(), 0, [], None, record, None, 0, 0, tp, generation_id=generation
        )


class _Transport(driver.Transport):
    Consumer = _Consumer


class InputApp(faust.App):
    """Build it inside the running loop. `fail` is told of any fault, because Faust would skip the batch and go on."""

    BootStrategy = _ConsumeOnly

    def __init__(self, settings: Settings, assignment: Assignment, fail: Callable[[Exception], None]) -> None:
        cluster = settings.cluster
        super().__init__(
            cluster.group,
            broker=[f"kafka://{broker}" for broker in cluster.brokers],
            broker_client_id="hubhold",
            broker_credentials=cluster.faust_credentials(),
            broker_session_timeout=settings.session_seconds,
            broker_heartbeat_interval=settings.session_seconds / 10,
            # Without a prefix, variables such as BROKER_URL that are meant for other programs would win.
            env_prefix="HUBHOLD_FAUST_",
            store="memory://",
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            stream_buffer_maxsize=4,
            stream_recovery_delay=0,
            stream_wait_empty=False,
            key_serializer="raw",
            value_serializer="raw",
        )
        self._hub_assignment = assignment
        self._report_fault = fail
        self._taking: asyncio.Task[None] | None = None
        self._retired = False
        self._input_topics = {name: cluster.topic(name) for name in cluster.inputs}
        self._input_names = {topic: name for name, topic in self._input_topics.items()}

        async def read_batches(stream: StreamT[Any]) -> None:
            async for event in stream.events():
                await self._receive(event.message.tp, cast(_Batch, event.message.value))

        self.agent(self.topic(*self._input_names, acks=False), name="records")(read_batches)

    async def on_first_start(self) -> None:
        """Faust would make directories for tables, and there are none."""

    def take(self, assigned: set[TP]) -> None:
        """Returns at once: no heartbeat is sent until it does, and a claim may have to wait for a server."""
        self._stop_taking()
        if not self._retired:
            self._taking = asyncio.create_task(self._take({self._partition(tp) for tp in assigned}))

    async def release(self) -> None:
        self._stop_taking()
        if not self._retired:
            await self._hub_assignment.release()

    def retire(self) -> None:
        """From now on this app leaves the assignment alone, whatever Kafka tells it while it stops."""
        self._retired = True
        self._stop_taking()

    def rejoin(self) -> None:
        """Asks Kafka which partitions are this worker's, and takes those afresh."""
        cast(_Consumer, self.consumer).rejoin()

    @property
    def heartbeats(self) -> int:
        """A count that rises for as long as the group has this worker as a member."""
        return cast(_Consumer, self.consumer)._thread.heartbeats

    def next_offsets(self) -> dict[TP, int]:
        offsets = {} if self._retired else self._hub_assignment.next_offsets()
        return {self._tp(each): offset for each, offset in offsets.items()}

    def input_partitions(self) -> set[TP]:
        return set(map(self._tp, self._hub_assignment.input_partitions()))

    def wanted(self) -> set[TP]:
        return self.next_offsets().keys() - map(self._tp, self._hub_assignment.held_partitions())

    def _stop_taking(self) -> None:
        if self._taking is not None:
            self._taking.cancel()

    async def _take(self, assigned: set[Partition]) -> None:
        try:
            await self._hub_assignment.take(assigned)
        except Exception as error:
            self._report_fault(error)

    async def _receive(self, tp: TP, batch: _Batch) -> None:
        try:
            partition = self._partition(tp)
            records = [_record_of(partition, each) for each in batch.records]
            if not await self._hub_assignment.receive(partition, batch.start, records, batch.end):
                cast(_Consumer, self.consumer).rewind(batch.seek)
        except Exception as error:
            self._report_fault(error)

    def _tp(self, partition: Partition) -> TP:
        return TP(self._input_topics[partition.topic], partition.number)

    def _partition(self, tp: TP) -> Partition:
        return Partition(self._input_names[tp.topic], tp.partition)

    def _new_transport(self) -> driver.Transport:
        return _Transport(self.conf.broker_consumer, self, loop=self.loop)
