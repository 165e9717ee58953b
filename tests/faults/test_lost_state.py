"""Redis forgets what it had acknowledged. The worker rebuilds it from the topics, and publishes nothing again."""

import shutil
from signal import SIGSTOP

import pytest

from hubhold.engine.stream.lanes.lane import COMMITTED, SENT, STORED
from tests.faults.launcher import Trap


def wipe(redis):
    with redis.client() as client:
        assert client.dbsize()
        client.flushall()


def back_up(redis, copy):
    redis.stop()
    shutil.copytree(redis.data, copy)
    redis.start()


def restore(redis, copy):
    redis.kill()
    shutil.rmtree(redis.data)
    shutil.copytree(copy, redis.data)
    redis.start()


def decide(trial, steps):
    trial.send(steps)
    trial.catch_up()


def finish_rebuilt(trial):
    trial.finish()
    assert "has been rebuilt" in trial.workers[-1].log


@pytest.mark.parametrize("step", [STORED, SENT, COMMITTED])
def test_redis_is_wiped_under_a_running_worker(step, reacting, redis):
    reacting.send(steps=12)
    worker = reacting.start_worker(Trap(SIGSTOP, step, commit=6))
    worker.wait_until_paused()
    wipe(redis)
    worker.resume()
    finish_rebuilt(reacting)


def test_redis_is_wiped_between_runs(trial, redis):
    worker = trial.start_worker()
    decide(trial, steps=9)
    worker.stop()
    wipe(redis)
    trial.start_worker()
    finish_rebuilt(trial)


def test_redis_is_rolled_back_under_a_running_worker(trial, redis, tmp_path):
    trial.start_worker()
    decide(trial, steps=3)
    back_up(redis, tmp_path / "backup")
    decide(trial, steps=9)
    restore(redis, tmp_path / "backup")
    finish_rebuilt(trial)


def test_redis_is_rolled_back_between_runs_to_an_outbox_that_has_since_been_published(reacting, redis, tmp_path):
    reacting.send(steps=9)
    worker = reacting.start_worker(Trap(SIGSTOP, STORED, commit=3))
    worker.wait_until_paused()
    back_up(redis, tmp_path / "backup")
    worker.resume()
    reacting.catch_up()
    worker.stop()
    restore(redis, tmp_path / "backup")
    reacting.start_worker()
    finish_rebuilt(reacting)
