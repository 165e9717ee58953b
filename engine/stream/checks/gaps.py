"""Notices input that Kafka dropped before it was read. Its client moves on to the oldest record without a word."""

import logging

from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.services import Services

log = logging.getLogger(__name__)


async def is_continuous(
    services: Services, changes: int, partition: Partition, asked: int, read: int, first: int
) -> bool:
    """Whether a batch comes from the topic that its lanes know, as it was after so many `changes`.

    The batch was fetched from offset `asked` and begins at `first`. The lanes have had all before `read`.
    """
    watch = services.topics
    await watch.glance()
    if first < asked and watch.changes == changes:
        # The partition ends before the offset asked for. Opening the lanes again finds out why.
        watch.changes += 1
    if watch.changes != changes:
        return False
    # Transaction markers and aborted records leave gaps too, but the partition does not start after them.
    if first > read:
        starts = await services.outages.kafka(lambda: services.offset_lookup.starts([partition]))
        report_dropped(services, partition, range(read, min(first, starts[partition])))
    return True


def report_dropped(services: Services, partition: Partition, offsets: range) -> None:
    if offsets:
        topic = services.settings.cluster.topic(partition.topic)
        services.health.lost("records_dropped")
        services.health.dropped(topic, len(offsets))
        log.warning(
            "Kafka dropped offsets %d to %d of %s, partition %d before they were read."
            " Send those events again, and give the topic a longer retention.",
            *(offsets[0], offsets[-1], topic, partition.number),
        )
