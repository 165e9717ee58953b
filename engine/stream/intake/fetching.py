"""Faust's consumer, made to fetch committed records in batches, from partitions and offsets that are not the group's.

It leans on the insides of Faust and aiokafka, which is why both are pinned.
"""

import asyncio
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.client import ConnectionGroup
from aiokafka.consumer.subscription_state import SubscriptionState
from aiokafka.errors import KafkaError
from aiokafka.protocol.group import JoinGroupRequest
from faust.transport.drivers import aiokafka as driver
from faust.types import TP

from hubhold.engine.stream.kafka.timeouts import REQUEST_SECONDS

_POLL_SECONDS = 0.1

Fetched = dict[TP, tuple[Sequence[ConsumerRecord[bytes, bytes]], int]]


class _WholeTopics(SubscriptionState):  # type: ignore[misc]
    """Lets a member of the group fetch any input partition. The group's protocol is untouched."""

    def __init__(self, inputs: Callable[[], set[TP]]) -> None:
        super().__init__()
        self.share: set[TP] = set()
        self._inputs = inputs

    def assign_from_subscribed(self, assignment: Collection[TopicPartition]) -> None:
        self.share = {TP(*each) for each in assignment}
        super().assign_from_subscribed({TopicPartition(*tp) for tp in self.share | self._inputs()})


class FetchingThread(driver.AIOKafkaConsumerThread):
    inputs: Callable[[], set[TP]]  # gives every input partition; set it before the thread starts
    heartbeats = 0  # those that the group has accepted
    _reporting: Future[None] | None = None

    async def on_start(self) -> None:
        await super().on_start()
        coordinator = self._ensure_consumer()._coordinator
        send_heartbeat, send_request = coordinator._do_heartbeat, coordinator._send_req

        async def counted() -> bool:
            accepted: bool = await send_heartbeat()
            self.heartbeats += accepted
            return accepted

        async def timed(request: object) -> object:
            """A request to join is answered when all members have joined, which takes a session if one has died."""
            seconds = self.app.conf.broker_session_timeout + 1 if isinstance(request, JoinGroupRequest) else 0
            if link := coordinator._client._conns.get((coordinator.coordinator_id, ConnectionGroup.COORDINATION)):
                link._request_timeout = max(seconds, REQUEST_SECONDS)
            return await send_request(request)

        coordinator._do_heartbeat, coordinator._send_req = counted, timed

    async def on_thread_stop(self) -> None:
        """Says goodbye to the group if it can. The thread then cancels whatever still waits for a broker."""
        stopping = asyncio.create_task(super().on_thread_stop())
        if not (await asyncio.wait([stopping], timeout=REQUEST_SECONDS))[0] and self._consumer is not None:
            await self._consumer._client.close()

    @property
    def share(self) -> set[TP]:
        """The partitions that the group has given to this worker. Faust believes that it has them all."""
        return set(self._ensure_consumer()._subscription.share)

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
        # Faust would allow no request less time than a session.
        consumer._client._request_timeout_ms = REQUEST_SECONDS * 1000
        # aiokafka would leave the group for good when it has had nothing to fetch. That is for the watchdog to judge.
        consumer._max_poll_interval_ms = math.inf
        consumer._subscription = _WholeTopics(self.inputs)
        return consumer

    async def _fetch(self, partitions: Collection[TP], seek: Mapping[TP, int]) -> Fetched:
        consumer = self._ensure_consumer()
        assignment = consumer._subscription.subscription.assignment
        if assignment is None or not assignment.active or not {*partitions, *seek} <= assignment.tps:
            return {}
        if seek:
            consumer.pause(*(assignment.tps - seek.keys()))
            consumer.resume(*(TopicPartition(*tp) for tp in seek))
        for tp, offset in seek.items():
            consumer.seek(TopicPartition(*tp), offset)
        records = await self._fetch_records(consumer, set(partitions), _POLL_SECONDS)
        if not assignment.active:
            return {}
        states = {tp: assignment.state_value(tp) for tp in partitions}
        return {tp: (records.get(tp, ()), state.position) for tp, state in states.items() if state.has_valid_position}

    async def _report(self, offsets: Mapping[TP, int]) -> None:
        if own := {TopicPartition(*tp): offsets[tp] for tp in self.share & offsets.keys()}:
            with suppress(KafkaError):
                await self._ensure_consumer().commit(own)
