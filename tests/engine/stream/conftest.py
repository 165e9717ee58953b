"""The servers. Every stream test gets them from `kafka_address` and `redis_url`, under a prefix of its own."""

import os
import socket
import uuid

import pytest
from redis import Redis

from hubhold.embedded import embedded_kafka, embedded_redis
from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.settings import Settings


@pytest.fixture(scope="session")
def kafka_address(request):
    if request.config.getoption("real_servers"):
        yield request.getfixturevalue("kafka_server").address
        return
    with embedded_kafka() as address:
        yield address


@pytest.fixture(scope="session")
def redis_url(request):
    if request.config.getoption("real_servers"):
        yield request.getfixturevalue("redis_server").url
        return
    with embedded_redis() as url:
        yield url


@pytest.fixture
def cluster(kafka_address):
    return Cluster(kafka_address, f"test-{uuid.uuid4().hex[:8]}")


@pytest.fixture
def settings(cluster, redis_url):
    return Settings(cluster, redis_url, clock="log", session_seconds=6)


@pytest.fixture
def redis(redis_url):
    with Redis.from_url(redis_url, decode_responses=True) as client:
        yield client


@pytest.fixture
def dead_address():
    """A port that is held, so that nothing else can answer on it, and refuses every connection."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture(autouse=True)
def _no_options_from_the_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("HUBHOLD_")]:
        monkeypatch.delenv(name)
