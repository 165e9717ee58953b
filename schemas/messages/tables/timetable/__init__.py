"""A timetable: in each row one leg, on one date or through a period."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from functools import partial

from pydantic import ValidationError

from hubhold.schemas.errors import RecordError, describe_faults
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Codeshare, Dated, FlightKey, Notice, Parsed, Status
from hubhold.schemas.messages.seats import read_if_configuration, to_cabins
from hubhold.schemas.messages.services import is_cargo, is_flown
from hubhold.schemas.messages.ssim import MAX_LEGS
from hubhold.schemas.messages.tables.counts import cabin_count, known_count
from hubhold.schemas.messages.tables.dates import known_at
from hubhold.schemas.messages.tables.doubts import Doubt, Doubts
from hubhold.schemas.messages.tables.flights import flight_in, read_airport
from hubhold.schemas.messages.tables.statuses import flight_status
from hubhold.schemas.messages.tables.timetable.operators import (
    LegsSeen,
    Operation,
    carrier_of,
    day_in_name,
    operation_of,
)
from hubhold.schemas.messages.tables.timetable.periods import Span, period_of
from hubhold.schemas.messages.tables.timetable.times import date_in_departure, gate_times
from hubhold.schemas.text.cells import read_flag
from hubhold.schemas.text.tables import Row

_KIND = "timetable"
_LONGEST_FLIGHT = timedelta(hours=21)
_SEATS = ("economy", "premium", "business", "first", "seats")


def read_rows(
    rows: Iterable[tuple[Row, bool | None]], config: HubConfig, span: Span | None, doubts: Doubts
) -> Iterator[Parsed]:
    """Rows that may be codeshares come last, since the operating flight's row may stand anywhere."""
    reader = _Reader(config, span, doubts)
    for row, read in reader.in_order(rows):
        doubts.begin(row)
        try:
            results = [doubts.onto(each) for each in read()]
        except RecordError as error:
            results = [Parsed(row.line, None, fault=f"timetable: {error}", kind=_KIND)]
        except ValidationError as error:
            results = [Parsed(row.line, None, fault=f"timetable: {describe_faults(error)}", kind=_KIND)]
        if reader.legs > MAX_LEGS:
            cause = f"timetable: it has more than {MAX_LEGS:,} legs at the hub, so the rest is not read"
            yield Parsed(row.line, None, fault=cause)
            return
        yield from results


class _Reader:
    def __init__(self, config: HubConfig, span: Span | None, doubts: Doubts) -> None:
        self._config = config
        self._span = span
        self._doubts = doubts
        self._seen = LegsSeen()
        self._put_off: list[tuple[tuple[bool, bool], Row, Callable[[], list[Parsed]]]] = []
        self.legs = 0

    def in_order(self, rows: Iterable[tuple[Row, bool | None]]) -> Iterator[tuple[Row, Callable[[], list[Parsed]]]]:
        for row, day_first in rows:
            yield row, partial(self._begin, row, day_first)
        for _, row, read in sorted(self._put_off, key=lambda item: item[0]):
            yield row, read

    def _begin(self, row: Row, day_first: bool | None) -> list[Parsed]:
        config = self._config
        if row.flaw:
            raise RecordError(row.flaw)
        flight = flight_in(row, "flight", day_first, config)
        origin = flight.origin or row.required("flight_origin", partial(read_airport, config=config))
        destination = row.required("destination", partial(read_airport, config=config))
        if config.hub not in (origin, destination):
            return [Parsed(row.line, known_at(row, day_first, config), kind=_KIND)]
        if not is_flown(_service(row), row.text("aircraft_type").upper()):
            return [Parsed(row.line, None, kind=_KIND, skipped="about a train, bus or lorry")]
        if known_count(row, "stops"):
            self._doubts.once(Doubt.ROWS_WITH_STOPS, "Rows with stops are journeys and not legs, and are skipped.")
            return [Parsed(row.line, None, kind=_KIND, skipped="about a journey with stops")]
        if origin == destination:
            raise RecordError("the origin and the destination are the same")
        flight = flight.model_copy(update={"origin": origin, "destination": destination})
        operation = operation_of(row, flight.designator, config)
        read = partial(self._read, row, flight, operation, day_first)
        if not operation.in_doubt:
            return read()
        # Where no row is the operator's, the first of these names the aircraft, so the hub's own carriers lead.
        self._put_off.append(((operation.duplicate, carrier_of(flight.designator) not in config.carriers), row, read))
        return []

    def _read(self, row: Row, flight: FlightKey, operation: Operation, day_first: bool | None) -> list[Parsed]:
        at = known_at(row, day_first, self._config)
        legs, faults = self._legs(row, flight, operation, day_first)
        status = flight_status(row, flight.designator, self._doubts)
        notices: list[Notice] = []
        shares: dict[Codeshare, None] = {}
        for each in legs:
            leg = self._flown(each, operation) if operation.in_doubt else each
            if isinstance(leg, Codeshare):
                shares[leg] = None
            elif leg:
                # With an `at`, a later row is news of the leg, and no contradiction.
                if self._seen.add(leg, operation.carrier, status) and at is None:
                    self._doubts.add(
                        Doubt.LEG_GIVEN_TWICE,
                        f"{leg.designator} from {leg.origin} has two different rows for one date. The later stands.",
                        leg.designator,
                    )
                notices.append(leg)
                if status:
                    key = flight.model_copy(
                        update={"designator": leg.designator, "day": day_in_name(leg), "local": False}
                    )
                    notices.append(Status(flight=key, status=status))
        self.legs += len(legs)
        cause = "about a codeshare of no known flight" if legs else "about dates that are past or too far ahead"
        read = Parsed(row.line, at, (*notices, *shares), kind=_KIND, skipped=None if notices or shares else cause)
        return [read, *(Parsed(row.line, None, fault=each, kind=_KIND) for each in faults)]

    def _flown(self, leg: Dated, operation: Operation) -> Dated | Codeshare | None:
        """Another carrier may operate a flight that has no other number, as a regional partner does."""
        name, alike = leg.designator, self._seen.alike(leg, operation.carrier)
        if operation.flight:
            operated = leg.model_copy(update={"designator": operation.flight, "marketing": (name, *leg.marketing)})
            if self._seen.has(operated):
                alike = [operation.flight]
            elif not alike and operation.flight.removeprefix(operation.carrier or "") != name.removeprefix(
                carrier_of(name)
            ):
                return operated
        if len(alike) == 1:
            return Codeshare(marketing=name, operating=alike[0], origin=leg.origin)
        if alike or operation.not_operating:
            self._doubts.add(
                Doubt.OPERATOR_UNKNOWN,
                f"{name} from {leg.origin} is left out: it is a codeshare, and the table does not show of what.",
                name,
            )
            return None
        if operation.duplicate:
            self._doubts.add(
                Doubt.OPERATOR_UNKNOWN,
                f"{name} from {leg.origin} is marked as a duplicate of no row that is there, so it is taken to fly.",
                name,
            )
        else:
            self._doubts.add(
                Doubt.OPERATED_BY_PARTNER,
                f"{name} is operated by {operation.carrier}, which has no row at those times, so it keeps its number.",
                name,
            )
        return leg

    def _legs(
        self, row: Row, flight: FlightKey, operation: Operation, day_first: bool | None
    ) -> tuple[list[Dated], list[str]]:
        """A date whose time falls in a change of the clocks costs only itself, and gives a fault."""
        config, written = self._config, date_in_departure(row, flight.origin == self._config.hub, day_first)
        period = period_of(row, flight.day or written, flight.local, day_first, config, self._span, self._doubts)
        details = self._details(row, flight, operation)
        if period is None:
            return [self._leg(row, flight, timedelta(), details, day_first)], []
        legs: list[Dated] = []
        failed: dict[date, RecordError] = {}
        for day in period.dates:
            dated = flight.model_copy(update={"day": day, "local": period.local})
            try:
                leg = self._leg(row, dated, day - (written or period.start), details, day_first)
            except RecordError as error:
                failed[day] = error
                continue
            if legs and day_in_name(legs[-1]) == day_in_name(leg):
                # Airlines mark the second departure on one UTC date with the suffix Z.
                leg = leg.model_copy(update={"designator": re.sub("[A-Z]?$", "Z", leg.designator, count=1)})
                self._doubts.add(
                    Doubt.LEG_GIVEN_TWICE,
                    f"As the clocks change, {flight.designator} leaves twice on {day_in_name(leg)} in UTC. "
                    f"The second is named {leg.designator}.",
                    flight.designator,
                )
            legs.append(leg)
        if failed and not legs:
            raise next(iter(failed.values()))
        return legs, [f"timetable: on {day}, {error}" for day, error in failed.items()]

    def _leg(
        self, row: Row, flight: FlightKey, later: timedelta, details: dict[str, object], day_first: bool | None
    ) -> Dated:
        departs, arrives = gate_times(row, flight, later, day_first, self._config)
        if departs is None and flight.day is None:
            raise RecordError("an arrival needs its date of departure: give `date`, `departs` or `leg`")
        if departs and arrives and arrives - departs > _LONGEST_FLIGHT:
            self._doubts.add(
                Doubt.LONG_BLOCK_TIME,
                f"{flight.designator} from {flight.origin} is read as taking over 21 hours.",
                flight.designator,
            )
        # A leg that is retimed past midnight keeps its name.
        day = None if departs and flight.local else flight.day
        return Dated.model_validate({**details, "departs": departs, "arrives": arrives, "day": day})

    def _details(self, row: Row, flight: FlightKey, operation: Operation) -> dict[str, object]:
        side = "departure_terminal" if flight.origin == self._config.hub else "arrival_terminal"
        cargo = row.optional("cargo", read_flag)
        return {
            "designator": flight.designator,
            "origin": flight.origin,
            "destination": flight.destination,
            "aircraft_type": re.sub(r"\.0+$", "", row.text("aircraft_type")) or None,
            "tail": None if row.is_unknown("tail") else row.text("tail") or None,
            "seats": self._seats(row, flight.designator),
            "cargo": is_cargo(_service(row)) if cargo is None else cargo,
            "terminal": re.sub(r"\.0+$", "", row.text("terminal") or row.text(side)) or None,
            "marketing": operation.marketing,
        }

    def _seats(self, row: Row, designator: str) -> Cabins | None:
        by_class = read_if_configuration(row.text("configuration").upper())
        if by_class and not row.text("economy"):
            return to_cabins(by_class, self._config)
        count = cabin_count(row, ("economy", "premium"), ("business", "first"), "seats")
        if count and count.unknown:
            self._doubts.unknown(row, _SEATS, designator, f"the seats of {designator} are not known")
            return None
        # A blank is not a cabin without seats, which would leave no room to rebook anyone.
        return count.known if count and (row.text("economy") or row.text("seats")) else None


def _service(row: Row) -> str:
    """IATA's letter for the type of service."""
    text = row.text("service").upper()
    return text if len(text) == 1 else "F" if text in ("CARGO", "FREIGHT", "FREIGHTER") else ""
