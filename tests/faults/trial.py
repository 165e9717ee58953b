"""Hubs, their workers and a subscriber on one pair of servers, judged against replay."""

import json
import sys
import time
import uuid
from dataclasses import asdict

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.replaying.day import HUB_FILE, write_day
from tests.engine.stream.rig import dead_letters_on, decisions_on, wait_until
from tests.faults.feed import Feed
from tests.faults.worker_process import WorkerProcess
from tests.servers.process import free_port


class Trial:
    def __init__(self, days, kafka, redis, folder):
        self.cluster = Cluster(kafka.address, f"fault-{uuid.uuid4().hex[:8]}")
        self.feeds = [Feed(day, self.cluster) for day in days]
        self.configs = [str(folder / day.config.hub / HUB_FILE) for day in days]
        self.workers = []
        self._redis = redis
        self._folder = folder
        for day in days:
            write_day(day, folder / day.config.hub)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for worker in self.workers:
            worker.kill()

    def start_worker(self, trap=None, emit=()):
        port = free_port()
        orders = {
            "kafka": self.cluster.address,
            "prefix": self.cluster.prefix,
            "redis": self._redis.url,
            "http": str(port),
            "configs": self.configs,
            "trap": trap and asdict(trap),
            "emit": emit,
        }
        return self._start(["tests.faults.launcher", json.dumps(orders)], port)

    def start_command(self, *options, variables=None):
        """`hubhold run` itself. Later options replace earlier ones."""
        port = free_port()
        places = ["--kafka", self.cluster.address, "--prefix", self.cluster.prefix, "--redis", self._redis.url]
        run = ["hubhold", "run", "--config", *self.configs, "--clock", "log", "--http", str(port)]
        return self._start([*run, *places, *options], port, variables)

    def send(self, steps=None):
        for feed in self.feeds:
            feed.send(steps)

    def published(self, feed=None):
        """How many decisions a subscriber has, all of which must be the replay's."""
        feed = feed or self.feeds[0]
        seen = decisions_on(self.cluster, feed.hub)
        assert seen == feed.expected[: len(seen)], f"{feed.hub} differs from replay in its first {len(seen)} decisions"
        return len(seen)

    def catch_up(self):
        """Waits for every decision that follows from what has been sent."""

        def caught_up():
            assert any(worker.is_running for worker in self.workers), self.workers[-1].log
            time.sleep(0.2)  # each look opens a consumer, and the worker needs the cores more
            return all(self.published(feed) == feed.due for feed in self.feeds)

        wait_until(caught_up)

    def finish(self):
        """Sends the rest. The last look comes when every worker has stopped, so that none can add to the topic."""
        self.send()
        self.catch_up()
        for worker in self.workers:
            if worker.is_running:
                worker.stop()
        for feed in self.feeds:
            assert self.published(feed) == len(feed.expected)
        assert dead_letters_on(self.cluster) == []

    def _start(self, arguments, port, variables=None):
        log_path = self._folder / f"worker-{len(self.workers) + 1}.log"
        self.workers.append(WorkerProcess([sys.executable, "-m", *arguments], port, log_path, variables))
        return self.workers[-1]
