"""Waits for a server that is away, and says so meanwhile."""

import asyncio
import logging
from collections import Counter
from collections.abc import Awaitable, Callable
from typing import TypeVar

from redis.exceptions import RedisError

from hubhold.engine.stream.health import Health, Server
from hubhold.engine.stream.kafka.topics import KafkaFaultError

log = logging.getLogger(__name__)
T = TypeVar("T")

_FIRST_PAUSE_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 1


class Outages:
    """A server counts as away until every call that failed has got through. Calls must be safe to repeat."""

    def __init__(self, health: Health) -> None:
        self._health = health
        self._waiting: Counter[Server] = Counter()

    @property
    def ongoing(self) -> bool:
        return self._waiting.total() > 0

    async def redis(self, call: Callable[[], Awaitable[T]]) -> T:
        return await self._outlast("redis", RedisError, call)

    async def kafka(self, call: Callable[[], Awaitable[T]]) -> T:
        return await self._outlast("kafka", KafkaFaultError, call)

    async def _outlast(self, server: Server, fault: type[Exception], call: Callable[[], Awaitable[T]]) -> T:
        pause, failed = _FIRST_PAUSE_SECONDS, False
        try:
            while True:
                try:
                    answer = await call()
                except fault as error:
                    self._report(server, error)
                    self._waiting[server] += not failed
                    failed = True
                    await asyncio.sleep(pause)
                    pause = min(pause * 2, _LONGEST_PAUSE_SECONDS)
                else:
                    if failed and self._waiting[server] == 1:
                        log.info("%s answers again.", server.title())
                    return answer
        finally:
            self._waiting[server] -= failed
            if not self._waiting[server]:
                self._health.server(server, None)

    def _report(self, server: Server, error: Exception) -> None:
        sentence = str(error) if server == "kafka" else f"Redis is away ({str(error).rstrip('.')})."
        self._health.server(server, sentence)
        if not self._waiting[server]:
            log.warning("%s Trying again until it works.", sentence)
