"""Reads partitions from given offsets, outside any consumer group."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple, Self

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, KafkaException, TopicPartition

from engine.stream.kafka.cluster import Cluster
from engine.stream.kafka.topics import unreachable
from schemas.errors import HubholdError

_WAIT_SECONDS = 10
_SILENT_SECONDS = 30
_POLL_SECONDS = 0.05


class Partition(NamedTuple):
    """`topic` is the name without its prefix."""

    topic: str
    number: int

    def __str__(self) -> str:
        return f"{self.topic}:{self.number}"


class Record(NamedTuple):
    partition: Partition
    offset: int
    key: bytes | None
    value: bytes
    time: datetime | None = None  # its timestamp, which only the worker's input reads


class Reader:
    """For one thread at a time."""

    def __init__(self, cluster: Cluster, *, committed_only: bool = True) -> None:
        self._cluster = cluster
        self._unfinished: set[Partition] = set()
        self._consumer = Consumer(
            {
                **cluster.client_settings(),
                # The client insists on a group, which it never joins.
                "group.id": f"{cluster.prefix}.reader",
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

    def start(self, offsets: Mapping[Partition, int]) -> None:
        """Offset 0 means the oldest record that is still there."""
        self._unfinished = set(offsets)
        # A client that does not know the leaders yet waits half a second before it asks again.
        with suppress(KafkaException):
            for topic in {partition.topic for partition in offsets}:
                self._consumer.list_topics(self._cluster.topic(topic), timeout=1)
        self._consumer.assign([self._place(partition, offset) for partition, offset in offsets.items()])

    def read(self) -> list[Record]:
        """What comes within a moment."""
        records = []
        for message in self._consumer.consume(1000, _POLL_SECONDS):
            name = (message.topic() or "").removeprefix(self._cluster.topic(""))
            partition = Partition(name, message.partition() or 0)
            if (fault := message.error()) is None:
                records.append(Record(partition, message.offset() or 0, message.key(), message.value() or b""))
            elif fault.code() == KafkaError._PARTITION_EOF:
                self._unfinished.discard(partition)
            elif not fault.retriable():
                raise HubholdError(f"Kafka would not give the records of {message.topic()} ({fault.str()}).")
        return records

    def read_to_end(self) -> Iterator[Record]:
        silent = 0.0
        while self._unfinished:
            records = self.read()
            yield from records
            silent = 0 if records else silent + _POLL_SECONDS
            if silent > _SILENT_SECONDS:
                raise unreachable(self._cluster, KafkaError(KafkaError._TIMED_OUT))

    def after_last_record(self, partition: Partition, span: range) -> int:
        """Less than the end of the span where that is a transaction's marker, which no consumer is given."""
        count = 8
        while span:
            self.start({partition: span[-count:].start})
            if offsets := [record.offset for record in self.read_to_end()]:
                return offsets[-1] + 1
            span, count = span[:-count], count * 8
        return 0

    def _place(self, partition: Partition, offset: int = 0) -> TopicPartition:
        return TopicPartition(self._cluster.topic(partition.topic), partition.number, offset or OFFSET_BEGINNING)
