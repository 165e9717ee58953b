"""Notices that add, change, cancel or rename a leg."""

from collections.abc import Iterator
from datetime import datetime

from hubhold.engine.core.matching.directory import Directory, flight_day_key
from hubhold.engine.core.matching.records import Diversion, LegEntry
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.events import Cabins, Cancel, Estimate, Event, Schedule
from hubhold.schemas.legs import origin_of
from hubhold.schemas.messages.notices import Dated, Equipment, Renamed, Routing, Status

DETAILS = ("aircraft_type", "tail", "seats", "cargo", "terminal", "block")


def note_schedule(entry: LegEntry, event: Schedule) -> None:
    latest = entry.at is None or event.at >= entry.at
    for name in ("destination", "scheduled", *DETAILS):
        if (value := getattr(event, name)) is not None and (latest or getattr(entry, name) is None):
            setattr(entry, name, value)
    if latest:
        entry.at, entry.cancelled, entry.renamed = event.at, False, None
        if entry.diversion and not event.departs:
            entry.diversion.resumed = True


def note_cancel(entry: LegEntry, event: Cancel) -> None:
    if entry.at is None or event.at >= entry.at:
        entry.at, entry.cancelled = event.at, True
        if event.reason == "diverted" and (entry.diversion is None or entry.diversion.resumed):
            entry.diversion = Diversion(event.at, was_expected=entry.expected)


def outranked(entry: LegEntry, via: str | None) -> bool:
    """An ASM outranks a later SSM."""
    entry.by_asm |= via == "asm"
    return via == "ssm" and entry.by_asm


def schedule_of(hub: str, entry: LegEntry, at: datetime, **changes: object) -> Schedule:
    fields = {name: getattr(entry, name) for name in ("leg", "destination", "scheduled", *DETAILS)}
    fields |= {name: value for name, value in changes.items() if value is not None}
    return Schedule.model_validate({"hub": hub, "at": at, **fields})


def revise(hub: str, entry: LegEntry, at: datetime, **changes: object) -> Iterator[Event]:
    """A `schedule` only where something changes, and never one that would reinstate a cancelled leg."""
    if isinstance(tail := changes.get("tail"), str) and same_tail(tail) == same_tail(entry.tail or ""):
        del changes["tail"]
    if entry.seats and changes.get("seats") == Cabins(economy=entry.seats.economy + entry.seats.business):
        # A total that agrees with the cabins is no news that there is only one.
        del changes["seats"]
    changes = {name: value for name, value in changes.items() if value not in (None, getattr(entry, name))}
    if not changes or not (entry.scheduled or "scheduled" in changes):
        return
    if not entry.cancelled:
        yield schedule_of(hub, entry, at, **changes)
    elif entry.at is None or at >= entry.at or entry.scheduled is None:
        for name, value in changes.items():
            setattr(entry, name, value)


def dated(directory: Directory, notice: Dated, at: datetime) -> Iterator[Event]:
    hub = directory.config.hub
    scheduled = notice.departs if notice.origin == hub else notice.arrives
    day = notice.departs.date() if notice.departs else notice.day
    if scheduled is None or day is None or (notice.origin == hub) == (notice.destination == hub):
        return
    leg = f"{flight_day_key(notice.designator, notice.day or day)}/{notice.origin}"
    if notice.was:
        was = directory.find(notice.was.model_copy(update={"origin": notice.origin}), at)
        leg = was[0].leg if was else leg
    if notice.destination == hub and (diverted := _diverted_to(directory, leg)):
        # The way on from the other airport is given as a leg of its own, but the passengers are on the first.
        if diverted.cancelled:
            yield schedule_of(hub, diverted, at)
            yield Estimate(hub=hub, at=at, leg=diverted.leg, time=scheduled)
        return
    entry = directory.edit(leg)
    if outranked(entry, notice.via):
        return
    if notice.unplanned:
        if entry.scheduled:
            return
        entry.unplanned = notice.destination == hub
    if notice.departs and (entry.departs is None or entry.at is None or at >= entry.at):
        entry.departs = notice.departs
    changes = {"destination": notice.destination, "scheduled": scheduled, **{n: getattr(notice, n) for n in DETAILS}}
    if entry.cancelled and entry.scheduled is None:
        # The cancellation came first, and the timetable that follows it is no news of a reinstatement.
        at = max(at, entry.at or at)
        yield schedule_of(hub, entry, at, **changes)
        yield Cancel(hub=hub, at=at, leg=leg)
    elif notice.reinstates:
        yield schedule_of(hub, entry, at, **changes)
    else:
        yield from revise(hub, entry, at, **changes)


def _diverted_to(directory: Directory, leg: str) -> LegEntry | None:
    """The same flight's arrival that was diverted to this leg's origin."""
    key, _, origin = leg.rpartition("/")
    flight_day = directory.state.sheets.get(key)
    if flight_day is None or origin in flight_day.legs:
        return None
    for _, entry in sorted(flight_day.legs.items()):
        if entry.diversion and entry.diversion.to == origin and entry.scheduled and directory.arrives(entry):
            return directory.edit(entry.leg)
    return None


def change(hub: str, entry: LegEntry, notice: Status | Equipment | Routing | Renamed, at: datetime) -> Iterator[Event]:
    if outranked(entry, notice.via):
        return
    match notice:
        case Equipment():
            yield from revise(hub, entry, at, aircraft_type=notice.aircraft_type, tail=notice.tail, seats=notice.seats)
        case Routing() if entry.scheduled and (origin_of(entry.leg), entry.destination) not in notice.legs:
            yield Cancel(hub=hub, at=at, leg=entry.leg)
        case Renamed() if entry.scheduled and not entry.cancelled:
            yield schedule_of(hub, entry, at, leg=f"{notice.designator}/{entry.leg.partition('/')[2]}")
            yield Cancel(hub=hub, at=at, leg=entry.leg)
        case Status(status="reinstated") if entry.scheduled:
            yield schedule_of(hub, entry, at)
        case Status(status="cancelled"):
            yield Cancel(hub=hub, at=at, leg=entry.leg)
        case Status(status="diverted"):
            known = entry.diversion
            is_repeat = known and (notice.alternate, notice.lands) == (known.to, known.lands)
            if known and ((is_repeat and known.resumed) or at < known.at):
                return
            if not is_repeat:
                entry.diversion = Diversion(at, notice.alternate, notice.lands, entry.expected)
            # A departure that diverts has used the hub all the same.
            if origin_of(entry.leg) != hub:
                yield Cancel(hub=hub, at=at, leg=entry.leg, reason="diverted")
