"""On the log clock, keeps a mark from overtaking what was sent before it to other partitions."""

from collections import deque
from collections.abc import Iterable, Mapping

from hubhold.engine.stream.kafka.cluster import INPUTS, counts_as
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.lane import Delivery
from hubhold.engine.stream.lanes.services import Services
from hubhold.schemas.events import Clock
from hubhold.schemas.times import to_micros

WAITING_LIMIT = 20_000


class WaitingMarks:
    """A mark speaks for its whole topic, but Kafka keeps order only within a partition.

    So a hub's mark, and all that is behind it on its partition, waits until the topic's other partitions are read to
    the ends that they had once the mark had been seen. One question to Kafka serves every mark seen by then.
    """

    def __init__(self, services: Services, routed: Mapping[Partition, int]) -> None:
        self._services = services
        self._routed = routed
        self._queues: dict[Partition, deque[Delivery]] = {}  # each starts with a mark
        self._ready: list[Delivery] = []
        self._seen: dict[Partition, int] = {}  # how far each partition had been read when `_ends` was asked for
        self._ends: dict[Partition, int] = {}

    def add(self, deliveries: Iterable[Delivery]) -> None:
        for delivery in deliveries:
            if delivery.partition in self._queues or _is_mark(delivery):
                self._queues.setdefault(delivery.partition, deque()).append(delivery)
            else:
                self._ready.append(delivery)

    async def ask_for_ends(self) -> None:
        """Only for a mark that came after the last answer, so that a busy topic cannot keep moving the goal."""
        for topic in INPUTS:
            if (mark := self._earliest(topic)) and not self._is_covered(mark):
                await self._ask(topic)

    def release(self) -> list[Delivery]:
        """What may be taken in now, in order. Everything that has been routed to the hub must have been added."""
        for topic in INPUTS:
            while (mark := self._earliest(topic)) and self._is_covered(mark) and not self._unread_before(mark):
                queue = self._queues[mark.partition]
                self._ready.append(queue.popleft())
                while queue and not _is_mark(queue[0]):
                    self._ready.append(queue.popleft())
                if not queue:
                    del self._queues[mark.partition]
        ready, self._ready = self._ready, []
        return ready

    def first_offsets(self) -> dict[Partition, int]:
        """Where each partition that waits would have to be read from again."""
        return {partition: queue[0].offset for partition, queue in self._queues.items()}

    def crowded_partitions(self) -> set[Partition]:
        return {partition for partition, queue in self._queues.items() if len(queue) >= WAITING_LIMIT}

    def awaited_partitions(self) -> set[Partition]:
        marks = filter(None, map(self._earliest, INPUTS))
        return {partition for mark in marks for partition in self._unread_before(mark)}

    async def _ask(self, topic: str) -> None:
        seen = {partition: offset for partition, offset in self._routed.items() if counts_as(partition.topic) == topic}
        if len(seen) > 1:
            self._ends |= await self._services.outages.kafka(lambda: self._services.offset_lookup.ends(seen))
        self._seen |= seen

    def _earliest(self, topic: str) -> Delivery | None:
        marks = (queue[0] for partition, queue in self._queues.items() if counts_as(partition.topic) == topic)
        return min(marks, key=_time_of, default=None)

    def _is_covered(self, mark: Delivery) -> bool:
        return mark.offset < self._seen.get(mark.partition, 0)

    def _unread_before(self, mark: Delivery) -> list[Partition]:
        topic = counts_as(mark.partition.topic)
        return [
            partition
            for partition, end in self._ends.items()
            if self._routed[partition] < end and partition != mark.partition and counts_as(partition.topic) == topic
        ]


def _is_mark(delivery: Delivery) -> bool:
    return isinstance(delivery.payload.content, Clock)


def _time_of(mark: Delivery) -> int:
    return to_micros(mark.payload.content.at) if mark.payload.content else 0
