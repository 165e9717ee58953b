"""Decisions, word of connections, dead letters and the record on their way from Redis to their topics."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from hashlib import blake2b

from pydantic import BaseModel, ValidationError

from hubhold.engine.stream.kafka.cluster import (
    CONNECTIONS,
    DEAD_LETTERS,
    DECISIONS,
    RECORD,
    Cluster,
    partition_of,
    topic_of_format,
)
from hubhold.engine.stream.kafka.reader import Partition, read_settled
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.engine.stream.kafka.transactions import FencedWriter
from hubhold.schemas.connections import ConnectionStatus, read_connection, write_connection
from hubhold.schemas.decisions import DeadLetter, Decision, read_decision, write_dead_letter, write_decision
from hubhold.schemas.outputs import WRITERS


class OutboxEntry(BaseModel, frozen=True):
    """A record as it will be published. No two have the same value: each holds a sequence, position or id."""

    topic: str
    key: str | None
    value: str


class Outbox:
    """Publishes for one lane: `fence` and `look` once, then `publish` and `commit` in turn. All four block.

    After a fault it starts again from `fence`.
    """

    def __init__(self, cluster: Cluster, lane: str, partitions: Mapping[str, int], emit: Sequence[str] = ()) -> None:
        self.is_open = False
        self._cluster = cluster
        self._lane = lane
        self._partitions = dict(partitions)
        self._emit = emit
        self._writer: FencedWriter | None = None
        self._found: dict[bytes, int] = {}  # the offset of each value that `look` saw, by its digest
        self._ends: dict[Partition, int] = {}
        self._in_transaction = False

    def entries_of(self, item: Decision | ConnectionStatus | DeadLetter) -> Iterator[OutboxEntry]:
        if isinstance(item, DeadLetter):
            yield OutboxEntry(topic=DEAD_LETTERS, key=item.hub, value=write_dead_letter(item))
            return
        if isinstance(item, ConnectionStatus):
            yield OutboxEntry(topic=CONNECTIONS, key=item.hub, value=write_connection(item))
            return
        yield OutboxEntry(topic=DECISIONS, key=item.hub, value=write_decision(item))
        for name in self._emit:
            if name in WRITERS and (text := WRITERS[name](item)) is not None:
                yield OutboxEntry(topic=topic_of_format(name), key=item.hub, value=text)

    def place(self, topic: str, key: str | None) -> Partition:
        # An earlier owner may have left records in a format that this one does not emit.
        if topic not in self._partitions:
            self._partitions |= ensure_topics(self._cluster, [topic])
        return Partition(topic, partition_of(key or "", self._partitions[topic]))

    def place_by(self, partitions: Mapping[str, int]) -> None:
        """Places records as if these topics still had so many partitions."""
        self._partitions |= partitions

    def fence(self) -> None:
        """From here on no earlier owner can publish, and whatever it had in hand is either committed or aborted."""
        self.close()
        topics = [DECISIONS, DEAD_LETTERS, RECORD, *map(topic_of_format, self._emit)]
        self._writer = FencedWriter(self._cluster, self._lane)
        with self._writing() as writer:
            writer.fence(topics)

    def look(
        self, watched: Collection[Partition], waiting: Sequence[OutboxEntry], offsets: Mapping[str, int]
    ) -> list[Decision | ConnectionStatus]:
        """Notes what was published beyond `offsets`, so as never to repeat it, and gives what the hub said there."""
        places = {*watched, *(self.place(entry.topic, entry.key) for entry in waiting)}
        self._found = {}
        said: list[Decision | ConnectionStatus] = []
        for record in read_settled(self._cluster, {place: offsets.get(str(place), 0) for place in places}):
            if record.partition.topic == DEAD_LETTERS or record.key == self._lane.encode():
                self._found[_digest(record.value)] = record.offset
                with suppress(ValidationError):
                    if record.partition.topic == DECISIONS:
                        said.append(read_decision(record.value))
                    elif record.partition.topic == CONNECTIONS:
                        said.append(read_connection(record.value))
        self.is_open = True
        return said

    def publish(self, entries: Sequence[OutboxEntry]) -> None:
        """Returns once Kafka holds those that it lacked, in a transaction that is still open."""
        self._ends = {}
        with self._writing() as writer:
            writer.ends.clear()
            for entry in entries:
                place = self.place(entry.topic, entry.key)
                offset = self._found.get(_digest(entry.value.encode()))
                if offset is None:
                    if not self._in_transaction:
                        writer.begin()
                        self._in_transaction = True
                    writer.send(entry.topic, place.number, entry.key, entry.value)
                # Input that is read again may give its dead letters in another order.
                elif entry.topic != DEAD_LETTERS:
                    self._ends[place] = offset + 1
            writer.flush()
            self._ends.update({Partition(*place): end for place, end in writer.ends.items()})

    def commit(self) -> dict[str, int]:
        """Shows them to subscribers all at once, and gives the offset after the last on each partition."""
        with self._writing() as writer:
            if self._in_transaction:
                writer.commit()
                self._in_transaction = False
        return {str(place): end for place, end in self._ends.items()}

    def close(self) -> None:
        writer, self._writer = self._writer, None
        self.is_open = self._in_transaction = False
        if writer is not None:
            writer.close()

    @contextmanager
    def _writing(self) -> Iterator[FencedWriter]:
        if self._writer is None:
            raise RuntimeError("the outbox has not fenced")
        try:
            yield self._writer
        except BaseException:
            self.close()
            raise


def _digest(value: bytes) -> bytes:
    return blake2b(value, digest_size=16).digest()
