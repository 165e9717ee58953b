"""What one `FlightLeg` says."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Literal
from xml.etree.ElementTree import Element

from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import Milestone
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.aidx.cabins import load_of, seats_of
from hubhold.schemas.messages.aidx.elements import attribute, first, values
from hubhold.schemas.messages.aidx.times import slot_of, times_of
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import Codeshare, Dated, Equipment, Expected, FlightKey, Notice, Status, Times
from hubhold.schemas.messages.services import is_cargo, is_flown
from hubhold.schemas.times import read_time

_DEPARTURE: tuple[Milestone, ...] = ("off_block", "airborne")
_CANCELLED_REMARKS = frozenset({"DX", "CNL", "CAN", "CANCELLED"})


def leg_notices(leg: Element, config: HubConfig) -> tuple[Notice, ...]:
    origin, destination = (read_station(_required(leg, end), config) for end in ("DepartureAirport", "ArrivalAirport"))
    data = leg.find("LegData")
    # A deleted record was made in error. To call it cancelled would rebook the passengers of the true one.
    deleted = "DELETE" in values(leg, ".//SpecialAction")
    if data is None or deleted:
        return ()
    unplanned = _diverted_to_hub(leg, data, destination, config)
    if (origin == config.hub) == (destination == config.hub):
        return unplanned
    departs = origin == config.hub
    service, tail = first(data, "ServiceType"), first(data, "AircraftInfo/Registration") or None
    aircraft_type = first(data, "AircraftInfo/AircraftSubType", "AircraftInfo/AircraftType") or None
    if not is_flown(service, aircraft_type or ""):
        return ()

    scheduled = times_of(data, "SCT")
    # OriginDate is the date of the flight's first leg, and a leg is named for its own.
    day = scheduled["off_block"].date() if "off_block" in scheduled else _origin_date(leg)
    designator = _designator(leg.find("LegIdentifier"), config)
    flight = FlightKey(designator=designator, day=day, origin=origin, destination=destination)
    seats, marketing = seats_of(data, config), _marketing(data, designator, config)
    status = _status(data, destination, config)
    movement = _movement(data, flight, diverted=status == "diverted")

    notices: list[Notice] = []
    if ("off_block" if departs else "in_block") in scheduled:
        notices.append(
            Dated(
                designator=designator,
                origin=origin,
                destination=destination,
                departs=scheduled.get("off_block"),
                arrives=scheduled.get("in_block"),
                day=None if "off_block" in scheduled else day,
                aircraft_type=aircraft_type,
                tail=tail,
                seats=seats,
                cargo=is_cargo(service),
                terminal=_terminal(data, departs),
                marketing=marketing,
                reinstates=False,
            )
        )
    else:
        notices += (Codeshare(marketing=name, operating=designator, origin=origin) for name in marketing)
        if aircraft_type or tail or seats:
            notices.append(Equipment(flight=flight, aircraft_type=aircraft_type, tail=tail, seats=seats))
    if slot := slot_of(data, flight, movement, departs):
        notices.append(slot)
    if movement.actual or movement.expected or movement.returned:
        notices.append(movement)
    # A departure that is diverted has used the hub all the same.
    if status and not (departs and status == "diverted"):
        notices.append(Status(flight=flight, status=status, alternate=_alternate(data, destination, config)))
    if load := load_of(data, flight, config):
        notices.append(load)
    return (*notices, *unplanned)


def _alternate(data: Element, destination: str, config: HubConfig) -> str | None:
    """The airport that it is diverted to, if the leg names one."""
    history = values(data, "PlannedArrivalAptHistory")
    if not history or {"DV", "RT"}.isdisjoint(values(data, "OperationalStatus")):
        return None
    station = read_station(history[-1], config)
    return None if station == destination else station


def _diverted_to_hub(leg: Element, data: Element, destination: str, config: HubConfig) -> tuple[Notice, ...]:
    """It is named for where it was bound, as after a DIV, so that the two formats tell of one leg."""
    if _alternate(data, destination, config) != config.hub:
        return ()
    actual, expected = (
        {milestone: time for milestone, time in times_of(data, kind).items() if milestone not in _DEPARTURE}
        for kind in ("ACT", "EST")
    )
    if not (times := expected | actual):
        raise RecordError("a diversion to the hub should give an estimated or actual `TDN` or `ONB`")
    designator, day = _designator(leg.find("LegIdentifier"), config), _origin_date(leg)
    arrival = Dated(
        designator=designator,
        origin=destination,
        destination=config.hub,
        arrives=times.get("in_block") or times["landed"] + timedelta(minutes=config.airport.taxi_in),
        day=day,
        aircraft_type=first(data, "AircraftInfo/AircraftSubType", "AircraftInfo/AircraftType") or None,
        tail=first(data, "AircraftInfo/Registration") or None,
        unplanned=True,
    )
    flight = FlightKey(designator=designator, day=day, origin=destination, destination=config.hub)
    estimates = {milestone: Expected(time=time) for milestone, time in expected.items()}
    return arrival, Times(flight=flight, actual=actual, expected=estimates)


def _required(leg: Element, name: str) -> str:
    if not (text := first(leg, f"LegIdentifier/{name}")):
        raise RecordError(f"`LegIdentifier` lacks `{name}`")
    return text


def _origin_date(leg: Element) -> date:
    with suppress(ValueError):
        # XML Schema lets a date end in a zone.
        return read_time(_required(leg, "OriginDate")[:10] + "T00:00Z").date()
    raise RecordError("`OriginDate` should be a date such as 2026-03-02")


def _designator(parent: Element | None, config: HubConfig) -> str:
    if parent is None or not (carrier := first(parent, "Airline")) or not (number := first(parent, "FlightNumber")):
        raise RecordError("`LegIdentifier` needs `Airline` and `FlightNumber`")
    return read_designator(f"{carrier} {number}{first(parent, 'OperationalSuffix')}", config)


def _marketing(data: Element, operating: str, config: HubConfig) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for share in data.iterfind("CodeShareInfo"):
        # An empty or garbled codeshare is not worth the leg's times.
        with suppress(RecordError):
            names[_designator(share, config)] = None
    return tuple(name for name in names if name != operating)


def _terminal(data: Element, departs: bool) -> str | None:
    terminals = [
        (attribute(resources, "Usage") == "ACTUAL", terminal)
        for resources in data.iterfind("AirportResources")
        for resource in resources.iterfind("Resource")
        if attribute(resource, "DepartureOrArrival") == ("DEPARTURE" if departs else "ARRIVAL")
        and (terminal := first(resource, "AircraftTerminal"))
    ]
    return max(terminals, key=lambda terminal: terminal[0])[1] if terminals else None


def _status(
    data: Element, destination: str, config: HubConfig
) -> Literal["cancelled", "diverted", "reinstated"] | None:
    codes = values(data, "OperationalStatus")
    standing = next((code for code in reversed(codes) if code in ("DX", "SQ")), None)
    if standing == "DX" or (standing is None and _CANCELLED_REMARKS.intersection(values(data, "RemarkTextCode"))):
        return "cancelled"
    if "DV" in codes or "RT" in codes:
        history = [read_station(station, config) for station in values(data, "PlannedArrivalAptHistory")]
        # A history that names only the planned airport does not say where the flight went.
        if (history and history[-1] != destination) or ("DV" in codes and len(set(history)) < 2):
            return "diverted"
    return "reinstated" if standing == "SQ" else None


def _movement(data: Element, flight: FlightKey, diverted: bool) -> Times:
    """Targets and slots are plans, ours among them, and so are no estimates."""
    actual, expected = times_of(data, "ACT"), times_of(data, "EST")
    returned = "GRT" in values(data, "OperationalStatus")
    if returned:
        # Estimates hold only if they are for another attempt.
        left = max((actual[milestone] for milestone in _DEPARTURE if milestone in actual), default=None)
        again = next((expected[milestone] for milestone in _DEPARTURE if milestone in expected), None)
        actual, expected = {}, expected if again and (left is None or again > left) else {}
    if diverted:
        # Its arrival times are those at the other airport.
        actual, expected = ({m: times[m] for m in _DEPARTURE if m in times} for times in (actual, expected))
    estimates = {milestone: Expected(time=time) for milestone, time in expected.items()}
    return Times(flight=flight, actual=actual, expected=estimates, returned=returned)
