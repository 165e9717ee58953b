"""Airline messages on the input topics, raw and as `message` events."""

import json
import logging

import pytest
from confluent_kafka import Producer

import hubhold
from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, OUTPUTS
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.topics import ensure_topics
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
    wait_until,
    working,
)
from tests.teletype import BAD, CONFIG, LOG, NAME, PTM, UNUSED, late, sent, timetable

pytestmark = pytest.mark.slow


def send_raw(cluster, records, key):
    ensure_topics(cluster, INPUTS)
    producer = Producer(cluster.client_settings())
    for time, value in records:
        producer.produce(cluster.topic(FLIGHTS), value, key, 0, timestamp=int(time.timestamp() * 1000))
    assert producer.flush(PATIENCE) == 0


def mark(cluster, time, hub="NBO"):
    for topic in INPUTS:
        send(cluster, topic, [write_event(event("clock", time, hub))], key=hub)


def all_of(redis, prefix):
    keys = list(redis.scan_iter(f"{prefix}:*"))
    return repr([redis.hgetall(key) if redis.type(key) == "hash" else redis.lrange(key, 0, -1) for key in keys])


def test_raw_records_decide_as_their_files_do_and_leave_no_name_behind(settings, redis, caplog, tmp_path):
    caplog.set_level(logging.INFO)
    cluster = settings.cluster
    (tmp_path / "ssim").write_text(timetable())
    (tmp_path / "log").write_text(LOG)
    expected = replayed(hubhold.load_log([tmp_path / "ssim", tmp_path / "log"], CONFIG), CONFIG)
    mixed = "".join(sent("020050", text) for text in (BAD, late(), UNUSED, BAD))
    message = {"type": "message", "hub": "NBO", "at": at("01:00").isoformat(), "text": PTM}
    records = [
        (at("00:00", day=1), timetable()),
        (at("00:50"), mixed.encode("utf-16")),
        (at("23:00"), json.dumps(message)),
        (at("23:00"), json.dumps(message | {"hub": "ADD"})),
    ]
    send_raw(cluster, records, key="NBO")
    mark(cluster, at("00:30"))

    with working([CONFIG], settings) as reach:
        reach("NBO", to_minute(at("00:30")))
        waiting = all_of(redis, cluster.prefix)
        mark(cluster, at("14:00"))
        reach("NBO", to_minute(at("14:00")))

    assert '"action":"delay"' in "".join(expected)
    assert decisions_on(cluster) == expected
    letters = [(each.hub, each.offset, each.cause.partition(":")[0]) for each in dead_letters_on(cluster)]
    assert letters == [("NBO", 1, "line 5"), ("NBO", 1, "line 27")]
    assert redis.hget(f"{cluster.prefix}:{{NBO}}:head", "skipped") == "1"
    assert "transfers" in waiting
    assert "Dead letter" in caplog.text
    written = [record.value for topic in OUTPUTS for record in follow(cluster, topic, to_end=True)]
    assert NAME not in waiting + all_of(redis, cluster.prefix) + caplog.text + repr(written)


def test_a_record_that_names_no_hub_is_offered_to_each_and_its_faults_are_told_once(settings):
    cluster = settings.cluster
    send_raw(cluster, [(at("00:00", day=1), timetable()), (at("00:50"), BAD)], key=NAME)
    for hub in ("NBO", "EBB"):
        mark(cluster, at("16:00"), hub)

    with working([hub_file("NBO"), hub_file("EBB")], settings) as reach:
        reach("NBO", to_minute(at("16:00")))
        reach("EBB", to_minute(at("16:00")))
        wait_until(lambda: dead_letters_on(cluster))

    assert [len(decisions_on(cluster, hub)) for hub in ("NBO", "EBB")] == [3, 2]
    assert [(letter.hub, letter.offset) for letter in dead_letters_on(cluster)] == [(None, 1)]
