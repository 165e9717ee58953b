"""A worker in a process of its own, for a test to kill. It reads its wall clock from a file."""

import asyncio
import json
import socket
import sys
from datetime import datetime
from pathlib import Path

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.settings import Settings
from hubhold.engine.stream.worker import Worker
from hubhold.engine.web.server import Address
from hubhold.schemas.hubfile import HubConfig
from hubhold.service import serve
from tests.engine.stream.rig import at
from tests.faults.launcher import SESSION_SECONDS
from tests.faults.worker_process import WorkerProcess


class KillableWorker:
    def __init__(self, settings, kafka, config, token, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}/"
        self._folder, self._process = folder, None
        self._arguments = {
            "kafka": kafka,
            "prefix": settings.cluster.prefix,
            "redis": settings.redis_url,
            "config": config.model_dump_json(),
            "port": self._port,
            "token": token,
            "clock": str(folder / "clock"),
        }

    def move_clock(self, time):
        # Renamed into place, so that the worker never reads half a time.
        (self._folder / "next").write_text(at(time).isoformat())
        (self._folder / "next").replace(self._folder / "clock")

    def start(self):
        command = [sys.executable, "-m", __name__, json.dumps(self._arguments)]
        self._process = WorkerProcess(command, self._port, self._folder / "worker.log")
        self._process.wait_until(lambda: self._process.page("/api/hubs"))

    def kill(self):
        if self._process:
            self._process.kill()


async def work(kafka, prefix, redis, config, port, token, clock):
    def now():
        return datetime.fromisoformat(Path(clock).read_text())

    settings = Settings(Cluster(kafka, prefix), redis, "wall", now, session_seconds=SESSION_SECONDS)
    worker = Worker([HubConfig.model_validate_json(config)], settings)
    await serve(worker, Address("127.0.0.1", port), asyncio.Event(), token)


if __name__ == "__main__":
    asyncio.run(work(**json.loads(sys.argv[1])))
