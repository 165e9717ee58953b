"""Asks where partitions start and end, without holding up the loop."""

import asyncio
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.reader import Partition, Reader
from hubhold.engine.stream.kafka.topics import KafkaFaultError

_WAIT_SECONDS = 3

Offsets = dict[Partition, int]
_Question = Callable[[Reader, Collection[Partition], float], Offsets]


class OffsetLookup:
    """Keeps one connection open, because the end offsets are looked up before every live step."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._reader = Reader(cluster)
        self._thread = ThreadPoolExecutor(1, "offset-lookup")

    async def starts(self, partitions: Collection[Partition]) -> Offsets:
        return await self._ask(Reader.starts, partitions)

    async def ends(self, partitions: Collection[Partition]) -> Offsets:
        return await self._ask(Reader.ends, partitions)

    def close(self) -> None:
        self._thread.submit(lambda: self._reader.__exit__())
        self._thread.shutdown(wait=False)

    async def _ask(self, question: _Question, partitions: Collection[Partition]) -> Offsets:
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._answer, question, list(partitions))

    def _answer(self, question: _Question, partitions: Collection[Partition]) -> Offsets:
        try:
            return question(self._reader, partitions, _WAIT_SECONDS)
        except KafkaFaultError:
            # A client that fetches nothing would go on asking a dead leader. A new one looks the leaders up.
            failed, self._reader = self._reader, Reader(self._cluster)
            failed.__exit__()
            raise
