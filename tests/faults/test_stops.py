"""A worker ends, by force or on request, and the next one carries on."""

from signal import SIGKILL

import pytest

from hubhold.engine.stream.lanes.lane import COMMIT_STEPS
from tests.engine.stream.rig import connections_on, told_in_replay
from tests.faults.banks import reacting_banks
from tests.faults.launcher import Trap


@pytest.mark.parametrize("step", COMMIT_STEPS)
def test_a_kill_after_any_commit_step_loses_and_repeats_nothing(step, reacting):
    reacting.send()
    reacting.start_worker(Trap(SIGKILL, step, commit=3), emit=["connections"]).wait_until_killed()
    assert 0 < reacting.published() < reacting.feeds[0].due
    successor = reacting.start_worker(emit=["connections"])
    day = reacting_banks()
    told = told_in_replay(day.events, day.config)
    reacting.catch_up()
    successor.wait_until(lambda: told[-1] in connections_on(reacting.cluster))
    reacting.finish()
    assert connections_on(reacting.cluster) == told


def test_sigterm_ends_the_worker_cleanly_with_nothing_left_in_its_outbox(trial, redis):
    trial.send(steps=12)
    worker = trial.start_command()
    worker.wait_until(trial.published)
    worker.stop()

    assert '"level": "INFO"' in worker.log
    assert '"level": "ERROR"' not in worker.log
    assert "Traceback" not in worker.log
    with redis.client() as client:
        assert client.exists(f"{trial.cluster.prefix}:{{NBO}}:head")
        assert not client.exists(f"{trial.cluster.prefix}:{{NBO}}:outbox")
    trial.start_command()
    trial.finish()
