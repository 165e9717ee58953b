"""What all the lanes of a worker share."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from redis.asyncio import Redis

from hubhold.engine.stream.checks.topic_watch import TopicWatch
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.kafka.offsets import OffsetLookup
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.outages import Outages
from hubhold.engine.stream.settings import Settings


@dataclass(frozen=True)
class Services:
    settings: Settings
    redis: Redis
    partitions: dict[str, int]  # the size of every topic, which `topics` keeps up to date
    offset_lookup: OffsetLookup
    health: Health
    outages: Outages

    @cached_property
    def topics(self) -> TopicWatch:
        return TopicWatch(self.settings.cluster, self.partitions, self.health)

    def partitions_of(self, topics: Iterable[str]) -> list[Partition]:
        return [Partition(topic, number) for topic in topics for number in range(self.partitions[topic])]
