"""Where a hub's records may be on a topic that has had partitions added, which moves most keys."""

from collections.abc import Mapping

from hubhold.engine.stream.kafka.cluster import Cluster, partition_of
from hubhold.engine.stream.kafka.reader import Partition, Reader


def possible_homes(key: str, topic: str, partitions: int) -> dict[Partition, int]:
    """Each partition that the key can have had, earliest first, with a number of partitions that puts it there."""
    return {Partition(topic, partition_of(key, count)): count for count in range(1, partitions + 1)}


def used_homes(cluster: Cluster, key: str, partitions: Mapping[str, int]) -> dict[Partition, int]:
    """Those of the possible homes on these topics that have ever been written to, each with its end."""
    homes = [home for topic, count in partitions.items() for home in possible_homes(key, topic, count)]
    with Reader(cluster, committed_only=False) as reader:
        ends = reader.ends(homes)
    return {home: ends[home] for home in homes if ends[home]}
