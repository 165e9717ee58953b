"""Waits for a server that is away, and says so meanwhile."""

import asyncio
import logging
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

from redis.asyncio import Redis
from redis.exceptions import RedisError

from hubhold.engine.stream.health import Health, Server
from hubhold.engine.stream.kafka.topics import KafkaFaultError

log = logging.getLogger(__name__)
T = TypeVar("T")

_FIRST_PAUSE_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 1


class Outages:
    """A server counts as away until every call that failed has got through. Calls must be safe to repeat.

    A call is repeated on new connections, as the old ones may lead to a server that has lost its role. Those of `redis`
    are dropped here, and each Kafka client is replaced by its owner.
    """

    def __init__(self, health: Health, redis: Redis | None = None) -> None:
        self._health = health
        self._redis = redis
        self._waiting: Counter[Server] = Counter()

    @property
    def ongoing(self) -> bool:
        return self._waiting.total() > 0

    @property
    def away(self) -> list[Server]:
        return list(+self._waiting)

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
                    if server == "redis":
                        await self._drop_redis_connections()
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

    async def _drop_redis_connections(self) -> None:
        """After a failover they lead to a replica, which stays connected and refuses every write."""
        if self._redis is not None:
            with suppress(RedisError, OSError):
                await self._redis.connection_pool.disconnect(inuse_connections=False)

    def _report(self, server: Server, error: Exception) -> None:
        sentence = str(error) if server == "kafka" else f"Redis is away ({str(error).rstrip('.')})."
        self._health.server(server, sentence)
        if not self._waiting[server]:
            log.warning("%s Trying again until it works, on new connections.", sentence)
            self._health.took_action("reconnect_redis" if server == "redis" else "reconnect_kafka")
