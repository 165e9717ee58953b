"""Records on whichever partition a sender's key, or the lack of one, has put them."""

import asyncio
import json
from contextlib import ExitStack
from dataclasses import replace
from itertools import count

import pytest
from confluent_kafka import ConsumerGroupState, Producer
from confluent_kafka.admin import AdminClient, NewTopic

from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, MANIFESTS, partition_of
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.replaying.live.publish import with_marks
from hubhold.schemas.events import Clock, write_event
from hubhold.schemas.times import to_minute
from tests.engine.stream.owner import END, feed, owning, until, work
from tests.engine.stream.rig import (
    PATIENCE,
    at,
    dead_letters_on,
    decisions_on,
    hub_file,
    replayed,
    send,
    small_day,
    wait_until,
    working,
)
from tests.faults.banks import banks
from tests.teletype import BAD, timetable

pytestmark = pytest.mark.slow

HOME, ELSEWHERE = partition_of("NBO", 4), 0


def send_marks_apart(cluster):
    """The small day, with its events on one partition and its marks on another."""
    assert set(ensure_topics(cluster, INPUTS).values()) == {4}
    records = list(with_marks(small_day(), hub_file()))
    for topic in INPUTS:
        for partition, marks in [(ELSEWHERE, False), (HOME, True)]:
            values = [write_event(each) for name, each in records if name == topic and isinstance(each, Clock) == marks]
            send(cluster, topic, values, partition=partition)


async def feed_one(assignment, cluster, number):
    for topic in INPUTS:
        for record in list(follow(cluster, topic, to_end=True)):
            if record.partition.number == number:
                await assignment.receive(record.partition, 0, [record], record.offset + 1)


@pytest.mark.real_servers
def test_two_workers_decide_as_replay_does_on_records_keyed_by_flight_or_not_at_all(settings):
    cluster, sizes = settings.cluster, {FLIGHTS: 2, MANIFESTS: 3}
    admin = AdminClient(cluster.client_settings())
    for made in admin.create_topics([NewTopic(cluster.topic(name), size) for name, size in sizes.items()]).values():
        made.result(PATIENCE)
    days = {hub: banks(hub) for hub in ("NBO", "KGL")}
    assert {partition_of(hub, sizes[FLIGHTS]) for hub in days} == {0, 1}
    configs = [day.config for day in days.values()]
    expected = {hub: replayed(day.events, day.config) for hub, day in days.items()}
    records = [each for day in days.values() for each in with_marks(day.events, day.config)]
    producer, turns = Producer(cluster.client_settings() | {"linger.ms": 0}), count()

    def send_all(keep):
        for topic, event in records:
            if keep(event):
                key = event.leg if event.hub == "NBO" and not isinstance(event, Clock) else None
                partition = partition_of(key, sizes[topic]) if key else next(turns) % sizes[topic]
                producer.produce(cluster.topic(topic), write_event(event), key, partition)
                assert producer.flush(PATIENCE) == 0

    def both_have_joined():
        group = admin.describe_consumer_groups([cluster.group])[cluster.group]
        if group.exception(PATIENCE):
            return False
        return group.result().state == ConsumerGroupState.STABLE and len(group.result().members) == 2

    def has_decided(until):
        due = {hub: [each for each in expected[hub] if json.loads(each)["at"] <= until] for hub in days}
        return all(len(decisions_on(cluster, hub)) >= len(due[hub]) > 0 for hub in days)

    with working(configs, settings), ExitStack() as second:
        second.enter_context(working(configs, settings))
        wait_until(both_have_joined)
        for partition in range(sizes[FLIGHTS]):
            for value, key in [(b"unreadable", "KQ101"), (b"{", "NBO"), (BAD, None)]:
                send(cluster, FLIGHTS, [value], key, partition)
        send_all(lambda event: event.at <= at("10:00"))
        wait_until(lambda: has_decided("2026-03-02T09"))
        second.close()
        send_all(lambda event: event.at > at("10:00"))
        wait_until(lambda: has_decided("2026-03-03") and len(dead_letters_on(cluster)) >= 6)

    assert {hub: decisions_on(cluster, hub) for hub in days} == expected
    letters = sorted((each.partition, each.offset, each.hub) for each in dead_letters_on(cluster))
    assert letters == [(partition, *each) for partition in (0, 1) for each in enumerate([None, "NBO", None])]


def test_on_the_wall_clock_the_owner_takes_what_is_on_a_standbys_partition(settings):
    cluster, faults = settings.cluster, []
    ensure_topics(cluster, INPUTS)
    send(cluster, FLIGHTS, [*map(write_event, small_day()), b"unreadable"], partition=ELSEWHERE)
    live = replace(settings, clock="wall", now=lambda: at("07:00"))

    async def run():
        async with (
            owning(live, faults, keep=lambda partition: partition.number == HOME) as owner,
            owning(live, faults, keep=lambda partition: partition.number != HOME) as standby,
        ):
            assert (list(owner.hubs), list(standby.hubs)) == (["NBO"], [])
            for each in (owner, standby):
                await feed(each, cluster)
            await until(lambda: owner.hubs["NBO"].published_to == to_minute(at("07:00")) and dead_letters_on(cluster))

    asyncio.run(run())
    assert faults == []
    assert decisions_on(cluster) == replayed(small_day(), hub_file())[:1]
    assert [letter.offset for letter in dead_letters_on(cluster)] == [len(small_day())]


def test_a_raw_message_without_a_key_reaches_a_hub_whose_worker_lacks_its_partition(settings):
    cluster = settings.cluster
    ensure_topics(cluster, INPUTS)
    producer = Producer(cluster.client_settings())
    sent_at = int(at("00:00", day=1).timestamp() * 1000)
    producer.produce(cluster.topic(FLIGHTS), timetable(), None, ELSEWHERE, timestamp=sent_at)
    assert producer.flush(PATIENCE) == 0
    for topic in INPUTS:
        send(cluster, topic, [write_event(Clock(hub="NBO", at=at("16:00")))], partition=HOME)

    async def run():
        async with owning(settings, [], keep=lambda partition: partition.number == HOME) as owner:
            await feed_one(owner, cluster, HOME)
            await until(lambda: owner.hubs["NBO"].marks.awaited_partitions() == {Partition(FLIGHTS, ELSEWHERE)})
            # Not by `follow`, which leaves out the timestamp.
            (record,) = [each for each in follow(cluster, FLIGHTS, to_end=True) if each.partition.number == ELSEWHERE]
            await owner.receive(record.partition, 0, [record._replace(time=at("00:00", day=1))], 1)
            await until(lambda: owner.hubs["NBO"].published_to == to_minute(at("16:00")))

    asyncio.run(run())
    assert len(decisions_on(cluster)) == 3


def test_a_mark_waits_for_the_other_partitions_and_is_read_again_after_a_stop(settings, monkeypatch):
    monkeypatch.setattr("hubhold.engine.stream.lanes.marks.WAITING_LIMIT", 2)
    monkeypatch.setattr("hubhold.engine.stream.lanes.lane._IDLE_COMMIT_SECONDS", 0)
    send_marks_apart(settings.cluster)

    async def run():
        async with owning(settings, []) as assignment:
            await feed_one(assignment, settings.cluster, HOME)
            lane = assignment.hubs["NBO"]
            await until(lambda: lane.marks.awaited_partitions() == {Partition(topic, ELSEWHERE) for topic in INPUTS})
            await asyncio.sleep(0.3)
            assert lane.published_to is None
            assert assignment.held_partitions() == {Partition(topic, HOME) for topic in INPUTS}

    asyncio.run(run())
    assert work(settings, END) == []
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())
