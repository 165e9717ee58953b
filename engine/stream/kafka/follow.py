"""Follows a whole topic, as a subscriber does."""

import time
from collections.abc import Callable, Iterator

from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.reader import KafkaRecord, Partition, Reader
from hubhold.engine.stream.kafka.topics import find_topics


def follow(
    cluster: Cluster,
    topic: str,
    *,
    only_new: bool = False,
    to_end: bool = False,
    on_missing: Callable[[], object] = lambda: None,
) -> Iterator[KafkaRecord]:
    """Records in order within each partition. A topic that is not there is waited for, and never created."""
    if not (found := find_topics(cluster, [topic])):
        on_missing()
        if to_end:
            return
        only_new = False
        while not (found := find_topics(cluster, [topic])):
            time.sleep(1)
    with Reader(cluster) as reader:
        partitions = [Partition(topic, number) for number in range(found[topic])]
        reader.start({partition: reader.span(partition).stop if only_new else 0 for partition in partitions})
        if to_end:
            yield from reader.read_to_end()
            return
        while True:
            yield from reader.read()
