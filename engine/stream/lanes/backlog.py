"""Keeps a hub from deciding on less than the topics hold."""

import time
from collections.abc import Mapping
from datetime import datetime

from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.services import Services

_FRESH_SECONDS = 10


class Backlog:
    """Where the input ended at one moment. Asking Kafka before every step covers starts, outages and pauses alike."""

    def __init__(self, services: Services, routed: Mapping[Partition, int]) -> None:
        self._services = services
        self._routed = routed
        self._ends: Mapping[Partition, int] = {}
        self._moment: datetime | None = None
        self._asked_at = 0.0

    @property
    def is_fresh(self) -> bool:
        return time.monotonic() < self._asked_at + _FRESH_SECONDS

    async def read_to(self) -> datetime | None:
        """A moment before which every record has been routed, or None while some are still on their way."""
        if self._moment is None:
            await self._services.outages.kafka(self._ask)
        if any(self._routed[partition] < end for partition, end in self._ends.items()):
            return None
        moment, self._moment = self._moment, None
        return moment

    async def _ask(self) -> None:
        moment, self._asked_at = self._services.settings.now(), time.monotonic()
        self._ends = await self._services.offset_lookup.ends(self._routed)
        self._moment = moment
