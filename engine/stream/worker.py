"""The worker: wires Kafka, Faust, Redis and the lanes together, and takes them apart again."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from engine.stream.agent import InputApp
from engine.stream.assignment import Assignment
from engine.stream.kafka.topics import ensure_topics
from engine.stream.settings import Settings
from engine.stream.store.connection import connect
from engine.stream.store.shelf import Shelf
from schemas.errors import HubholdError, InputError
from schemas.hubfile import HubConfig

_WATCH_SECONDS = 0.2


class Worker:
    """Runs once. Its methods belong to the loop on which it runs."""

    def __init__(self, configs: Sequence[HubConfig], settings: Settings) -> None:
        self._configs: dict[str, HubConfig] = {}
        for config in configs:
            if config.hub in self._configs:
                raise InputError(f"Two hub files are for {config.hub}.")
            self._configs[config.hub] = config
        self._settings = settings
        self._assignment: Assignment | None = None
        self._stopping = asyncio.Event()
        self._fault: BaseException | None = None

    async def run(self) -> None:
        """Works until `stop`, or raises the first fault. Either way Redis holds all that the next run needs."""
        cluster = self._settings.cluster
        async with connect(self._settings.redis_url) as redis:
            for hub in self._configs:
                await Shelf(redis, cluster.prefix, hub).check_format()
            partitions = await asyncio.to_thread(ensure_topics, cluster, self._settings.topics)
            self._assignment = Assignment(self._settings, self._configs, redis, partitions, self._fail)
            if not self._stopping.is_set():
                await self._consume(self._assignment)
            if self._fault is not None:
                raise self._fault

    def stop(self) -> None:
        """Makes `run` return once each hub has committed the step in hand."""
        self._stopping.set()

    def has_published(self, hub: str, minute: int) -> bool:
        """Whether the hub is owned here, and every step up to that minute has its decisions on the topic."""
        lane = self._assignment.hubs.get(hub) if self._assignment else None
        return lane is not None and lane.published_to is not None and lane.published_to >= minute

    async def _consume(self, assignment: Assignment) -> None:
        app = InputApp(self._settings, assignment, self._fail)
        # Starting lasts until the group is joined, and a stop must not wait for that.
        starting = asyncio.create_task(app.start())
        try:
            while not self._stopping.is_set():
                with suppress(TimeoutError):
                    async with asyncio.timeout(_WATCH_SECONDS):
                        await self._stopping.wait()
                if crash := app.crash_reason or (starting.exception() if starting.done() else None):
                    address = self._settings.cluster.address
                    self._fail(HubholdError(f"Reading from Kafka at {address} failed ({crash!r})."))
        finally:
            await assignment.close()
            await app.stop()
            starting.cancel()
            await asyncio.gather(starting, return_exceptions=True)

    def _fail(self, error: BaseException) -> None:
        self._fault = self._fault or error
        self.stop()
