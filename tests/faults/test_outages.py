"""A server goes away in mid-commit and comes back with its data. The same worker says so, waits and carries on."""

from signal import SIGSTOP

import pytest

from hubhold.engine.stream.lanes.lane import COMMITTED, SENT, STORED, WORKED_OUT
from tests.faults.launcher import Trap


def outage(trial, name, server, ending, step):
    trial.send(steps=9)
    worker = trial.start_worker(Trap(SIGSTOP, step, commit=3))
    worker.wait_until_paused()
    getattr(server, ending)()
    worker.resume()
    worker.wait_until(lambda: worker.probe("/healthz").get(name, "ok") != "ok")
    assert worker.probe("/healthz")["status"] == "waiting"
    assert worker.probe("/readyz")["status"] == "not ready"

    server.start()
    trial.catch_up()
    worker.wait_until(lambda: worker.probe("/readyz").get("status") == "ready")
    trial.finish()


@pytest.mark.parametrize(("ending", "step"), [("stop", STORED), ("kill", SENT)])
def test_a_worker_outlasts_a_restart_of_the_broker(ending, step, trial, kafka):
    outage(trial, "kafka", kafka, ending, step)


@pytest.mark.parametrize(("ending", "step"), [("stop", WORKED_OUT), ("kill", COMMITTED)])
def test_a_worker_outlasts_a_restart_of_redis(ending, step, trial, redis):
    outage(trial, "redis", redis, ending, step)
