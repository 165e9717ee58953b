"""How soon a Kafka client gives up on one broker, and looks for the partition's new leader.

A frozen broker keeps its connections open. With their defaults, the clients would wait for it a minute or more.
"""

REQUEST_SECONDS = 5

LIBRDKAFKA_TIMEOUTS: dict[str, str | int] = {
    "socket.timeout.ms": REQUEST_SECONDS * 1000,
    "socket.connection.setup.timeout.ms": REQUEST_SECONDS * 1000,
    "topic.metadata.refresh.interval.ms": REQUEST_SECONDS * 1000,
    "reconnect.backoff.max.ms": 1000,
}
