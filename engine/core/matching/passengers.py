"""Loads and connection lists become manifests. Local passengers are the load less those who connect."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from hubhold.engine.core.matching.directory import Directory
from hubhold.engine.core.matching.lists import onward_lines
from hubhold.engine.core.matching.records import LegEntry, Loads
from hubhold.schemas.events import MAX_CONNECTIONS, MAX_COUNT, Cabins, Connection, Manifest
from hubhold.schemas.messages.notices import Load


def add_load(entry: LegEntry, load: Load, at: datetime) -> None:
    loads = entry.loads = entry.loads or Loads()

    def is_latest(key: str) -> bool:
        loads.at[key] = max(at, loads.at.get(key, at))
        return loads.at[key] == at

    flight = load.flight
    for letter, count in load.by_class.items():
        if is_latest(key := f"{flight.origin}/{flight.destination}/{letter}"):
            loads.booked[key] = count
    if load.booked and loads.checked_in:
        return
    loads.checked_in = not load.booked
    if load.seated is not None and loads.flown and not loads.counted_by_cabin:
        loads.flown.clear()
    loads.counted_by_cabin |= load.cabins is not None and not load.booked
    if load.cabins is not None and is_latest(key := flight.destination or entry.destination or ""):
        loads.flown[key] = load.cabins
    if load.seated is not None and is_latest("seated"):
        loads.seated = load.seated


def listed(directory: Directory, feeder: LegEntry, at: datetime) -> Iterator[Manifest]:
    """The feeder's connections, if its lists now come to something else."""
    totals: dict[tuple[str, int | None], Counter[str]] = {}
    for lists in feeder.lists.values():
        for line in onward_lines(lists):
            leg, scheduled = directory.onward(line, feeder)
            if not scheduled:
                waiting = directory.edit_flight_day(f"{line.designator}/{leg.split('/')[1]}").feeders
                waiting += [feeder.leg] * (feeder.leg not in waiting)
            totals.setdefault((leg, line.mct), Counter()).update(economy=line.economy, business=line.business)
            for earlier in (feeder.connections or ()) if line.unknown else ():
                if (earlier.to, earlier.mct) == (leg, line.mct):
                    totals[leg, line.mct] |= Counter({cabin: getattr(earlier, cabin) for cabin in line.unknown})
    lines = [
        Connection(to=leg, mct=mct, economy=_count(cabins["economy"]), business=_count(cabins["business"]))
        for (leg, mct), cabins in sorted(totals.items(), key=lambda item: (item[0][0], item[0][1] or 0))
        if max(cabins.values()) > 0
    ]
    if (connections := tuple(lines[:MAX_CONNECTIONS])) != feeder.connections:
        yield Manifest(hub=directory.config.hub, at=_not_before(feeder, at), leg=feeder.leg, connections=connections)


def note_connections(directory: Directory, feeder: LegEntry, connections: tuple[Connection, ...]) -> list[str]:
    """Returns the legs whose local passengers may have changed."""
    before, after = {line.to for line in feeder.connections or ()}, {line.to for line in connections}
    feeder.connections = connections
    for leg in before - after:
        directory.feeders_of[leg].discard(feeder.leg)
    for leg in after:
        directory.feeders_of[leg].add(feeder.leg)
    return [feeder.leg, *sorted(before | after)]


def recount(directory: Directory, leg: str, at: datetime) -> Iterator[Manifest]:
    entry = directory.get(leg)
    if entry is None or entry.loads is None:
        return
    if directory.arrives(entry):
        lines = list(entry.connections or ())
    else:
        feeders = (feeder for name in directory.feeders_of.get(leg, ()) if (feeder := directory.get(name)))
        lines = [line for feeder in feeders for line in feeder.connections or () if line.to == leg]
    economy, business = _on_board(entry.loads, directory.config.messages.business_classes)
    economy -= sum(line.economy for line in lines)
    business -= sum(line.business for line in lines)
    # Lists and loads can differ on someone's cabin, who must still count once.
    local = Cabins(economy=_count(economy + min(business, 0)), business=_count(business + min(economy, 0)))
    if local != entry.local:
        entry = directory.edit(leg)
        entry.local = local
        yield Manifest(hub=directory.config.hub, at=_not_before(entry, at), leg=leg, local=local)


def _on_board(loads: Loads, business_classes: str) -> tuple[int, int]:
    if loads.flown:
        return sum(c.economy for c in loads.flown.values()), sum(c.business for c in loads.flown.values())
    business = sum(count for key, count in loads.booked.items() if key[-1] in business_classes)
    total = sum(loads.booked.values()) if loads.seated is None else loads.seated
    return max(total - business, 0), min(business, total)


def _not_before(entry: LegEntry, at: datetime) -> datetime:
    """A manifest sums up all messages so far, so a late one must not make it lose to the last."""
    entry.manifest_at = max(at, entry.manifest_at or at)
    return entry.manifest_at


def _count(number: int) -> int:
    return min(max(number, 0), MAX_COUNT)
