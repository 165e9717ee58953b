"""The worker as a service: its HTTP port beside it, until it is asked to stop."""

import asyncio
import logging
from contextlib import AsyncExitStack

from engine.stream.web.metrics import metric_routes
from engine.stream.web.probes import probe_routes
from engine.stream.web.server import Address, serving
from engine.stream.worker import Worker

log = logging.getLogger(__name__)


async def serve(worker: Worker, address: Address | None, stopping: asyncio.Event) -> None:
    async def pass_on_stop() -> None:
        await stopping.wait()
        log.info("Stopping after the commit in hand.")
        worker.stop()

    async with AsyncExitStack() as stack:
        # The port comes first: a worker that cannot have it should not take hubs from another, only to drop them.
        if address is not None:
            routes = [*probe_routes(worker.health), *metric_routes(worker.health)]
            await stack.enter_async_context(serving(address, routes))
        stack.callback(asyncio.create_task(pass_on_stop()).cancel)
        await worker.run()
    log.info("Stopped.")
