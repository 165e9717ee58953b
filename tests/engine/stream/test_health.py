"""What the probes and metrics say for each state of a worker."""

import asyncio
import json

import pytest
from aiohttp import ClientSession
from prometheus_client.parser import text_string_to_metric_families

from hubhold.engine.stream.health import STUCK_SECONDS, Health
from hubhold.engine.web.metrics import metric_routes
from hubhold.engine.web.probes import probe_routes
from hubhold.engine.web.server import Address, serving
from hubhold.schemas.errors import HubholdError, InputError


class Watched:
    def __init__(self):
        self.now = 0
        self.health = Health(lambda: self.now)
        self.health.server("kafka", None)
        self.health.server("redis", None)
        self.health.joined(True)

    def get(self, path):
        async def ask():
            routes = [*probe_routes(self.health), *metric_routes(self.health)]
            async with serving(Address.read("0"), routes) as address, ClientSession() as client:
                answer = await client.get(f"http://{address}{path}")
                return answer.status, await answer.text()

        return asyncio.run(ask())

    def probe(self, path):
        status, text = self.get(path)
        return status, json.loads(text)

    def metrics(self):
        families = text_string_to_metric_families(self.get("/metrics")[1])
        samples = [sample for family in families for sample in family.samples]
        return {(each.name.removeprefix("hubhold_"), *each.labels.values()): each.value for each in samples}


@pytest.fixture
def worker():
    return Watched()


def test_a_standby_is_ready_once_it_has_joined(worker):
    assert worker.probe("/readyz") == (200, {"status": "standby", "causes": [], "hubs": []})
    worker.health.joined(False)
    assert worker.probe("/readyz")[0] == 503


def test_an_owner_is_ready_only_when_it_has_caught_up_since_it_took_over(worker):
    for _ in range(2):
        worker.health.owns("NBO", True)
        assert worker.probe("/readyz")[1]["causes"] == ["NBO is catching up."]
        worker.health.caught_up("NBO", True)
        assert worker.probe("/readyz") == (200, {"status": "ready", "causes": [], "hubs": ["NBO"]})
        worker.health.owns("NBO", False)


def test_a_worker_that_waits_for_a_server_is_alive_and_not_ready_however_long_it_waits(worker):
    worker.health.server("redis", "Redis is away.")
    worker.now += 10 * STUCK_SECONDS
    assert worker.probe("/healthz") == (200, {"status": "waiting", "kafka": "ok", "redis": "Redis is away."})
    assert worker.probe("/readyz") == (503, {"status": "not ready", "causes": ["Redis is away."], "hubs": []})
    assert worker.metrics()["server_up", "redis"] == 0
    worker.health.server("redis", None)
    assert worker.probe("/healthz")[1]["status"] == "ok"


def test_a_worker_whose_loop_stops_coming_round_is_not_alive(worker):
    worker.now += STUCK_SECONDS
    assert (worker.probe("/healthz")[0], worker.probe("/readyz")[0]) == (503, 503)
    worker.health.beat()
    assert worker.probe("/healthz")[0] == 200


def test_metrics_add_up_what_the_worker_reported(worker):
    health = worker.health
    health.owns("NBO", True)
    health.received("NBO", 7)
    health.lag("flights", 2, 40)
    health.stepped("NBO", 0.25, 0, False, 3)
    health.stepped("NBO", 100, 0.02, True, 1)
    health.dead_letters("flights:0", 2)
    health.rebuilt("NBO")
    worker.now += 9
    assert (
        worker.metrics().items()
        >= {
            ("hub_owned", "NBO"): 1,
            ("messages_total", "NBO"): 7,
            ("last_message_age_seconds", "NBO"): 9,
            ("lag_records", "2", "flights"): 40,
            ("step_seconds_bucket", "NBO", "0.1"): 0,
            ("step_seconds_bucket", "NBO", "0.25"): 1,
            ("step_seconds_count", "NBO"): 2,
            ("step_seconds_sum", "NBO"): 100.25,
            ("gap_ratio", "NBO"): 0.02,
            ("fallbacks_total", "NBO"): 1,
            ("decisions_total", "NBO"): 4,
            ("dead_letters_total", "flights:0"): 2,
            ("dead_letters_total", "NBO"): 0,
            ("rebuilds_total", "NBO"): 1,
        }.items()
    )


def test_only_the_owner_shows_the_age_of_a_silent_feed(worker):
    worker.health.owns("NBO", True)
    worker.now += 60
    assert worker.metrics()["last_message_age_seconds", "NBO"] == 60
    worker.health.owns("NBO", False)
    assert ("last_message_age_seconds", "NBO") not in worker.metrics()


@pytest.mark.parametrize(
    ("text", "address"),
    [("8080", "127.0.0.1:8080"), (":8080", "127.0.0.1:8080"), ("[::1]:80", "[::1]:80"), ("ops-1:80", "ops-1:80")],
)
def test_an_address_without_a_host_is_loopback(text, address):
    assert str(Address.read(text)) == address


@pytest.mark.parametrize("text", ["localhost", "65536", "http://localhost:80", "::1:80", "-1"])
def test_an_unreadable_address_is_refused(text):
    with pytest.raises(InputError, match="HOST:PORT"):
        Address.read(text)


def test_a_port_in_use_is_a_sentence():
    async def listen_twice():
        async with serving(Address.read("0"), []) as address, serving(address, []):
            pass

    with pytest.raises(HubholdError, match=r"Cannot listen on 127.0.0.1:\d+ \(address already in use\)"):
        asyncio.run(listen_twice())
