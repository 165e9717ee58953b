"""The commands over SASL and TLS, with Redis on TLS and behind a password."""

import subprocess
import sys
from base64 import b64encode

import pytest

from hubhold.replaying.day import LOG_FILE
from tests.engine.stream.rig import PATIENCE
from tests.faults.worker_process import environment
from tests.servers.redis import RedisServer


@pytest.fixture
def redis():
    with RedisServer(tls=True, password="kept-from-every-log") as server:
        yield server


@pytest.fixture
def variables(kafka, redis):
    return {"HUBHOLD_KAFKA_PASSWORD": kafka.password, "HUBHOLD_REDIS_PASSWORD": redis.password}


@pytest.fixture
def signing_in(trial, kafka):
    place = ["--kafka", kafka.secure_address, "--prefix", trial.cluster.prefix, "--kafka-ca", kafka.ca]
    return [*place, "--kafka-security", "sasl_ssl", "--kafka-mechanism", "PLAIN", "--kafka-username", kafka.username]


def call(*arguments, variables):
    command = [sys.executable, "-m", "hubhold", *arguments]
    return subprocess.run(command, env=environment(variables), capture_output=True, text=True, timeout=PATIENCE)


def test_run_publish_and_tail_sign_in_and_show_no_secret(trial, kafka, redis, signing_in, variables, tmp_path):
    (feed,) = trial.feeds
    worker = trial.start_command(*signing_in, "--redis-ca", redis.ca, "--log-level", "debug", variables=variables)
    log = [tmp_path / "NBO" / LOG_FILE, "--config", *trial.configs]
    published = call("publish", *log, *signing_in, variables=variables)
    assert published.returncode == 0, published.stderr
    worker.wait_until(lambda: trial.published() == len(feed.expected))
    pages = [worker.page(path) for path in ("/healthz", "/readyz", "/metrics")]
    worker.stop()
    tailed = call("tail", "--to-end", *signing_in, variables=variables)
    assert tailed.stdout.splitlines() == feed.expected

    assert all([worker.log, *pages])
    shown = "".join([worker.log, *pages, published.stdout, published.stderr, tailed.stderr])
    on_the_wire = b64encode(f"\0{kafka.username}\0{kafka.password}".encode()).decode()
    assert [secret for secret in (kafka.password, redis.password, on_the_wire) if secret in shown] == []


@pytest.mark.parametrize("server", ["Kafka", "Redis"])
def test_a_wrong_password_ends_the_worker_with_a_sentence(server, trial, redis, signing_in, variables):
    variables[f"HUBHOLD_{server.upper()}_PASSWORD"] = "a-wrong-secret"
    worker = trial.start_command(*signing_in, "--redis-ca", redis.ca, "--log-format", "text", variables=variables)
    assert worker.process.wait(PATIENCE) == 1
    assert f"hubhold: {server} at" in worker.log
    assert "password" in worker.log
    assert [text for text in (*variables.values(), "Traceback") if text in worker.log] == []
