"""What follows a diversion: the flight goes on to the hub, or it has come to the hub unplanned and leaves again."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from hubhold.engine.core.matching.directory import Directory, day_of
from hubhold.engine.core.matching.records import LegEntry
from hubhold.schemas.legs import origin_of
from hubhold.schemas.messages.notices import Dated, FlightKey, Status, Times

_SHORTEST_STOP = timedelta(hours=1)  # from landing at another airport to the hub's gate
_LONGEST_STOP = timedelta(hours=18)


def _legs(directory: Directory, flight: FlightKey, at: datetime) -> Iterator[LegEntry]:
    """The flight's legs of its own day, and of the day before, since it may go on after midnight."""
    if flight.day is None:
        return
    name = directory.operating(flight.designator, None)
    for key in reversed(list(directory.keys_around(name, flight.day))):
        for _, entry in sorted(directory.state.sheets[key].legs.items()):
            days = (flight.day - day_of(entry.leg)).days
            if days == 0 or (days == 1 and entry.diversion and at - entry.diversion.at < _LONGEST_STOP):
                yield entry


def find(directory: Directory, notice: Times | Status, at: datetime) -> list[LegEntry]:
    """The diverted leg that a message from an airport outside its timetable is about."""
    hub, flight = directory.config.hub, notice.flight
    for entry in _legs(directory, flight, at):
        if isinstance(notice, Status):
            # A second DIV still names the airport that the flight was first bound for.
            if entry.unplanned and notice.status == "diverted" and flight.destination == origin_of(entry.leg):
                return [entry]
        elif entry.diversion and flight.origin != hub:
            is_there = entry.diversion.to in (None, flight.origin or flight.destination)
            if is_there and (directory.arrives(entry) or flight.destination != hub):
                return [entry]
    return []


def onward_leg(directory: Directory, notice: Times, at: datetime) -> Dated | None:
    """No timetable has the departure of a flight that was diverted to the hub, and without one it keeps its bay."""
    hub, flight = directory.config.hub, notice.flight
    if flight.origin != hub or (leaves := _departure(notice)) is None:
        return None
    if (came := next((entry for entry in _legs(directory, flight, at) if entry.unplanned), None)) is None:
        return None
    return Dated(
        designator=flight.designator,
        origin=hub,
        destination=flight.destination or origin_of(came.leg),
        departs=leaves,
        day=flight.day,
        aircraft_type=came.aircraft_type,
        tail=notice.tail or came.tail,
        unplanned=True,
    )


def resumes(entry: LegEntry, notice: Times, gate: datetime | None, at: datetime) -> bool:
    """Whether a diverted arrival is on its way to the hub again. A repeat of an older message does not show that."""
    diversion, leaves = entry.diversion, _departure(notice)
    if diversion is None or at < diversion.at:
        return False
    if "landed" in notice.actual or "in_block" in notice.actual:
        return True
    if gate is None:
        return False
    if _is_from_alternate(entry, notice):
        return True
    if leaves is None:
        return gate > diversion.at and gate != diversion.was_expected
    return _is_too_late_for_first_attempt(entry, notice, gate)


def is_stale(entry: LegEntry, notice: Times, gate: datetime | None) -> bool:
    """Whether a message about a flight that has resumed only repeats its first departure."""
    if "landed" in notice.actual or "in_block" in notice.actual or _is_from_alternate(entry, notice):
        return False
    return _departure(notice) is not None and not _is_too_late_for_first_attempt(entry, notice, gate)


def _is_too_late_for_first_attempt(entry: LegEntry, notice: Times, gate: datetime | None) -> bool:
    """AIDX goes on giving the first departure beside a new arrival time."""
    diversion = entry.diversion
    if diversion is None or gate is None or not ("landed" in notice.expected or "in_block" in notice.expected):
        return False
    return gate != diversion.was_expected and gate > (diversion.lands or diversion.at) + _SHORTEST_STOP


def _is_from_alternate(entry: LegEntry, notice: Times) -> bool:
    """The alternate is the airport diverted to. If that is the origin, only the time tells the two departures apart."""
    if entry.diversion is None or notice.flight.origin is None:
        return False
    leaves = _departure(notice)
    return notice.flight.origin != origin_of(entry.leg) or (leaves is not None and leaves > entry.diversion.at)


def _departure(notice: Times) -> datetime | None:
    times = {milestone: each.time for milestone, each in notice.expected.items()} | notice.actual
    return times.get("off_block") or times.get("airborne")
