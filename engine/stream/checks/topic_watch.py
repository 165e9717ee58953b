"""Notices that a topic has been deleted, made again or given more partitions."""

import asyncio
import logging
import math
import time
from contextlib import suppress

from hubhold.engine.stream.checks.admin import TopicAdmin, TopicFacts
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.topics import KafkaFaultError

log = logging.getLogger(__name__)

_WATCH_SECONDS = 2
# Less than it takes to delete a topic, make it again and fetch from it.
_FRESH_SECONDS = 0.25
_GLANCE_SECONDS = 0.5


class TopicWatch:
    """Keeps `partitions` up to date. Whenever `changes` rises, the worker starts its consumer and lanes afresh."""

    def __init__(self, cluster: Cluster, partitions: dict[str, int], health: Health) -> None:
        self.partitions = partitions
        self.ids: dict[str, str] = {}
        self.changes = 0
        self._cluster = cluster
        self._health = health
        self._admin = TopicAdmin(cluster)
        self._looking: asyncio.Task[KafkaFaultError | None] | None = None
        self._looked_at = -math.inf
        self._is_answering = True
        self._missing: set[str] = set()
        self._replaced_ids: set[str] = set()

    async def run(self) -> None:
        while True:
            # The worker's own probe reports a Kafka that is away.
            with suppress(KafkaFaultError):
                await self.look()
            await asyncio.sleep(_WATCH_SECONDS)

    async def look(self) -> None:
        """Callers share one question to Kafka, and its answer for a moment after."""
        if self._looking is None or self._looking.done():
            if time.monotonic() < self._looked_at + _FRESH_SECONDS:
                return
            self._looking = asyncio.create_task(self._ask())
        if fault := await asyncio.shield(self._looking):
            raise fault

    async def glance(self) -> None:
        """A look that does not keep the input waiting for a broker that is slow or away."""
        if self._is_answering:
            try:
                async with asyncio.timeout(_GLANCE_SECONDS):
                    await self.look()
            except (KafkaFaultError, TimeoutError):
                self._is_answering = False

    def replaced(self, name: str, old_id: str) -> None:
        """Said once, however many lanes find it."""
        if old_id not in self._replaced_ids:
            self._replaced_ids.add(old_id)
            self._health.lost("topic_replaced")
            log.warning(
                "%s was deleted and made again. What it held is lost, and it is taken up from its new start.",
                self._cluster.topic(name),
            )

    async def _ask(self) -> KafkaFaultError | None:
        asked_at = time.monotonic()
        try:
            found = await asyncio.to_thread(self._admin.facts, list(self.partitions))
        except KafkaFaultError as fault:
            self._is_answering = False
            return fault
        self._looked_at, self._is_answering = asked_at, True
        missing = self.partitions.keys() - found.keys()
        for name in sorted(missing - self._missing):
            log.error("%s is gone from Kafka. Create it again, and the worker goes on.", self._cluster.topic(name))
        self._missing = missing
        for name, facts in found.items():
            self._compare(name, facts)
        return None

    def _compare(self, name: str, facts: TopicFacts) -> None:
        known_id, known_size = self.ids.get(name), self.partitions[name]
        # One broker may hear of a change later than another, and still describe the topic as it was.
        if facts.id in self._replaced_ids or (
            known_id and facts.id in (known_id, None) and facts.partitions < known_size
        ):
            return
        if facts.id:
            self.ids[name] = facts.id
        if known_id and facts.id and facts.id != known_id:
            self.replaced(name, known_id)
        elif facts.partitions != known_size:
            log.warning("%s now has %d partitions, not %d.", self._cluster.topic(name), facts.partitions, known_size)
        else:
            return
        self.partitions[name] = facts.partitions
        self.changes += 1
