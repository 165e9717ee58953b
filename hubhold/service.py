"""The worker as a service: its HTTP port beside it, until it is asked to stop."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager

from hubhold.engine.stream.worker import Worker
from hubhold.engine.web.access import Access, check_exposure
from hubhold.engine.web.board.api import api_routes
from hubhold.engine.web.metrics import metric_routes
from hubhold.engine.web.probes import probe_routes
from hubhold.engine.web.server import Address, serving
from hubhold.engine.web.static import page_routes

log = logging.getLogger(__name__)


@asynccontextmanager
async def listening(
    worker: Worker, address: Address, token: str | None, speed: Callable[[], float] | None = None
) -> AsyncIterator[Address]:
    """Serves the board, the probes and the metrics, and gives the address that was bound.

    `speed` is for a clock that does not run at real time.
    """
    check_exposure(address, token)
    access = Access(token)
    async with api_routes(worker.configs, worker.settings, worker.health, access, speed) as api:
        routes = [*probe_routes(worker.health), *metric_routes(worker.health), *page_routes(access), *api]
        async with serving(address, routes) as bound:
            yield bound


async def serve(worker: Worker, address: Address | None, stopping: asyncio.Event, token: str | None = None) -> None:
    async def pass_on_stop() -> None:
        await stopping.wait()
        log.info("Stopping after the commit in hand.")
        worker.stop()

    async with AsyncExitStack() as stack:
        # The port comes first: a worker that cannot have it should not take hubs from another, only to drop them.
        if address is not None:
            await stack.enter_async_context(listening(worker, address, token))
        stack.callback(asyncio.create_task(pass_on_stop()).cancel)
        await worker.run()
    log.info("Stopped.")
