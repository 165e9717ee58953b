"""Made-up traffic in real time, and a subscriber that times the answers to it.

A regular step comes too seldom to time a recovery by. A controller's pin is decided at once, and its decision names the
controller. So twice a second an estimate, a manifest and a numbered pin are sent, and each pin's wait is measured.
"""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from confluent_kafka import Producer

from hubhold.engine.stream.kafka.cluster import DECISIONS, FLIGHTS, MANIFESTS, partition_of
from hubhold.engine.stream.kafka.reader import Partition, Reader
from hubhold.engine.stream.kafka.timeouts import LIBRDKAFKA_TIMEOUTS
from hubhold.schemas.decisions import read_decision
from hubhold.schemas.events import write_event
from hubhold.schemas.hubfile import HubConfig, recommended
from hubhold.schemas.times import to_minute
from tests.engine.stream.rig import PATIENCE, event

HUB = "NBO"
_PIN_SECONDS = 0.5
_PINS_PER_FLIGHT = 1200


def live_hub_file(react):
    """Without `react`, a second pin in the minute before a regular step waits for it. So that is put hours away."""
    if react:
        return recommended(HubConfig(hub=HUB, carriers=("KQ",)))
    minute = to_minute(datetime.now(UTC))
    step = max(range(120, 181), key=lambda step: -minute % step)
    return HubConfig.model_validate({"hub": HUB, "carriers": ["KQ"], "horizon": {"step": step, "fix": step}})


class Traffic:
    """`events` has all that was sent, and `decisions` all that the subscriber has seen."""

    def __init__(self, cluster, partitions):
        self.events, self.decisions = [], []
        self._cluster = cluster
        self._partition = partition_of(HUB, partitions)
        self._sent_at, self._waits = [], []  # by the number of the pin
        self._refusals = []
        self._silenced, self._closed = threading.Event(), threading.Event()
        self._threads = ThreadPoolExecutor(2)

    def __enter__(self):
        self._sending, self._reading = self._threads.submit(self._send), self._threads.submit(self._read)
        return self

    def __exit__(self, *_):
        self._silenced.set()
        self._closed.set()
        self._threads.shutdown()

    @property
    def sent(self):
        return len(self._sent_at)

    @property
    def answered(self):
        """How many pins have been decided, or overtaken by a later one that has."""
        for thread in (self._sending, self._reading):
            if thread.done():
                thread.result()
        return len(self._waits)

    def longest_wait(self, first_pin):
        return max(self._waits[first_pin:])

    def end(self):
        """Sends a last pin once Kafka has all the rest, so that its step takes in every event."""
        self._silenced.set()
        self._sending.result()

    def _send(self):
        producer = Producer({**self._cluster.client_settings(), **LIBRDKAFKA_TIMEOUTS, "enable.idempotence": True})

        def delivered(fault, _):
            if fault:
                self._refusals.append(fault)

        def send(topic, kind, **fields):
            self.events.append(event(kind, datetime.now(UTC), HUB, **fields))
            value = write_event(self.events[-1])
            producer.produce(self._cluster.topic(topic), value, HUB, self._partition, on_delivery=delivered)

        def flush():
            assert producer.flush(5 if self._closed.is_set() else PATIENCE) == 0
            assert not self._refusals

        is_last = False
        while not is_last:
            is_last, number = self._silenced.wait(_PIN_SECONDS), self.sent
            if number % _PINS_PER_FLIGHT == 0:
                lands = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=1)
                leaves, flight = lands + timedelta(hours=1), number // _PINS_PER_FLIGHT
                feeder, onward = f"KQ{1000 + flight}/{lands.date()}/LHR", f"KQ{4000 + flight}/{leaves.date()}/{HUB}"
                send(FLIGHTS, "schedule", leg=feeder, destination=HUB, scheduled=lands)
                send(FLIGHTS, "schedule", leg=onward, destination="EBB", scheduled=leaves)
            send(MANIFESTS, "manifest", leg=feeder, connections=[{"to": onward, "economy": 5 + number % 11}])
            send(FLIGHTS, "estimate", leg=feeder, time=lands + timedelta(minutes=number % 30))
            if is_last:
                flush()
            self._sent_at.append(time.monotonic())
            send(FLIGHTS, "override", leg=onward, time=leaves + timedelta(minutes=number % 7), by=f"Desk {number}")
            producer.poll(0)
        flush()

    def _read(self):
        with Reader(self._cluster) as reader:
            reader.start({Partition(DECISIONS, self._partition): 0})
            while not self._closed.is_set():
                for record in reader.read():
                    self.decisions.append(record.value.decode())
                    if desk := getattr(read_decision(record.value), "pinned_by", None):
                        answered = self._sent_at[len(self._waits) : int(desk.removeprefix("Desk ")) + 1]
                        self._waits += [time.monotonic() - sent_at for sent_at in answered]
