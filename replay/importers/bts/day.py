"""Turns on-time records into a day: real times, with modelled passengers and estimates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from string import ascii_uppercase

from hubhold.replaying.day import TUNED_HORIZON, Day, in_order
from hubhold.replaying.importers.bts.airlines import hub_airline
from hubhold.replaying.importers.bts.airport import TaxiTimes, hub_settings
from hubhold.replaying.importers.bts.estimates import (
    EARLIER_DAYS,
    TAIL_LEAD,
    USUAL_TAXI_OUT,
    RouteTimes,
    from_milestones,
)
from hubhold.replaying.importers.bts.fleet import AircraftRegister, read_types
from hubhold.replaying.importers.bts.records import BtsFlight, read_records
from hubhold.replaying.importers.choices import busiest
from hubhold.replaying.synthetic import estimates
from hubhold.replaying.synthetic.bookings import book
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.estimates import FORESIGHT, Word
from hubhold.replaying.synthetic.log import TIMETABLE_LEAD, Log
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.replaying.synthetic.scans import as_recommended
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import leg_name
from hubhold.schemas.times import from_minute

PLANE_DATA = ("plane-data.csv", "plane-data.csv.gz")
_LOAD_FACTOR = 0.8
_APPROACH = 15


def import_bts(
    path: Path,
    airport: str,
    day: date,
    *,
    carriers: Sequence[str] = (),
    plane_data: Path | None = None,
    connecting: float = 0.6,
    seed: int = 1,
    day_first: bool | None = None,
    recommended: bool = False,
    real_estimates: bool = False,
) -> Day:
    """The legs scheduled at `airport` on its local `day`. Without `carriers`, the hub airline is the busiest one.

    The settings are the paper's; with `recommended` they are the recommended ones, and there are boarding scans.
    With `real_estimates`, an estimate uses only what had happened by then, on that day and on the file's earlier ones.
    """
    airport = airport.strip().upper()
    if not 1972 <= day.year <= 2997:
        raise InputError(f"{day} is not a date that on-time records can hold.")
    records, zone, earlier, unreadable = read_records(path, airport, day, day_first, EARLIER_DAYS * real_estimates)
    own = tuple(dict.fromkeys(code.strip().upper() for code in carriers)) or hub_airline(records)
    present = Counter(flight.carrier for flight in records)
    if absent := [code for code in own if code not in present]:
        raise InputError(
            f"{path} has no flight of {', '.join(absent)} at {airport} on {day}. Its carriers are {busiest(present)}."
        )
    plane_data = plane_data or next((path.with_name(n) for n in PLANE_DATA if path.with_name(n).is_file()), None)
    fleet = AircraftRegister(read_types(plane_data) if plane_data else {}, records)

    flights = _movements(records, airport, own, fleet)
    taxi = TaxiTimes(flights, zone)
    settings, aircraft = hub_settings(flights, taxi)
    loads = book(
        list(flights), Draws(seed, airport, day), mct=settings.mct, load_factor=_LOAD_FACTOR, connecting=connecting
    )
    routes = RouteTimes(earlier)
    told = from_milestones(flights, routes) if real_estimates else {}
    log = Log(airport)
    opens = min(movement.scheduled for movement in flights) - TIMETABLE_LEAD
    for movement, flight in flights.items():
        draws = Draws(seed, movement.leg)
        # A cancelled flight has no tail in the records, so tails in the timetable would give cancellations away.
        log.schedule(replace(movement, tail=None), opens)
        if movement.tail:
            log.schedule(movement, max(opens, movement.leaves - TAIL_LEAD))
        if movement.leg in loads:
            log.bookings(movement, loads[movement.leg])
        if flight.left is None:
            log.cancel(movement, movement.leaves - FORESIGHT)
            continue
        if movement.leg in loads:
            log.final_load(movement, loads[movement.leg].after_no_shows(draws), flight.left)
        if movement.arrives:
            _arrive(log, movement, flight, flight.left, taxi.of(movement), draws, told.get(movement.leg))
        else:
            _depart(log, movement, flight, flight.left, told.get(movement.leg))

    guessed = sum(fleet.registered(flight) is None for flight in records)
    note = (
        f"{airport} on {day}, from the on-time records of the US Bureau of Transportation Statistics. Real: timetable, "
        "tails, actual times, cancellations and diversions, of domestic flights by reporting carriers only. Taken "
        f"from that traffic: runways, capacities, turnarounds and taxi times. Modelled (seed {seed}): all passengers, "
        "seats, the MCT, estimates, when each fact became known, and the "
        f"aircraft type of {guessed:,} of the {len(records):,} legs.{_unknowns(records, airport)}"
    )
    if real_estimates:
        note += _basis_of_estimates([movement for movement in flights if movement.arrives], routes, unreadable)
    config = HubConfig(
        hub=airport,
        carriers=own,
        timezone=zone.key,
        note=note,
        horizon=TUNED_HORIZON,
        airport=settings,
        aircraft=aircraft,
    )
    imported = Day(config, in_order(log.events))
    return as_recommended(imported, seed) if recommended else imported


def _basis_of_estimates(arrivals: Sequence[ScheduledMovement], routes: RouteTimes, unreadable: int) -> str:
    said = (
        " Estimates use only the real times up to their own minute, and each route's median times over "
        f"the {EARLIER_DAYS} days before."
    )
    if unknown := sum(not routes.knows(arrival) for arrival in arrivals):
        said += (
            f" For {unknown:,} of the {len(arrivals):,} arrivals the file has too few earlier flights, so the "
            "timetable stands in."
        )
    if unreadable:
        said += f" Rows of those days that could not be read, and were passed over: {unreadable:,}."
    return said


def _unknowns(records: Sequence[BtsFlight], airport: str) -> str:
    """Sentences on the values that the records leave blank or give as `NA`."""
    flown = (flight for flight in records if flight.arrived is not None)
    untimed = sum((flight.taxi_out if flight.origin == airport else flight.taxi_in) is None for flight in flown)
    guessed = sum(flight.outcome_guessed for flight in records)
    counts = {
        "Legs with an unknown taxi time, and so no time on the runway": untimed,
        "Legs taken as cancelled or diverted only because an actual time is unknown": guessed,
    }
    return "".join(f" {what}: {count:,}." for what, count in counts.items() if count)


def _movements(
    records: Sequence[BtsFlight], airport: str, own: Sequence[str], fleet: AircraftRegister
) -> dict[ScheduledMovement, BtsFlight]:
    movements = {}
    named: Counter[str] = Counter()
    for flight in records:
        arrives = flight.destination == airport
        name = (flight.carrier, flight.number, from_minute(flight.scheduled_out).date(), flight.origin)
        # One number can leave an airport twice on one UTC date. Airlines then add a letter, and so do we.
        repeats = named[leg_name(*name)]
        named[leg_name(*name)] += 1
        if repeats > len(ascii_uppercase):
            raise InputError(f"The records hold {leg_name(*name)} more than {repeats} times, with different details.")
        aircraft_type, seats = fleet.aircraft(flight)
        movement = ScheduledMovement(
            leg=leg_name(*name, ascii_uppercase[repeats - 1] if repeats else ""),
            arrives=arrives,
            station=flight.origin if arrives else flight.destination,
            scheduled=flight.scheduled_in if arrives else flight.scheduled_out,
            block=flight.scheduled_in - flight.scheduled_out,
            own=flight.carrier in own,
            aircraft_type=aircraft_type,
            tail=flight.tail,
            seats=seats if flight.carrier in own else None,
        )
        movements[movement] = flight
    return movements


def _depart(log: Log, departure: ScheduledMovement, flight: BtsFlight, left: int, told: list[Word] | None) -> None:
    """`told` are its real estimates, here and in `_arrive`. Without them it gets the paper's."""
    log.estimates(departure, estimates.gate_delay(departure.scheduled, left) if told is None else told)
    log.actual(departure, "off_block", left)
    if flight.taxi_out is not None:
        log.actual(departure, "airborne", left + flight.taxi_out)


def _arrive(
    log: Log,
    arrival: ScheduledMovement,
    flight: BtsFlight,
    left: int,
    usual_taxi_in: int,
    draws: Draws,
    told: list[Word] | None,
) -> None:
    airborne = None
    if flight.taxi_out is not None:
        takes_off = left + flight.taxi_out
        airborne = Word(takes_off, takes_off + max(arrival.block - USUAL_TAXI_OUT, arrival.block // 2))
    if flight.arrived is None:
        if told is None:
            told = estimates.inbound(arrival, draws, left=left, airborne=airborne, final=None)
        log.estimates(arrival, told)
        # The records do not say when it turned away. Near the end of the flight is the latest that it can have been.
        start, due = airborne or (left, left + arrival.block)
        log.cancel(arrival, max(start + 1, due - usual_taxi_in - _APPROACH), "diverted")
        return
    landed = flight.arrived - (usual_taxi_in if flight.taxi_in is None else flight.taxi_in)
    if told is None:
        # On approach the landing time is known, but not a wait for a gate.
        final = Word(landed - _APPROACH, landed + usual_taxi_in)
        told = estimates.inbound(arrival, draws, left=left, airborne=airborne, final=final)
    log.estimates(arrival, told)
    if flight.taxi_in is not None:
        log.actual(arrival, "landed", landed)
    log.actual(arrival, "in_block", flight.arrived)
