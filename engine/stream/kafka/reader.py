"""Reads partitions from given offsets, outside any consumer group."""

import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple, Self

from confluent_kafka import OFFSET_BEGINNING, OFFSET_END, Consumer, KafkaError, KafkaException, TopicPartition

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.timeouts import LIBRDKAFKA_TIMEOUTS
from hubhold.engine.stream.kafka.topics import KafkaFaultError, unreachable

_WAIT_SECONDS = 10
_SILENT_SECONDS = 10
_POLL_SECONDS = 0.05


class Partition(NamedTuple):
    """`topic` is hubhold's own name for it, such as `flights`."""

    topic: str
    number: int

    def __str__(self) -> str:
        return f"{self.topic}:{self.number}"


class KafkaRecord(NamedTuple):
    partition: Partition
    offset: int
    key: bytes | None
    value: bytes
    time: datetime | None = None  # its timestamp, which only the worker's input reads
    has_schema: bool = False  # whether a header gives a Schema Registry id, which likewise only the input reads


class Reader:
    """For one thread at a time."""

    def __init__(self, cluster: Cluster, *, committed_only: bool = True) -> None:
        self._cluster = cluster
        self._unfinished: set[Partition] = set()
        self._consumer = Consumer(
            {
                **cluster.client_settings(),
                **LIBRDKAFKA_TIMEOUTS,
                # The client insists on a group, which it never joins.
                "group.id": f"{cluster.group}.reader",
                "enable.auto.commit": False,
                "enable.partition.eof": True,
                "auto.offset.reset": "earliest",
                "fetch.wait.max.ms": 50,
                "isolation.level": "read_committed" if committed_only else "read_uncommitted",
            }
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._consumer.close()

    def span(self, partition: Partition) -> range:
        """The offsets that the partition holds."""
        try:
            return range(*self._consumer.get_watermark_offsets(self._place(partition), timeout=_WAIT_SECONDS))
        except KafkaException as error:
            raise unreachable(self._cluster, error.args[0]) from None

    def starts(self, partitions: Collection[Partition], seconds: float = _WAIT_SECONDS) -> dict[Partition, int]:
        """The oldest offset that each partition still holds."""
        return self._bounds(partitions, OFFSET_BEGINNING, seconds)

    def ends(self, partitions: Collection[Partition], seconds: float = _WAIT_SECONDS) -> dict[Partition, int]:
        """The offset after all that this reader could be given now."""
        return self._bounds(partitions, OFFSET_END, seconds)

    def start(self, offsets: Mapping[Partition, int]) -> None:
        """Offset 0 means the oldest record that is still there."""
        self._unfinished = set(offsets)
        # A client that does not know the leaders yet waits half a second before it asks again.
        with suppress(KafkaException):
            for topic in {partition.topic for partition in offsets}:
                self._consumer.list_topics(self._cluster.topic(topic), timeout=1)
        self._consumer.assign([self._place(partition, offset) for partition, offset in offsets.items()])

    def read(self) -> list[KafkaRecord]:
        """What comes within a moment."""
        records = []
        for message in self._consumer.consume(1000, _POLL_SECONDS):
            name = self._cluster.name_of(message.topic() or "")
            partition = Partition(name, message.partition() or 0)
            if (fault := message.error()) is None:
                records.append(KafkaRecord(partition, message.offset() or 0, message.key(), message.value() or b""))
            elif fault.code() == KafkaError._PARTITION_EOF:
                self._unfinished.discard(partition)
            elif not fault.retriable():
                raise KafkaFaultError(f"Kafka would not give the records of {message.topic()} ({fault.str()}).")
        return records

    def read_to_end(self) -> Iterator[KafkaRecord]:
        silent = 0.0
        while self._unfinished:
            records = self.read()
            yield from records
            silent = 0 if records else silent + _POLL_SECONDS
            if silent > _SILENT_SECONDS:
                raise unreachable(self._cluster, KafkaError(KafkaError._TIMED_OUT))

    def _bounds(self, partitions: Collection[Partition], which: int, seconds: float) -> dict[Partition, int]:
        places = [self._place(partition, which) for partition in partitions]
        try:
            # Kafka takes the two ends as special times, and this call asks for many partitions at once.
            found = self._consumer.offsets_for_times(places, timeout=seconds) if places else []
        except KafkaException as error:
            raise unreachable(self._cluster, error.args[0]) from None
        for place in found:
            if place.error is not None or place.offset < 0:
                raise unreachable(self._cluster, place.error or KafkaError(KafkaError.LEADER_NOT_AVAILABLE))
        return {Partition(self._cluster.name_of(place.topic), place.partition): place.offset for place in found}

    def _place(self, partition: Partition, offset: int = 0) -> TopicPartition:
        return TopicPartition(self._cluster.topic(partition.topic), partition.number, offset or OFFSET_BEGINNING)


def read_settled(cluster: Cluster, offsets: Mapping[Partition, int]) -> Iterator[KafkaRecord]:
    """Every committed record from these offsets on.

    An open transaction hides even the committed records behind it, so any that is open now is waited for.
    """
    with Reader(cluster, committed_only=False) as reader:
        written = reader.ends(offsets)
    # An offset beyond the end belongs to a topic that has been deleted since.
    starts = {place: at if at < written[place] else 0 for place, at in offsets.items() if written[place] not in (0, at)}
    if not starts:
        return
    with Reader(cluster) as reader:
        deadline = time.monotonic() + _WAIT_SECONDS
        while unsettled := [place for place, end in reader.ends(starts).items() if end < written[place]]:
            if time.monotonic() > deadline:
                raise KafkaFaultError(f"A transaction on {cluster.topic(unsettled[0].topic)} is still open.")
            time.sleep(_POLL_SECONDS)
        reader.start(starts)
        yield from reader.read_to_end()
