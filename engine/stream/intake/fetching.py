"""Faust's consumer, made to fetch committed records in batches, from offsets that are not the group's.

It leans on the insides of Faust and aiokafka, which is why both are pinned.
"""

import asyncio
import math
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError
from faust.transport.drivers import aiokafka as driver
from faust.types import TP

from hubhold.engine.stream.kafka.timeouts import REQUEST_SECONDS

_POLL_SECONDS = 0.1

Fetched = dict[TP, tuple[Sequence[ConsumerRecord[bytes, bytes]], int]]


class FetchingThread(driver.AIOKafkaConsumerThread):
    heartbeats = 0  # those that the group has accepted
    _reporting: Future[None] | None = None

    async def on_start(self) -> None:
        await super().on_start()
        coordinator = self._ensure_consumer()._coordinator
        send_heartbeat = coordinator._do_heartbeat

        async def counted() -> bool:
            accepted: bool = await send_heartbeat()
            self.heartbeats += accepted
            return accepted

        coordinator._do_heartbeat = counted

    async def on_thread_stop(self) -> None:
        """Says goodbye to the group if it can. The thread then cancels whatever still waits for a broker."""
        stopping = asyncio.create_task(super().on_thread_stop())
        if not (await asyncio.wait([stopping], timeout=REQUEST_SECONDS))[0] and self._consumer is not None:
            await self._consumer._client.close()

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
        # Faust allows no request less time than a session. A request to join that times out is simply sent again.
        consumer._client._request_timeout_ms = REQUEST_SECONDS * 1000
        # aiokafka would leave the group for good when it has had nothing to fetch. That is for the watchdog to judge.
        consumer._max_poll_interval_ms = math.inf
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
