"""What a worker does with the partitions that Kafka gives it, from one rebalance to the next."""

import asyncio
import logging
from collections.abc import Callable, Collection, Mapping

from hubhold.engine.stream.checks.gaps import is_continuous, report_dropped
from hubhold.engine.stream.intake.router import Router
from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, counts_as, partition_of
from hubhold.engine.stream.kafka.reader import KafkaRecord, Partition
from hubhold.engine.stream.lanes.hub import HubLane
from hubhold.engine.stream.lanes.lane import Lane
from hubhold.engine.stream.lanes.partition import PartitionLane
from hubhold.engine.stream.lanes.services import Services
from hubhold.schemas.errors import HubholdError
from hubhold.schemas.hubfile import HubConfig

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.05


class Assignment:
    """A hub belongs to the worker that has the flights partition of its code. `fail` is told of whatever ends a lane.

    A hub's records may be on any partition, so a worker with a hub reads them all. A standby reads only its own.
    """

    def __init__(self, configs: Mapping[str, HubConfig], services: Services, fail: Callable[[Exception], None]) -> None:
        self.hubs: dict[str, HubLane] = {}
        self._configs = configs
        self._services = services
        self._settings = services.settings
        self._fail = fail
        self._router: Router | None = None
        self._running: dict[Lane, asyncio.Task[None]] = {}
        self._changing = asyncio.Lock()
        self._closed = False
        self._topic_changes = 0

    async def take(self, assigned: set[Partition]) -> None:
        """Claims the hubs and partitions, and starts their lanes. It waits for a server, and may be cancelled."""
        await self.release()
        async with self._changing:
            if not self._closed:
                await self._start(assigned)

    async def release(self, finish_steps: bool = False) -> None:
        """Lets each lane finish its commit, unless a server is away. The next owner redoes whatever is dropped.

        The whole group waits for a rebalance, so by default a solve is dropped too.
        """
        async with self._changing:
            self._router, self.hubs = None, {}
            self._services.health.joined(False)
            for lane in self._running:
                lane.stop()
            while busy := {lane: task for lane, task in self._running.items() if not task.done()}:
                await asyncio.wait(busy.values(), timeout=_WATCH_SECONDS)
                for lane, task in busy.items():
                    if self._services.outages.ongoing or (lane.is_solving and not finish_steps):
                        task.cancel()
            self._running = {}

    def abandon(self) -> None:
        """Ends the lanes wherever they are, so that `release` does not wait for one that has stalled."""
        for task in self._running.values():
            task.cancel()

    async def close(self) -> None:
        self._closed = True
        await self.release(finish_steps=True)

    def next_offsets(self) -> dict[Partition, int]:
        return dict(self._router.routed) if self._router else {}

    def input_partitions(self) -> set[Partition]:
        return set(self._services.partitions_of(self._settings.cluster.inputs))

    def held_partitions(self) -> set[Partition]:
        """Those that are not to be fetched for now, because on the log clock more of them would only fill memory."""
        topics, marks = self.held_topics(), [lane.marks for lane in self.hubs.values()]
        held = {partition for partition in self.next_offsets() if counts_as(partition.topic) in topics}
        held.update(*(each.crowded_partitions() for each in marks))
        return held.difference(*(each.awaited_partitions() for each in marks))

    def held_topics(self) -> set[str]:
        """Those so far ahead on the log clock that more would only fill memory, and for which no hub is waiting."""
        crowded = {lane.awaited_topic for lane in self.hubs.values() if lane.is_crowded} - {None}
        return set(INPUTS) - {lane.awaited_topic for lane in self.hubs.values()} if crowded else set()

    async def receive(self, partition: Partition, start: int, records: Collection[KafkaRecord], end: int) -> bool:
        """Takes all that a partition has from `start` to `end`. False if that would leave out something before it."""
        router = self._router
        if router is None or start > router.routed.get(partition, -1):
            return False
        offsets = start, router.routed[partition], next((record.offset for record in records), end)
        if not await is_continuous(self._services, self._topic_changes, partition, *offsets):
            return False
        for count, record in enumerate(records, start=1):
            lanes = await router.route(record)
            while any(lane.is_full for lane in lanes):  # noqa: ASYNC110 - only a lane far behind makes the input wait
                await asyncio.sleep(_WATCH_SECONDS)
            if count % 500 == 0:
                await asyncio.sleep(0)
            if router is not self._router:
                return False
        router.pass_to(partition, end)
        return True

    async def _start(self, assigned: set[Partition]) -> None:
        services = self._services
        await services.outages.kafka(services.topics.look)
        self._topic_changes = services.topics.changes
        owned = [hub for hub in self._configs if self._owns(hub, assigned)]
        read = assigned | self.input_partitions() if owned else assigned
        routed: dict[Partition, int] = {}
        hubs = {hub: HubLane(self._configs[hub], services, routed) for hub in owned}
        lanes: dict[str, Lane] = {**hubs, **{str(each): PartitionLane(each, services, routed) for each in assigned}}
        # All at once: one lane may be waiting for a transaction that only the opening of another will end.
        openings = [asyncio.create_task(lane.open()) for lane in lanes.values()]
        try:
            await asyncio.gather(*openings)
            # After the claims, when no earlier owner can store an offset beyond what is found here.
            starts = await services.outages.kafka(lambda: services.offset_lookup.starts(read))
            ends = await services.outages.kafka(lambda: services.offset_lookup.ends(read))
            for partition in read:
                readers = [lane for name, lane in lanes.items() if name in hubs or name == str(partition)]
                offsets = [lane.next_offset(partition) for lane in readers]
                self._check_offsets(partition, offsets, range(starts[partition], ends[partition]))
                routed[partition] = max(min(offsets), starts[partition])
        except BaseException:
            for opening, lane in zip(openings, lanes.values(), strict=True):
                opening.cancel()
                lane.close()
            raise
        self.hubs, self._router = hubs, Router(self._settings, self._configs, lanes, routed)
        for lane in lanes.values():
            self._running[lane] = self._launch(lane)
        services.health.joined(True)
        if owned:
            log.info("Deciding for %s on the %s clock.", ", ".join(owned), self._settings.clock)
        else:
            log.info("Standing by: other workers have every hub.")

    def _owns(self, hub: str, assigned: set[Partition]) -> bool:
        return Partition(FLIGHTS, partition_of(hub, self._services.partitions[FLIGHTS])) in assigned

    def _check_offsets(self, partition: Partition, offsets: list[int], span: range) -> None:
        where = f"{self._settings.cluster.topic(partition.topic)}, partition {partition.number}"
        if max(offsets) > span.stop:
            raise HubholdError(
                f"Redis has read {where}, up to offset {max(offsets)}, but it ends at {span.stop}:"
                " that state belongs to other topics. Use another prefix or Redis database."
            )
        report_dropped(self._services, partition, range(min(offsets), span.start))

    def _launch(self, lane: Lane) -> asyncio.Task[None]:
        def own(owned: bool) -> None:
            if isinstance(lane, HubLane):
                self._services.health.owns(lane.name, owned)

        def ended(task: asyncio.Task[None]) -> None:
            lane.close()
            own(False)
            if not task.cancelled() and isinstance(error := task.exception(), Exception):
                self._fail(error)

        own(True)
        task = asyncio.create_task(lane.run())
        task.add_done_callback(ended)
        return task
