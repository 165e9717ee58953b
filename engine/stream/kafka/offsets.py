"""Asks where partitions start and end, without holding up the loop."""

import asyncio
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.reader import Partition, Reader

_WAIT_SECONDS = 3

Offsets = dict[Partition, int]


class OffsetLookup:
    """Keeps one connection open, because the end offsets are looked up before every live step."""

    def __init__(self, cluster: Cluster) -> None:
        self._reader = Reader(cluster)
        self._thread = ThreadPoolExecutor(1, "offset-lookup")

    async def starts(self, partitions: Collection[Partition]) -> Offsets:
        return await self._ask(self._reader.starts, partitions)

    async def ends(self, partitions: Collection[Partition]) -> Offsets:
        return await self._ask(self._reader.ends, partitions)

    def close(self) -> None:
        self._thread.submit(self._reader.__exit__)
        self._thread.shutdown(wait=False)

    async def _ask(
        self, question: Callable[[Collection[Partition], float], Offsets], partitions: Collection[Partition]
    ) -> Offsets:
        return await asyncio.get_running_loop().run_in_executor(self._thread, question, list(partitions), _WAIT_SECONDS)
