"""What a worker does with the partitions that Kafka gives it, from one rebalance to the next."""

import asyncio
import logging
from collections.abc import Callable, Mapping

from redis.asyncio import Redis

from engine.stream.kafka.cluster import FLIGHTS, MANIFESTS, partition_of
from engine.stream.kafka.reader import Partition, Reader, Record
from engine.stream.lanes.hub import HubLane
from engine.stream.lanes.lane import Lane
from engine.stream.lanes.partition import PartitionLane
from engine.stream.outbox import Outbox
from engine.stream.router import Router
from engine.stream.settings import Settings
from engine.stream.store.shelf import Contents, Shelf
from schemas.errors import HubholdError
from schemas.hubfile import HubConfig

log = logging.getLogger(__name__)


class Assignment:
    """A hub belongs to the worker that has the flights partition of its key.

    `partitions` has the size of every topic. `fail` is told of whatever ends a lane.
    """

    def __init__(
        self,
        settings: Settings,
        configs: Mapping[str, HubConfig],
        redis: Redis,
        partitions: Mapping[str, int],
        fail: Callable[[Exception], None],
    ) -> None:
        self.hubs: dict[str, HubLane] = {}
        self._settings = settings
        self._configs = configs
        self._redis = redis
        self._partitions = partitions
        self._fail = fail
        self._router: Router | None = None
        self._running: dict[Lane, asyncio.Task[None]] = {}
        self._changing = asyncio.Lock()
        self._closed = False

    async def take(self, assigned: set[Partition]) -> None:
        """Claims the hubs and partitions, and starts their lanes from what Redis holds."""
        await self.release()
        async with self._changing:
            if not self._closed:
                await self._start(assigned)

    async def release(self) -> None:
        """Lets each lane finish its commit. The next owner reads again whatever is still in an inbox."""
        async with self._changing:
            self._router, self.hubs = None, {}
            running, self._running = self._running, {}
            for lane in running:
                lane.stop()
            await asyncio.gather(*running.values())

    async def close(self) -> None:
        self._closed = True
        await self.release()

    def next_offsets(self) -> dict[Partition, int]:
        return dict(self._router.routed) if self._router else {}

    async def receive(self, record: Record) -> None:
        lanes = await self._router.route(record) if self._router else []
        while any(lane.is_full for lane in lanes):  # noqa: ASYNC110 - only a lane far behind makes the input wait
            await asyncio.sleep(0.05)

    async def _start(self, assigned: set[Partition]) -> None:
        cluster = self._settings.cluster
        owned = [hub for hub in self._configs if self._owns(hub, assigned)]
        routed: dict[Partition, int] = {}
        backlog: dict[Partition, int] = {}

        async def claim(name: str) -> tuple[Shelf, Contents, Outbox]:
            shelf = Shelf(self._redis, cluster.prefix, name)
            return shelf, await shelf.claim(), Outbox(cluster, self._partitions, self._settings.emit)

        hubs = {hub: HubLane(*await claim(hub), routed, self._configs[hub], self._settings, backlog) for hub in owned}
        lanes: dict[str, Lane] = dict(hubs)
        for partition in sorted(assigned):
            lanes[str(partition)] = PartitionLane(*await claim(str(partition)), routed, partition)
        # After the claims, when no earlier owner can store an offset beyond what is found here.
        spans, ends = await asyncio.to_thread(self._survey, assigned)
        backlog.update(ends)
        for partition in assigned:
            offsets = [lane.next_offset(partition) for lane in (lanes[str(partition)], *hubs.values())]
            self._check_offsets(partition, offsets, spans[partition])
            routed[partition] = min(offsets)
        self.hubs, self._router = hubs, Router(self._settings, self._configs, lanes, routed)
        self._running = {lane: asyncio.create_task(self._run(lane)) for lane in lanes.values()}
        if owned:
            log.info("Deciding for %s on the %s clock.", ", ".join(owned), self._settings.clock)
        else:
            log.info("Standing by: other workers have every hub.")

    def _owns(self, hub: str, assigned: set[Partition]) -> bool:
        flights, manifests = (Partition(t, partition_of(hub, self._partitions[t])) for t in (FLIGHTS, MANIFESTS))
        if flights in assigned and manifests not in assigned:
            raise HubholdError(
                f"Kafka gave the flights and the manifests of {hub} to different workers."
                " Give both topics the same number of partitions, or run one worker."
            )
        return flights in assigned

    def _survey(self, assigned: set[Partition]) -> tuple[dict[Partition, range], dict[Partition, int]]:
        """The offsets that each partition holds, and on the wall clock where its backlog ends."""
        # Faust reads uncommitted records too.
        with Reader(self._settings.cluster, committed_only=False) as reader:
            spans = {partition: reader.span(partition) for partition in assigned}
            if self._settings.clock == "log":
                return spans, {}
            return spans, {partition: reader.after_last_record(partition, span) for partition, span in spans.items()}

    def _check_offsets(self, partition: Partition, offsets: list[int], span: range) -> None:
        where = f"{self._settings.cluster.topic(partition.topic)}, partition {partition.number}"
        if max(offsets) > span.stop:
            raise HubholdError(
                f"Redis has read {where}, up to offset {max(offsets)}, but it ends at {span.stop}:"
                " that state belongs to other topics. Use another prefix or Redis database."
            )
        if lost := [offset for offset in offsets if 0 < offset < span.start]:
            log.warning("Kafka dropped offsets %d to %d of %s before they were read.", min(lost), span.start - 1, where)

    async def _run(self, lane: Lane) -> None:
        try:
            await lane.run()
        except Exception as error:
            self._fail(error)
