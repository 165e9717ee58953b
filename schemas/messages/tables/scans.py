"""A boarding gate's export: a row for each scan, or how many off a feeder are on board so far."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import partial
from typing import Literal

from hubhold.schemas.errors import RecordError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import FlightKey, Parsed, Scan
from hubhold.schemas.messages.tables import connections
from hubhold.schemas.messages.tables.dates import read_day, read_moment, zone_under
from hubhold.schemas.messages.tables.doubts import Doubts
from hubhold.schemas.messages.tables.flights import AT, flight_in
from hubhold.schemas.text.cells import read_whole
from hubhold.schemas.text.tables import Columns, Places, Row

_KIND = "scans"
_LOCAL = "of passengers who do not connect"
_NOT_ON_BOARD = "of passengers who were not let on board"


def _names(text: str, *endings: str) -> tuple[str, ...]:
    return tuple(name + ending for name in text.split() for ending in endings or [""])


_FLIGHT = ("_leg", "_flight", "_flight_number", "_flight_no", "")
_ZONE = ("_utc", "", "_local")
_BARE_FLIGHT = _names("leg flight flight_number flight_no flt")

# These show that text is a table.
TELLING: Columns = {
    "flight": (*_BARE_FLIGHT, *_names("outbound onward departing", *_FLIGHT), *_names("departure out", *_FLIGHT[:-1])),
    "inbound": (
        *_names("inbound feeder", *_FLIGHT),
        *_names("arriving arrival in from", *_FLIGHT[:-1]),
        *_names("connecting_from transfer_from"),
    ),
    # No `boarding_time`, which in other tables is when boarding is to start.
    "scanned": _names(
        "scanned_at scan_time scan_timestamp scan_date_time time_scanned scanned_time boarded_at boarded_time", *_ZONE
    ),
    "boarded": _names("boarded on_board total_boarded boarded_total boarded_pax pax_boarded passengers_boarded"),
    "boarded_economy": _names("boarded_economy economy_boarded boarded_y"),
    "boarded_business": _names("boarded_business business_boarded boarded_c boarded_j"),
}
COLUMNS: Columns = {
    **TELLING,
    "flight_carrier": _names("carrier airline outbound_carrier onward_carrier"),
    "flight_suffix": _names("flight_suffix outbound_suffix onward_suffix"),
    "flight_date": _names("flight_date departure_date outbound_date onward_date date", *_ZONE),
    "flight_origin": _names("station airport boarding_airport departure_airport origin"),
    "inbound_carrier": _names("inbound_carrier inbound_airline feeder_carrier carrier airline"),
    "inbound_suffix": _names("inbound_suffix feeder_suffix"),
    "inbound_date": _names("inbound_date feeder_date", *_ZONE),
    "inbound_origin": _names("inbound_origin feeder_origin inbound_from"),
    "at": (*AT, *_names("timestamp time boarding_time", *_ZONE)),
    "scan_date": _names("scan_date", *_ZONE),
    **{name: connections.COLUMNS[name] for name in ("economy", "business", "first", "premium", "cabin")},
    "passengers": _names("passengers pax count pax_count passenger_count total"),
    "party": _names("party_size party"),
    "status": _names("result scan_result boarding_status scan_status status action"),
    "seat": _names("seat seat_number seat_no"),
    "sequence": _names("sequence sequence_number seq seq_no check_in_sequence boarding_number bn"),
    # Never read. The first two only show that a row is one passenger.
    "name": connections.COLUMNS["name"],
    "booking": _names("pnr record_locator booking_reference booking_ref ticket ticket_number"),
    "gate": _names("gate"),
    "destination": _names("destination dest"),
}
DATES = ("flight_date", "inbound_date", "scan_date", "scanned")
_TOTALS = {"boarded": "passengers", "boarded_economy": "economy", "boarded_business": "business"}
_ONE_SCAN = ("name", "booking", "seat", "sequence", "party")

# Matched against the cell's letters and digits alone.
_ACCEPTED = re.compile(r"BOARD(ED)?|ONBOARD|BD|BRD|ACCEPT(ED)?|OK|SUCCESS(FUL)?|VALID|Y|YES|TRUE|10*")
_TAKEN_OFF = re.compile(r"(DE|UN)BOARD.*|OFFLOAD.*|CANCEL.*|VOID(ED)?|UNDO")
_TURNED_AWAY = re.compile(
    r"(REJECT|DENIED|REFUSED|DUP|ALREADY|ERROR|INVALID|WRONG|FAIL|NOT).*|NOSHOW|CHECKEDIN|STANDBY|N|NO|FALSE|0+"
)


def is_export(places: Places, is_a_connection_list: bool) -> bool:
    """Only a heading that speaks of scans will do: to take bookings for scans would put everyone on board."""
    return "scanned" in places or not (is_a_connection_list or places.keys().isdisjoint(_TOTALS))


def settled(places: Places) -> dict[str, tuple[int, str]]:
    """With the time under `scanned`, and the counts under a connection list's names."""
    found = dict(places)
    if (at := found.pop("at", None)) and "scanned" not in found:
        found["scanned"] = at
    if _has_a_row_per_scan(found) and "boarded" in found:
        # Beside a passenger it is a yes or a no.
        found.setdefault("status", found.pop("boarded"))
    for total, column in _TOTALS.items():
        if total in found:
            found[column] = found[total]
    if "party" in found:
        found["passengers"] = found["party"]
    for extra, cabin in (("first", "business"), ("premium", "economy")):
        if cabin not in found:
            found.pop(extra, None)
    # Beside `onward`, as in a connection list, it is the feeder's.
    is_onward = "flight" in found and found["flight"][1].casefold().startswith(("onward", "out"))
    if is_onward and found.get("flight_origin", (0, ""))[1].casefold() == "origin":
        found.setdefault("inbound_origin", found.pop("flight_origin"))
    return found


def lacking(places: Places) -> str | None:
    for column, heading in (("flight", "flight"), ("inbound", "inbound"), ("scanned", "scanned_at")):
        if column not in places:
            return f"`{heading}`"
    is_plain = places.keys().isdisjoint((*_TOTALS, "economy", "business"))
    if "passengers" in places and is_plain and not _has_a_row_per_scan(places):
        return (
            f"a heading that says what `{places['passengers'][1]}` counts: `boarded` for all who are on board so far,"
            " or `party_size` for those of one scan"
        )
    return None


def _has_a_row_per_scan(places: Places) -> bool:
    return not places.keys().isdisjoint(_ONE_SCAN)


def read_rows(rows: Iterable[tuple[Row, bool | None]], config: HubConfig, doubts: Doubts) -> Iterator[Parsed]:
    unnamed: Counter[str] = Counter()
    for row, day_first in rows:
        doubts.begin(row)
        try:
            yield doubts.onto(_read(row, day_first, config, doubts, unnamed))
        except RecordError as error:
            yield Parsed(row.line, None, fault=f"scan export: {error}", kind=_KIND)


def _read(row: Row, day_first: bool | None, config: HubConfig, doubts: Doubts, unnamed: Counter[str]) -> Parsed:
    def skipped(cause: str | None) -> Parsed:
        return Parsed(row.line, None, kind=_KIND, skipped=cause)

    if row.flaw:
        raise RecordError(row.flaw)
    flight = flight_in(row, "flight", day_first, config)
    if flight.origin not in (None, config.hub):
        return skipped(None)
    if row.text("inbound").upper() in ("", "NIL", "LOCAL"):
        return skipped(_LOCAL)
    inbound = flight_in(row, "inbound", day_first, config)
    if inbound.origin == config.hub:
        raise RecordError(f"{row.heading('inbound')} leaves the hub, and should be an arrival")
    counted = not row.columns.keys().isdisjoint(connections.COUNTS)
    is_total = counted and not _has_a_row_per_scan(row.columns)
    outcome = "accepted" if is_total else row.optional("status", _read_outcome)
    if outcome == "turned away" or (outcome is None and not row.text("scanned") and _has_a_row_per_scan(row.columns)):
        return skipped(_NOT_ON_BOARD)
    if row.text("seat").upper() in ("INF", "INFANT"):
        return skipped("of infants, whom no list counts")
    time = row.required("scanned", partial(_read_time, row, day_first, config))
    if (count := connections.passengers_in(row, counted, config)) is None:
        raise RecordError("the row has no count of passengers")
    unknown = f"passengers from {inbound.designator} who have boarded {flight.designator} may be missing"
    doubts.unknown(row, (*connections.COUNTS, "first", "premium"), flight.designator, unknown)

    cabins: dict[str, int] = {"economy": count.known.economy, "business": count.known.business}
    passenger = None
    if is_total:
        cabins = {cabin: cabins[cabin] for cabin in _cabins_stated(row, config) if cabin not in count.unknown}
    elif passenger := _passenger(row):
        cabins = dict.fromkeys(cabins, 0) if outcome == "taken off" else cabins
    else:
        cabins = {cabin: -heads for cabin, heads in cabins.items()} if outcome == "taken off" else cabins
        passenger = _by_its_time(flight, inbound, time, cabins, unnamed)
    if not cabins:
        return skipped("with no known count")
    scan = Scan(
        flight=flight.model_copy(update={"origin": config.hub}),
        inbound=inbound.model_copy(update={"destination": config.hub}),
        time=time,
        economy=cabins.get("economy"),
        business=cabins.get("business"),
        passenger=passenger,
    )
    return Parsed(row.line, time, (scan,), kind=_KIND)


def _read_outcome(text: str) -> Literal["accepted", "taken off", "turned away"]:
    word = re.sub("[^A-Z0-9]", "", text.upper())
    if _ACCEPTED.fullmatch(word):
        return "accepted"
    if _TAKEN_OFF.fullmatch(word):
        return "taken off"
    if _TURNED_AWAY.fullmatch(word):
        return "turned away"
    raise ValueError("should be `boarded`, `rejected` or `offloaded`")


def _read_time(row: Row, day_first: bool | None, config: HubConfig, text: str) -> datetime:
    moment, read = read_moment(text, day_first), partial(read_day, day_first=day_first)
    if (day := moment.day or row.optional("scan_date", read) or row.optional("flight_date", read)) is None:
        raise ValueError("has no date: write it as 2026-03-02 08:15, or add `scan_date`")
    return moment.on(day, zone_under(row, "scanned", config.hub, config))


def _cabins_stated(row: Row, config: HubConfig) -> tuple[str, ...]:
    """Totals may come in a row for each cabin."""
    if row.text("economy") or row.text("business") or not row.text("cabin"):
        return "economy", "business"
    return ("business",) if connections.is_business(row.text("cabin"), config) else ("economy",)


def _passenger(row: Row) -> str | None:
    """What tells a second scan of one boarding pass from another passenger. Nothing else in those cells is kept."""
    if seat := re.fullmatch(r"0*([0-9]{1,3}) ?([A-Z])", row.text("seat").upper()):
        return seat[1] + seat[2]
    try:
        return str(read_whole(row.text("sequence")))
    except ValueError:
        return None


def _by_its_time(
    flight: FlightKey, inbound: FlightKey, time: datetime, cabins: dict[str, int], unnamed: Counter[str]
) -> str:
    """The same row of an export that is sent again gets the same name, and so counts once."""
    name = f"{time:%d%H%M%S.%f}/{cabins['economy']}/{cabins['business']}"
    unnamed[pair := f"{flight.designator}/{inbound.designator}/{time:%Y%m}{name}"] += 1
    return f"{name}/{unnamed[pair]}"
