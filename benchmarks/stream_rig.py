"""One hub on real servers, with workers as processes of their own, seen only from outside."""

import json
import re
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from http.client import HTTPConnection
from pathlib import Path

from redis import Redis

from hubhold.embedded import free_port
from hubhold.engine.stream.kafka.cluster import INPUTS, Cluster, partition_of
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.kafka.writer import Writer
from hubhold.replaying.day import HUB_FILE, Day, write_day
from hubhold.schemas.events import Event, write_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import to_minute

PATIENCE = 300


class WorkerProcess:
    def __init__(self, arguments: list[str], folder: Path) -> None:
        self._port = free_port()
        self._log = folder / f"worker-{self._port}.log"
        command = [sys.executable, "-m", "hubhold", "run", *arguments, f"--http={self._port}", "--log-format=text"]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stderr=log)

    def status(self) -> str | None:
        """What `/readyz` says: `ready` from an owner, and `standby`."""
        try:
            return str(json.loads(self._get("/readyz"))["status"])
        except OSError:
            return None

    def cpu_seconds(self) -> float | None:
        """Known on Linux only."""
        found = re.search(r"^process_cpu_seconds_total (\S+)", self._get("/metrics"), re.MULTILINE)
        return float(found[1]) if found else None

    def megabytes(self) -> float:
        """Resident memory, with that of any child process."""
        table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,rss="], capture_output=True, text=True, check=True)
        rows = [[int(cell) for cell in line.split()] for line in table.stdout.splitlines()]
        return sum(size for pid, parent, size in rows if self.process.pid in (pid, parent)) / 2**10

    def check(self) -> None:
        if self.process.poll() is not None:
            raise SystemExit(f"The worker ended with {self.process.returncode}:\n{self._log.read_text()[-4000:]}")

    def stop(self) -> None:
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self.process.kill()
        self.process.wait()

    def _get(self, path: str) -> str:
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=30)) as connection:
            connection.request("GET", path)
            return connection.getresponse().read().decode()


class Rig:
    def __init__(self, config: HubConfig, kafka: str, redis_url: str, stack: ExitStack) -> None:
        self.config = config
        self.cluster = Cluster(kafka, f"bench-{uuid.uuid4().hex[:8]}")
        self.redis: Redis = stack.enter_context(Redis.from_url(redis_url, decode_responses=True))
        self.workers: list[WorkerProcess] = []
        self._stack = stack
        self._redis_url = redis_url
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self._writer = stack.enter_context(Writer(self.cluster))
        counts = ensure_topics(self.cluster, INPUTS)
        self._homes = {topic: partition_of(config.hub, count) for topic, count in counts.items()}
        write_day(Day(config, []), self._folder)

    def start_worker(self, clock: str) -> WorkerProcess:
        places = [f"--kafka={self.cluster.address}", f"--prefix={self.cluster.prefix}", f"--redis={self._redis_url}"]
        worker = WorkerProcess([f"--config={self._folder / HUB_FILE}", f"--clock={clock}", *places], self._folder)
        self._stack.callback(worker.stop)
        self.workers.append(worker)
        return worker

    def kill(self, worker: WorkerProcess) -> None:
        self.workers.remove(worker)
        worker.process.kill()

    def send(self, records: Iterable[tuple[str, Event]]) -> None:
        for topic, event in records:
            self._writer.send(topic, self._homes[topic], self.config.hub, write_event(event))
        self._writer.flush()

    def head(self, field: str) -> str | None:
        value = self.redis.hget(self._key("head"), field)
        return None if value is None else str(value)

    def has_stored_all(self) -> bool:
        """Whether Redis has every record sent so far."""
        stored = self.redis.hgetall(self._key("offsets"))
        ends = self._writer.ends.items()
        return all(int(stored.get(f"{topic}:{number}", 0)) >= end for (topic, number), end in ends)

    def has_reached(self, minute: int) -> bool:
        """Whether the hub's stored clock has, which means that every earlier step has run."""
        clock = json.loads(self.head("progress") or "{}").get("clock")
        return clock is not None and to_minute(datetime.fromisoformat(clock)) >= minute

    def wait_until(self, condition: Callable[[], object], pause: float = 0.02) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            for worker in self.workers:
                worker.check()
            if time.monotonic() > deadline:
                raise SystemExit(f"The worker made no headway in {PATIENCE} s.")
            time.sleep(pause)

    def _key(self, part: str) -> str:
        return f"{self.cluster.prefix}:{{{self.config.hub}}}:{part}"


@contextmanager
def rigged(config: HubConfig, kafka: str, redis_url: str) -> Iterator[Rig]:
    with ExitStack() as stack:
        yield Rig(config, kafka, redis_url, stack)
