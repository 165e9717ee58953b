"""These tests always use the embedded servers, as the saved offsets and partitions are those of the embedded broker."""

import os
import uuid

import pytest

from hubhold.embedded import embedded_kafka, embedded_redis
from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.settings import Settings


@pytest.fixture(scope="session")
def new_settings():
    """Each call gives settings with a prefix of their own."""
    with embedded_kafka() as kafka, embedded_redis() as redis:
        yield lambda: Settings(Cluster(kafka, f"test-{uuid.uuid4().hex[:8]}"), redis, clock="log")


@pytest.fixture(autouse=True)
def _no_options_from_the_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("HUBHOLD_")]:
        monkeypatch.delenv(name)
