"""Keeps count of notices and passengers, and raises each warning when its time comes."""

import heapq
from collections.abc import Iterable, Iterator
from datetime import date, datetime

from hubhold.engine.core.matching.accounts.findings import NO_LEG, Findings, listed_bags, listed_passengers
from hubhold.engine.core.matching.accounts.nearest import NearMatches
from hubhold.engine.core.matching.bags import bags_of, unowned_bags
from hubhold.engine.core.matching.directory import DAY, Directory, day_of, midnight
from hubhold.engine.core.matching.records import LegEntry, Unlisted, Unscheduled
from hubhold.schemas.events import (
    Actual,
    Airport,
    Boarded,
    ControllerEvent,
    Estimate,
    Event,
    LegEvent,
    Position,
    Schedule,
)
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.messages.notices import BagTags
from hubhold.schemas.outcomes import Outcomes
from hubhold.schemas.warnings import FeedWarning

# What the matcher finds in plain events too, so that both a log's reader and the hub behind it would say it.
EVENT_CODES = (
    "unknown_onward_flight",
    "unknown_feeder",
    "unknown_flight",
    "unknown_runway",
    "unlisted_scans",
    "bags_without_passengers",
)


class Accounts:
    """A warning about a flight *stands* in the flight's record, and is withdrawn if its leg comes after all.

    It is *settled* when the flight is forgotten, or the input ends. A review looks only at the flights that have
    changed or whose time has come. The counts are of this process alone, and are whole once all is settled.
    """

    def __init__(self, directory: Directory) -> None:
        self.notices = Outcomes()
        self.passengers = Outcomes()
        self.bags = Outcomes()
        self._directory = directory
        self._sheets = directory.state.sheets
        self._near = NearMatches(directory)
        self._findings = Findings(directory, self._near)
        self._settled: list[tuple[FeedWarning, bool]] = []  # each with whether it is new
        self._open = {key for key, each in self._sheets.items() if each.warnings or each.review_at}
        self._reviews = sorted((each.review_at, key) for key, each in self._sheets.items() if each.review_at)

    def warn(self, warning: FeedWarning, place: Position | None) -> None:
        """For what no later input can mend."""
        self._settled.append((warning.found_at(place), True))

    def note_event(self, event: Event, place: Position | None) -> None:
        """An event of the input, and not one that was made from a message."""
        if isinstance(event, Airport):
            self._check_runways(event, event.runways or (), place)
        elif isinstance(event, Actual) and event.runway and self._directory.config.airport.runways:
            self._check_runways(event, [event.runway], place)
        if not isinstance(event, LegEvent):
            return
        # A pin or a verdict on an unknown leg is refused by its step.
        legs = (event.leg, event.inbound) if isinstance(event, Boarded) else (event.leg,)
        unknown = next((leg for leg in legs if not self._is_scheduled(leg)), None)
        if isinstance(event, Schedule | ControllerEvent) or unknown is None:
            self.notices.used += 1
            return
        waiting = self._unscheduled(unknown)
        waiting.events += 1
        waiting.place = waiting.place or place
        if isinstance(event, Estimate | Actual | Boarded):
            needed = event.at if isinstance(event, Boarded) else event.time
            waiting.needed = min(needed, waiting.needed or needed)

    def note_boarded(self, event: Boarded, place: Position | None) -> None:
        """Keeps those whom no list expects on that departure."""
        departure = self._directory.get(event.leg)
        known = departure.unlisted.get(event.inbound) if departure else None
        if known and event.at < known.at:
            return
        passengers = event.economy + event.business
        if passengers and not self._is_expected(event.inbound, event.leg):
            self._directory.edit(event.leg).unlisted[event.inbound] = Unlisted(event.at, passengers, place)
        elif known:
            del self._directory.edit(event.leg).unlisted[event.inbound]

    def note_mistimed_scan(self, departure: LegEntry, time: datetime, place: Position | None) -> None:
        self.notices.skipped["scanned far from its flight's time"] += 1
        text = (
            f"A scan for {designator_of(departure.leg)} is timed {time:%Y-%m-%d %H:%M}Z, but that flight is scheduled"
            f" for {departure.scheduled:%Y-%m-%d %H:%M}Z, so it went unused."
        )
        advice = "Give each scan its own date, and end the heading of its time in `utc` if that is not local."
        self.warn(FeedWarning(code="mistimed_scan", text=text, advice=advice, flight=departure.leg), place)

    def note_tags(
        self, notice: BagTags, feeder: LegEntry | None, is_used: bool, unplaced: int, place: Position | None
    ) -> None:
        """A notice with a `feeder` has been counted already. `unplaced` of its bags could be put on none."""
        if feeder is None and (is_used or not unplaced):
            self.notices.used += 1
        elif feeder is None:
            self.notices.skipped["about bags whose feeder no message has named"] += 1
        if not unplaced or notice.deleted:
            return
        flight, bags = notice.flight, f"{unplaced:,} transfer {'bag' if unplaced == 1 else 'bags'}"
        why = "it has more than one aircraft could carry" if feeder else "no message so far names the inbound flight"
        text = f"A bag message about {flight.designator} of {flight.day} went unused for {bags}, as {why}."
        advice = "Have BSMs sent with their `.I` element, unless a BTM or the PTM gives the same bags."
        warning = FeedWarning(
            code="unplaced_bags", text=text, advice=advice, severity="minor", flight=flight.designator
        )
        self.warn(warning, place)

    def note_schedule(self, entry: LegEntry, is_new: bool, place: Position | None) -> None:
        self._near.add(entry)
        if is_new and entry.unplanned:
            text = (
                f"{designator_of(entry.leg)} of {day_of(entry.leg)} is in no timetable, and diverts to the hub. It is"
                f" planned as the arrival {entry.leg}, and none of its passengers is known to connect."
            )
            advice = "Send its departure message when it leaves, as it counts as parked until then."
            self.warn(
                FeedWarning(code="diverted_to_hub", text=text, advice=advice, severity="minor", flight=entry.leg), place
            )
        key, _, origin = entry.leg.rpartition("/")
        if waiting := self._directory.edit_flight_day(key).unscheduled.pop(origin, None):
            self.notices.used += waiting.events

    def note_connections(self, feeder: LegEntry, legs: Iterable[str]) -> None:
        """`legs` are those that the feeder's passengers are booked on, or were until now."""
        for leg in legs:
            entry = self._directory.get(leg)
            if entry and feeder.leg in entry.unlisted and self._is_expected(feeder.leg, leg):
                del self._directory.edit(leg).unlisted[feeder.leg]
            if leg == feeder.leg or self._is_scheduled(leg):
                continue
            waiting = self._unscheduled(leg)
            waiting.booked.pop(feeder.leg, None)
            if count := sum(line.economy + line.business for line in feeder.connections or () if line.to == leg):
                waiting.booked[feeder.leg] = count
                waiting.booked_place = waiting.booked_place or feeder.place
                arrives = min(filter(None, (feeder.scheduled, feeder.expected)), default=midnight(day_of(leg)))
                waiting.needed = min(arrives, waiting.needed or arrives)

    def review(self, now: datetime) -> list[FeedWarning]:
        """The warnings that begin to stand now."""
        keys, self._directory.edited = self._directory.edited, set()
        while self._reviews and self._reviews[0][0] <= now:
            due, key = heapq.heappop(self._reviews)
            if key in self._sheets and self._sheets[key].review_at == due:
                keys.add(key)
        return [warning for key in sorted(keys) if "/" in key for warning in self._review(key, now)]

    def standing(self, ended: datetime | None = None) -> Iterator[FeedWarning]:
        """With the time at which the input `ended`, also those whose time had not come by then."""
        for key in sorted(self._open):
            flight_day = self._sheets[key]
            if ended and flight_day.review_at:
                yield from (due.warning for due in self._findings.of(key, flight_day, ended))
            else:
                yield from flight_day.warnings

    def standing_since(self, day: date) -> Iterator[FeedWarning]:
        """About flights of that date or later."""
        for key in sorted(self._open):
            if day_of(key) >= day:
                yield from self._sheets[key].warnings

    def settle(self, keys: Iterable[str], now: datetime) -> None:
        """Before those flights are forgotten."""
        for key in sorted(keys):
            flight_day = self._sheets[key]
            said = {_subject(warning) for warning in flight_day.warnings}
            for warning, _ in self._findings.of(key, flight_day, now):
                self._settled.append((warning, _subject(warning) not in said))
            self._open.discard(key)
            for waiting in flight_day.waiting:
                self.notices.skipped[self._findings.cause_of(key, waiting, now)] += 1
            if events := sum(each.events for each in flight_day.unscheduled.values()):
                self.notices.skipped[NO_LEG] += events
            if count := listed_passengers(each for each in flight_day.waiting if not each.used):
                self.passengers.skipped["on a feeder that is in no timetable"] += count
            if count := listed_bags(each for each in flight_day.waiting if not each.used):
                self.bags.skipped["on a feeder that is in no timetable"] += count
            for entry in flight_day.legs.values():
                self._count_passengers(entry)
                if self._directory.config.bags:
                    self._count_bags(entry)

    def take_settled(self) -> list[tuple[FeedWarning, bool]]:
        """Those since the last call, each with whether it is new: no review has given it."""
        settled, self._settled = self._settled, []
        return settled

    def _review(self, key: str, now: datetime) -> list[FeedWarning]:
        flight_day = self._sheets[key]
        said = {_subject(warning) for warning in flight_day.warnings}
        findings = list(self._findings.of(key, flight_day, now))
        warnings = [warning for warning, due in findings if due <= now]
        review_at = min((due for _, due in findings if due > now), default=None)
        if not warnings and flight_day.waiting and now < (start := midnight(day_of(key) - DAY)):
            # A change to a distant date's schedule begins to matter as that date comes near.
            review_at = min(start, review_at or start)
        if review_at and review_at != flight_day.review_at:
            heapq.heappush(self._reviews, (review_at, key))
        if (warnings, review_at) != (flight_day.warnings, flight_day.review_at):
            flight_day.warnings, flight_day.review_at = warnings, review_at
            self._directory.state.note_changes(key)
        (self._open.add if warnings or review_at else self._open.discard)(key)
        return [warning for warning in warnings if _subject(warning) not in said]

    def _count_passengers(self, feeder: LegEntry) -> None:
        for line in feeder.connections or ():
            _add(self.passengers, line.economy + line.business, self._why_unused(feeder, line.to))

    def _count_bags(self, feeder: LegEntry) -> None:
        unowned = unowned_bags(self._directory, feeder)
        for leg, count in bags_of(self._directory, feeder).items():
            cause = "without passengers between the same flights" if leg in unowned else None
            _add(self.bags, count, self._why_unused(feeder, leg) or cause)

    def _why_unused(self, feeder: LegEntry, departure: str) -> str | None:
        if not feeder.scheduled:
            return "on a feeder that is in no timetable"
        if feeder.cancelled:
            return "on a feeder that was cancelled or diverted"
        if not self._is_scheduled(departure):
            return "booked on a flight that is in no timetable"
        if not self._directory.carries_ours(departure):
            return "booked on another carrier's flight"
        return None

    def _check_runways(self, event: Airport | Actual, names: Iterable[str], place: Position | None) -> None:
        known = [runway.name for runway in self._directory.config.airport.runways]
        for name in names:
            if name not in known:
                what = "An `airport` event changes" if isinstance(event, Airport) else "An `actual` event names"
                has = ", ".join(known) or "none by name"
                text = f"{what} runway {name}, which is not in the hub file and is passed over. The hub file has {has}."
                advice = "Add the runway to [[airport.runways]], or have the sender spell it as the hub file does."
                self.warn(FeedWarning(code="unknown_runway", text=text, advice=advice), place)

    def _is_expected(self, inbound: str, leg: str) -> bool:
        """The feeder lists passengers for it, or for another flight to the same place, which they may have missed."""
        directory = self._directory
        if inbound in directory.feeders_of.get(leg, ()):
            return True
        feeder, departure = directory.get(inbound), directory.get(leg)
        if feeder is None or departure is None or departure.scheduled is None:
            return False
        booked = (entry for line in feeder.connections or () if (entry := directory.get(line.to)))
        return any(
            entry.destination == departure.destination
            and (entry.cancelled or (entry.scheduled or departure.scheduled) < departure.scheduled)
            for entry in booked
        )

    def _is_scheduled(self, leg: str) -> bool:
        entry = self._directory.get(leg)
        return bool(entry and entry.scheduled)

    def _unscheduled(self, leg: str) -> Unscheduled:
        flight_day = self._directory.edit_flight_day(leg.rpartition("/")[0])
        return flight_day.unscheduled.setdefault(origin_of(leg), Unscheduled())


def _subject(warning: FeedWarning) -> tuple[str, str]:
    """More passengers or messages for the same flight do not make a new warning."""
    return warning.code, designator_of(warning.flight or "")


def _add(outcomes: Outcomes, count: int, why_unused: str | None) -> None:
    if why_unused is None:
        outcomes.used += count
    elif count:
        outcomes.skipped[why_unused] += count
