"""Lanes on real servers, fed by the test in place of Faust, and stopped at each step of the commit order."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from engine.stream.assignment import Assignment
from engine.stream.kafka.cluster import FLIGHTS, INPUTS, partition_of
from engine.stream.kafka.follow import follow
from engine.stream.kafka.reader import Partition
from engine.stream.kafka.topics import ensure_topics
from engine.stream.outbox import Outbox
from engine.stream.store.connection import connect
from engine.stream.store.shelf import Shelf
from replay.publish import publish
from schemas.errors import HubholdError
from schemas.events import write_event
from schemas.times import to_minute
from tests.stream.rig import PATIENCE, at, dead_letters_on, decisions_on, event, hub_file, replayed, send, small_day

END = to_minute(at("13:45"))


class Crash(Exception):
    pass


@asynccontextmanager
async def owning(settings, faults, keep=lambda partition: True):
    sizes = ensure_topics(settings.cluster, settings.topics)
    async with connect(settings.redis_url) as redis:
        assignment = Assignment(settings, {"NBO": hub_file()}, redis, sizes, faults.append)
        await assignment.take(set(filter(keep, (Partition(name, n) for name in INPUTS for n in range(sizes[name])))))
        try:
            yield assignment
        finally:
            await assignment.close()


async def feed(assignment, cluster):
    for topic in INPUTS:
        for record in follow(cluster, topic, to_end=True):
            await assignment.receive(record)


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


def work(settings):
    """The faults of one owner, which is given the topics from their start."""

    async def run():
        faults = []
        async with owning(settings, faults) as assignment:
            await feed(assignment, settings.cluster)
            await until(lambda: faults or assignment.hubs["NBO"].published_to == END)
        return faults

    return asyncio.run(run())


def crash_on_write(monkeypatch, when):
    write = Shelf.write

    async def crashing(shelf, changes):
        if when(changes):
            raise Crash
        await write(shelf, changes)

    monkeypatch.setattr(Shelf, "write", crashing)


def crash_in_publishing(monkeypatch, after):
    publish_entries = Outbox.publish

    def crashing(outbox, entries):
        publish_entries(outbox, entries[:after])
        raise Crash

    monkeypatch.setattr(Outbox, "publish", crashing)


@pytest.mark.parametrize(
    ("crash", "published"),
    [
        pytest.param(lambda patch: crash_on_write(patch, lambda write: write.outbox), 0, id="before the write"),
        pytest.param(lambda patch: crash_in_publishing(patch, 0), 0, id="before publishing"),
        pytest.param(lambda patch: crash_in_publishing(patch, 1), 1, id="while publishing"),
        pytest.param(lambda patch: crash_on_write(patch, lambda write: write.published), 2, id="before the trim"),
    ],
)
def test_a_stop_at_any_step_loses_and_repeats_nothing(crash, published, settings, redis, monkeypatch):
    # It is fixed in the same step as KQ101, so that the first outbox has two decisions.
    other = event("schedule", at("05:10"), leg="KQ2/2026-03-02/NBO", destination="MBA", scheduled=at("07:20"))
    events = [*small_day(), other]
    publish(events, hub_file(), settings.cluster)
    with monkeypatch.context() as patch:
        crash(patch)
        assert [type(fault) for fault in work(settings)] == [Crash]
    assert len(decisions_on(settings.cluster)) == published

    assert work(settings) == []
    assert decisions_on(settings.cluster) == replayed(events, hub_file())
    assert not redis.exists(f"{settings.cluster.prefix}:{{NBO}}:outbox")


def test_a_replaced_owner_can_store_nothing_and_so_publishes_nothing(settings):
    async def run():
        faults = []
        async with owning(settings, faults) as replaced, owning(settings, []):
            await feed(replaced, settings.cluster)
            await until(lambda: faults)
        return faults

    publish(small_day(), hub_file(), settings.cluster)
    assert "Another worker has taken over NBO" in str(asyncio.run(run())[0])
    assert decisions_on(settings.cluster) == []


def test_on_the_wall_clock_no_step_runs_until_the_backlog_is_read(settings):
    cluster = settings.cluster
    send(cluster, FLIGHTS, map(write_event, small_day()), key="NBO")

    async def run():
        async with owning(replace(settings, clock="wall", now=lambda: at("13:45")), []) as assignment:
            for record in follow(cluster, FLIGHTS, to_end=True):
                await asyncio.sleep(0.05)
                await assignment.receive(record)
            await until(lambda: assignment.hubs["NBO"].published_to == END)

    asyncio.run(run())
    assert decisions_on(cluster) == replayed(small_day(), hub_file())


def test_an_event_that_reaches_a_worker_without_its_hub_is_a_dead_letter(settings, redis):
    cluster = settings.cluster
    home = partition_of("NBO", ensure_topics(cluster, INPUTS)[FLIGHTS])
    other = 0 if home else 1
    send(cluster, FLIGHTS, [write_event(small_day()[0])], partition=other)

    async def run():
        async with owning(settings, [], keep=lambda partition: partition.number != home) as assignment:
            assert assignment.hubs == {}
            await feed(assignment, cluster)
            await until(lambda: redis.hget(f"{cluster.prefix}:{{flights:{other}}}:head", "dead_letters"))

    asyncio.run(run())
    assert ["another worker" in letter.cause for letter in dead_letters_on(cluster)] == [True]


def test_state_that_is_ahead_of_the_topics_is_refused(settings, redis):
    redis.hset(f"{settings.cluster.prefix}:{{NBO}}:offsets", "flights:0", 500)
    with pytest.raises(HubholdError, match="belongs to other topics"):
        work(settings)
