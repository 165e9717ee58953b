"""An offset means something only on the topic that it was read from, so each lane stores which topics those are."""

import asyncio
import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from pydantic import BaseModel, TypeAdapter

from hubhold.engine.stream.journal.pages import apply_edits
from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.homes import possible_homes, used_homes
from hubhold.engine.stream.kafka.reader import Partition, read_settled
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.store.lanes import Contents, Write

log = logging.getLogger(__name__)

_FIELD = "topics"  # of the head


class KnownTopic(BaseModel):
    """A hub places its output by `partitions`, so that it stays on one partition, in order, when more are added."""

    id: str | None = None
    partitions: int


_KNOWN = TypeAdapter(dict[str, KnownTopic])


@dataclass(frozen=True)
class Alignment:
    write: Write | None  # to be stored, after which the lane holds `contents`
    contents: Contents
    output_partitions: dict[str, int]


async def align(
    services: Services, lane: str, stored: Contents, inputs: Collection[Partition], outputs: Collection[str]
) -> Alignment:
    """Fits what a lane has stored to the topics as they are now. A hub must have fenced its predecessor."""
    watch = services.topics
    await watch.look()
    before = _KNOWN.validate_json(stored.head.get(_FIELD, "{}"))
    known, write = dict(before), Write()
    offsets = {_partition(place): int(offset) for place, offset in stored.offsets.items()}
    for name in sorted({*(place.topic for place in inputs), *outputs}):
        old, now = before.get(name), KnownTopic(id=watch.ids.get(name), partitions=watch.partitions[name])
        if old and old.id and now.id and old.id != now.id:
            watch.replaced(name, old.id)
            write.offsets.update({str(place): None for place in offsets if place.topic == name})
        elif old:
            now = KnownTopic(id=now.id or old.id, partitions=min(old.partitions, now.partitions))
        known[name] = now
    if unseen := {name: known[name].partitions for name in outputs if name not in before}:
        found = await asyncio.to_thread(_partitions_in_use, services.settings.cluster, lane, unseen, offsets)
        known |= {name: KnownTopic(id=known[name].id, partitions=count) for name, count in found.items()}
    inputs = [place for place in inputs if place.number < watch.partitions[place.topic]]
    # What a topic dropped before the lane first saw it is no loss. Whatever it drops from here on is.
    if new := [place for place in inputs if place.topic not in before and place not in offsets]:
        starts = await services.offset_lookup.starts(new)
        write.offsets.update({str(place): str(start) for place, start in starts.items() if start})
    kept = [place for place in inputs if place.topic in before and str(place) not in write.offsets]
    read = {place: offsets[place] for place in kept if place in offsets}
    write.offsets.update(await _after_truncation(services, lane, read))
    write.head[_FIELD] = _KNOWN.dump_json(known).decode()
    hashes = {"head": dict(stored.head), "offsets": dict(stored.offsets)}
    apply_edits(hashes, write.edits())
    return Alignment(
        write if known != before or write.offsets else None,
        replace(stored, head=hashes["head"], offsets=hashes["offsets"]),
        {name: known[name].partitions for name in outputs},
    )


def _partition(place: str) -> Partition:
    topic, _, number = place.rpartition(":")
    return Partition(topic, int(number))


def _partitions_in_use(
    cluster: Cluster, hub: str, sizes: Mapping[str, int], offsets: Collection[Partition]
) -> dict[str, int]:
    """For each topic on which the hub has published, a number of partitions that leads to where it last did."""
    homes = {name: possible_homes(hub, name, size) for name, size in sizes.items()}
    used = {home for each in homes.values() for home in each if home in offsets}
    if unknown := {name: size for name, size in sizes.items() if size > 1 and used.isdisjoint(homes[name])}:
        for home in used_homes(cluster, hub, unknown):
            if any(record.key == hub.encode() for record in read_settled(cluster, {home: 0})):
                used.add(home)
    return {
        name: max(homes[name][home] for home in used & homes[name].keys())
        for name in sizes
        if not used.isdisjoint(homes[name])
    }


async def _after_truncation(services: Services, lane: str, read: Mapping[Partition, int]) -> dict[str, str]:
    """New offsets for partitions that now end before them. There is no telling where their new records begin."""
    ends = await services.offset_lookup.ends(read) if read else {}
    if not (short := [place for place, offset in read.items() if offset > ends[place]]):
        return {}
    starts = await services.offset_lookup.starts(short)
    for place in short:
        services.health.lost("partition_truncated")
        log.warning(
            "%s has read %s, partition %d, up to offset %d, but it now ends at %d. Kafka has lost records, and the"
            " partition is read again from its start. Check that unclean.leader.election.enable is false.",
            *(lane, services.settings.cluster.topic(place.topic), place.number, read[place], ends[place]),
        )
    return {str(place): str(starts[place]) for place in short}
