"""`hubhold run` on the wall clock under steady traffic, judged by what was sent and by a replay of its record."""

import sys
import time
import uuid
from collections import Counter
from contextlib import ExitStack

from confluent_kafka.admin import AdminClient, NewTopic
from prometheus_client.parser import text_string_to_metric_families

from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.journal.steps import read_steps
from hubhold.engine.stream.kafka.cluster import INPUTS, OUTPUTS, RECORD, Cluster, partition_of
from hubhold.replaying.day import HUB_FILE, Day, write_day
from hubhold.schemas.decisions import read_decision, write_decision
from tests.engine.stream.rig import PATIENCE, dead_letters_on, decisions_on
from tests.faults.live.traffic import HUB, Traffic, live_hub_file
from tests.faults.worker_process import WorkerProcess
from tests.servers.process import free_port

RESUME_SECONDS = 45


class LiveTrial:
    """Each worker reaches Redis through an address of its own, which is in `links`."""

    def __init__(self, kafka, redis, folder, *, workers=2, partitions=3, variables=None, react=False):
        self._config = live_hub_file(react)
        self.kafka, self.redis = kafka, redis
        self.cluster = Cluster(kafka.address, f"live-{uuid.uuid4().hex[:8]}")
        self.traffic = Traffic(self.cluster, partitions)
        self.workers, self.links = [], {}
        self._folder, self._size, self._partitions, self._variables = folder, workers, partitions, variables

    def __enter__(self):
        write_day(Day(self._config, []), self._folder)
        admin = AdminClient(self.cluster.client_settings())
        topics = [NewTopic(self.cluster.topic(name), self._partitions) for name in (*INPUTS, *OUTPUTS, RECORD)]
        for created in admin.create_topics(topics).values():
            created.result(PATIENCE)
        with ExitStack() as stack:
            stack.callback(self._kill_workers)
            for _ in range(self._size):
                self._start_worker(self.redis.new_address())
            self.await_workers()
            stack.enter_context(self.traffic)
            self.await_decision()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    @property
    def owner(self):
        return self.await_workers()["ready"]

    @property
    def standby(self):
        return self.await_workers()["standby"]

    def leader_of(self, topic):
        """The broker that leads the hub's partition."""
        return self.kafka.leader_of(self.cluster.topic(topic), partition_of(HUB, self._partitions))

    def kill(self, worker):
        self.workers.remove(worker)
        worker.kill()

    def replace(self, worker):
        self._start_worker(self.links[worker])

    def wait_until(self, condition, what):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            for worker in self.workers:
                assert worker.is_running, f"A worker has exited:\n{worker.log[-3000:]}"
            assert time.monotonic() < deadline, f"After {PATIENCE} s, still no {what}."
            time.sleep(0.2)
        return found

    def await_workers(self):
        """The workers by status, once one is deciding and any other stands by."""
        wanted = {"ready", "standby"} if len(self.workers) > 1 else {"ready"}

        def roles():
            found = {worker.probe("/readyz").get("status"): worker for worker in self.workers}
            return found.keys() == wanted and found

        return self.wait_until(roles, "settled group")

    def await_decision(self):
        """Returns once a pin that has yet to be sent is decided."""
        pin = self.traffic.sent
        self.wait_until(lambda: self.traffic.answered > pin, "decision")

    def suffer(self, fault, seconds=0):
        """Keeps up a fault for `seconds`, and then until deciding has resumed. Gives the longest that a pin waited.

        That covers the repair too, as a server or a worker that comes back can stall the hub again.
        """
        first_pin = self.traffic.answered
        with fault(self):
            time.sleep(seconds)
            self.await_decision()
        self.await_workers()
        self.await_decision()
        return self.traffic.longest_wait(first_pin)

    def finish(self):
        """Stops the workers, and checks that no event is lost, and no decision lost, repeated or changed."""
        traffic = self.traffic
        traffic.end()
        self.wait_until(lambda: traffic.answered == traffic.sent, "decision on the last pin")
        for worker in self.workers:
            worker.stop()
        self.workers.clear()
        published = decisions_on(self.cluster)
        self.wait_until(lambda: len(traffic.decisions) >= len(published), "end to the subscriber's reading")
        assert traffic.decisions == published, "The topic no longer holds what the subscriber saw."
        sequences = [read_decision(each).sequence for each in published]
        assert sequences == list(range(1, len(published) + 1)), "A decision is missing or repeated."

        config, state, notes = read_steps(self.cluster, HUB, None, None)
        hub, replayed, taken = Hub(config, state), [], Counter()
        for note in notes:
            taken.update(_content(pending.event) for pending in note.taken)
            replayed += map(write_decision, hub.repeat(note).decisions)
        sent = Counter(map(_content, traffic.events))
        assert taken == sent, f"{(sent - taken).total()} events are lost, and {(taken - sent).total()} taken twice."
        assert published == replayed, "The decisions are not those of a replay of the record."
        assert dead_letters_on(self.cluster) == []

    def _start_worker(self, link):
        port = free_port()
        places = ["--kafka", self.cluster.address, "--redis", f"redis://127.0.0.1:{link.port}/0", "--http", str(port)]
        run = ["run", "--config", self._folder / HUB_FILE, "--prefix", self.cluster.prefix, "--log-format", "text"]
        log_path = self._folder / f"worker-{len(self.links) + 1}.log"
        worker = WorkerProcess([sys.executable, "-m", "hubhold", *run, *places], port, log_path, self._variables)
        self.workers.append(worker)
        self.links[worker] = link

    def _kill_workers(self):
        for worker in self.links:
            worker.kill()


def recovery_actions(worker):
    families = text_string_to_metric_families(worker.page("/metrics"))
    samples = [sample for family in families if family.name == "hubhold_recovery_actions" for sample in family.samples]
    return {sample.labels["action"]: sample.value for sample in samples}


def _content(event):
    return event.model_dump_json(exclude={"position"})
