"""Tries Kafka and Redis every second, and lists for the watchdog all that the worker is waiting for."""

import asyncio
from collections.abc import Iterator

from redis.exceptions import TimeoutError as RedisTimeoutError

from hubhold.engine.stream.intake.assignment import Assignment
from hubhold.engine.stream.kafka.cluster import DECISIONS, RECORD
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.watchdog import Wait

_PROBE_SECONDS = 1
_REDIS_SECONDS = 5


class Monitor:
    def __init__(self, services: Services, assignment: Assignment) -> None:
        self._services = services
        self._settings = services.settings
        self._assignment = assignment
        self._input_ends: dict[Partition, int] = {}

    def waits(self, heartbeats: int) -> Iterator[Wait]:
        """All that must move on for hubs to be decided, with causes before their effects.

        Opening a lane is not among them: a rebuild may rightly take long, and each of its calls has a time limit.
        """
        settings, assignment = self._settings, self._assignment
        for server in self._services.outages.away:
            yield Wait(f"{server.title()} has been away")
        # Joining takes up to a session, when the group has to wait for a member that has died.
        yield Wait("The consumer group has accepted no heartbeat", heartbeats, settings.session_seconds / 2)
        for hub, lane in assignment.hubs.items():
            if lane.is_solving:
                yield Wait(f"A step of {hub} has run", lane.confirmed_at, 2 * settings.solver_deadline)
            else:
                yield Wait(f"{hub} has stood still", lane.confirmed_at)
        if any(lane.is_full for lane in assignment.hubs.values()):
            return
        held = assignment.held_partitions()
        for partition, offset in assignment.next_offsets().items():
            if offset < self._input_ends.get(partition, 0) and partition not in held:
                topic = settings.cluster.topic(partition.topic)
                yield Wait(f"Records on {topic}, partition {partition.number}, have not been fetched", offset)

    async def reach_servers(self) -> None:
        """Returns once Redis takes writes, and every leader that a hub could need answers."""
        services, topics = self._services, (*self._settings.cluster.inputs, DECISIONS, RECORD)
        await services.outages.kafka(lambda: services.offset_lookup.ends(services.partitions_of(topics)))
        await services.outages.redis(self._try_redis)

    async def probe_redis(self) -> None:
        """A standby has no other call to make, and should still know whether it could take over."""
        while True:
            await self._services.outages.redis(self._try_redis)
            await asyncio.sleep(_PROBE_SECONDS)

    async def probe_kafka(self) -> None:
        while True:
            self._input_ends = ends = await self._services.outages.kafka(self._try_kafka)
            for partition, offset in self._assignment.next_offsets().items():
                topic = self._settings.cluster.topic(partition.topic)
                self._services.health.lag(topic, partition.number, ends.get(partition, offset) - offset)
            await asyncio.sleep(_PROBE_SECONDS)

    async def _try_redis(self) -> None:
        """A write that changes nothing, as the key never exists. A replica or a full Redis would answer a ping."""
        try:
            async with asyncio.timeout(_REDIS_SECONDS):
                await self._services.redis.set(f"{self._settings.cluster.prefix}:probe", "", xx=True)
        except TimeoutError:
            raise RedisTimeoutError(f"no answer in {_REDIS_SECONDS} s") from None

    async def _try_kafka(self) -> dict[Partition, int]:
        assignment = self._assignment
        return await self._services.offset_lookup.ends(assignment.next_offsets() or assignment.input_partitions())
