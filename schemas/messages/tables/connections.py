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
from hubhold.schemas.messages.tables.counts import Cabin, CabinCount, cabin_count, known_count
from hubhold.schemas.messages.tables.dates import known_at
from hubhold.schemas.messages.tables.doubts import Doubts
from hubhold.schemas.messages.tables.flights import AT, flight_in
from hubhold.schemas.messages.tables.needs import ASSISTANCE, assisted_of
from hubhold.schemas.messages.tables.statuses import travels
from hubhold.schemas.text.tables import Columns, Places, Row
from hubhold.schemas.times import EPOCH

_KIND = "connections"
MAX_FEEDERS = 200_000
MAX_PASSENGERS = 10_000  # of one feeder


def _named(sides: tuple[str, ...], *endings: str) -> tuple[str, ...]:
    return tuple(f"{side}_{ending}".strip("_") for ending in endings for side in sides)


_IN = ("inbound", "feeder", "arriving", "arrival", "in")
_OUT = ("onward", "outbound", "connecting", "departing", "departure", "out")
_FLIGHT = ("leg", "flight", "flight_number", "flight_no")

# These show that text is a table.
TELLING: Columns = {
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
COLUMNS: Columns = {
    **TELLING,
    "inbound_suffix": _named((*_IN, "flight", ""), "suffix"),
    "onward_suffix": _named(_OUT, "suffix"),
    "first": ("first_class", "first_pax", "pax_first", "pax_f", "first", "f"),
    "premium": ("premium_economy", "premium", "premium_pax", "pax_premium", "pax_w", "w"),
    "status": ("status", "booking_status", "passenger_status", "pax_status", "connection_status"),
    "cancelled": ("cancelled", "canceled", "is_cancelled"),
}
COUNTS = ("economy", "business", "passengers")
DATES = ("inbound_date", "onward_date", "at")


def settled(places: Places) -> Places:
    """Without the headings that mean something else in this table. `first` and `suffix` may be parts of a name."""
    found = dict(places)
    if "inbound" in found and found["inbound"] == found.get("inbound_origin"):
        del found["inbound_origin"]
    if "business" not in found:
        found.pop("first", None)
    if "economy" not in found:
        found.pop("premium", None)
    if "name" in found and found.get("inbound_suffix", (0, ""))[1].casefold() == "suffix":
        del found["inbound_suffix"]
    return found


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
    unknown: dict[tuple[FlightKey, int | None], tuple[Cabin, ...]] = field(default_factory=dict)

    def add(
        self, flight: FlightKey, mct: int | None, count: CabinCount, bags: int | None, assisted: int | None
    ) -> None:
        cabins = count.known
        if self.passengers + cabins.economy + cabins.business > MAX_PASSENGERS:
            raise RecordError(f"the feeder has more than {MAX_PASSENGERS:,} connecting passengers")
        if (flight, mct) not in self.onward and len(self.onward) == MAX_CONNECTIONS:
            raise RecordError(f"the feeder has more than {MAX_CONNECTIONS:,} connections")
        self.passengers += cabins.economy + cabins.business
        self.onward.setdefault((flight, mct), Counter()).update(economy=cabins.economy, business=cabins.business)
        for name, number in (("bags", bags), ("assisted", assisted)):
            if number is not None:
                self.onward[flight, mct][name] += number
        if count.unknown:
            self.unknown[flight, mct] = tuple(sorted({*self.unknown.get((flight, mct), ()), *count.unknown}))

    def notices(self, flight: FlightKey, hub: str) -> Iterator[Notice]:
        # A list of nothing but unknown counts would say that nobody connects.
        if self.listed and (self.passengers or not self.unknown):
            flight = flight.model_copy(update={"destination": hub})
            onward = tuple(
                Onward(
                    designator=to.designator,
                    day=to.day,
                    utc=bool(to.day) and not to.local,
                    mct=mct,
                    economy=cabins["economy"],
                    business=cabins["business"],
                    unknown=self.unknown.get((to, mct), ()),
                    bags=cabins.get("bags"),
                    assisted=cabins.get("assisted"),
                )
                for (to, mct), cabins in self.onward.items()
            )
            yield Transfers(flight=flight, source="ptm", onward=onward)
        if self.local:
            yield Load(flight=flight, local=self.local)


_Feeders = dict[tuple[FlightKey, datetime | None], _Feeder]


def read_rows(rows: Iterable[tuple[Row, bool | None]], config: HubConfig, doubts: Doubts) -> Iterator[Parsed]:
    """Lists come last, since a feeder's rows may stand anywhere. Each `at` starts a list afresh."""
    feeders: _Feeders = {}
    for row, day_first in rows:
        doubts.begin(row)
        try:
            _add(row, feeders, day_first, config, doubts)
        except RecordError as error:
            yield Parsed(row.line, None, fault=f"connection list: {error}", kind=_KIND)
        else:
            if warnings := doubts.take():
                yield Parsed(row.line, None, warnings=warnings)
    for (flight, at), feeder in sorted(feeders.items(), key=lambda item: item[0][1] or EPOCH):
        notices = tuple(feeder.notices(flight, config.hub))
        skipped = "with no known count" if feeder.unknown and not notices else None
        yield Parsed(feeder.line, at, notices, kind=_KIND, skipped=skipped)


def _add(row: Row, feeders: _Feeders, day_first: bool | None, config: HubConfig, doubts: Doubts) -> None:
    if row.flaw:
        raise RecordError(row.flaw)
    inbound = flight_in(row, "inbound", day_first, config)
    if inbound.day is None:
        raise RecordError("the feeder has no date: give `date`, or a leg such as KQ101/2026-03-02/LHR")
    key = inbound, known_at(row, day_first, config)
    nil = row.text("onward").upper() == "NIL"
    onward = flight_in(row, "onward", day_first, config) if row.text("onward") and not nil else None
    counted = not row.columns.keys().isdisjoint(COUNTS)
    count = passengers_in(row, counted, config)
    if onward and count is None:
        raise RecordError("the row has no count of passengers")
    if onward is None and counted and count and count.known != Cabins():
        raise RecordError(f"{row.heading('onward')} is empty")
    local, mct = cabin_count(row, ("local_economy",), ("local_business",)), known_count(row, "mct")
    bags = known_count(row, "bags")
    assisted = None
    if config.assistance and count:
        assisted = assisted_of(row, count.known.economy + count.known.business)
    if key not in feeders and len(feeders) == MAX_FEEDERS:
        raise RecordError(f"the table has more than {MAX_FEEDERS:,} feeders")

    feeder = feeders.setdefault(key, _Feeder(row.line))
    # It is a fact about the feeder, which a spreadsheet repeats on each of its rows.
    if local and local.unknown:
        outcome = f"the local passengers of {inbound.designator} stay as they were"
        doubts.unknown(row, ("local_economy", "local_business"), inbound.designator, outcome)
    elif local:
        feeder.local = local.known
    if inbound.origin == config.hub or (onward and onward.origin not in (None, config.hub)):
        return
    feeder.listed |= bool(onward or nil)
    if onward and count and (count.unknown or count.known != Cabins() or bags):
        group = f"from {inbound.designator} to {onward.designator}"
        if not travels(row, inbound.designator, onward.designator, count.known.economy + count.known.business, doubts):
            return
        if count.unknown:
            outcome = f"passengers {group} may be missing, unless an earlier list gave them"
            doubts.unknown(row, (*COUNTS, "first", "premium"), inbound.designator, outcome)
        doubts.unknown(row, ("mct",), inbound.designator, f"passengers {group} get the airport's MCT")
        doubts.unknown(row, ("bags",), inbound.designator, f"bags {group} may be missing")
        if config.assistance:
            doubts.unknown(row, tuple(ASSISTANCE)[:-1], inbound.designator, f"passengers {group} may need longer")
        feeder.add(onward.model_copy(update={"origin": None}), mct, count, bags, assisted)


def passengers_in(row: Row, counted: bool, config: HubConfig) -> CabinCount | None:
    if not counted:
        count = CabinCount(Cabins(economy=1))
    elif (found := cabin_count(row, ("economy", "premium"), ("business", "first"), "passengers")) is None:
        return None
    else:
        count = found
    by_cabin = any(row.text(column) for column in ("economy", "business"))
    if by_cabin or not row.text("cabin"):
        return count
    if row.required("cabin", partial(is_business, config=config)):
        return CabinCount(Cabins(business=count.known.economy), ("business",) if count.unknown else ())
    return CabinCount(count.known, ("economy",) if count.unknown else ())


def is_business(text: str, config: HubConfig) -> bool:
    word = text.upper()
    if len(word) == 1 and word.isalpha():
        return word in config.messages.business_classes
    if word.startswith(("BUS", "FIRST")):
        return True
    if word.startswith(("ECO", "PREMIUM", "COACH")):
        return False
    raise ValueError("should be economy, business or a booking class letter")
