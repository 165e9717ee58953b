"""The worker of `hubhold run`, with a short session and a trap that signals its own process in mid-commit."""

import asyncio
import json
import os
import signal
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

from hubhold import load_hub_file
from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.worker import Worker
from hubhold.engine.web.server import Address
from hubhold.service import serve
from hubhold.terminal import log_lines

SESSION_SECONDS = 3
SPRUNG = "Trap sprung "


@dataclass
class Trap:
    """Springs once, just after `step` of the `commit`th commit that holds decisions, unless a timer comes first."""

    signal: int
    step: int
    commit: int = 1
    seconds_after_launch: float | None = None
    seconds_after_first_commit: float | None = None

    def arm(self):
        """Gives the worker's `on_commit_step`."""
        steps, unsprung = [], threading.Lock()

        def spring(place):
            if unsprung.acquire(blocking=False):
                os.write(2, f"{SPRUNG}{place}\n".encode())
                # Sent to the process, a signal may let this thread run on into the next step before it lands.
                signal.raise_signal(self.signal)

        def spring_in(seconds, place):
            if seconds is not None:
                threading.Timer(seconds, spring, [place]).start()

        def on_commit_step(_lane, step):
            if not steps:
                spring_in(self.seconds_after_first_commit, "at a random moment while deciding")
            steps.append(step)
            if step == self.step and steps.count(step) == self.commit:
                spring(f"after commit step {step}")

        spring_in(self.seconds_after_launch, "at a random moment after launch")
        return on_commit_step


async def work(kafka, prefix, redis, http, configs, trap, emit=()):
    hook = {"on_commit_step": Trap(**trap).arm()} if trap else {}
    settings = Settings(Cluster(kafka, prefix), redis, "log", session_seconds=SESSION_SECONDS, emit=tuple(emit), **hook)
    stopping = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopping.set)
    await serve(Worker([load_hub_file(Path(path)) for path in configs], settings), Address.read(http), stopping)


if __name__ == "__main__":
    log_lines.log_to_standard_error("text", "info", [])
    asyncio.run(work(**json.loads(sys.argv[1])))
