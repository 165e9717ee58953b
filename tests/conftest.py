"""`--real-servers`: Apache Kafka and redis-server in place of the embedded ones, and the tests that need them."""

from pathlib import Path

import pytest

from tests.servers.kafka import KafkaServer
from tests.servers.redis import RedisServer

FAULTS = Path(__file__).parent / "faults"

pytest.register_assert_rewrite("tests.faults.trial", "tests.faults.worker_process", "tests.faults.live.live_trial")


def pytest_addoption(parser):
    parser.addoption(
        "--real-servers",
        action="store_true",
        help="use Apache Kafka and redis-server, and fail if any test is skipped (see `make test-kafka`)",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "real_servers: is left out without --real-servers, like all of tests/faults")


def pytest_collection_modifyitems(config, items):
    def is_left_out(item):
        needs_real_ones = item.get_closest_marker("real_servers") or FAULTS in item.path.parents
        if config.getoption("real_servers"):
            return not (needs_real_ones or {"kafka_address", "redis_url"} & set(item.fixturenames))
        return needs_real_ones

    left_out = [item for item in items if is_left_out(item)]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


def _refuse_skip(report, config):
    if report.skipped and config.getoption("real_servers"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped on the real servers: {report.longrepr}"
        # With this left on it, pytest would not count the failure.
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


@pytest.fixture(scope="session")
def kafka_server():
    with KafkaServer(sasl=True) as server:
        yield server


@pytest.fixture(scope="session")
def redis_server():
    with RedisServer() as server:
        yield server
