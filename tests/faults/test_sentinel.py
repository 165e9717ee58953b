"""Redis behind Sentinel, on TLS and with passwords. The worker follows the primary."""

import asyncio
import os
from signal import SIGSTOP

import pytest

from hubhold.engine.stream.store.connection import connect, secured_url
from hubhold.schemas.errors import HubholdError
from tests.engine.stream.rig import wait_until
from tests.servers.sentinel import SentinelGroup


@pytest.fixture
def redis():
    with SentinelGroup() as group:
        yield group


@pytest.mark.parametrize("fault", ["killed", "frozen"])
def test_a_worker_follows_a_failover_with_one_sentinel_gone(fault, trial, redis):
    variables = {"HUBHOLD_REDIS_PASSWORD": redis.password, "HUBHOLD_REDIS_SENTINEL_PASSWORD": redis.sentinel_password}
    worker = trial.start_command("--redis-ca", redis.ca, "--log-level", "debug", variables=variables)
    trial.send(steps=6)
    trial.catch_up()

    for server in (redis.sentinels[0], redis.primary):
        server.kill() if fault == "killed" else os.kill(server.pid, SIGSTOP)
    trial.send()
    trial.catch_up()
    worker.wait_until(lambda: worker.probe("/readyz").get("status") == "ready")
    trial.finish()

    with redis.replica.client() as promoted:
        assert promoted.info("replication")["role"] == "master"
        assert promoted.keys(f"{trial.cluster.prefix}:{{NBO}}:*")
    assert [text for text in (*variables.values(), "Traceback") if text in worker.log] == []


def test_each_mistake_in_reaching_a_primary_has_its_sentence(redis):
    async def ping(url=redis.url, password=redis.password, ca=redis.ca, sentinel_password=redis.sentinel_password):
        async with connect(secured_url(url, password, ca, sentinel_password)) as client:
            return await client.ping()

    assert asyncio.run(ping())
    not_a_sentinel = {"url": f"rediss+sentinel://{redis.primary.address}/main", "sentinel_password": redis.password}
    for mistake, sentence in [
        ({"sentinel_password": "s3cret"}, "password, see HUBHOLD_REDIS_SENTINEL_PASSWORD"),
        ({"sentinel_password": None}, "password, see HUBHOLD_REDIS_SENTINEL_PASSWORD"),
        ({"password": "s3cret"}, r"\) wants another user name or password"),
        ({"ca": None}, "not trusted"),
        ({"url": redis.url.replace("/main", "/other")}, "knows no primary called other"),
        (not_a_sentinel, "is not a sentinel"),
    ]:
        with pytest.raises(HubholdError, match=sentence) as refusal:
            asyncio.run(ping(**mistake))
        assert [
            each for each in ("s3cret", redis.password, redis.sentinel_password) if each in str(refusal.value)
        ] == []


def test_a_sentinel_that_missed_a_failover_is_outvoted(redis):
    async def port_of_primary(url):
        async with connect(secured_url(url, redis.password, redis.ca, redis.sentinel_password)) as client:
            return (await client.info("server"))["tcp_port"]

    stale, informed, _ = redis.sentinels
    # News reaches a sentinel through the primary, and by PUBLISH from the other sentinels.
    with stale.client() as client:
        client.execute_command("SENTINEL", "SET", redis.name, "auth-pass", "outdated")
        client.execute_command("ACL", "SETUSER", "default", "-publish")
    with informed.client() as client:
        client.execute_command("SENTINEL", "FAILOVER", redis.name)
    wait_until(lambda: "+switch-master" in informed.log)

    assert asyncio.run(port_of_primary(f"rediss+sentinel://{stale.address}/main")) == redis.primary.port
    both = f"rediss+sentinel://{stale.address},{informed.address}/main"
    assert asyncio.run(port_of_primary(both)) == redis.replica.port
