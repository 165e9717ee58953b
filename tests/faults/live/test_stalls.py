"""On the wall clock, deciding resumes while the fault still lasts, and nobody restarts a worker."""

import time

import pytest

from hubhold.engine.stream.kafka.cluster import FLIGHTS
from tests.faults.live import faults
from tests.faults.live.live_trial import RESUME_SECONDS, LiveTrial, recovery_actions
from tests.servers.brokers import ThreeBrokers
from tests.servers.replicated_redis import ReplicatedRedis


@pytest.fixture
def redis(tmp_path):
    with ReplicatedRedis() as servers:
        yield servers
    # pytest shows this when the test has failed.
    for path in sorted(tmp_path.glob("worker-*.log")):
        print(f"{path.name}:\n{path.read_text()}")


def test_a_lone_worker_outlasts_a_frozen_and_a_dead_leader_of_its_input(redis, tmp_path):
    with ThreeBrokers(quick=True) as kafka, LiveTrial(kafka, redis, tmp_path, workers=1, partitions=1) as trial:
        assert trial.suffer(lambda _: faults.pause_broker(trial, trial.leader_of(FLIGHTS))) < RESUME_SECONDS
        assert recovery_actions(trial.owner)["reconnect_kafka"] >= 1

        first_pin = trial.traffic.answered
        trial.leader_of(FLIGHTS).kill()
        trial.await_decision()
        assert trial.traffic.longest_wait(first_pin) < RESUME_SECONDS
        trial.finish()


def test_a_standby_with_nothing_to_fetch_takes_over_after_more_than_the_poll_interval(kafka, redis, tmp_path):
    interval = 2  # in place of Faust's 1,000 s
    variables = {"HUBHOLD_FAUST_BROKER_MAX_POLL_INTERVAL": str(interval)}
    with LiveTrial(kafka, redis, tmp_path, partitions=1, variables=variables) as trial:
        time.sleep(2 * interval)
        owner, standby, first_pin = trial.owner, trial.standby, trial.traffic.answered
        trial.kill(owner)
        trial.await_decision()
        assert trial.traffic.longest_wait(first_pin) < RESUME_SECONDS
        assert recovery_actions(standby)["leave_group"] == 0, "it should never have lost its place in the group"
        trial.finish()


def test_an_owner_follows_a_redis_failover_and_hands_over_when_it_alone_is_cut_off(kafka, redis, tmp_path):
    with LiveTrial(kafka, redis, tmp_path, react=True) as trial:
        owner, standby = trial.owner, trial.standby
        assert trial.suffer(faults.fail_redis_over) < RESUME_SECONDS
        assert "read only replica" in owner.log
        assert (recovery_actions(owner)["reconnect_redis"] >= 1, recovery_actions(owner)["leave_group"]) == (True, 0)

        first_pin = trial.traffic.answered
        with faults.cut_off_from_redis(trial, owner):
            trial.wait_until(lambda: standby.probe("/readyz")["hubs"] == ["NBO"], "takeover")
            trial.await_decision()
            assert trial.traffic.longest_wait(first_pin) < RESUME_SECONDS
            assert (owner.probe("/healthz")["status"], owner.probe("/readyz")["status"]) == ("waiting", "not ready")
            assert "Leaving the group" in owner.log
            assert (recovery_actions(owner)["leave_group"], recovery_actions(owner)["rejoin_group"]) == (1, 0)
        trial.await_workers()
        assert recovery_actions(owner)["rejoin_group"] == 1
        trial.finish()
