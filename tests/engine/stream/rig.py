"""A small day, and ways to run a worker and to look at its topics."""

import asyncio
import threading
import time
from concurrent.futures import Future
from contextlib import contextmanager
from datetime import UTC, datetime

from confluent_kafka import Producer

import hubhold
from hubhold.engine.stream.kafka.cluster import CONNECTIONS, DEAD_LETTERS, DECISIONS
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.worker import Worker
from hubhold.schemas.connections import write_connection
from hubhold.schemas.decisions import DeadLetter, write_decision
from hubhold.schemas.events import make_event
from hubhold.schemas.hubfile import HubConfig

PATIENCE = 120


def at(clock, day=2):
    hour, minute = map(int, clock.split(":"))
    return datetime(2026, 3, day, hour, minute, tzinfo=UTC)


def hub_file(hub="NBO"):
    return HubConfig(hub=hub, carriers=("KQ",))


def event(kind, known, hub="NBO", **fields):
    return make_event({"type": kind, "hub": hub, "at": known, **fields})


def small_day(hub="NBO"):
    """KQ101 is 25 minutes late with ten passengers for KQ410, which is held for them."""
    feeder, onward, later = "KQ101/2026-03-02/LHR", f"KQ410/2026-03-02/{hub}", f"KQ412/2026-03-02/{hub}"
    return [
        event("schedule", at("04:00"), hub, leg=feeder, destination=hub, scheduled=at("07:00")),
        event("schedule", at("04:00"), hub, leg=onward, destination="EBB", scheduled=at("08:00")),
        event("schedule", at("04:00"), hub, leg=later, destination="EBB", scheduled=at("14:00")),
        event("manifest", at("05:00"), hub, leg=onward, local={"economy": 60}),
        event("manifest", at("05:00"), hub, leg=feeder, connections=[{"to": onward, "economy": 10}]),
        event("estimate", at("05:10"), hub, leg=feeder, time=at("07:25")),
    ]


def replayed(events, config):
    return [write_decision(decision) for decision in hubhold.replay(events, config).decisions]


def decisions_on(cluster, hub="NBO"):
    return [record.value.decode() for record in follow(cluster, DECISIONS, to_end=True) if record.key == hub.encode()]


def told_in_replay(events, config):
    return list(map(write_connection, hubhold.replay(events, config, connections=True).connections))


def connections_on(cluster):
    return [record.value.decode() for record in follow(cluster, CONNECTIONS, to_end=True) if record.key == b"NBO"]


def dead_letters_on(cluster):
    return [DeadLetter.model_validate_json(record.value) for record in follow(cluster, DEAD_LETTERS, to_end=True)]


def send(cluster, topic, values, key=None, partition=0, **producer_settings):
    """As another program would."""
    producer = Producer(cluster.client_settings() | producer_settings)
    for value in values:
        producer.produce(cluster.topic(topic), value, key, partition)
    assert producer.flush(PATIENCE) == 0


def wipe(redis, cluster):
    """Only this test's keys, as the server is shared."""
    redis.delete(*redis.keys(f"{cluster.prefix}:*"))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


@contextmanager
def working(configs, settings):
    """Runs a worker on its own thread, and gives a function that waits until a hub has published up to a minute."""
    worker, loop, ended = Worker(configs, settings), asyncio.new_event_loop(), Future()

    def run():
        try:
            with asyncio.Runner(loop_factory=lambda: loop) as runner:
                runner.run(worker.run())
        except BaseException as error:
            ended.set_exception(error)
        else:
            ended.set_result(None)

    def reach(hub, minute):
        wait_until(lambda: ended.done() or worker.has_published(hub, minute))
        assert not ended.done()

    threading.Thread(target=run, daemon=True).start()
    try:
        yield reach
    finally:
        if not ended.done():
            loop.call_soon_threadsafe(worker.stop)
        ended.result(PATIENCE)
