"""What is amiss with one flight on one date, as warnings, each with the time from which it matters."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from hubhold.engine.core.matching.accounts.nearest import NearMatches, UnknownFlight
from hubhold.engine.core.matching.bags import unowned_bags
from hubhold.engine.core.matching.directory import DAY, Directory, day_of, flight_day_key, midnight
from hubhold.engine.core.matching.passengers import from_unknown_feeder
from hubhold.engine.core.matching.records import FlightDay, LegEntry, Part, Unscheduled, Waiting
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.messages.notices import (
    BagTags,
    Codeshare,
    Dated,
    Equipment,
    FlightKey,
    Onward,
    Renamed,
    Scan,
    Slot,
    Status,
    Times,
    Transfers,
)
from hubhold.schemas.stations import zone_of
from hubhold.schemas.warnings import FeedWarning, Severity

NO_LEG = "about a flight that is in no timetable"
OTHER_LEG = "about a flight's legs between other airports"
OTHER_DATE = "about the schedule of a date that was not reached"

_ONE_SENDING = timedelta(minutes=10)
_MOST_NAMED = 5
_SCHEDULE_NEEDED = 2 * DAY  # a long timetable is taken this far ahead, so a change to a later date cannot find its leg
_ADD_OR_MAP = (
    "Add the flight to the timetable, or have its sender mend the name. For a marketing number, set `codeshares`"
    " under [messages] in the hub file, and for an ICAO carrier code, `carrier_codes`."
)
_ADVICE = {
    "unknown_onward_flight": _ADD_OR_MAP,
    "unknown_feeder": _ADD_OR_MAP,
    "unknown_flight": _ADD_OR_MAP,
    "unplaced_flight": "If the flight uses the hub, add it to the timetable. If not, there is nothing to do.",
    "unlisted_scans": "Compare the feeder's number and date at the gate with those of its connection list.",
    "bags_without_passengers": "Compare the flights in the bag messages with those of the feeder's connection list.",
    "missing_part": "Have the whole list sent again, and look among the dead letters for the part.",
}


class DueWarning(NamedTuple):
    warning: FeedWarning
    due: datetime


def listed_passengers(waiting: Iterable[Waiting]) -> int:
    """In lists that have found no feeder."""
    return max(sum(line.economy + line.business for line in _latest_lines(waiting)), 0)


def listed_bags(waiting: Iterable[Waiting]) -> int:
    """In lists or in bag messages that have found no feeder, whichever have more."""
    in_order = sorted(waiting, key=lambda each: each.at)
    notices = (each.notice for each in in_order if isinstance(each.notice, BagTags))
    travels = {tag: not notice.deleted for notice in notices for tag in notice.tags()}
    return max(sum(travels.values()), sum(line.bags or 0 for line in _latest_lines(in_order)))


def _latest_lines(waiting: Iterable[Waiting]) -> list[Onward]:
    """A part replaces its earlier sendings, and a PTM replaces the bookings."""
    parts: dict[tuple[object, ...], Transfers] = {}
    for each in sorted(waiting, key=lambda each: each.at):
        if isinstance(notice := each.notice, Transfers):
            amendment = (notice.serial, notice.onward) if notice.source == "adl" else None
            parts[notice.source, notice.flight.origin, notice.part, amendment] = notice
    latest = [part for part in parts.values() if part.source == "ptm"] or parts.values()
    return [line for part in latest for line in part.onward]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _flight(leg: str) -> str:
    return f"{designator_of(leg)} of {day_of(leg)}"


def _key_of(waiting: Waiting) -> FlightKey:
    assert not isinstance(waiting.notice, Dated | Codeshare), "these never wait"
    return waiting.feeder or waiting.notice.flight


class Findings:
    def __init__(self, directory: Directory, near: NearMatches) -> None:
        self._directory = directory
        self._near = near
        self._hub = directory.config.hub
        self._window = timedelta(minutes=directory.config.horizon.window)

    def of(self, key: str, flight_day: FlightDay, now: datetime) -> Iterator[DueWarning]:
        for origin, unscheduled in sorted(flight_day.unscheduled.items()):
            yield from self._without_a_schedule(f"{key}/{origin}", unscheduled)
        if waiting := [each for each in flight_day.waiting if self.cause_of(key, each, now) == NO_LEG]:
            yield self._unmatched(key, waiting)
        if flight_day.feeders:
            yield from self._named_as_a_feeder(key, flight_day)
        for _, entry in sorted(flight_day.legs.items()):
            if entry.scheduled and not entry.cancelled:
                yield from self._missing_parts(entry)
                if self._directory.config.bags:
                    yield from self._bags_without_passengers(entry, entry.scheduled)
            if entry.unlisted:
                yield from self._unlisted_scans(entry)

    def cause_of(self, key: str, waiting: Waiting, now: datetime) -> str:
        """Why it has found no leg. Only `NO_LEG` could have mattered."""
        flight, day = _key_of(waiting), day_of(key)
        is_change = isinstance(waiting.notice, Status | Equipment | Renamed)
        if is_change and not waiting.at.date() - _SCHEDULE_NEEDED <= day <= now.date() + _SCHEDULE_NEEDED:
            return OTHER_DATE
        ends = (flight.origin, flight.destination)
        if self._hub in ends or isinstance(waiting.notice, Transfers):
            return NO_LEG
        if all(ends):
            return OTHER_LEG
        # A flight with stops sends all its legs under one number, and those at the hub may be a day on.
        name, sheets = self._directory.operating(flight.designator, None), self._directory.state.sheets
        days = (sheets.get(flight_day_key(name, day + shift * DAY)) for shift in (0, 1))
        flies = any(entry.scheduled for each in days if each for entry in each.legs.values())
        return OTHER_LEG if flies and any(ends) else NO_LEG

    def _without_a_schedule(self, leg: str, unscheduled: Unscheduled) -> Iterator[DueWarning]:
        arrives = origin_of(leg) != self._hub
        flight = UnknownFlight(designator_of(leg), day_of(leg), arrives, origin_of(leg) if arrives else None)
        due = (unscheduled.needed or midnight(flight.day)) - self._window
        if passengers := sum(unscheduled.booked.values()):
            feeders = sorted(unscheduled.booked, key=lambda each: (-unscheduled.booked[each], each))
            others = f" and {_count(len(feeders) - 1, 'other feeder')}" if feeders[1:] else ""
            text = (
                f"{_flight(leg)} is in no timetable, so it cannot be held for {_count(passengers, 'passenger')}"
                f" booked on it from {designator_of(feeders[0])}{others}."
            )
            warning = self._warning("unknown_onward_flight", text, flight, leg, passengers)
            yield DueWarning(warning.found_at(unscheduled.booked_place), due)
        if unscheduled.events:
            entry = self._directory.get(leg)
            passengers = sum(line.economy + line.business for line in (entry and entry.connections) or ())
            warning = self._unknown(flight, leg, _count(unscheduled.events, "event"), passengers)
            yield DueWarning(warning.found_at(unscheduled.place), due)

    def _named_as_a_feeder(self, key: str, flight_day: FlightDay) -> Iterator[DueWarning]:
        for leg in sorted(flight_day.feeders):
            departure = self._directory.get(leg)
            if departure is None or departure.scheduled is None or self._directory.arrives(departure):
                continue
            lines = list(from_unknown_feeder(self._directory, departure, key))
            if (passengers := sum(line.economy + line.business for line in lines)) > 0:
                flight = UnknownFlight(designator_of(key), day_of(key), True, lines[0].origin)
                text = (
                    f"{_flight(key)} is in no timetable, so {designator_of(leg)} cannot be held for"
                    f" {_count(passengers, 'passenger')} whom its PNL has coming from it."
                )
                warning = self._warning("unknown_feeder", text, flight, f"{key}/{flight.station}", passengers)
                yield DueWarning(warning.found_at(departure.place), departure.scheduled - self._window)

    def _unmatched(self, key: str, waiting: list[Waiting]) -> DueWarning:
        passengers = listed_passengers(waiting)
        lists = [each for each in waiting if passengers and isinstance(each.notice, Transfers)]
        at_hub = [each for each in waiting if self._hub in (_key_of(each).origin, _key_of(each).destination)]
        first = (lists or at_hub or waiting)[0]
        named, day = _key_of(first), day_of(key)
        arrives = True if named.destination == self._hub else False if named.origin == self._hub else None
        station = None if arrives is None else named.origin if arrives else named.destination
        flight = UnknownFlight(designator_of(key), day, arrives, station)
        name = f"{key}/{named.origin}" if named.origin else flight.designator
        what = _count(len({(each.at, each.place) for each in waiting}), "message")
        if bags := listed_bags(waiting):
            what += f" with {_count(bags, 'transfer bag')}"
        warning = self._unknown(flight, name, what, passengers, is_placed=bool(lists or at_hub))
        # A movement, a slot or a scan is about a flight that is under way, or soon will be.
        moving = [each.at for each in waiting if isinstance(each.notice, Times | Slot | Scan)]
        return DueWarning(warning.found_at(first.place), min([self._start(named, day) - self._window, *moving]))

    def _start(self, flight: FlightKey, day: date) -> datetime:
        zone = zone_of(flight.origin, self._directory.config) if flight.local and flight.origin else None
        return datetime.combine(day, time(), zone or UTC).astimezone(UTC)

    def _unknown(
        self, flight: UnknownFlight, name: str, what: str, passengers: int, is_placed: bool = True
    ) -> FeedWarning:
        route = f" {'from' if flight.arrives else 'to'} {flight.station}" if flight.station else ""
        text = f"{flight.designator} of {flight.day}{route} is in no timetable, so {what} about it went unused"
        if passengers:
            text += f", and no flight is held for its {_count(passengers, 'connecting passenger')}"
        code = "unknown_feeder" if passengers else "unknown_flight"
        if not is_placed and self._near.find(flight) is None:
            code = "unplaced_flight"
        return self._warning(code, f"{text}.", flight, name, passengers)

    def _warning(self, code: str, text: str, flight: UnknownFlight, name: str, passengers: int) -> FeedWarning:
        is_own = self._directory.carries_ours(flight.designator)
        if near := self._near.find(flight):
            text += f" {near.cause}: the nearest match is {near.leg}."
            is_own |= self._directory.carries_ours(near.leg)
        elif code == "unplaced_flight":
            text += " It may not use the hub at all."
        else:
            cause = "The timetable may lack a line" if is_own else "It may be a codeshare number, or another airline's"
            leg = self._near.on_its_route(flight)
            text += f" {cause}: " + (f"the nearest on its route is {leg}." if leg else "no flight has a like number.")
        severity: Severity = "serious" if passengers or (is_own and code != "unplaced_flight") else "minor"
        return FeedWarning(
            code=code, text=text, advice=_ADVICE[code], severity=severity, flight=name, passengers=passengers
        )

    def _unlisted_scans(self, departure: LegEntry) -> Iterator[DueWarning]:
        pairs = {feeder: each for feeder, each in departure.unlisted.items() if not self._is_named_as_unknown(feeder)}
        if not pairs or self._is_named_as_unknown(departure.leg):
            return
        feeders = sorted(pairs, key=lambda each: (-pairs[each].passengers, each))
        passengers = sum(each.passengers for each in pairs.values())
        others = f" and {_count(len(feeders) - 1, 'other feeder')}" if feeders[1:] else ""
        text = (
            f"{_flight(departure.leg)} has scans of {_count(passengers, 'passenger')} from {_flight(feeders[0])}"
            f"{others}, but no connection list has them on it, so the scans count for nobody."
        )
        code = "unlisted_scans"
        warning = FeedWarning(code=code, text=text, advice=_ADVICE[code], flight=departure.leg, passengers=passengers)
        # The list may be just behind the scan.
        yield DueWarning(warning.found_at(pairs[feeders[0]].place), min(e.at for e in pairs.values()) + _ONE_SENDING)

    def _bags_without_passengers(self, feeder: LegEntry, arrives: datetime) -> Iterator[DueWarning]:
        """Bags are told of at check-in, and the list that has their owners may come hours later."""
        if not (unowned := unowned_bags(self._directory, feeder)):
            return
        flights = []
        for leg in sorted(unowned, key=lambda each: (-unowned[each], each))[:_MOST_NAMED]:
            is_known = (entry := self._directory.get(leg)) and entry.scheduled
            flights.append(f"{unowned[leg]:,} for {_flight(leg)}" + ("" if is_known else ", which is in no timetable"))
        more = f"; and more for {_count(len(unowned) - _MOST_NAMED, 'other flight')}" * (len(unowned) > _MOST_NAMED)
        text = (
            f"{_flight(feeder.leg)} has {_count(sum(unowned.values()), 'transfer bag')} for flights on which it lists"
            f" no passenger, so no cost is counted for them: {'; '.join(flights)}{more}."
        )
        code, place = "bags_without_passengers", (feeder.bags and feeder.bags.place) or feeder.place
        warning = FeedWarning(code=code, text=text, advice=_ADVICE[code], severity="minor", flight=feeder.leg)
        yield DueWarning(warning.found_at(place), arrives)

    def _is_named_as_unknown(self, leg: str) -> bool:
        key, _, origin = leg.rpartition("/")
        flight_day = self._directory.state.sheets.get(key)
        return bool(flight_day and origin in flight_day.unscheduled and flight_day.unscheduled[origin].events)

    def _missing_parts(self, entry: LegEntry) -> Iterator[DueWarning]:
        for station, lists in sorted(entry.lists.items()):
            # Once check-in has reported, the bookings no longer speak for the flight.
            kind, parts = ("PTM", lists.ptm) if lists.ptm else ("PNL", lists.pnl)
            if parts and (lacks := _lacking(parts)):
                text = (
                    f"The {kind} of {_flight(entry.leg)} from {station or origin_of(entry.leg)} lacks {lacks}, so some"
                    " of its connecting passengers may be unknown. That was lost on the way, or was refused."
                )
                code = "missing_part"
                warning = FeedWarning(code=code, text=text, advice=_ADVICE[code], flight=entry.leg, place=entry.place)
                yield DueWarning(warning, max(part.at for part in parts.values()) + _ONE_SENDING)


def _lacking(parts: dict[int, Part]) -> str:
    last, first = max(parts), parts.get(1)
    if first and any(part.ahead and part.at - first.at > _ONE_SENDING for part in parts.values()):
        return "part 1 of its latest sending"
    # An unchanged first part starts no new list, so a part from an earlier sending can hide a gap.
    fresh = {number for number, part in parts.items() if first is None or first.at - part.at <= _ONE_SENDING}
    numbers = [str(number) for number in range(1, last + 1) if number not in fresh]
    gaps = [f"part{'s' if numbers[1:] else ''} {', '.join(numbers[:10])}"] if numbers else []
    return " and ".join(gaps + ([] if parts[last].transfers.last else [f"its end, from part {last + 1} on"]))
