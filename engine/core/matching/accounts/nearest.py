"""The scheduled leg that an unknown flight most likely means, and why it was not found."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from hubhold.engine.core.matching.directory import Directory, day_of
from hubhold.engine.core.matching.records import LegEntry
from hubhold.schemas.legs import carrier_of, designator_of, origin_of

_PARTNER_PREFIX = 1_000  # a marketing number is often the operating one behind a digit of the partner's
_OTHER_CARRIER = "It may be a codeshare number, or have a wrong carrier code"


class UnknownFlight(NamedTuple):
    designator: str
    day: date
    arrives: bool | None = None  # None where the input does not say
    station: str | None = None  # at the far end


class NearMatch(NamedTuple):
    leg: str
    cause: str


def _number(designator: str) -> int:
    return int("".join(filter(str.isdigit, designator[2:])) or 0)


class NearMatches:
    """Flight numbers are indexed, so that a search does not grow with the timetable."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._by_number: dict[int, set[str]] = defaultdict(set)
        self._by_station: dict[str | None, set[str]] = defaultdict(set)
        for flight_day in directory.state.sheets.values():
            for entry in flight_day.legs.values():
                if entry.scheduled:
                    self.add(entry)

    def add(self, entry: LegEntry) -> None:
        designator = designator_of(entry.leg)
        self._by_number[_number(designator) % _PARTNER_PREFIX].add(designator)
        self._by_station[self._station(entry)].add(designator)

    def find(self, flight: UnknownFlight) -> NearMatch | None:
        """A flight of a like number."""
        names = self._by_number.get(_number(flight.designator) % _PARTNER_PREFIX, ())
        ranked = [each for name in names for entry in self._legs(name, flight) if (each := self._rank(flight, entry))]
        return min(ranked)[1] if ranked else None

    def on_its_route(self, flight: UnknownFlight) -> str | None:
        """That day's flight on the same route with the nearest number, the same carrier's first."""
        names = self._by_station.get(flight.station, ()) if flight.station else ()
        legs = (
            entry.leg
            for name in names
            for entry in self._legs(name, flight)
            if day_of(entry.leg) == flight.day and self._station(entry) == flight.station
        )
        carrier, number = carrier_of(flight.designator), _number(flight.designator)
        return min(
            legs,
            key=lambda leg: (carrier_of(leg) != carrier, abs(_number(designator_of(leg)) - number), leg),
            default=None,
        )

    def _legs(self, designator: str, flight: UnknownFlight) -> Iterator[LegEntry]:
        directory = self._directory
        for key in directory.keys_around(designator, flight.day):
            for entry in directory.state.sheets[key].legs.values():
                if entry.scheduled and flight.arrives in (None, directory.arrives(entry)):
                    yield entry

    def _station(self, entry: LegEntry) -> str | None:
        return origin_of(entry.leg) if self._directory.arrives(entry) else entry.destination

    def _rank(self, flight: UnknownFlight, entry: LegEntry) -> tuple[tuple[int, bool, int], NearMatch] | None:
        name, days = designator_of(entry.leg), abs((day_of(entry.leg) - flight.day).days)
        same_route = flight.station in (None, self._station(entry))
        if name == flight.designator and same_route:
            order, cause = 0, "Its date may be wrong, or the timetable may lack that day"
        elif name == flight.designator:
            order, cause = 0, "The timetable has it on another route"
        elif carrier_of(name) != carrier_of(flight.designator):
            order, cause = 2, _OTHER_CARRIER
        elif _number(name) == _number(flight.designator):
            order, cause = 1, "The suffix differs from the timetable's"
        else:
            return None
        if order == 2 and (days > 1 or not same_route):
            return None
        is_foreign = not self._directory.carries_ours(name)
        return (days, is_foreign, order), NearMatch(entry.leg, cause)
