"""Each fault test has a Redis of its own, and its own prefix on a broker that it shares with the tests after it."""

from contextlib import ExitStack

import pytest

from tests.faults.banks import banks, reacting_banks
from tests.faults.trial import Trial
from tests.servers.redis import RedisServer


@pytest.fixture
def kafka(kafka_server):
    yield kafka_server
    # A test may have failed while the broker was down.
    kafka_server.start()


@pytest.fixture
def redis():
    with RedisServer() as server:
        yield server


@pytest.fixture
def make_trial(kafka, redis, tmp_path):
    with ExitStack() as stack:
        yield lambda *hubs, day=banks: stack.enter_context(Trial(list(map(day, hubs)), kafka, redis, tmp_path))
    # pytest shows this when the test has failed.
    for path in sorted(tmp_path.glob("worker-*.log")):
        print(f"{path.name}:\n{path.read_text()}")


@pytest.fixture
def trial(make_trial):
    return make_trial("NBO")


@pytest.fixture
def reacting(make_trial):
    """A trial under the recommended settings, with scans."""
    return make_trial("NBO", day=reacting_banks)
