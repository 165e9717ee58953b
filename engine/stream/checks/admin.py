"""Asks Kafka what its topics are like."""

from collections.abc import Collection
from typing import NamedTuple

from confluent_kafka import KafkaError, KafkaException, TopicCollection
from confluent_kafka.admin import AdminClient, ConfigResource, ResourceType  # type: ignore[attr-defined]

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.topics import unreachable

_WAIT_SECONDS = 3
_SILENT_TRIES = 5  # after which a service that never answers counts as hiding its settings
_NO_ID = "A" * 22  # sixteen zero bytes, from a broker that has no topic ids
_UNANSWERED = (KafkaError._TIMED_OUT, KafkaError._TIMED_OUT_QUEUE, KafkaError._TRANSPORT)


class TopicFacts(NamedTuple):
    id: str | None  # a topic that is deleted and made again gets another
    partitions: int
    replicas: int


class TopicAdmin:
    """Keeps its connections until a call fails. For one thread at a time."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._client: AdminClient | None = None
        self._has_controller = False
        self._silences = 0

    def facts(self, names: Collection[str]) -> dict[str, TopicFacts]:
        """Of those that exist."""
        try:
            if not self._has_controller:
                listed = self._list(names)
                if not self._has_controller:
                    return listed
            described = self._describe(names)
            return self._list(names) if described is None else described
        except KafkaException as error:
            self._client = None
            raise unreachable(self._cluster, error.args[0]) from None

    def settings(self, names: Collection[str]) -> dict[str, dict[str, str]]:
        """Those that Kafka shows. Call `facts` first."""
        shown: dict[str, dict[str, str]] = {name: {} for name in names}
        if not self._has_controller or not names:
            return shown
        resources = {ConfigResource(ResourceType.TOPIC, self._cluster.topic(name)): name for name in names}
        for resource, outcome in self._admin().describe_configs(list(resources), request_timeout=_WAIT_SECONDS).items():
            try:
                entries = outcome.result().items()
            except KafkaException as error:
                if error.args[0].code() in _UNANSWERED and self._silences < _SILENT_TRIES:
                    self._client, self._silences = None, self._silences + 1
                    raise unreachable(self._cluster, error.args[0]) from None
                continue
            self._silences = 0
            shown[resources[resource]] = {key: entry.value for key, entry in entries if entry.value is not None}
        return shown

    def _admin(self) -> AdminClient:
        if self._client is None:
            self._client = AdminClient(self._cluster.client_settings() | {"allow.auto.create.topics": False})
        # Its events would pile up otherwise.
        self._client.poll(0)
        return self._client

    def _list(self, names: Collection[str]) -> dict[str, TopicFacts]:
        metadata = self._admin().list_topics(timeout=_WAIT_SECONDS)
        # The client sends its other questions to the controller, and would wait for one that the embedded broker lacks.
        self._has_controller = metadata.controller_id in metadata.brokers
        topics = {name: metadata.topics.get(self._cluster.topic(name)) for name in names}
        return {
            name: TopicFacts(None, len(topic.partitions), min(len(each.replicas) for each in topic.partitions.values()))
            for name, topic in topics.items()
            if topic and topic.partitions
        }

    def _describe(self, names: Collection[str]) -> dict[str, TopicFacts] | None:
        """None if the broker will not say."""
        topics = {self._cluster.topic(name): name for name in names}
        outcomes = self._admin().describe_topics(TopicCollection(list(topics)), request_timeout=_WAIT_SECONDS)
        facts = {}
        for topic, outcome in outcomes.items():
            try:
                found = outcome.result()
            except KafkaException as error:
                if error.args[0].code() in _UNANSWERED:
                    raise
                if error.args[0].code() != KafkaError.UNKNOWN_TOPIC_OR_PART:
                    return None
                continue
            if found.partitions:
                topic_id, replicas = str(found.topic_id), min(len(each.replicas) for each in found.partitions)
                facts[topics[topic]] = TopicFacts(
                    None if topic_id == _NO_ID else topic_id, len(found.partitions), replicas
                )
        return facts
