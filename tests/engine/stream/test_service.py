"""`hubhold run` as an orchestrator sees it: probes, log lines and signals."""

import json
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection

import pytest

from hubhold.embedded import embedded_kafka, embedded_redis
from hubhold.replaying.live.publish import publish
from tests.engine.stream.rig import PATIENCE, hub_file, replayed, small_day, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture
def command(tmp_path):
    (tmp_path / "hub.toml").write_text('hub = "NBO"\ncarriers = ["KQ"]\n')
    return [sys.executable, "-m", "hubhold", "run", "--config", tmp_path / "hub.toml", "--clock", "log"]


@contextmanager
def serving(command):
    """Gives a function that asks the worker for a path. Afterwards SIGTERM must stop it cleanly."""
    with subprocess.Popen([*command, "--http", "0"], stderr=subprocess.PIPE, text=True) as worker:

        def get(path):
            connection = HTTPConnection(address, timeout=PATIENCE)
            connection.request("GET", path)
            answer = connection.getresponse()
            result = answer.status, answer.read().decode()
            connection.close()
            return result

        try:
            address = json.loads(worker.stderr.readline())["address"]
            yield get
            worker.terminate()
            lines = [json.loads(line) for line in worker.communicate(timeout=PATIENCE)[1].splitlines()]
            assert worker.returncode == 0, lines
            said = [line["message"] for line in lines if line["level"] != "ERROR"]
            assert "Stopped." in said
            assert not [message for message in said if message.startswith("[^")], "Faust's chatter is left out"
        finally:
            worker.kill()


def test_a_running_worker_is_ready_and_counts_its_decisions(command, cluster, redis_url):
    with serving([*command, "--kafka", cluster.address, "--prefix", cluster.prefix, "--redis", redis_url]) as get:
        publish(small_day(), hub_file(), cluster)
        count = len(replayed(small_day(), hub_file()))
        wait_until(lambda: f'hubhold_decisions_total{{hub="NBO"}} {count}.0' in get("/metrics")[1])
        wait_until(lambda: get("/readyz")[0] == 200)
        assert json.loads(get("/healthz")[1]) == {"status": "ok", "kafka": "ok", "redis": "ok"}


@pytest.mark.parametrize("lost", ["kafka", "redis"])
def test_a_worker_that_has_lost_a_server_says_so_and_still_stops_on_sigterm(command, lost):
    with ExitStack() as kafka, ExitStack() as redis:
        places = ["--kafka", kafka.enter_context(embedded_kafka()), "--redis", redis.enter_context(embedded_redis())]
        with serving([*command, *places]) as get:
            wait_until(lambda: json.loads(get("/readyz")[1])["status"] == "ready")
            {"kafka": kafka, "redis": redis}[lost].close()
            wait_until(lambda: json.loads(get("/healthz")[1])[lost] != "ok")
            assert (get("/healthz")[0], get("/readyz")[0]) == (200, 503)


@pytest.mark.parametrize("seconds", ["0", "nan", "inf"])
def test_a_deadline_that_is_no_length_of_time_is_refused(command, seconds, dead_address):
    places = ["--kafka", dead_address, "--redis", f"redis://{dead_address}"]
    done = subprocess.run([*command, *places, "--solver-deadline", seconds], capture_output=True, text=True)
    assert (done.returncode, done.stderr.startswith("hubhold: --solver-deadline should be")) == (2, True)
