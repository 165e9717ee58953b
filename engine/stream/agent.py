"""The Faust app. It shares the partitions among workers and fetches them; Redis says where each is to resume."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import Any, cast

import faust
from faust.app.base import BootStrategy
from faust.transport.drivers import aiokafka as driver
from faust.types import TP, StreamT

from engine.stream.assignment import Assignment
from engine.stream.kafka.cluster import INPUTS
from engine.stream.kafka.reader import Partition, Record
from engine.stream.settings import Settings
from schemas.times import from_micros

_LAST_SECOND = 253_402_300_799  # of the year 9999, where `datetime` ends


def _time_of(seconds: float | None) -> datetime | None:
    """Faust makes a float of Kafka's milliseconds, of which -1 means that the record has no timestamp."""
    return from_micros(round(min(seconds, _LAST_SECOND) * 1000) * 1000) if seconds and seconds > 0 else None


class _ConsumeOnly(BootStrategy):
    enable_kafka_producer = False


class _Consumer(driver.Consumer):
    """Faust's own hooks run too late: it has begun to seek by the time that it signals an assignment."""

    async def on_partitions_assigned(self, assigned: set[TP], generation_id: int = 0) -> None:
        await cast(InputApp, self.app).take(assigned, generation_id)
        await super().on_partitions_assigned(assigned, generation_id)

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        await super().on_partitions_revoked(revoked)
        await cast(InputApp, self.app).release()

    async def seek_to_committed(self) -> Mapping[TP, int]:
        """The group's offsets move on a timer, whatever was stored, so they serve only to watch the lag."""
        offsets = cast(InputApp, self.app).next_offsets(self.assignment())
        await self.seek_wait(offsets)
        return offsets


class _Transport(driver.Transport):
    Consumer = _Consumer


class InputApp(faust.App):
    """Build it inside the running loop. `fail` is told of any fault, because Faust would skip the record and go on."""

    BootStrategy = _ConsumeOnly

    def __init__(self, settings: Settings, assignment: Assignment, fail: Callable[[Exception], None]) -> None:
        cluster = settings.cluster
        super().__init__(
            cluster.prefix,
            broker=[f"kafka://{broker}" for broker in cluster.brokers],
            broker_client_id="hubhold",
            broker_session_timeout=settings.session_seconds,
            broker_heartbeat_interval=settings.session_seconds / 10,
            # Without a prefix, variables such as BROKER_URL that are meant for other programs would win.
            env_prefix="HUBHOLD_FAUST_",
            store="memory://",
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            stream_wait_empty=False,
            key_serializer="raw",
            value_serializer="raw",
        )
        self._hub_assignment = assignment
        self._report_fault = fail
        self._taken_generation: int | None = None
        self._input_names = {cluster.topic(name): name for name in INPUTS}

        async def read_records(stream: StreamT[Any]) -> None:
            async for event in stream.events():
                await self._receive(event.message)

        self.agent(self.topic(*self._input_names, allow_empty=True), name="records")(read_records)

    async def on_first_start(self) -> None:
        """Faust would make directories for tables, and there are none."""

    async def take(self, assigned: set[TP], generation: int) -> None:
        self._taken_generation = None
        try:
            await self._hub_assignment.take({self._partition(tp) for tp in assigned})
        except Exception as error:
            self._report_fault(error)
        else:
            self._taken_generation = generation

    async def release(self) -> None:
        self._taken_generation = None
        await self._hub_assignment.release()

    def next_offsets(self, assigned: Iterable[TP]) -> dict[TP, int]:
        offsets = self._hub_assignment.next_offsets()
        return {tp: offsets[self._partition(tp)] for tp in assigned if self._partition(tp) in offsets}

    async def _receive(self, message: faust.types.Message) -> None:
        # One fetched before a rebalance may lie beyond records that were dropped in it.
        if self._taken_generation is None or message.generation_id != self._taken_generation:
            return
        try:
            time = _time_of(message.timestamp)
            record = Record(self._partition(message.tp), message.offset, message.key, message.value or b"", time)
            await self._hub_assignment.receive(record)
        except Exception as error:
            self._taken_generation = None
            self._report_fault(error)

    def _partition(self, tp: TP) -> Partition:
        return Partition(self._input_names[tp.topic], tp.partition)

    def _new_transport(self) -> driver.Transport:
        return _Transport(self.conf.broker_consumer, self, loop=self.loop)
