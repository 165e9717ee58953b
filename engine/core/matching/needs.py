"""The bags and the assistance that a feeder's lists give, put on its connections."""

from collections import Counter

from hubhold.engine.core.matching.directory import Directory
from hubhold.engine.core.matching.lists import booked, checked_in
from hubhold.engine.core.matching.records import LegEntry
from hubhold.schemas.events import MAX_COUNT, Connection, Manifest
from hubhold.schemas.hubfile import HubConfig

_Line = tuple[str, int | None]  # a departure, and the MCT that the list gives


def with_needs(directory: Directory, feeder: LegEntry, lines: list[Connection]) -> list[Connection]:
    """Few PTMs mark assistance, so the bookings' count stands for each flight for which the PTM gives none.

    Bags without passengers get a line of their own, so that the accounts can name them.
    """
    bags: Counter[_Line] = Counter()
    assisted: Counter[_Line] = Counter()
    for line in (line for lists in feeder.lists.values() for line in checked_in(lists)):
        if line.bags is not None or line.assisted is not None:
            key = directory.onward(line, feeder)[0], line.mct
            for counts, count in ((bags, line.bags), (assisted, line.assisted)):
                if count is not None:
                    counts[key] += count
    requested = _requested(directory, feeder)
    for leg, _ in assisted:
        del requested[leg]
    by_key = {(line.to, line.mct): line for line in lines}
    by_key |= {key: Connection(to=key[0], mct=key[1]) for key, count in bags.items() if count and key not in by_key}
    found = []
    for key, each in by_key.items():
        slower = min(max(assisted[key] or requested[each.to], 0), each.economy + each.business)
        requested[each.to] -= slower
        pieces = min(bags[key], MAX_COUNT) if key in bags else None
        found.append(each.model_copy(update={"bags": pieces, "assisted": min(slower, MAX_COUNT) or None}))
    return found


def _requested(directory: Directory, feeder: LegEntry) -> Counter[str]:
    """By departure. The feeder's PNL and the departure's tell of the same people, so the larger count stands."""
    counts: Counter[str] = Counter()
    for line in (line for lists in feeder.lists.values() for line in booked(lists) if line.assisted):
        counts[directory.onward(line, feeder)[0]] += line.assisted or 0
    return counts | Counter({directory.flown_as(leg): count for leg, count in (feeder.assisted_onto or {}).items()})


def without_unused(manifest: Manifest, config: HubConfig) -> Manifest:
    """What the hub file leaves off is dropped like any unknown field, so that it is neither stored nor news."""
    lines = manifest.connections or ()
    unused: dict[str, None] = {}
    if not config.bags and any(line.bags is not None for line in lines):
        unused["bags"] = None
    if not config.assistance and any(line.assisted is not None for line in lines):
        unused["assisted"] = None
    if not unused:
        return manifest
    return manifest.model_copy(update={"connections": tuple(line.model_copy(update=unused) for line in lines)})
