"""The worker on Apache Kafka and redis-server: throughput, takeover, latency and memory. Needs `make kafka-jars`."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import cycle, islice
from statistics import median
from time import perf_counter

from benchmarks.stream_rig import Rig, rigged
from hubhold.engine.stream.kafka.cluster import DECISIONS, FLIGHTS, INPUTS, MANIFESTS, partition_of
from hubhold.engine.stream.kafka.reader import Partition, Reader
from hubhold.engine.stream.kafka.topics import find_topics
from hubhold.replaying.day import Day
from hubhold.replaying.generator import generate_day
from hubhold.replaying.live.publish import with_marks
from hubhold.replaying.run import replay
from hubhold.schemas.decisions import write_decision
from hubhold.schemas.events import Clock, Estimate, Event, Manifest, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import MINUTES_PER_DAY, to_minute
from tests.servers.kafka import KafkaServer
from tests.servers.redis import RedisServer

Rigging = Callable[[HubConfig], AbstractContextManager[Rig]]
Records = list[tuple[str, Event]]

SEED = 1


def throughput(rigging: Rigging, options: argparse.Namespace) -> None:
    """A backlog on the wall clock, from the worker's claim on the hub until Redis has the last event."""
    day = _coming_day()
    with rigging(day.config) as rig:
        rig.send(_news(day, options.events))
        worker = rig.start_worker("wall")
        rig.wait_until(lambda: rig.head("epoch"))
        start, cpu_before = perf_counter(), worker.cpu_seconds()
        rig.wait_until(rig.has_stored_all)
        seconds, cpu_after = perf_counter() - start, worker.cpu_seconds()
        if int(rig.head("dead_letters") or 0):
            raise SystemExit("Some events were dead letters, so the rate would mean nothing.")
    print(f"throughput: {options.events:,} events in {seconds:.1f} s, {options.events / seconds:,.0f} a second")
    if cpu_before and cpu_after:
        print(f"  {options.events / (cpu_after - cpu_before):,.0f} for each second of the worker's CPU time")
    print("  target: at least 5,000 a second")


def takeover(rigging: Rigging, options: argparse.Namespace) -> None:
    """From SIGKILL of the owner until the standby is ready, and has stored an event sent after the kill."""
    day, times = _coming_day(), []
    with rigging(day.config) as rig:
        rig.send(_news(day, len(day.events)))
        rig.start_worker("wall")
        for _ in range(options.kills):
            rig.start_worker("wall")
            rig.wait_until(lambda: {each.status() for each in rig.workers} == {"ready", "standby"}, 0.2)
            (owner,) = (each for each in rig.workers if each.status() == "ready")
            start = perf_counter()
            rig.kill(owner)
            rig.send(_news(day, 1))
            rig.wait_until(lambda: rig.has_stored_all() and rig.workers[0].status() == "ready")
            times.append(perf_counter() - start)
    print(f"takeover: {len(times)} kills, median {median(times):.1f} s, worst {max(times):.1f} s")
    print("  target: within 15 s")


def latency(rigging: Rigging, options: argparse.Namespace) -> None:
    """From sending the marks of a step's time until a subscriber has its last decision, for each step that decides.

    The log clock lets a whole day be measured in minutes. The wall clock has a tick of 0.1 s in place of the marks.
    """
    day = generate_day(SEED)
    expected = replay(day.events, day.config)
    seen: list[str] = []
    times: list[float] = []
    with rigging(day.config) as rig, Reader(rig.cluster) as subscriber:
        worker = rig.start_worker("log")
        rig.wait_until(lambda: worker.status() == "ready", 0.2)
        home = partition_of(day.config.hub, find_topics(rig.cluster, [DECISIONS])[DECISIONS])
        subscriber.start({Partition(DECISIONS, home): 0})

        def has_read(count: int) -> bool:
            seen.extend(record.value.decode() for record in subscriber.read())
            return len(seen) >= count

        for minute, events, marks in _steps(day):
            due = sum(to_minute(decision.at) <= minute for decision in expected.decisions)
            rig.send(events)
            rig.wait_until(rig.has_stored_all)
            start = perf_counter()
            rig.send(marks)
            if due > len(seen):
                rig.wait_until(partial(has_read, due), 0)
                times.append(perf_counter() - start)
            rig.wait_until(partial(rig.has_reached, minute))
            if len(times) == options.steps:
                break
    if seen != [write_decision(decision) for decision in expected.decisions[: len(seen)]]:
        raise SystemExit("The decisions differ from a replay's.")
    print(f"latency: {len(times)} steps, median {median(times):.2f} s, worst {max(times):.2f} s", end="")
    print(f" ({len(seen)} decisions, equal to a replay whose worst gap is {expected.summary.worst_gap:.2%})")
    print("  target: under 1 s")


def memory(rigging: Rigging, options: argparse.Namespace) -> None:
    """Each step is sent when the last has run, so that no backlog counts as growth. Sampled at the same hour daily."""
    log = generate_day(SEED, days=options.days)
    # By the first flight, and not by the first event: schedules come days ahead.
    first = min(to_minute(event.scheduled) for event in log.events if isinstance(event, Schedule))
    days = 0
    print("memory: day  worker MB  Redis MB  hub's data kB")
    with rigging(log.config) as rig:
        worker = rig.start_worker("log")
        for minute, events, marks in _steps(log):
            rig.send([*events, *marks])
            rig.wait_until(partial(rig.has_reached, minute))
            if minute >= first + (days + 0.5) * MINUTES_PER_DAY and days < options.days:
                days += 1
                keys = rig.redis.scan_iter(f"{rig.cluster.prefix}:*")
                data = sum(rig.redis.memory_usage(key, samples=0) or 0 for key in keys) / 2**10
                server = rig.redis.info("memory")["used_memory"] / 2**20
                print(f"{days:>11} {worker.megabytes():>10.1f} {server:>9.2f} {data:>14,.0f}", flush=True)
    print("  target: flat")


def _coming_day() -> Day:
    return generate_day(SEED, date=datetime.now(UTC).date() + timedelta(days=2))


def _news(day: Day, count: int) -> Iterator[tuple[str, Event]]:
    """The day's schedules, estimates and manifests, over and over. Each is newer than the last, so none is a repeat."""
    start = datetime.now(UTC) - timedelta(microseconds=count)
    events = [event for event in day.events if isinstance(event, Schedule | Estimate | Manifest)]
    for number, event in enumerate(islice(cycle(events), count)):
        topic = MANIFESTS if isinstance(event, Manifest) else FLIGHTS
        yield topic, event.model_copy(update={"at": start + timedelta(microseconds=number)})


def _steps(day: Day) -> Iterator[tuple[int, Records, Records]]:
    """Each step's time, the events since the step before, and the marks that let it run."""
    events: Records = []
    marks: Records = []
    for topic, event in with_marks(day.events, day.config, every_step=True):
        (marks if isinstance(event, Clock) else events).append((topic, event))
        if isinstance(event, Clock) and topic == INPUTS[-1]:
            yield to_minute(event.at), events, marks
            events, marks = [], []


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("should be a whole number, 1 or more")
    return int(text)


def main() -> None:
    parts = {part.__name__: part for part in (throughput, takeover, latency, memory)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.stream", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)} (default: all)")
    parser.add_argument("--events", type=_count, default=200_000, help="for throughput (default: %(default)s)")
    parser.add_argument("--kills", type=_count, default=5, help="for takeover (default: %(default)s)")
    parser.add_argument("--steps", type=_count, help="for latency (default: the whole day)")
    parser.add_argument("--days", type=_count, default=30, help="for memory (default: %(default)s)")
    parser.add_argument("--fsync", choices=["always", "everysec"], default="always", help="Redis's appendfsync")
    options = parser.parse_args()
    if not set(options.parts) <= parts.keys():
        parser.error(f"the parts are {', '.join(parts)}")
    with KafkaServer() as kafka:
        for name in options.parts or parts:
            # A Redis of its own, or the memory part would count what the others left.
            with RedisServer(fsync=options.fsync) as redis:
                parts[name](partial(rigged, kafka=kafka.address, redis_url=redis.url), options)


if __name__ == "__main__":
    main()
