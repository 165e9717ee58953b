"""Faust's consumer, made to fetch committed records in batches, from offsets that are not the group's.

It leans on the insides of Faust and aiokafka, which is why both are pinned.
"""

import asyncio
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError
from faust.transport.drivers import aiokafka as driver
from faust.types import TP

_POLL_SECONDS = 0.1

Fetched = dict[TP, tuple[Sequence[ConsumerRecord[bytes, bytes]], int]]


class FetchingThread(driver.AIOKafkaConsumerThread):
    _reporting: Future[None] | None = None

    async def fetch(self, partitions: Collection[TP], seek: Mapping[TP, int]) -> Fetched:
        """Each partition's records and its position, which also passes transaction markers and aborted records."""
        fetched: Fetched = await self.call_thread(self._fetch, partitions, seek)
        return fetched

    def report(self, offsets: Mapping[TP, int]) -> None:
        """Commits the group's offsets if it can. They only show the lag, so nothing waits for that."""
        if self._reporting is None or self._reporting.done():
            self._reporting = asyncio.run_coroutine_threadsafe(self._report(offsets), self.thread_loop)

    def rejoin(self) -> None:
        if self._consumer is not None and (coordinator := self._consumer._coordinator) is not None:
            self.thread_loop.call_soon_threadsafe(coordinator.request_rejoin)

    def verify_event_path(self, now: float, tp: TP) -> None:
        """Faust would warn that it sees no commits."""

    def _create_worker_consumer(self, transport: Any) -> AIOKafkaConsumer:
        consumer = super()._create_worker_consumer(transport)
        # Faust has no setting for either. A request for idle partitions holds up the next one for a busy partition.
        consumer._isolation_level = "read_committed"
        consumer._fetch_max_wait_ms = int(_POLL_SECONDS * 1000)
        return consumer

    async def _fetch(self, partitions: Collection[TP], seek: Mapping[TP, int]) -> Fetched:
        consumer = self._ensure_consumer()
        assignment = consumer._subscription.subscription.assignment
        if assignment is None or not assignment.active or not {*partitions, *seek} <= assignment.tps:
            return {}
        for tp, offset in seek.items():
            consumer.seek(TopicPartition(*tp), offset)
        records = await self._fetch_records(consumer, set(partitions), _POLL_SECONDS)
        if not assignment.active:
            return {}
        states = {tp: assignment.state_value(tp) for tp in partitions}
        return {tp: (records.get(tp, ()), state.position) for tp, state in states.items() if state.has_valid_position}

    async def _report(self, offsets: Mapping[TP, int]) -> None:
        with suppress(KafkaError):
            await self._ensure_consumer().commit({TopicPartition(*tp): offset for tp, offset in offsets.items()})
