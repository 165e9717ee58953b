"""Checks the settings of Kafka and Redis that the guarantee rests on, at the start and then every minute."""

import asyncio
import logging
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from redis.asyncio import Redis
from redis.exceptions import RedisError, ResponseError

from hubhold.engine.stream.checks.admin import TopicAdmin, TopicFacts
from hubhold.engine.stream.health import SetupCheck
from hubhold.engine.stream.kafka.cluster import RECORD
from hubhold.engine.stream.kafka.topics import KafkaFaultError
from hubhold.engine.stream.lanes.services import Services
from hubhold.schemas.errors import HubholdError

log = logging.getLogger(__name__)

CHECK_SECONDS = 60
_RETRY_SECONDS = 2
_DAY_MS = 24 * 3600 * 1000


class Finding(NamedTuple):
    check: SetupCheck
    sentence: str  # the cause and the cure, with {} for the topics to which it applies
    refuses: bool = False


async def watch_server_settings(services: Services, fail: Callable[[Exception], None]) -> None:
    """Runs beside the start, so as not to slow it. Only the first check refuses, as a later stop would save nothing."""
    admin, said = TopicAdmin(services.settings.cluster), None
    while True:
        try:
            findings = [*await check_redis(services.redis), *await asyncio.to_thread(_check_kafka, admin, services)]
        except (KafkaFaultError, RedisError):
            await asyncio.sleep(_RETRY_SECONDS)
            continue
        services.health.setup_warnings({each.check for each in findings})
        if said is None and (refusals := [each.sentence for each in findings if each.refuses]):
            fail(HubholdError(" ".join(refusals)))
            return
        for each in findings:
            if each not in (said or []):
                log.log(logging.ERROR if each.refuses else logging.WARNING, "%s", each.sentence)
        said = findings
        await asyncio.sleep(CHECK_SECONDS)


async def check_redis(redis: Redis) -> list[Finding]:
    """Managed services often forbid CONFIG, and seldom INFO. No key expires, so `volatile` policies take none."""
    try:
        policy = (await redis.info("memory")).get("maxmemory_policy")
    except ResponseError:
        policy = None
    if policy is None:
        return [Finding("hidden", "Redis does not show its maxmemory-policy. See that it is noeviction.")]
    if str(policy).startswith("allkeys"):
        cause = f"Redis has maxmemory-policy {policy}, so it may evict a hub's state, which then has to be rebuilt."
        return [Finding("eviction", f"{cause} Set it to noeviction.")]
    return []


def _check_kafka(admin: TopicAdmin, services: Services) -> list[Finding]:
    names, cluster = list(services.partitions), services.settings.cluster
    facts = admin.facts(names)
    shown = admin.settings(facts)
    topics: dict[Finding, list[str]] = {}
    for name in names:
        for finding in check_topic(name, cluster.inputs, facts.get(name), shown.get(name, {})):
            topics.setdefault(finding, []).append(cluster.topic(name))
    return [each._replace(sentence=each.sentence.format(", ".join(where))) for each, where in topics.items()]


def check_topic(
    name: str, inputs: Collection[str], facts: TopicFacts | None, settings: Mapping[str, str]
) -> Iterator[Finding]:
    if facts is None:
        yield Finding("missing_topic", "Kafka no longer has {}. The worker waits until that is created again.")
        return
    if facts.id is None:
        yield Finding("hidden", "Kafka shows no topic id for {}, so being deleted and made again may go unnoticed.")
    if "cleanup.policy" not in settings:
        yield Finding(
            "hidden",
            "Kafka does not show the settings of {}."
            " See that cleanup.policy is delete and min.insync.replicas is 2, or allow DescribeConfigs.",
        )
    if "compact" in settings.get("cleanup.policy", ""):
        yield _compaction(name in inputs, _number(settings, "min.compaction.lag.ms", 0))
    if facts.replicas < 2 or _number(settings, "min.insync.replicas", 2) < 2:
        yield Finding(
            "replication",
            "One broker's failure can lose records of {}. In production, use three replicas and min.insync.replicas=2.",
        )
    if settings.get("unclean.leader.election.enable") == "true":
        yield Finding(
            "replication", "A replica that lacks records may come to lead {}. Set unclean.leader.election.enable=false."
        )
    if name == RECORD and 0 <= _number(settings, "retention.ms", -1) < 2 * _DAY_MS:
        yield Finding(
            "retention", "{} is kept for under two days, so a rebuild may find no snapshot. Raise its retention.ms."
        )


def _compaction(is_input: bool, lag_ms: int) -> Finding:
    cure = "Set cleanup.policy=delete."
    if is_input:
        return Finding("compaction", f"Compaction of {{}} can remove events before they are read, unnoticed. {cure}")
    # With such a lag, a rebuild and any subscriber that keeps up still find all that they need.
    refuses = lag_ms < 2 * _DAY_MS
    return Finding("compaction", f"Compaction of {{}} destroys all but the last record of each hub. {cure}", refuses)


def _number(settings: Mapping[str, str], name: str, default: int) -> int:
    try:
        return int(settings[name])
    except (KeyError, ValueError):
        return default
