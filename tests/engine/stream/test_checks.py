"""A lane notices what Redis or Kafka has lost, and the servers' settings are judged."""

import asyncio
import uuid

import pytest
from confluent_kafka.admin import AdminClient, NewPartitions

from hubhold.engine.stream.checks.admin import TopicFacts
from hubhold.engine.stream.checks.server_settings import check_redis, check_topic
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.kafka.cluster import DEAD_LETTERS, DECISIONS, FLIGHTS, INPUTS, RECORD
from hubhold.engine.stream.kafka.topics import find_topics
from hubhold.engine.stream.lanes.lane import STORED
from hubhold.engine.stream.store.connection import connect
from hubhold.engine.stream.store.lanes import HASHES, LaneLostError, LaneStore, Write
from hubhold.replaying.live.publish import publish
from tests.engine.stream.owner import crashing_at, work
from tests.engine.stream.rig import PATIENCE, decisions_on, hub_file, replayed, small_day, wait_until, wipe

SAFE = {"cleanup.policy": "delete", "min.insync.replicas": "2", "retention.ms": "604800000"}
DAMAGE = {
    **{f"{part} is evicted": lambda redis, key, part=part: redis.delete(key + part) for part in (*HASHES, "outbox")},
    **{f"{part} loses a field": lambda redis, key, part=part: redis.hdel(key + part, "a") for part in HASHES},
    "outbox loses an entry": lambda redis, key: redis.lpop(key + "outbox"),
}


def with_a_full_lane(settings, test):
    async def run():
        async with connect(settings.redis_url) as client:
            losses = []
            store = LaneStore(client, settings.cluster.prefix, "NBO", lambda: losses.append(1))
            await store.claim()
            await store.write(Write(**{part: {"a": "1", "b": "é"} for part in HASHES}, outbox=["x", "y"]))
            await test(store, f"{settings.cluster.prefix}:{{NBO}}:", losses)

    asyncio.run(run())


@pytest.mark.parametrize("damage", DAMAGE)
def test_any_partial_loss_stops_the_owner_and_is_never_taken_up(damage, settings, redis):
    async def test(store, key, losses):
        await store.confirm()
        DAMAGE[damage](redis, key)
        with pytest.raises(LaneLostError):
            await store.confirm()
        with pytest.raises(LaneLostError):
            await store.write(Write(legs={"c": "3"}))
        assert (await store.claim()).is_empty
        assert losses

    with_a_full_lane(settings, test)


def test_a_claim_notices_a_key_that_has_gone_back_to_other_values(settings, redis, caplog):
    async def test(store, key, losses):
        redis.hset(key + "legs", "a", "0")
        assert (await store.claim()).is_empty
        assert losses == [1]

    with_a_full_lane(settings, test)
    assert "Redis has lost part of NBO (legs)" in caplog.text


def test_a_write_by_a_release_without_seals_is_not_taken_for_damage(settings, redis):
    async def test(store, key, losses):
        redis.hset(key + "legs", "c", "3")
        redis.hincrby(key + "head", "commits")
        assert len((await store.claim()).legs) == 3
        await store.write(Write(legs={"a": None, "b": "2", "gone": None}, published=1))
        assert (await store.claim()).legs == {"b": "2", "c": "3"}
        assert losses == []

    with_a_full_lane(settings, test)


@pytest.mark.slow
@pytest.mark.parametrize(("part", "is_sealed"), [("outbox", True), ("legs", False), ("outbox", False)])
def test_a_key_lost_between_runs_loses_no_decision(part, is_sealed, settings, redis):
    key, health = f"{settings.cluster.prefix}:{{NBO}}:", Health()
    publish(small_day(), hub_file(), settings.cluster)
    work(crashing_at(settings, STORED))
    assert redis.delete(key + part)
    if not is_sealed:
        redis.hdel(key + "head", "seal")
    assert work(settings, health=health) == []
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())
    assert health.report().hubs["NBO"].rebuilds == 1


@pytest.mark.slow
def test_a_partition_that_has_lost_its_end_is_read_again(settings, redis, caplog):
    key, health = f"{settings.cluster.prefix}:{{NBO}}:", Health()
    publish(small_day(), hub_file(), settings.cluster)
    work(crashing_at(settings, STORED))
    place = next(place for place in redis.hkeys(key + "offsets") if place.startswith(FLIGHTS))

    async def read_further_than_the_topic_goes():
        async with connect(settings.redis_url) as client:
            await (store := LaneStore(client, settings.cluster.prefix, "NBO")).claim()
            await store.write(Write(offsets={place: "5000"}))

    asyncio.run(read_further_than_the_topic_goes())
    assert work(settings, health=health) == []
    assert health.report().losses == {"partition_truncated": 1}
    assert "up to offset 5000" in caplog.text
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


@pytest.mark.real_servers
@pytest.mark.parametrize("has_record", [True, False])
def test_added_partitions_and_a_lost_redis_repeat_no_sequence(has_record, settings, redis):
    cluster, outputs = settings.cluster, [DECISIONS, DEAD_LETTERS, RECORD]
    publish(small_day(), hub_file(), cluster)
    assert work(settings) == []
    admin = AdminClient(cluster.client_settings())
    for outcome in admin.create_partitions([NewPartitions(cluster.topic(name), 7) for name in outputs]).values():
        outcome.result(PATIENCE)
    wait_until(lambda: set(find_topics(cluster, outputs).values()) == {7})
    if not has_record:
        admin.delete_topics([cluster.topic(RECORD)])[cluster.topic(RECORD)].result(PATIENCE)
        wait_until(lambda: not find_topics(cluster, [RECORD]))
    wipe(redis, cluster)
    assert work(settings) == []
    assert decisions_on(cluster) == replayed(small_day(), hub_file())


@pytest.mark.parametrize(
    ("topic", "replicas", "settings", "expected"),
    [
        (RECORD, 3, SAFE, []),
        (RECORD, 3, SAFE | {"cleanup.policy": "compact,delete"}, [("compaction", True)]),
        (DECISIONS, 3, SAFE | {"cleanup.policy": "compact"}, [("compaction", True)]),
        (
            RECORD,
            3,
            SAFE | {"cleanup.policy": "compact", "min.compaction.lag.ms": "604800000"},
            [("compaction", False)],
        ),
        (FLIGHTS, 3, SAFE | {"cleanup.policy": "compact"}, [("compaction", False)]),
        (FLIGHTS, 1, SAFE, [("replication", False)]),
        (FLIGHTS, 3, SAFE | {"min.insync.replicas": "1"}, [("replication", False)]),
        (FLIGHTS, 3, SAFE | {"unclean.leader.election.enable": "true"}, [("replication", False)]),
        (RECORD, 3, SAFE | {"retention.ms": "3600000"}, [("retention", False)]),
        (RECORD, 3, SAFE | {"retention.ms": "-1"}, []),
        (RECORD, 3, {}, [("hidden", False)]),
    ],
)
def test_only_a_setting_that_destroys_output_is_refused(topic, replicas, settings, expected):
    findings = check_topic(topic, INPUTS, TopicFacts("id", 4, replicas), settings)
    assert [(each.check, each.refuses) for each in findings] == expected


def test_a_redis_that_hides_its_policy_gets_a_warning(redis_url, redis):
    user = uuid.uuid4().hex
    redis.execute_command("ACL", "SETUSER", user, "on", ">secret", "+@all", "-info", "-config")

    async def checks(url):
        async with connect(url) as client:
            return [(each.check, each.refuses) for each in await check_redis(client)]

    assert asyncio.run(checks(redis_url)) == []
    assert asyncio.run(checks(redis_url.replace("://", f"://{user}:secret@"))) == [("hidden", False)]
