"""A day through a worker of its own, from the input topics to the decisions topic."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager

from hubhold.engine.stream.kafka.cluster import DECISIONS, INPUTS, OUTPUTS, partition_of
from hubhold.engine.stream.kafka.reader import Partition, Reader
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.store.connection import connect
from hubhold.engine.stream.store.hubs import read_summary
from hubhold.engine.stream.worker import Worker
from hubhold.replaying.live.publish import publish
from hubhold.schemas.decisions import Decision, Summary, read_decision
from hubhold.schemas.errors import HubholdError
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig


@asynccontextmanager
async def at_work(worker: Worker, interrupted: threading.Event) -> AsyncIterator[asyncio.Task[None]]:
    running = asyncio.create_task(worker.run())
    try:
        yield running
    finally:
        worker.stop()
        try:
            await running
        except HubholdError:
            # Ctrl-C reaches an embedded Redis too, which may go first.
            if not interrupted.is_set():
                raise


async def stream_day(
    events: Iterable[Event],
    config: HubConfig,
    settings: Settings,
    show: Callable[[Decision], object],
    interrupted: threading.Event,
) -> Summary | None:
    """Shows each decision as it comes off the topic, and gives the summary from Redis, or None if interrupted.

    The settings should name the log clock, and topics that nothing else uses.
    """
    partitions = await asyncio.to_thread(ensure_topics, settings.cluster, INPUTS + OUTPUTS)
    worker = Worker([config], settings)
    async with at_work(worker, interrupted) as running:
        last = (await asyncio.to_thread(publish, events, config, settings.cluster)).last_mark
        with Reader(settings.cluster) as reader:
            reader.start({Partition(DECISIONS, partition_of(config.hub, partitions[DECISIONS])): 0})
            summary, shown = None, 0
            while not (running.done() or interrupted.is_set()) and (summary is None or shown < summary.decisions):
                for record in await asyncio.to_thread(reader.read):
                    show(read_decision(record.value))
                    shown += 1
                if summary is None and (last is None or worker.has_published(config.hub, last)):
                    async with connect(settings.redis_url) as redis:
                        summary = await read_summary(redis, settings.cluster.prefix, config)
    return None if interrupted.is_set() else summary
