"""Loads and connection lists become manifests. Local passengers are the load less those who connect."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date, datetime

from hubhold.engine.core.matching import bags
from hubhold.engine.core.matching.directory import DAY, Directory, day_of, flight_day_key, midnight
from hubhold.engine.core.matching.lists import booked, cabins_of, checked_in, is_whole
from hubhold.engine.core.matching.needs import with_needs
from hubhold.engine.core.matching.records import LegEntry, Lists, Loads
from hubhold.schemas.events import MAX_CONNECTIONS, MAX_COUNT, Cabins, Connection, Manifest
from hubhold.schemas.messages.notices import FlightKey, Load, Onward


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


def listed(directory: Directory, entry: LegEntry, at: datetime) -> Iterator[Manifest]:
    """The connections that this leg's lists speak of, if they now come to something else."""
    if not directory.arrives(entry):
        yield from _from_feeders(directory, entry, at)
    elif (connections := bags.with_new_list(directory, entry, _connections(directory, entry))) != entry.connections:
        yield Manifest(hub=directory.config.hub, at=_not_before(entry, at), leg=entry.leg, connections=connections)


def tagged(directory: Directory, feeder: LegEntry, at: datetime) -> Iterator[Manifest]:
    """The same connections, if its tags now give them other bags."""
    for designator, day in bags.unscheduled_departures(directory, feeder):
        _list_again_once_scheduled(directory, feeder, designator, day)
    if feeder.connections and (lines := bags.with_tags(directory, feeder, feeder.connections)) != feeder.connections:
        feeder.connections = lines
        yield Manifest(hub=directory.config.hub, at=_not_before(feeder, at), leg=feeder.leg, connections=lines)


def _connections(directory: Directory, feeder: LegEntry) -> tuple[Connection, ...]:
    """Up to three lists tell of one passenger: the PTM, the feeder's PNL and the departure's PNL. The PTM wins."""
    totals: dict[tuple[str, int | None], Counter[str]] = {}
    settled = [_add_lists(directory, feeder, lists, totals) for lists in feeder.lists.values()]
    for name, cabins in feeder.booked_onto.items():
        leg = directory.flown_as(name)
        known = sum(count.total() for (to, _), count in totals.items() if to == leg)
        # Either PNL may leave some out, so the fuller one counts.
        if not any(is_settled(leg) for is_settled in settled) and cabins.economy + cabins.business > known:
            totals[leg, None] = Counter(economy=cabins.economy, business=cabins.business)
    lines = [
        Connection(to=leg, mct=mct, economy=_count(cabins["economy"]), business=_count(cabins["business"]))
        for (leg, mct), cabins in sorted(totals.items(), key=lambda item: (item[0][0], item[0][1] or 0))
        if max(cabins.values()) > 0
    ]
    if directory.config.bags or directory.config.assistance:
        lines = with_needs(directory, feeder, lines)
    return tuple(lines[:MAX_CONNECTIONS])


def _add_lists(
    directory: Directory, feeder: LegEntry, lists: Lists, totals: dict[tuple[str, int | None], Counter[str]]
) -> Callable[[str], bool]:
    """Adds those of one boarding point. Returns a test of whether its PTM has settled who goes on with a departure.

    Until the PTM is whole, the bookings still speak for the flights that it has not named.
    """

    def departure(line: Onward) -> str:
        leg, scheduled = directory.onward(line, feeder)
        if not scheduled:
            _list_again_once_scheduled(directory, feeder, line.designator, day_of(leg))
        return leg

    def add(leg: str, line: Onward) -> None:
        economy, business = cabins_of(line, lists, directory.config.messages.business_classes)
        totals.setdefault((leg, line.mct), Counter()).update(economy=economy, business=business)
        # Where a count is unknown, the earlier one stands.
        for earlier in (feeder.connections or ()) if line.unknown else ():
            if (earlier.to, earlier.mct) == (leg, line.mct):
                totals[leg, line.mct] |= Counter({cabin: getattr(earlier, cabin) for cabin in line.unknown})

    lines = [(departure(line), line) for line in checked_in(lists)]
    named, whole = {leg for leg, _ in lines}, is_whole(lists.ptm)
    # A table's list that names no boarding point is for all of them.
    replaced = "" in feeder.lists and feeder.lists[""] is not lists and is_whole(feeder.lists[""].ptm)

    def is_settled(leg: str) -> bool:
        return whole or leg in named

    for leg, line in lines:
        add(leg, line)
    if not whole and not replaced:
        for line in booked(lists):
            if not is_settled(leg := departure(line)):
                add(leg, line)
    return is_settled


def _from_feeders(directory: Directory, departure: LegEntry, at: datetime) -> Iterator[Manifest]:
    """A departure's PNL names its passengers' feeders. Until a feeder is scheduled, they count as local."""
    totals: dict[str, Counter[str]] = {}
    for lists in departure.lists.values():
        for line in booked(lists):
            day, leg = _feeder(directory, departure, line)
            if leg:
                economy, business = cabins_of(line, lists, directory.config.messages.business_classes)
                totals.setdefault(leg, Counter()).update(
                    economy=economy, business=business, assisted=line.assisted or 0
                )
            else:
                _list_again_once_scheduled(directory, departure, line.designator, day)
    for leg in sorted({*totals, *directory.feeders_of.get(departure.leg, ())}):
        feeder, count = directory.edit(leg), totals.get(leg, Counter())
        # A `manifest` event is the whole list, as a PTM is.
        has_manifest = not feeder.lists and feeder.connections not in (
            None,
            bags.with_tags(directory, feeder, _connections(directory, feeder)),
        )
        others = {name: n for name, n in feeder.booked_onto.items() if directory.flown_as(name) != departure.leg}
        cabins = Cabins(economy=_count(count["economy"]), business=_count(count["business"]))
        before, feeder.booked_onto = feeder.booked_onto, others | ({departure.leg: cabins} if leg in totals else {})
        assisted = {name: n for name, n in (feeder.assisted_onto or {}).items() if name in others}
        if count["assisted"] > 0:
            assisted[departure.leg] = count["assisted"]
        is_changed = feeder.booked_onto != before or assisted != (feeder.assisted_onto or {})
        feeder.assisted_onto = assisted or None
        if is_changed and not has_manifest:
            yield from listed(directory, feeder, at)


def _feeder(directory: Directory, departure: LegEntry, line: Onward) -> tuple[date, str | None]:
    """The local date on which a line's feeder leaves, and its leg if that is scheduled."""
    today, hub = day_of(departure.leg), directory.config.hub
    days = (today + shift * DAY for shift in sorted(range(-31, 32), key=abs))
    day = next((each for each in days if each.day == line.day_of_month), today)
    flight = FlightKey(designator=line.designator, day=day, local=True, origin=line.origin, destination=hub)
    found = directory.find(flight, midnight(day), through=True, near=departure.scheduled)
    return day, next((entry.renamed or entry.leg for entry in found if entry.scheduled), None)


def from_unknown_feeder(directory: Directory, departure: LegEntry, key: str) -> Iterator[Onward]:
    """The lines of a departure's PNL that name this flight and date as their feeder, and find no leg."""
    for lists in departure.lists.values():
        for line in booked(lists):
            if key.startswith(f"{line.designator}/"):
                day, leg = _feeder(directory, departure, line)
                if leg is None and day == day_of(key):
                    yield line


def _list_again_once_scheduled(directory: Directory, entry: LegEntry, designator: str, day: date) -> None:
    waiting = directory.edit_flight_day(flight_day_key(designator, day)).feeders
    waiting += [entry.leg] * (entry.leg not in waiting)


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
    economy, business = _on_board(entry.loads, entry.lists, directory.config.messages.business_classes)
    economy -= sum(line.economy for line in lines)
    business -= sum(line.business for line in lines)
    # Lists and loads can differ on someone's cabin, who must still count once.
    local = Cabins(economy=_count(economy + min(business, 0)), business=_count(business + min(economy, 0)))
    if local != entry.local:
        entry = directory.edit(leg)
        entry.local = local
        yield Manifest(hub=directory.config.hub, at=_not_before(entry, at), leg=leg, local=local)


def _on_board(loads: Loads, lists: dict[str, Lists], business_classes: str) -> tuple[int, int]:
    if loads.flown:
        return sum(c.economy for c in loads.flown.values()), sum(c.business for c in loads.flown.values())
    business = 0
    for key, count in loads.booked.items():
        origin, _, letter = key.split("/")
        stated = lists[origin].business if origin in lists else {}
        business += count * stated.get(letter, letter in business_classes)
    total = sum(loads.booked.values()) if loads.seated is None else loads.seated
    return max(total - business, 0), min(business, total)


def _not_before(entry: LegEntry, at: datetime) -> datetime:
    """A manifest sums up all messages so far, so a late one must not make it lose to the last."""
    entry.manifest_at = max(at, entry.manifest_at or at)
    return entry.manifest_at


def _count(number: int) -> int:
    return min(max(number, 0), MAX_COUNT)
