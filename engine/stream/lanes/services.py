"""What all the lanes of a worker share."""

from collections.abc import Mapping
from dataclasses import dataclass

from redis.asyncio import Redis

from hubhold.engine.stream.health import Health
from hubhold.engine.stream.kafka.offsets import OffsetLookup
from hubhold.engine.stream.outages import Outages
from hubhold.engine.stream.settings import Settings


@dataclass(frozen=True)
class Services:
    settings: Settings
    redis: Redis
    partitions: Mapping[str, int]  # the size of every topic
    offset_lookup: OffsetLookup
    health: Health
    outages: Outages
