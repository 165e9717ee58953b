"""Finds hubhold's topics, and has the missing ones made in whichever way the cluster allows."""

import time
from collections.abc import Sequence

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import AdminClient
from confluent_kafka.cimpl import NewTopic

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.schemas.errors import HubholdError

_WAIT_SECONDS = 10
_CLUSTER_DEFAULT = -1


class KafkaFaultError(HubholdError):
    """Kafka is away or refuses. A command ends with it, and a running worker waits and tries again."""


def find_topics(cluster: Cluster, names: Sequence[str]) -> dict[str, int]:
    """The number of partitions of each of these topics that exists."""
    return _connect(cluster, names)[1]


def ensure_topics(cluster: Cluster, names: Sequence[str]) -> dict[str, int]:
    """The number of partitions of each topic. A new one gets the cluster's default partitions and replicas."""
    admin, found = _connect(cluster, names)
    # A misspelt one would be made, and stay empty.
    if missing := [cluster.topic(name) for name in cluster.extra_inputs if name in names and name not in found]:
        raise KafkaFaultError(f"Kafka has no topic {', '.join(missing)}, or does not show it. Check --input-topic.")
    try:
        # First use comes first: a cluster that knows no other way never answers a request to create.
        unknown = [name for name in names if name not in found and not _exists_on_use(admin, cluster.topic(name))]
        _create(admin, [cluster.topic(name) for name in unknown])
        deadline = time.monotonic() + _WAIT_SECONDS
        while len(found := _partitions(admin, cluster, names, _WAIT_SECONDS)) < len(names):
            if time.monotonic() > deadline:
                raise _not_made([cluster.topic(name) for name in names if name not in found], "they did not appear")
            time.sleep(0.1)
    except KafkaException as error:
        raise unreachable(cluster, error.args[0]) from None
    return found


def unreachable(cluster: Cluster, fault: KafkaError) -> KafkaFaultError:
    return KafkaFaultError(f"Kafka at {cluster.address} cannot be reached ({fault.str()}). Is it running?")


def _connect(cluster: Cluster, names: Sequence[str]) -> tuple[AdminClient, dict[str, int]]:
    faults: list[KafkaError] = []
    settings = cluster.client_settings()
    settings.update({"allow.auto.create.topics": True, "error_cb": faults.append})
    admin = AdminClient(settings)
    # A short try first, so that a refused connection is reported at once, and only a silent one is waited for.
    try:
        return admin, _partitions(admin, cluster, names, 0.5)
    except KafkaException:
        admin.poll(0)
    if any(fault.code() == KafkaError._ALL_BROKERS_DOWN for fault in faults):
        raise unreachable(cluster, faults[0])
    try:
        return admin, _partitions(admin, cluster, names, _WAIT_SECONDS)
    except KafkaException as error:
        raise unreachable(cluster, error.args[0]) from None


def _partitions(admin: AdminClient, cluster: Cluster, names: Sequence[str], timeout: float) -> dict[str, int]:
    listed = admin.list_topics(timeout=timeout).topics
    topics = {name: listed.get(cluster.topic(name)) for name in names}
    return {name: len(topic.partitions) for name, topic in topics.items() if topic and topic.partitions}


def _exists_on_use(admin: AdminClient, topic: str) -> bool:
    fault = admin.list_topics(topic, timeout=_WAIT_SECONDS).topics[topic].error
    return fault is None or fault.code() == KafkaError.LEADER_NOT_AVAILABLE


def _create(admin: AdminClient, topics: list[str]) -> None:
    if not topics:
        return
    wanted = [NewTopic(topic, _CLUSTER_DEFAULT, _CLUSTER_DEFAULT) for topic in topics]
    refusals: dict[str, str] = {}
    for topic, outcome in admin.create_topics(wanted, request_timeout=_WAIT_SECONDS).items():
        try:
            outcome.result()
        except KafkaException as error:
            if error.args[0].code() != KafkaError.TOPIC_ALREADY_EXISTS:
                refusals[topic] = error.args[0].str()
    if refusals:
        raise _not_made(list(refusals), next(iter(refusals.values())))


def _not_made(topics: list[str], cause: str) -> KafkaFaultError:
    return KafkaFaultError(
        f"Kafka would not create {', '.join(topics)} ({cause}). Ask its administrator to create them."
    )
