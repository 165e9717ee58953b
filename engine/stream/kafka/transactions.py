"""Writes records in transactions, under a name that only one writer at a time can use."""

import time
from collections.abc import Callable, Iterable

from confluent_kafka import KafkaException

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.topics import unreachable
from hubhold.engine.stream.kafka.writer import Writer

# A dead worker's open transaction holds up subscribers until its successor or this limit ends it.
_TRANSACTION_SECONDS = 10


class FencedWriter(Writer):
    """After any fault it is of no more use: only a new one's `fence` settles what became of the transaction."""

    def __init__(self, cluster: Cluster, lane: str) -> None:
        super().__init__(
            cluster,
            {
                "transactional.id": cluster.transactional_id(lane),
                "transaction.timeout.ms": _TRANSACTION_SECONDS * 1000,
                "message.timeout.ms": _TRANSACTION_SECONDS * 1000,
                # Kafka refuses a transaction for the few milliseconds in which it completes the one before.
                "retry.backoff.ms": 10,
                "linger.ms": 1,
            },
        )

    def fence(self, topics: Iterable[str]) -> None:
        """Ends any transaction of an earlier writer of the lane, and has Kafka refuse that writer from now on."""
        try:
            # Left to itself, the client looks for a topic's leaders up to a second after the first record.
            for topic in topics:
                self._producer.list_topics(self._cluster.topic(topic), timeout=2)
        except KafkaException as error:
            raise unreachable(self._cluster, error.args[0]) from None
        self._persist(self._producer.init_transactions)

    def begin(self) -> None:
        self._persist(lambda _: self._producer.begin_transaction())

    def commit(self) -> None:
        self._persist(self._producer.commit_transaction)

    def _persist(self, call: Callable[[float], object]) -> None:
        deadline = time.monotonic() + _TRANSACTION_SECONDS
        while True:
            try:
                call(1)
            except KafkaException as error:
                if not error.args[0].retriable() or time.monotonic() > deadline:
                    raise self._refused(error.args[0]) from None
                time.sleep(0.01)
            else:
                return
