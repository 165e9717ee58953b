"""Lanes on their servers, fed by the test in place of Faust."""

import asyncio
from contextlib import asynccontextmanager, closing
from dataclasses import replace

from hubhold.engine.stream.health import Health
from hubhold.engine.stream.intake.assignment import Assignment
from hubhold.engine.stream.kafka.cluster import INPUTS, RECORD
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.offsets import OffsetLookup
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.outages import Outages
from hubhold.engine.stream.store.connection import connect
from hubhold.schemas.times import to_minute
from tests.engine.stream.rig import PATIENCE, at, hub_file

END = to_minute(at("13:45"))


class Crash(Exception):
    pass


@asynccontextmanager
async def owning(settings, faults, keep=lambda partition: True, health=None, config=None):
    sizes, health = ensure_topics(settings.cluster, [*settings.topics, RECORD]), health or Health()
    async with connect(settings.redis_url) as redis:
        with closing(OffsetLookup(settings.cluster)) as lookup:
            services = Services(settings, redis, sizes, lookup, health, Outages(health))
            assignment = Assignment({"NBO": config or hub_file()}, services, faults.append)
            inputs = (Partition(name, number) for name in INPUTS for number in range(sizes[name]))
            await assignment.take(set(filter(keep, inputs)))
            try:
                yield assignment
            finally:
                await assignment.close()


async def feed(assignment, cluster, topics=INPUTS):
    for topic in topics:
        for record in list(follow(cluster, topic, to_end=True)):
            await assignment.receive(record.partition, 0, [record], record.offset + 1)


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


def work(settings, end=END, **options):
    """The faults of one owner, which is given the topics from their start."""

    async def run():
        faults = []
        async with owning(settings, faults, **options) as assignment:
            await feed(assignment, settings.cluster)
            await until(lambda: faults or (assignment.hubs["NBO"].published_to or 0) >= end)
        return faults

    return asyncio.run(run())


def crashing_at(settings, step):
    def crash(lane, number):
        if number == step:
            raise Crash

    return replace(settings, on_commit_step=crash)
