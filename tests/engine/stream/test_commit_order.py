"""Lanes stopped at each step of the commit order, replaced, and kept waiting."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count

import pytest
from redis.exceptions import ConnectionError as RedisAway

from hubhold.engine.stream.health import Health
from hubhold.engine.stream.kafka.cluster import FLIGHTS, MANIFESTS
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.kafka.topics import KafkaFaultError
from hubhold.engine.stream.kafka.transactions import FencedWriter
from hubhold.engine.stream.lanes.lane import COMMIT_STEPS, SENT, STORED
from hubhold.engine.stream.store.lanes import LaneLostError, LaneStore
from hubhold.replaying.live.publish import publish
from hubhold.schemas.decisions import read_decision
from hubhold.schemas.errors import HubholdError
from hubhold.schemas.events import write_event
from tests.engine.stream.owner import END, Crash, crashing_at, feed, owning, until, work
from tests.engine.stream.rig import at, decisions_on, event, hub_file, replayed, send, small_day

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("step", COMMIT_STEPS)
def test_a_stop_at_any_step_loses_and_repeats_nothing(step, settings, redis):
    # It is fixed in the same step as KQ101, so that the first outbox has two decisions.
    other = event("schedule", at("05:10"), leg="KQ2/2026-03-02/NBO", destination="MBA", scheduled=at("07:20"))
    events = [*small_day(), other]
    publish(events, hub_file(), settings.cluster)
    assert [type(fault) for fault in work(crashing_at(settings, step))] == [Crash]

    assert work(settings) == []
    assert decisions_on(settings.cluster) == replayed(events, hub_file())
    assert not redis.exists(f"{settings.cluster.prefix}:{{NBO}}:outbox")


def test_a_replaced_owner_can_store_nothing_and_so_publishes_nothing(settings):
    async def run():
        faults = []
        async with owning(settings, faults) as replaced, owning(settings, []):
            await feed(replaced, settings.cluster)
            await until(lambda: any("Another worker has taken over NBO" in str(fault) for fault in faults))

    publish(small_day(), hub_file(), settings.cluster)
    asyncio.run(run())
    assert decisions_on(settings.cluster) == []


@pytest.mark.parametrize("step", [STORED, SENT])
@pytest.mark.real_servers
def test_an_owner_replaced_with_its_outbox_in_hand_cannot_publish_it(step, settings):
    def be_replaced(lane, number):
        if number == step:
            with ThreadPoolExecutor(1) as thread:
                assert thread.submit(work, settings).result() == []

    publish(small_day(), hub_file(), settings.cluster)
    assert {type(fault) for fault in work(replace(settings, on_commit_step=be_replaced))} == {LaneLostError}
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


@pytest.mark.parametrize("step", [STORED, SENT])
def test_the_true_owner_gets_over_being_fenced_by_a_stale_one(step, settings):
    steps = [step]

    def fence_once(lane, number):
        if number in steps:
            steps.clear()
            with FencedWriter(settings.cluster, lane) as stale:
                stale.fence([])

    publish(small_day(), hub_file(), settings.cluster)
    assert work(replace(settings, on_commit_step=fence_once)) == []
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_a_commit_whose_answer_is_lost_is_not_published_again(settings, monkeypatch):
    commit, commits = FencedWriter.commit, count()

    def unanswered(writer):
        commit(writer)
        if next(commits) % 3 == 0:
            raise KafkaFaultError("Kafka is away.")

    monkeypatch.setattr(FencedWriter, "commit", unanswered)
    publish(small_day(), hub_file(), settings.cluster)
    assert work(settings) == []
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_a_lane_waits_for_redis_and_says_so(settings, monkeypatch):
    health, write, away = Health(), LaneStore.write, []

    async def failing(store, changes):
        if away:
            raise RedisAway("Connection refused.")
        await write(store, changes)

    async def run():
        async with owning(settings, [], health=health) as assignment:
            away.append(True)
            await feed(assignment, settings.cluster)
            await until(lambda: health.report().away == ["Redis is away (Connection refused)."])
            away.clear()
            await until(lambda: assignment.hubs["NBO"].published_to == END and not health.report().not_ready)

    monkeypatch.setattr(LaneStore, "write", failing)
    publish(small_day(), hub_file(), settings.cluster)
    asyncio.run(run())
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_on_the_wall_clock_a_step_waits_for_the_backlog_and_past_times_get_no_decision(settings):
    cluster, now = settings.cluster, [at("03:00")]

    async def run():
        async with owning(replace(settings, clock="wall", now=lambda: now[0]), []) as assignment:
            await until(lambda: assignment.hubs["NBO"].published_to)
            send(cluster, FLIGHTS, map(write_event, small_day()), key="NBO")
            now[0] = at("13:45")
            for record in list(follow(cluster, FLIGHTS, to_end=True)):
                await asyncio.sleep(0.1)
                assert assignment.hubs["NBO"].published_to < END
                await assignment.receive(record.partition, 0, [record], record.offset + 1)
            await until(lambda: assignment.hubs["NBO"].published_to == END)

    asyncio.run(run())
    assert [read_decision(each).leg for each in decisions_on(cluster)] == ["KQ412/2026-03-02/NBO"]


def test_a_topic_far_ahead_is_held_until_the_other_has_caught_up(settings, monkeypatch):
    monkeypatch.setattr("hubhold.engine.stream.lanes.hub.PENDING_LIMIT", 3)

    async def run():
        async with owning(settings, []) as assignment:
            await feed(assignment, settings.cluster, [FLIGHTS])
            await until(lambda: assignment.held_topics() == {FLIGHTS})
            await feed(assignment, settings.cluster, [MANIFESTS])
            await until(lambda: assignment.held_topics() == set())

    publish(small_day(), hub_file(), settings.cluster)
    asyncio.run(run())


def test_a_batch_that_would_leave_a_gap_is_refused(settings):
    async def run():
        async with owning(settings, []) as assignment:
            return [await assignment.receive(Partition(FLIGHTS, 0), start, [], start + 5) for start in (5, 0, 5)]

    assert asyncio.run(run()) == [False, True, True]


def test_state_that_is_ahead_of_the_topics_is_refused(settings, redis):
    redis.hset(f"{settings.cluster.prefix}:{{NBO}}:offsets", "flights:0", 500)
    redis.hset(f"{settings.cluster.prefix}:{{NBO}}:head", "commits", 1)
    with pytest.raises(HubholdError, match="belongs to other topics"):
        work(settings)
