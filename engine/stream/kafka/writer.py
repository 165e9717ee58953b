"""Writes records in order, and knows when Kafka has them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Self

from confluent_kafka import KafkaError, KafkaException, Message, Producer

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.timeouts import LIBRDKAFKA_TIMEOUTS
from hubhold.engine.stream.kafka.topics import KafkaFaultError

_DELIVERY_SECONDS = 30


class Writer:
    """For one thread at a time. `ends` has, by topic and partition, the offset after the last record delivered."""

    def __init__(self, cluster: Cluster, settings: Mapping[str, str | int] | None = None) -> None:
        self.ends: dict[tuple[str, int], int] = {}
        self._cluster = cluster
        self._fault: KafkaError | None = None
        self._producer = Producer(
            {
                **cluster.client_settings(),
                **LIBRDKAFKA_TIMEOUTS,
                "enable.idempotence": True,
                "message.timeout.ms": _DELIVERY_SECONDS * 1000,
                # Room for the longest event, with its envelope.
                "message.max.bytes": 1_048_576,
                **(settings or {}),
            }
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, name: str, partition: int, key: str | None, value: str) -> None:
        """Queues a record, and waits only while the queue is full."""

        def delivered(fault: KafkaError | None, message: Message) -> None:
            if fault is not None:
                self._fault = self._fault or fault
            elif (offset := message.offset()) is not None:
                self.ends[name, partition] = offset + 1

        while True:
            self._serve(0)
            try:
                self._producer.produce(self._cluster.topic(name), value, key, partition, on_delivery=delivered)
            except BufferError:
                self._serve(0.1)
            except KafkaException as error:
                raise self._refused(error.args[0]) from None
            else:
                return

    def flush(self) -> None:
        """Returns once Kafka has every record."""
        try:
            while self._producer.flush(0.1):
                self._serve(0)
        except KafkaException as error:
            raise self._refused(error.args[0]) from None
        self._serve(0)

    def close(self) -> None:
        """Drops what has not been sent."""
        # A client that has been fenced raises that again at every call.
        with suppress(KafkaException):
            self._producer.purge()
            self._producer.poll(0)

    def _serve(self, seconds: float) -> None:
        try:
            self._producer.poll(seconds)
        except KafkaException as error:
            self._fault = self._fault or error.args[0]
        if self._fault is not None:
            raise self._refused(self._fault)

    def _refused(self, fault: KafkaError) -> KafkaFaultError:
        return KafkaFaultError(f"Kafka at {self._cluster.address} did not take a record ({fault.str()}).")
