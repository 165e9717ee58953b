"""A connection list: the passengers of each feeder by onward flight, as counts or one to a row."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import MAX_CONNECTIONS, Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import FlightKey, Load, Notice, Onward, Parsed, Transfers
from hubhold.schemas.messages.tables.dates import known_at
from hubhold.schemas.messages.tables.flights import AT, flight_in, read_count
from hubhold.schemas.text.tables import Columns, Places, Row
from hubhold.schemas.times import EPOCH

MAX_FEEDERS = 200_000
MAX_PASSENGERS = 10_000  # of one feeder


def _named(sides: tuple[str, ...], *endings: str) -> tuple[str, ...]:
    return tuple(f"{side}_{ending}".strip("_") for ending in endings for side in sides)


_IN = ("inbound", "feeder", "arriving", "arrival", "in")
_OUT = ("onward", "outbound", "connecting", "departing", "departure", "out")
_FLIGHT = ("leg", "flight", "flight_number", "flight_no")

COLUMNS: Columns = {
    "inbound": (*_named((*_IN, "from"), *_FLIGHT), "inbound", "feeder", *_FLIGHT, "from"),
    "inbound_carrier": _named((*_IN, ""), "carrier", "airline"),
    # No `arrival_date`: a flight goes by the date on which it leaves.
    "inbound_date": _named(("inbound", "feeder", "in", "from", "flight", ""), "date_utc", "date"),
    "inbound_origin": (*_named((*_IN, ""), "origin"), "inbound_from", "from"),
    "onward": (*_named((*_OUT, "to"), *_FLIGHT), "onward", "outbound", "connection", "to"),
    "onward_carrier": _named(_OUT, "carrier", "airline"),
    "onward_date": _named(("onward", "outbound", "connecting", "out", "to"), "date_utc", "date"),
    "economy": ("economy", "economy_pax", "pax_economy", "economy_passengers", "pax_y", "y"),
    "business": ("business", "business_pax", "pax_business", "business_passengers", "pax_c", "pax_j", "c", "j"),
    "passengers": ("passengers", "pax", "count", "pax_count", "passenger_count", "seats", "total"),
    "cabin": ("cabin", "class", "booking_class", "cabin_class", "rbd"),
    "mct": ("mct", "mct_minutes"),
    "local_economy": ("local_economy", "economy_local", "local", "local_pax", "local_passengers"),
    "local_business": ("local_business", "business_local"),
    # Never read: it only shows that a row is one passenger.
    "name": ("name", "passenger", "passenger_name", "pax_name", "surname", "last_name"),
    "at": AT,
}
COUNTS = ("economy", "business", "passengers")
DATES = ("inbound_date", "onward_date", "at")


def lacking(places: Places) -> str | None:
    for column in ("inbound", "onward"):
        if column not in places:
            return f"`{column}`"
    if places.keys().isdisjoint((*COUNTS, "cabin", "name")):
        return "`economy` and `business`, or `passengers`, or `cabin` where each row is one passenger"
    return None


@dataclass(slots=True)
class _Feeder:
    line: int
    listed: bool = False  # whether it has a list at this hub, though perhaps an empty one
    local: Cabins | None = None
    passengers: int = 0
    onward: dict[tuple[FlightKey, int | None], Counter[str]] = field(default_factory=dict)  # by flight and MCT

    def add(self, flight: FlightKey, mct: int | None, cabins: Cabins) -> None:
        if self.passengers + cabins.economy + cabins.business > MAX_PASSENGERS:
            raise RecordError(f"the feeder has more than {MAX_PASSENGERS:,} connecting passengers")
        if (flight, mct) not in self.onward and len(self.onward) == MAX_CONNECTIONS:
            raise RecordError(f"the feeder has more than {MAX_CONNECTIONS:,} connections")
        self.passengers += cabins.economy + cabins.business
        self.onward.setdefault((flight, mct), Counter()).update(economy=cabins.economy, business=cabins.business)

    def notices(self, flight: FlightKey, hub: str) -> Iterator[Notice]:
        if self.listed:
            flight = flight.model_copy(update={"destination": hub})
            onward = tuple(
                Onward(designator=to.designator, day=to.day, utc=bool(to.day) and not to.local, mct=mct, **cabins)
                for (to, mct), cabins in self.onward.items()
            )
            yield Transfers(flight=flight, source="ptm", onward=onward)
        if self.local:
            yield Load(flight=flight, local=self.local)


_Feeders = dict[tuple[FlightKey, datetime | None], _Feeder]


def read_rows(rows: Iterable[tuple[Row, bool | None]], config: HubConfig) -> Iterator[Parsed]:
    """Faults come first and lists last, since a feeder's rows may stand anywhere. Each `at` starts a list afresh."""
    feeders: _Feeders = {}
    for row, day_first in rows:
        try:
            _add(row, feeders, day_first, config)
        except RecordError as error:
            yield Parsed(row.line, None, fault=f"connection list: {error}")
    for (flight, at), feeder in sorted(feeders.items(), key=lambda item: item[0][1] or EPOCH):
        yield Parsed(feeder.line, at, tuple(feeder.notices(flight, config.hub)))


def _add(row: Row, feeders: _Feeders, day_first: bool | None, config: HubConfig) -> None:
    if row.flaw:
        raise RecordError(row.flaw)
    inbound = flight_in(row, "inbound", day_first, config)
    if inbound.day is None:
        raise RecordError("the feeder has no date: give `date`, or a leg such as KQ101/2026-03-02/LHR")
    key = inbound, known_at(row, day_first, config)
    nil = row.text("onward").upper() == "NIL"
    onward = flight_in(row, "onward", day_first, config) if row.text("onward") and not nil else None
    counted = not row.columns.keys().isdisjoint(COUNTS)
    cabins = _cabins(row, counted, config)
    if onward and cabins is None:
        raise RecordError("the row has no count of passengers")
    if onward is None and counted and cabins not in (None, Cabins()):
        raise RecordError(f"{row.heading('onward')} is empty")
    local, mct = _pair(row, "local_economy", "local_business"), row.optional("mct", read_count)
    if key not in feeders and len(feeders) == MAX_FEEDERS:
        raise RecordError(f"the table has more than {MAX_FEEDERS:,} feeders")

    feeder = feeders.setdefault(key, _Feeder(row.line))
    # It is a fact about the feeder, which a spreadsheet repeats on each of its rows.
    feeder.local = local or feeder.local
    if inbound.origin == config.hub or (onward and onward.origin not in (None, config.hub)):
        return
    feeder.listed |= bool(onward or nil)
    if onward and cabins and cabins != Cabins():
        feeder.add(onward.model_copy(update={"origin": None}), mct, cabins)


def _pair(row: Row, *columns: str) -> Cabins | None:
    economy, business = (row.optional(column, read_count) for column in columns)
    return None if economy is None and business is None else Cabins(economy=economy or 0, business=business or 0)


def _cabins(row: Row, counted: bool, config: HubConfig) -> Cabins | None:
    cabins = _pair(row, "economy", "business")
    if row.text("economy"):
        return cabins
    count = row.optional("passengers", read_count) if counted else 1
    if count is None:
        return cabins
    if cabins:
        return Cabins(economy=max(0, count - cabins.business), business=cabins.business)
    return (
        Cabins(business=count) if row.optional("cabin", partial(_is_business, config=config)) else Cabins(economy=count)
    )


def _is_business(text: str, config: HubConfig) -> bool:
    word = text.upper()
    if len(word) == 1 and word.isalpha():
        return word in config.messages.business_classes
    if word.startswith(("BUS", "FIRST")):
        return True
    if word.startswith(("ECO", "PREMIUM", "COACH")):
        return False
    raise ValueError("should be economy, business or a booking class letter")
