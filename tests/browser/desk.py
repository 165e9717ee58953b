"""The small day on a worker that serves the board, with a wall clock that the test moves."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

from hubhold.engine.stream.kafka.cluster import FLIGHTS, Cluster
from hubhold.engine.stream.worker import Worker
from hubhold.engine.web.server import Address
from hubhold.schemas.decisions import read_decision
from hubhold.schemas.events import write_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.service import listening
from tests.engine.stream.rig import PATIENCE, at, decisions_on, send, small_day, wait_until

HELD = "KQ410/2026-03-02/NBO"
NOTE = "A made-up day."


@dataclass
class Desk:
    url: str
    cluster: Cluster
    move_clock: Callable[[str], None]
    stop: Callable[[], None]

    def retimes(self, leg=HELD):
        decisions = map(read_decision, decisions_on(self.cluster))
        return [decision for decision in decisions if decision.type == "retime" and decision.leg == leg]


@contextmanager
def serving_small_day(settings, clock, *, more=(), token=None, note=NOTE, **sections):
    now, ready = [at(clock)], Future()
    config = HubConfig(hub="NBO", carriers=("KQ",), timezone="Africa/Nairobi", note=note, **sections)
    worker = Worker([config], replace(settings, clock="wall", now=lambda: now[0]))
    send(settings.cluster, FLIGHTS, map(write_event, [*small_day(), *more]), key="NBO")

    async def run():
        async with listening(worker, Address("127.0.0.1", 0), token) as address:
            ready.set_result((address, asyncio.get_running_loop()))
            await worker.run()

    def move_clock(time):
        now[0] = at(time)

    def stop():
        if not running.done():
            loop.call_soon_threadsafe(worker.stop)
        running.result(PATIENCE)

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(lambda: asyncio.run(run()))
        wait_until(lambda: ready.done() or running.done())
        if running.done():
            running.result()
        address, loop = ready.result()
        try:
            yield Desk(f"http://{address}/", settings.cluster, move_clock, stop)
        finally:
            stop()
