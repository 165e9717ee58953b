"""A day through a worker on the wall clock, sped up so that a person can watch it and take part."""

import asyncio
import threading
import time as system
from collections import deque
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, time, timedelta

from redis.exceptions import RedisError

from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.kafka.cluster import INPUTS, partition_of
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.kafka.writer import Writer
from hubhold.engine.stream.store.connection import connect
from hubhold.engine.stream.store.lanes import LaneStore
from hubhold.engine.stream.worker import Worker
from hubhold.replaying.live.pace import DemoPace
from hubhold.replaying.live.publish import topic_of, with_marks
from hubhold.replaying.live.streamed import at_work
from hubhold.replaying.run import Replayer
from hubhold.schemas.decisions import Decision, Proposal, Retime
from hubhold.schemas.events import Event, write_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import from_minute, to_minute

_TICK_SECONDS = 0.1
_POLL_SECONDS = 0.02
_DAY = timedelta(days=1)


class DayClock:
    """For `Settings.now`. It moves only when `play_day` moves it."""

    def __init__(self, start: datetime) -> None:
        self.time = start
        self.speed = 1.0  # times real time, at present

    def __call__(self) -> datetime:
        return self.time


def start_of(events: Sequence[Event], config: HubConfig, wanted: time | None) -> datetime:
    """That UTC time in the day's last 24 hours, or else the first proposal's, or the step before the first hold."""
    end = _end_of(events, config)
    if wanted is not None:
        start = datetime.combine(end.date(), wanted, UTC)
        return start if start < end else start - _DAY
    for step in Replayer(Hub(config)).steps(events):
        if any(isinstance(decision, Proposal) for decision in step.decisions):
            return from_minute(step.at)
        if any(map(_is_hold, step.decisions)):
            return from_minute(step.at - config.horizon.step)
    return end - _DAY * 0.75


async def play_day(
    events: Sequence[Event],
    worker: Worker,
    clock: DayClock,
    speed: float,
    on_ready: Callable[[], object],
    interrupted: threading.Event,
) -> None:
    """Runs a worker of one hub until the day ends. `on_ready` is called once it has caught up with the start.

    The clock runs at `speed`, except while a proposal waits.
    """
    (config,), cluster = worker.configs.values(), worker.settings.cluster
    partitions = await asyncio.to_thread(ensure_topics, cluster, INPUTS)
    unsent, end, step, tick = deque(events), _end_of(events, config), config.horizon.step, config.tick

    def feed(until: datetime) -> None:
        while unsent and unsent[0].at <= until:
            event = unsent.popleft()
            topic = topic_of(event)
            writer.send(topic, partition_of(config.hub, partitions[topic]), config.hub, write_event(event))
        writer.flush()

    def goes_on() -> bool:
        return not (running.done() or interrupted.is_set())

    async def reach(minute: int) -> None:
        """The clock stands still meanwhile, as the worker would take a late step for an outage and skip it."""
        while goes_on() and not worker.has_published(config.hub, minute):
            await asyncio.wait([running], timeout=_POLL_SECONDS)

    def next_stop(minute: int) -> int:
        """The next step of the grid, or for a reacting hub any minute before it that has a step or an event."""
        stops = [minute // step * step + step]
        if config.horizon.react:
            stops += filter(None, [worker.next_step(config.hub), to_minute(unsent[0].at) if unsent else None])
        return max(min(stops), minute + tick)

    async def set_speed() -> None:
        try:
            clock.speed = await pace.speed(clock.time)
        except RedisError:
            # Ctrl-C reaches an embedded Redis too.
            if not interrupted.is_set():
                raise

    async def run_on(minute: int) -> int:
        """To the next stop, which it gives. A controller's answer or pin may bring that forward on the way."""
        stop, last = next_stop(minute), system.monotonic()
        while goes_on() and clock.time < from_minute(stop):
            await set_speed()
            to_go = (from_minute(stop) - clock.time).total_seconds() / clock.speed
            await asyncio.wait([running], timeout=min(_TICK_SECONDS, to_go))
            stop = min(stop, next_stop(to_minute(clock.time) // tick * tick))
            elapsed = system.monotonic() - last
            last += elapsed
            moment = min(clock.time + timedelta(seconds=elapsed * clock.speed), from_minute(stop))
            await asyncio.to_thread(feed, moment)
            clock.time = moment
        return stop

    with Writer(cluster) as writer:
        await asyncio.to_thread(feed, clock.time)
        async with at_work(worker, interrupted) as running, connect(worker.settings.redis_url) as redis:
            pace = DemoPace(LaneStore(redis, cluster.prefix, config.hub), speed)
            minute = to_minute(clock.time) // tick * tick
            await reach(minute)
            if goes_on():
                await set_speed()
                on_ready()
            while goes_on() and clock.time < end:
                minute = await run_on(minute)
                await reach(minute)


def _end_of(events: Sequence[Event], config: HubConfig) -> datetime:
    """By when the flight that is fixed last was due to move. A reacting hub's last mark is past that already."""
    last = max(event.at for _, event in with_marks(events, config))
    return last if config.horizon.react else last + timedelta(minutes=config.horizon.fix)


def _is_hold(decision: Decision) -> bool:
    is_delay = isinstance(decision, Retime) and decision.action == "delay"
    return is_delay and any(reason.code == "connection" for reason in decision.reasons)
