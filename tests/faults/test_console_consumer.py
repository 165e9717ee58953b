"""A subscriber that shares no code with hubhold or with its Kafka clients."""

import subprocess
from signal import SIGKILL

from hubhold.engine.stream.kafka.cluster import DECISIONS
from hubhold.engine.stream.lanes.lane import SENT
from tests.engine.stream.rig import PATIENCE
from tests.faults.launcher import Trap
from tests.servers.kafka import java

CONSOLE_CONSUMER = "org.apache.kafka.tools.consumer.ConsoleConsumer"


def test_kafkas_own_console_consumer_reads_each_decision_once_after_a_crash(trial):
    cluster, (feed,) = trial.cluster, trial.feeds
    trial.send()
    trial.start_worker(Trap(SIGKILL, SENT, commit=3)).wait_until_killed()
    trial.start_worker()
    trial.finish()

    expected = [f"NBO\t{decision}" for decision in feed.expected]
    options = ["--bootstrap-server", cluster.address, "--topic", cluster.topic(DECISIONS), "--from-beginning"]
    options += ["--isolation-level", "read_committed", "--property", "print.key=true"]
    command = java(CONSOLE_CONSUMER, *options, "--max-messages", str(len(expected)))
    assert subprocess.check_output(command, text=True, timeout=PATIENCE).splitlines() == expected
