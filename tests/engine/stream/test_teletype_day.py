"""A generated day gives the same decisions as JSON, as message files, and as raw records on Kafka."""

import subprocess
import sys

import pytest
from confluent_kafka import Producer

from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, MANIFESTS
from hubhold.replaying.generator import generate_day, teletype
from hubhold.schemas.events import Clock, write_event
from hubhold.schemas.times import from_minute, to_minute
from tests.engine.stream.rig import PATIENCE, dead_letters_on, decisions_on, replayed, send, working

pytestmark = pytest.mark.slow

SEED = 6  # it has a cancellation


@pytest.fixture(scope="module")
def day():
    return generate_day(SEED)


@pytest.fixture(scope="module")
def expected(day):
    decisions = replayed(day.events, day.config)
    assert all(any(word in each for each in decisions) for word in ("rebook", "Hold KQ", '"revision":1'))
    return decisions


def test_in_replay(expected, tmp_path):
    def hubhold(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "hubhold", *arguments], cwd=tmp_path, capture_output=True, text=True
        )

    assert hubhold("generate", f"--seed={SEED}", "--format=typeb", "--out=.", "--paper").returncode == 0
    run = hubhold("replay", "timetable.ssim", "messages.txt", "--config=hub.toml")
    assert run.stderr == ""
    assert run.stdout.splitlines() == expected


def test_as_raw_records(day, expected, settings):
    cluster = settings.cluster
    producer = Producer(cluster.client_settings())
    for at, text in [(day.events[0].at, "\n".join(teletype.ssim_records(day))), *teletype.messages(day)]:
        topic = MANIFESTS if "\nPTM\n" in text or "\nLDM\n" in text else FLIGHTS
        producer.produce(cluster.topic(topic), text, "NBO", 0, timestamp=int(at.timestamp()) * 1000)
    assert producer.flush(PATIENCE) == 0
    end = (to_minute(day.events[-1].at) // 15 + 24) * 15
    for topic in INPUTS:
        send(cluster, topic, [write_event(Clock(hub="NBO", at=from_minute(end)))], key="NBO")

    with working([day.config], settings) as reach:
        reach("NBO", end)

    assert dead_letters_on(cluster) == []
    assert decisions_on(cluster) == expected
