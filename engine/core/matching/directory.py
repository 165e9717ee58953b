"""Finds the leg that a message means."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, time, timedelta

from hubhold.engine.core.matching.records import FlightDay, LegEntry, MatchingState
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.messages.codes import read_designator
from hubhold.schemas.messages.notices import FlightKey, Onward
from hubhold.schemas.stations import usual_block, zone_of

DAY = timedelta(days=1)
_KEPT_FOR = 6 * DAY  # a flight has been seen to leave five days late
_GUESS_ERROR = timedelta(minutes=90)
_USUAL_BLOCK = 120
_EARLIEST_ARRIVAL = timedelta(hours=2)  # before any time that is known for it


def flight_day_key(designator: str, day: date) -> str:
    return f"{designator}/{day.isoformat()}"


def day_of(leg: str) -> date:
    return date.fromisoformat(leg.split("/")[1])


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


class Directory:
    def __init__(self, config: HubConfig, state: MatchingState) -> None:
        self.config = config
        self.state = state
        self.feeders_of: dict[str, set[str]] = defaultdict(set)
        self.marketing_of: dict[str, set[str]] = defaultdict(set)  # by operating designator
        self.edited: set[str] = set()  # since the accounts were last reviewed
        self._codeshares = {
            read_designator(marketing, config): read_designator(operating, config)
            for marketing, operating in config.messages.codeshares.items()
        }
        for marketing, operating in self._codeshares.items():
            self.marketing_of[operating].add(marketing)
        for key, flight_day in state.sheets.items():
            for operating in flight_day.operating.values():
                self.marketing_of[operating].add(key)
            for entry in flight_day.legs.values():
                for line in entry.connections or ():
                    self.feeders_of[line.to].add(entry.leg)

    def edit_flight_day(self, key: str) -> FlightDay:
        self.state.note_changes(key)
        self.edited.add(key)
        return self.state.sheets.setdefault(key, FlightDay())

    def edit(self, leg: str) -> LegEntry:
        key, _, origin = leg.rpartition("/")
        return self.edit_flight_day(key).legs.setdefault(origin, LegEntry(leg))

    def get(self, leg: str) -> LegEntry | None:
        key, _, origin = leg.rpartition("/")
        flight_day = self.state.sheets.get(key)
        return flight_day.legs.get(origin) if flight_day else None

    def arrives(self, entry: LegEntry) -> bool:
        return origin_of(entry.leg) != self.config.hub

    def carries_ours(self, flight: str) -> bool:
        """It is own or a partner's, so the passengers on it count."""
        return (carrier := carrier_of(flight)) in self.config.carriers or carrier in self.config.partner_carriers

    def operating(self, designator: str, origin: str | None) -> str:
        """By the timetable, or else by the hub file."""
        names = flight_day.operating if (flight_day := self.state.sheets.get(designator)) else {}
        if origin is None and len(set(names.values())) == 1:
            return next(iter(names.values()))
        return names.get(origin or "") or names.get("") or self._codeshares.get(designator, designator)

    def operated(self, leg: str) -> str:
        """The leg under its operating number, unless it is scheduled under the name given."""
        designator, _, rest = leg.partition("/")
        operating = self.operating(designator, origin_of(leg))
        return (
            leg if operating == designator or ((entry := self.get(leg)) and entry.scheduled) else f"{operating}/{rest}"
        )

    def flown_as(self, leg: str) -> str:
        entry = self.get(leg)
        return (entry and entry.renamed) or leg

    def new_codeshares(self) -> Iterator[str]:
        """The marketing numbers that the hub file has gained since the state was stored."""
        for marketing, operating in sorted(self._codeshares.items()):
            if marketing not in self.state.sheets or self.state.sheets[marketing].configured != operating:
                self.edit_flight_day(marketing).configured = operating
                yield marketing

    def keys_around(self, designator: str, day: date) -> Iterator[str]:
        """Those that exist. Local dates and stops on the way shift a flight's date by two days at the most."""
        keys = (flight_day_key(designator, day + shift * DAY) for shift in range(-2, 3))
        return (key for key in keys if key in self.state.sheets)

    def block(self, entry: LegEntry) -> timedelta:
        """An arrival's time from gate to gate: the timetable's, or else a guess from the distance."""
        if entry.departs and entry.scheduled:
            return entry.scheduled - entry.departs
        return timedelta(minutes=entry.block or usual_block(origin_of(entry.leg), self.config.hub) or _USUAL_BLOCK)

    def find(
        self, flight: FlightKey, at: datetime, *, through: bool = False, near: datetime | None = None
    ) -> list[LegEntry]:
        """At most one arrival and one departure. With `through`, the far station may be beyond a stop on the way.

        `near` is a time that the message puts at the flight.
        """
        hub, found = self.config.hub, []
        entries = self._entries(flight.designator, flight.origin, flight.day or at.date())
        for arrives in (True, False):
            here, there = (flight.destination, flight.origin) if arrives else (flight.origin, flight.destination)
            if here not in (None, hub) or there == hub:
                continue
            side = [entry for entry in entries if self.arrives(entry) == arrives]
            direct = [e for e in side if there is None or there == (origin_of(e.leg) if arrives else e.destination)]
            if not direct and here == hub:
                direct = [e for e in side if through or not arrives]
            if entry := self._on_its_day(direct, flight, at, near):
                found.append(entry)
        return found

    def onward(self, line: Onward, feeder: LegEntry) -> tuple[str, bool]:
        """The departure that a list means, and whether it is scheduled. If not, its name is a guess."""
        hub, zone = self.config.hub, zone_of(self.config.hub, self.config) or UTC
        arrives = feeder.scheduled or feeder.expected or midnight(day_of(feeder.leg)) + DAY / 2
        today = arrives.astimezone(zone).date()
        day = line.day
        if day is None and line.day_of_month is not None:
            days = (today + shift * DAY for shift in sorted(range(-31, 32), key=abs))
            day = next((each for each in days if each.day == line.day_of_month), None)
        entries = self._entries(line.designator, hub, day or arrives.date())
        departures = ((e.scheduled, e.renamed or e.leg) for e in entries if e.scheduled and not self.arrives(e))
        for leaves, leg in sorted(departures):
            if day is None:
                meant = arrives <= leaves < arrives + DAY
            else:
                meant = day == (day_of(leg) if line.utc else leaves.astimezone(zone).date())
            if meant:
                return leg, True
        soonest = arrives + timedelta(minutes=self.config.airport.mct)
        if day is not None:
            soonest = midnight(day) if line.utc else max(soonest, datetime.combine(day, time(6), zone))
        return f"{flight_day_key(self.operating(line.designator, hub), soonest.astimezone(UTC).date())}/{hub}", False

    def arrivals_before(self, flight: FlightKey, time: datetime) -> list[LegEntry]:
        """Those of that number whose passengers could be at the hub then: from its origin first, and latest first."""
        found = []
        for entry in self._entries(flight.designator, flight.origin, time.date()):
            if entry.scheduled and self.arrives(entry):
                times = [each for each in (entry.scheduled, entry.expected, entry.moved) if each]
                if min(times) - _EARLIEST_ARRIVAL <= time <= max(times) + DAY:
                    found.append(((origin_of(entry.leg) == flight.origin, entry.scheduled), entry))
        return [entry for _, entry in sorted(found, key=lambda item: item[0], reverse=True)]

    def sweep(self, today: date, settle: Callable[[list[str]], None]) -> list[FlightDay]:
        """Forgets past flights, once `settle` has seen their keys, and returns what was kept of them."""
        state, oldest = self.state, (today - _KEPT_FOR).isoformat()
        if state.swept and today <= state.swept:
            return []
        state.swept = today
        old = [key for key in state.sheets if "" < key.partition("/")[2] < oldest]
        settle(old)
        state.note_changes(*old)
        self.edited.difference_update(old)
        for leg in [leg for leg in self.feeders_of if leg.split("/")[1] < oldest]:
            del self.feeders_of[leg]
        return [state.sheets.pop(key) for key in old]

    def _entries(self, designator: str, origin: str | None, day: date) -> list[LegEntry]:
        names = dict.fromkeys((self.operating(designator, origin), designator))
        keys = (key for name in names for key in self.keys_around(name, day))
        return [entry for key in keys for _, entry in sorted(self.state.sheets[key].legs.items())]

    def _on_its_day(
        self, entries: list[LegEntry], flight: FlightKey, at: datetime, near: datetime | None
    ) -> LegEntry | None:
        entries = sorted(entries, key=lambda entry: entry.scheduled is None)
        if flight.day is None:
            close = [entry for entry in entries if abs(self._leaves(entry) - at) <= DAY * 0.75]
            return min(close, key=lambda entry: abs(self._leaves(entry) - at), default=None)
        if flight.local:
            return self._on_local_day(entries, flight.day, flight.origin, near)
        exact = next((entry for entry in entries if day_of(entry.leg) == flight.day), None)
        # A later leg of a flight with stops is sent under the first leg's date, and may itself leave after midnight.
        if near and (exact is None or (exact.moved and near - exact.moved > DAY * 0.75)):
            later = (e for e in entries if day_of(e.leg) == flight.day + DAY and e.scheduled)
            return next((e for e in later if self._leaves(e) - DAY / 8 <= near <= self._leaves(e) + DAY * 0.75), exact)
        return exact

    def _on_local_day(
        self, entries: list[LegEntry], day: date, origin: str | None, near: datetime | None
    ) -> LegEntry | None:
        def outside(entry: LegEntry) -> timedelta:
            start = datetime.combine(day, time(), zone_of(origin or origin_of(entry.leg), self.config) or UTC)
            leaves = self._leaves(entry)
            return max(start - leaves, leaves - (start + DAY - timedelta(minutes=1)), timedelta())

        def allowance(entry: LegEntry) -> timedelta:
            if origin not in (None, origin_of(entry.leg)):
                return DAY / 2
            return _GUESS_ERROR if self.arrives(entry) and entry.departs is None else timedelta()

        possible = [entry for entry in entries if outside(entry) <= allowance(entry)]
        return min(possible, key=lambda e: abs(self._leaves(e) - near) if near else outside(e), default=None)

    def _leaves(self, entry: LegEntry) -> datetime:
        """When it leaves its origin, as nearly as is known."""
        start, gate = midnight(day_of(entry.leg)), entry.scheduled or entry.expected
        if entry.departs or gate is None:
            return entry.departs or start + DAY / 2
        if not self.arrives(entry):
            return gate
        return min(max(gate - self.block(entry), start), start + DAY - timedelta(minutes=1))
