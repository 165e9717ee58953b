"""Feeds a log to the input topics, with the clock marks that make a worker decide just as a replay does."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from hubhold.engine.core.clocks import FAR_AHEAD, time_reached
from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, MANIFESTS, Cluster, partition_of
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.kafka.writer import Writer
from hubhold.replaying.live.last_step import LastStep
from hubhold.schemas.events import Boarded, Clock, Event, Manifest, write_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import MICROS_PER_MINUTE, MICROS_PER_SECOND, from_minute, to_micros, to_minute

# A worker doubts a record that is far ahead of the last few on its topic, until the next one bears it out. Marks are
# repeated around any gap this long, which is short enough that two in a row do not add up to a doubt.
_LONG_GAP = FAR_AHEAD // 4 // MICROS_PER_MINUTE


@dataclass(frozen=True)
class Published:
    events: int
    last_mark: int | None  # the minute to which the clock was taken; None for an empty log


def publish(
    events: Iterable[Event],
    config: HubConfig,
    cluster: Cluster,
    speed: float | None = None,
    sleep: Callable[[float], object] = time.sleep,
) -> Published:
    """Returns once Kafka has everything. With `speed`, the log's time passes that many times faster than real time."""
    partitions = ensure_topics(cluster, INPUTS)
    homes = {topic: partition_of(config.hub, count) for topic, count in partitions.items()}
    records = with_marks(events, config, every_step=speed is not None)
    count, last_mark = 0, None
    with Writer(cluster) as writer:
        for topic, event in records if speed is None else paced(records, speed, sleep):
            writer.send(topic, homes[topic], config.hub, write_event(event))
            if isinstance(event, Clock):
                last_mark = to_minute(event.at)
            else:
                count += 1
        writer.flush()
    return Published(count, last_mark)


def topic_of(event: Event) -> str:
    return MANIFESTS if isinstance(event, Manifest | Boarded) else FLIGHTS


def with_marks(events: Iterable[Event], config: HubConfig, every_step: bool = False) -> Iterator[tuple[str, Event]]:
    """Each event with its topic, after a mark on both topics wherever a replay's clock would reach a new tick.

    The last mark is the first step of the grid by which every event is taken in, and no flight needs another.
    """
    tick = config.tick
    clock: int | None = None
    last_step = 0
    for_flights = LastStep(config)

    def advance(minute: int) -> Iterator[tuple[str, Event]]:
        nonlocal clock
        while clock is None or clock < minute:
            repeats = 2 if clock is None or minute - clock > _LONG_GAP else 1
            clock = clock + tick if every_step and clock is not None and repeats == 1 else minute
            mark = Clock(hub=config.hub, at=from_minute(clock))
            yield from [(topic, mark) for topic in INPUTS] * repeats

    for event in events:
        reached = max(time_reached(event) // MICROS_PER_MINUTE // tick * tick, clock or 0)
        yield from advance(reached)
        if isinstance(event, Clock):
            continue
        topic = topic_of(event)
        yield topic, event
        if reached - to_minute(event.at) > _LONG_GAP:
            yield topic, Clock(hub=config.hub, at=from_minute(reached))
        last_step = reached + tick
        for_flights.note(event)
    if last_step := max(last_step, for_flights.minute()):
        # A step between those of the grid is followed by one on it.
        yield from advance(last_step + -last_step % config.horizon.step)


def paced(
    records: Iterable[tuple[str, Event]],
    speed: float,
    sleep: Callable[[float], object] = time.sleep,
    seconds: Callable[[], float] = time.monotonic,
) -> Iterator[tuple[str, Event]]:
    """Holds each record back until its `at`, counted from the first event."""
    origin: tuple[int, float] | None = None
    for topic, event in records:
        if origin is None and not isinstance(event, Clock):
            origin = to_micros(event.at), seconds()
        if (
            origin
            and (wait := origin[1] + (to_micros(event.at) - origin[0]) / MICROS_PER_SECOND / speed - seconds()) > 0
        ):
            sleep(wait)
        yield topic, event
