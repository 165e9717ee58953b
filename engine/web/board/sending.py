"""Puts a controller's pin or verdict on the flights topic, as any other sender would."""

from hubhold.engine.stream.kafka.cluster import FLIGHTS, Cluster, partition_of
from hubhold.engine.stream.kafka.topics import KafkaFaultError, find_topics
from hubhold.engine.stream.kafka.writer import Writer
from hubhold.schemas.events import Override, Verdict, write_event

# Someone is waiting. Idempotence takes half a second to set up, and a repeated event changes nothing.
_AT_ONCE: dict[str, str | int] = {
    "message.timeout.ms": 5_000,
    "enable.idempotence": False,
    "acks": "all",
    "linger.ms": 0,
}


def send_event(cluster: Cluster, event: Override | Verdict) -> None:
    """Blocks until Kafka has it."""
    partitions = find_topics(cluster, [FLIGHTS]).get(FLIGHTS)
    if partitions is None:
        raise KafkaFaultError(f"Kafka has no topic {cluster.topic(FLIGHTS)} yet.")
    with Writer(cluster, _AT_ONCE) as writer:
        writer.send(FLIGHTS, partition_of(event.hub, partitions), event.hub, write_event(event))
        writer.flush()
