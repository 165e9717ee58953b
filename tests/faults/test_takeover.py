"""Another worker takes a hub over, from one that is dead or only seems so."""

from signal import SIGSTOP

import pytest
from confluent_kafka import ConsumerGroupState
from confluent_kafka.admin import AdminClient, NewTopic

from hubhold.engine.stream.kafka.cluster import INPUTS, partition_of
from hubhold.engine.stream.lanes.lane import COMMIT_STEPS
from tests.engine.stream.rig import PATIENCE, wait_until
from tests.faults.launcher import Trap


@pytest.fixture
def admin(kafka):
    return AdminClient({"bootstrap.servers": kafka.address, "log_level": 0})


def members(admin, cluster):
    """0 in a rebalance."""
    group = admin.describe_consumer_groups([cluster.prefix])[cluster.prefix].result(PATIENCE)
    return len(group.members) if group.state == ConsumerGroupState.STABLE else 0


def replace_and_resume(paused, trial, admin):
    trial.send(steps=9)
    trial.start_worker()
    trial.catch_up()
    assert members(admin, trial.cluster) == 1
    paused.resume()
    # Only when it is back in the group has it surely tried what it had in hand.
    paused.wait_until(lambda: members(admin, trial.cluster) == 2)
    trial.finish()


def test_an_idle_worker_that_was_paused_past_a_takeover_adds_nothing(trial, admin):
    trial.send(steps=3)
    worker = trial.start_worker()
    trial.catch_up()
    worker.pause()
    replace_and_resume(worker, trial, admin)


@pytest.mark.parametrize("step", COMMIT_STEPS[:-1])
def test_a_worker_that_was_paused_in_mid_commit_past_a_takeover_adds_nothing(step, reacting, admin):
    reacting.send(steps=6)
    worker = reacting.start_worker(Trap(SIGSTOP, step, commit=3))
    worker.wait_until_paused()
    replace_and_resume(worker, reacting, admin)


def test_two_hubs_have_a_worker_each_and_a_standby_replaces_one_that_dies(make_trial, admin):
    hubs = ("NBO", "KGL")
    assert {partition_of(hub, 2) for hub in hubs} == {0, 1}
    trial = make_trial(*hubs)
    for created in admin.create_topics([NewTopic(trial.cluster.topic(name), 2) for name in INPUTS]).values():
        created.result(PATIENCE)

    def owned():
        return sorted(worker.probe("/readyz").get("hubs", ["?"]) for worker in trial.workers if worker.is_running)

    workers = [trial.start_worker() for _ in range(3)]
    wait_until(lambda: members(admin, trial.cluster) == 3 and owned() == [[], ["KGL"], ["NBO"]])
    trial.send(steps=6)
    trial.catch_up()

    owner = next(worker for worker in workers if worker.probe("/readyz")["hubs"] == ["NBO"])
    trial.send(steps=12)
    owner.kill()
    wait_until(lambda: owned() == [["KGL"], ["NBO"]])
    trial.finish()
