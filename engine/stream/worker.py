"""The worker: wires Kafka, Faust, Redis and the lanes together, and takes them apart again."""

import asyncio
import gc
import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress

from hubhold.engine.stream.checks.server_settings import watch_server_settings
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.intake.agent import InputApp
from hubhold.engine.stream.intake.assignment import Assignment
from hubhold.engine.stream.kafka.cluster import RECORD
from hubhold.engine.stream.kafka.offsets import OffsetLookup
from hubhold.engine.stream.kafka.topics import KafkaFaultError, ensure_topics
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.monitor import Monitor
from hubhold.engine.stream.outages import Outages
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.shadow import refuse_a_change_of_mode, refuse_orders_in_shadow
from hubhold.engine.stream.store.connection import connect
from hubhold.engine.stream.store.hubs import read_progress
from hubhold.engine.stream.store.lanes import LaneLostError, LaneStore
from hubhold.engine.stream.watchdog import Watchdog
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.2
_AFTER_CRASH_SECONDS = 1
_LEAVE_SECONDS = 5
_COLLECT_AFTER_OBJECTS = 20_000


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """At Python's default, a third of the time for a backlog goes on searching the waiting events for cycles."""
    usual = gc.get_threshold()
    gc.set_threshold(_COLLECT_AFTER_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Worker:
    """Runs once. Its methods belong to the loop on which it runs."""

    def __init__(self, configs: Sequence[HubConfig], settings: Settings) -> None:
        self.configs: dict[str, HubConfig] = {}
        for config in configs:
            if config.hub in self.configs:
                raise InputError(f"Two hub files are for {config.hub}.")
            refuse_orders_in_shadow(config, settings.emit)
            self.configs[config.hub] = config
        self.health = Health()
        self.settings = settings
        self._watchdog = Watchdog(self.health)
        self._app: InputApp | None = None
        self._assignment: Assignment | None = None
        self._stopping = asyncio.Event()
        self._fault: BaseException | None = None

    async def run(self) -> None:
        """Works until `stop`, or raises the first fault. Once it has started, a server that is away is not one."""
        settings = self.settings
        async with connect(settings.redis_url) as redis:
            for hub, config in self.configs.items():
                store = LaneStore(redis, settings.cluster.prefix, hub)
                await store.check_format()
                # Before joining the group, where a trial would take the hub from a live worker.
                if (progress := read_progress(hub, await store.read_head())).sequence:
                    refuse_a_change_of_mode(config, progress.shadow)
                if config.control.shadow:
                    log.info("%s is a shadow trial: its decisions are marked, and are no orders.", hub)
                self.health.owns(hub, False)
            partitions = await asyncio.to_thread(ensure_topics, settings.cluster, [*settings.topics, RECORD])
            with closing(OffsetLookup(settings.cluster)) as lookup, _collecting_seldom():
                outages = Outages(self.health, redis)
                await self._work(Services(settings, redis, partitions, lookup, self.health, outages))
            if self._fault is not None:
                raise self._fault

    def stop(self) -> None:
        """Makes `run` return once each hub has committed the step in hand."""
        self._stopping.set()

    def has_published(self, hub: str, minute: int) -> bool:
        """Whether the hub is owned here, and every step up to that minute has its decisions on the topic."""
        lane = self._assignment.hubs.get(hub) if self._assignment else None
        return lane is not None and lane.published_to is not None and lane.published_to >= minute

    def next_step(self, hub: str) -> int | None:
        """The first step that the hub knows of beyond those that are published, if it is owned here."""
        lane = self._assignment.hubs.get(hub) if self._assignment else None
        return lane.next_step if lane else None

    async def _work(self, services: Services) -> None:
        self._assignment = assignment = Assignment(self.configs, services, self._fail)
        monitor = Monitor(services, assignment)
        probes = [
            asyncio.create_task(monitor.probe_redis()),
            asyncio.create_task(monitor.probe_kafka()),
            asyncio.create_task(services.topics.run()),
            asyncio.create_task(watch_server_settings(services, self._fail)),
        ]
        try:
            while not self._stopping.is_set():
                await self._consume(services, assignment, monitor)
        finally:
            for probe in probes:
                probe.cancel()
            await asyncio.gather(*probes, return_exceptions=True)

    async def _consume(self, services: Services, assignment: Assignment, monitor: Monitor) -> None:
        """Runs one Faust app until a stop, a stall, a change to a topic or a crash, which Kafka may well get over."""
        self._app = app = InputApp(self.settings, assignment, self._fail)
        # Starting lasts until the group is joined, and a stop must not wait for that.
        starting = asyncio.create_task(app.start())
        crash: BaseException | None = None
        stalled, changes = False, services.topics.changes
        try:
            while (
                not (crash or stalled) and changes == services.topics.changes and not await self._pause(_WATCH_SECONDS)
            ):
                crash = app.crash_reason or (starting.exception() if starting.done() else None)
                stalled = self._watchdog.must_leave(monitor.waits(app.heartbeats))
        finally:
            self._app = None
            app.retire()
            if stalled:
                assignment.abandon()
            await (assignment.close() if self._stopping.is_set() else assignment.release())
            await self._leave(app)
            starting.cancel()
            await asyncio.gather(starting, return_exceptions=True)
        if stalled:
            await self._stay_out(monitor)
        elif crash:
            fault = KafkaFaultError(f"Reading from Kafka at {self.settings.cluster.address} failed ({crash!r}).")
            log.warning("%s Joining the group again.", fault)
            self.health.server("kafka", str(fault))
            self.health.took_action("rejoin_group")
            await self._pause(_AFTER_CRASH_SECONDS)

    async def _stay_out(self, monitor: Monitor) -> None:
        """Until both servers answer. Any sooner, the group could take a hub from a healthy worker for this one."""
        reaching = asyncio.create_task(monitor.reach_servers())
        while not reaching.done():
            if await self._pause(_WATCH_SECONDS):
                reaching.cancel()
                await asyncio.gather(reaching, return_exceptions=True)
                return
        reaching.result()
        log.info("Kafka and Redis answer. Joining the group again.")
        self.health.took_action("rejoin_group")

    async def _leave(self, app: InputApp) -> None:
        """An app that still ran could be given partitions, so only a worker that is ending may give up on it."""
        leaving = asyncio.create_task(app.stop())
        # There is no beat meanwhile, so an app that never stops fails the liveness probe.
        while not (await asyncio.wait([leaving], timeout=_LEAVE_SECONDS))[0] and not self._stopping.is_set():
            log.warning("The Kafka consumer has not stopped yet.")
        leaving.cancel()
        await asyncio.gather(leaving, return_exceptions=True)

    async def _pause(self, seconds: float) -> bool:
        """Whether the worker is to stop."""
        self.health.beat()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._stopping.wait()
        return self._stopping.is_set()

    def _fail(self, error: BaseException) -> None:
        if not isinstance(error, LaneLostError):
            self._fault = self._fault or error
            self.stop()
        elif self._app is not None:
            # Redis cannot tell a stale owner from one that a stale claim has displaced. Kafka's group can.
            log.warning("%s Asking Kafka whose it is.", error)
            self._app.rejoin()
