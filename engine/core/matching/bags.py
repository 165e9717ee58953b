"""Bags by their tags, from BSMs and BTMs, and how they join the counts that a list gives.

Both tell of the same bags, and either may leave some out. So a pair of flights has the larger of two numbers: its
tags, and its list's count less the tags that have been taken off it since that count last changed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, datetime

from hubhold.engine.core.matching.directory import DAY, Directory, day_of, flight_day_key
from hubhold.engine.core.matching.records import FeederBags, LegEntry, TaggedBag
from hubhold.schemas.events import MAX_COUNT, Connection
from hubhold.schemas.legs import designator_of
from hubhold.schemas.messages.notices import BagTags, Onward

_ONE_JOURNEY = DAY  # after that, the same number on another feeder is another bag: airlines use their numbers again


class TagRegister:
    """Finds a tag among all the feeders. It is worked out from the state, and is not stored."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._feeders_of: dict[str, tuple[LegEntry, ...]] = {}
        self.read_state()

    def read_state(self) -> None:
        self._feeders_of.clear()
        for flight_day in self._directory.state.sheets.values() if self._directory.config.bags else ():
            for entry in flight_day.legs.values():
                for tag in entry.bags.tags if entry.bags else ():
                    self._feeders_of[tag] = (*self._feeders_of.get(tag, ()), entry)

    def take(self, notice: BagTags, feeder: LegEntry | None, at: datetime) -> tuple[list[LegEntry], int]:
        """Gives the feeders that it changed, and the number of its bags that it could put on none.

        Without a `feeder`, each bag stays on the one that an earlier message gave.
        """
        directory, onward = self._directory, None
        if notice.onward and notice.onward.day:
            name = directory.operating(notice.onward.designator, directory.config.hub)
            onward = flight_day_key(name, notice.onward.day)
        changed: dict[str, LegEntry] = {}
        unplaced = 0
        for tag in notice.tags():
            before, bag = self._latest(tag, at) or (None, None)
            if (entry := feeder or before) is None or not _has_room(entry, tag):
                unplaced += 1
                continue
            if before and bag:
                # A change may be sent as a new message and then a deletion of the old one, which must not undo it.
                has_moved = before is not entry or (onward is not None and bag.onward not in (None, onward))
                if at < bag.at or (notice.deleted and has_moved):
                    continue
                if before is not entry:
                    changed[before.leg] = self._put(before, tag, None, at, deleted=True)
            changed[entry.leg] = self._put(entry, tag, onward, at, notice.deleted)
        return list(changed.values()), unplaced

    def _latest(self, tag: str, at: datetime) -> tuple[LegEntry, TaggedBag] | None:
        """A bag that changed feeders was taken off one and put on the other in the same moment."""
        known = ((entry, entry.bags.tags[tag]) for entry in self._feeders_of.get(tag, ()) if entry.bags)
        recent = (each for each in known if abs(at - each[1].at) <= _ONE_JOURNEY)
        return max(recent, key=lambda each: (each[1].at, bool(each[1].onward), each[0].leg), default=None)

    def _put(self, entry: LegEntry, tag: str, onward: str | None, at: datetime, deleted: bool) -> LegEntry:
        entry = self._directory.edit(entry.leg)
        bags = entry.bags = entry.bags or FeederBags(listed=_by_departure(entry.connections or ()))
        if (bag := bags.tags.get(tag)) is None:
            bag = bags.tags[tag] = TaggedBag(at, onward)
            self._feeders_of[tag] = (*self._feeders_of.get(tag, ()), entry)
        now_for = None if deleted else onward
        if bag.onward != now_for:
            # A list can have counted it only on the first flight that it was taken off.
            bag.left = None if now_for and bag.left == now_for else bag.left or bag.onward
        bag.at, bag.onward = max(at, bag.at), now_for
        return entry


def _has_room(entry: LegEntry, tag: str) -> bool:
    return entry.bags is None or tag in entry.bags.tags or len(entry.bags.tags) < MAX_COUNT


def with_new_list(directory: Directory, feeder: LegEntry, lines: tuple[Connection, ...]) -> tuple[Connection, ...]:
    """`lines` have the list's own counts. One that has changed is taken to know of the deletions so far."""
    if feeder.bags is None:
        return lines
    before, feeder.bags.listed = _listed(directory, feeder.bags), _by_departure(lines)
    legs = departures(directory, feeder)
    for bag in feeder.bags.tags.values():
        if bag.left and before.get(legs[bag.left]) != feeder.bags.listed.get(legs[bag.left]):
            bag.left = None
    return with_tags(directory, feeder, lines)


def with_tags(directory: Directory, feeder: LegEntry, lines: tuple[Connection, ...]) -> tuple[Connection, ...]:
    """Where tags change a pair's count, all its bags go on its first line."""
    if feeder.bags is None or directory.config.bags is None:
        return lines
    counts, on_lines = bags_of(directory, feeder), _by_departure(lines)
    changed = {leg for leg in {*counts, *on_lines} if counts.get(leg) != on_lines.get(leg)}
    return tuple(
        line.model_copy(update={"bags": counts.pop(line.to, None)}) if line.to in changed else line for line in lines
    )


def bags_of(directory: Directory, feeder: LegEntry) -> dict[str, int]:
    """By departure, whether or not any passenger is listed for it."""
    if feeder.bags is None:
        return _by_departure(feeder.connections or ())
    legs, listed, bags = departures(directory, feeder), _listed(directory, feeder.bags), feeder.bags.tags.values()
    tagged = Counter(legs[bag.onward] for bag in bags if bag.onward)
    gone = Counter(legs[bag.left] for bag in bags if bag.left and legs[bag.left] != legs.get(bag.onward or ""))
    return {leg: min(max(tagged[leg], listed.get(leg, 0) - gone[leg]), MAX_COUNT) for leg in sorted({*listed, *tagged})}


def unowned_bags(directory: Directory, feeder: LegEntry) -> dict[str, int]:
    """By the departures for which the feeder lists no passenger."""
    booked = {line.to for line in feeder.connections or () if line.economy or line.business}
    return {leg: count for leg, count in bags_of(directory, feeder).items() if count and leg not in booked}


def departures(directory: Directory, feeder: LegEntry) -> dict[str, str]:
    """The leg for each flight and local date that its tags name."""
    return {name: leg for name, leg, _ in _resolved(directory, feeder)}


def unscheduled_departures(directory: Directory, feeder: LegEntry) -> Iterator[tuple[str, date]]:
    return (
        (designator_of(name), day_of(leg)) for name, leg, scheduled in _resolved(directory, feeder) if not scheduled
    )


def _resolved(directory: Directory, feeder: LegEntry) -> Iterator[tuple[str, str, bool]]:
    bags = feeder.bags.tags.values() if feeder.bags else ()
    for name in sorted({name for bag in bags for name in (bag.onward, bag.left) if name}):
        yield name, *directory.onward(Onward(designator=designator_of(name), day=day_of(name)), feeder)


def _by_departure(lines: Iterable[Connection]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for line in lines:
        if line.bags is not None:
            counts[line.to] = counts.get(line.to, 0) + line.bags
    return counts


def _listed(directory: Directory, bags: FeederBags) -> dict[str, int]:
    """Under the names that the departures have now."""
    counts: Counter[str] = Counter()
    for leg, count in bags.listed.items():
        counts[directory.flown_as(directory.operated(leg))] += count
    return dict(counts)
