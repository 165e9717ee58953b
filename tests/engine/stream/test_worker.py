"""The worker as a whole: broker, Faust and Redis over sockets."""

import asyncio
import json
import threading
from dataclasses import replace

import pytest
from confluent_kafka import Consumer, Producer, TopicPartition

import hubhold
from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, MANIFESTS, partition_of
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.replaying.generator import generate_day
from hubhold.replaying.live.publish import publish, with_marks
from hubhold.replaying.live.streamed import stream_day
from hubhold.schemas.decisions import write_decision
from hubhold.schemas.events import write_event
from hubhold.schemas.times import to_minute
from tests.engine.stream.rig import (
    PATIENCE,
    at,
    dead_letters_on,
    decisions_on,
    event,
    hub_file,
    replayed,
    send,
    small_day,
    wait_until,
    wipe,
    working,
)

pytestmark = pytest.mark.slow


def test_a_whole_day_gives_the_decisions_and_the_summary_of_a_replay(settings):
    day, streamed = generate_day(3), []
    summary = asyncio.run(stream_day(day.events, day.config, settings, streamed.append, threading.Event()))

    expected = hubhold.replay(day.events, day.config)
    assert len(streamed) > 200
    assert decisions_on(settings.cluster) == [write_decision(decision) for decision in expected.decisions]
    timing = {"slowest_step_seconds"}
    assert summary.model_dump(exclude=timing) == expected.summary.model_dump(exclude=timing)


def test_steps_follow_the_wall_clock_while_the_topics_are_silent(settings):
    cluster, now = settings.cluster, [at("06:00")]
    too_early = event("estimate", at("07:01"), leg="KQ101/2026-03-02/LHR", time=at("12:00"))
    send(cluster, FLIGHTS, map(write_event, [*small_day(), too_early]), key="NBO")
    expected = replayed(small_day(), hub_file())

    with working([hub_file()], replace(settings, clock="wall", now=lambda: now[0])) as reach:
        for time, count in [("06:00", 0), ("07:00", 1), ("07:45", 2), ("13:45", 3)]:
            now[0] = at(time)
            reach("NBO", to_minute(at(time)))
            assert decisions_on(cluster) == expected[:count]
    assert ["an hour ahead" in letter.cause for letter in dead_letters_on(cluster)] == [True]


def test_a_restart_resumes_where_redis_says_whatever_the_group_has_committed(settings):
    cluster, config = settings.cluster, hub_file()
    feeder_lost = event("cancel", at("07:50"), leg="KQ101/2026-03-02/LHR", reason="diverted")
    events = [*small_day(), feeder_lost]
    records = list(with_marks(events, config))
    cut = records.index((FLIGHTS, feeder_lost))

    def send_all(part):
        for topic in INPUTS:
            send(cluster, topic, [write_event(each) for name, each in part if name == topic], key="NBO")

    send(cluster, FLIGHTS, [b"unreadable"], key="NBO")
    send_all(records[:cut])
    group = Consumer(cluster.client_settings() | {"group.id": cluster.prefix})
    places = [TopicPartition(cluster.topic(topic), 0) for topic in INPUTS]
    ends = [TopicPartition(place.topic, 0, group.get_watermark_offsets(place)[1]) for place in places]
    group.commit(offsets=ends, asynchronous=False)
    group.close()
    with working([config], settings) as reach:
        reach("NBO", to_minute(at("07:45")))
    before = decisions_on(cluster)

    send_all(records[cut:])
    with working([config], settings) as reach:
        reach("NBO", to_minute(records[-1][1].at))

    assert 0 < len(before) < len(decisions_on(cluster))
    assert decisions_on(cluster) == replayed(events, config)
    assert len(dead_letters_on(cluster)) == 1


def test_records_that_cannot_be_used_are_set_aside_and_the_stream_goes_on(settings, redis):
    cluster, events = settings.cluster, small_day()
    home = partition_of("NBO", ensure_topics(cluster, INPUTS)[FLIGHTS])
    named = {**json.loads(write_event(events[3])), "local": {"economy": "MWANGI/GRACE"}}
    elsewhere = write_event(small_day("ADD")[0])
    send(cluster, MANIFESTS, [json.dumps(named), b"1MWANGI/GRACE MRS"], key="NBO", partition=home)
    send(cluster, FLIGHTS, [b"\xff\xfe\x00", None, elsewhere], key="MWANGI/GRACE", partition=home)
    publish(events, hub_file(), cluster)

    with working([hub_file()], settings) as reach:
        reach("NBO", to_minute(at("13:45")))
        # The partition's own lane has its share of them, and does not keep pace with the hub's.
        wait_until(lambda: redis.hget(f"{cluster.prefix}:{{flights:{home}}}:head", "skipped") == "1")
        wait_until(lambda: len(dead_letters_on(cluster)) >= 4)

    assert decisions_on(cluster) == replayed(events, hub_file())
    letters = dead_letters_on(cluster)
    assert sorted((each.topic, each.partition, each.offset, each.hub) for each in letters) == [
        (cluster.topic(FLIGHTS), home, 0, None),
        (cluster.topic(FLIGHTS), home, 1, None),
        (cluster.topic(MANIFESTS), home, 0, "NBO"),
        (cluster.topic(MANIFESTS), home, 1, "NBO"),
    ]
    assert any("`local.economy`" in letter.cause for letter in letters)
    assert "MWANGI" not in repr(letters)
    assert redis.hget(f"{cluster.prefix}:{{NBO}}:head", "dead_letters") == "2"


def test_two_hubs_share_a_partition_and_a_long_solve_at_one_does_not_stall_the_other(settings, monkeypatch):
    """The records have no key, and come in two of Kafka's compressions."""
    cluster, solve_may_end, step = settings.cluster, threading.Event(), Hub.step

    def slow_at_addis(hub):
        assert hub.config.hub != "ADD" or solve_may_end.wait(PATIENCE)
        return step(hub)

    expected = {hub: replayed(small_day(hub), hub_file(hub)) for hub in ("ADD", "NBO")}
    monkeypatch.setattr(Hub, "step", slow_at_addis)
    for hub, codec in [("ADD", "zstd"), ("NBO", "lz4")]:
        records = list(with_marks(small_day(hub), hub_file(hub)))
        for topic in INPUTS:
            values = [write_event(each) for name, each in records if name == topic]
            send(cluster, topic, values, **{"compression.type": codec})

    with working([hub_file("ADD"), hub_file("NBO")], settings) as reach:
        reach("NBO", to_minute(at("13:45")))
        while_solving = decisions_on(cluster, "ADD")
        solve_may_end.set()
        reach("ADD", to_minute(at("13:45")))

    assert while_solving == []
    assert {hub: decisions_on(cluster, hub) for hub in expected} == expected


def test_a_worker_whose_redis_is_wiped_rebuilds_it_and_goes_on(settings, redis):
    cluster, records = settings.cluster, list(with_marks(small_day(), hub_file(), every_step=True))

    def send_all(keep):
        for topic in INPUTS:
            send(cluster, topic, [write_event(each) for name, each in records if name == topic and keep(each)], "NBO")

    send_all(lambda each: each.at <= at("07:30"))
    with working([hub_file()], settings) as reach:
        reach("NBO", to_minute(at("07:30")))
        wipe(redis, cluster)
        send_all(lambda each: each.at > at("07:30"))
        reach("NBO", to_minute(at("13:45")))
    assert decisions_on(cluster) == replayed(small_day(), hub_file())


@pytest.mark.real_servers
def test_aborted_input_is_not_acted_on_and_does_not_hold_up_a_live_step(settings):
    cluster = settings.cluster
    ensure_topics(cluster, INPUTS)
    producer = Producer(cluster.client_settings() | {"transactional.id": f"{cluster.prefix}-feed"})
    producer.init_transactions(PATIENCE)
    cancel = event("cancel", at("05:20"), leg="KQ101/2026-03-02/LHR")
    for events, end in [(small_day(), producer.commit_transaction), ([cancel], producer.abort_transaction)]:
        producer.begin_transaction()
        for each in events:
            producer.produce(cluster.topic(FLIGHTS), write_event(each), "NBO", 0)
        producer.flush(PATIENCE)
        end(PATIENCE)

    with working([hub_file()], replace(settings, clock="wall", now=lambda: at("07:00"))) as reach:
        reach("NBO", to_minute(at("07:00")))
    assert decisions_on(cluster) == replayed(small_day(), hub_file())[:1]
