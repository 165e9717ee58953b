"""Turns an instance into a day: its timetable, passengers and disruptions, with modelled estimates."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from hubhold.replaying.day import TUNED_HORIZON, Day, in_order
from hubhold.replaying.importers.choices import busiest
from hubhold.replaying.importers.roadef.airport import aircraft_settings, airport_settings, restrictions
from hubhold.replaying.importers.roadef.instance import CANCELLED, Instance, Key, RoadefFlight, read_instance
from hubhold.replaying.synthetic import estimates
from hubhold.replaying.synthetic.bookings import LegBookings
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.estimates import FORESIGHT, Word, measured
from hubhold.replaying.synthetic.log import TIMETABLE_LEAD, Log
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.replaying.synthetic.scans import as_recommended
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import leg_name
from hubhold.schemas.times import from_minute

CARRIER = "ZZ"  # an instance does not name its airline
_USUAL_MCT = 30  # where nobody connects
_LONGEST_MCT = 60
_LAST_CALL = 10
_TYPE_OF_MODEL = {
    "B737300": "B733",
    "B737400": "B734",
    "B737800": "B738",
    "B737900": "B739",
    "BAE200": "B462",
    "BAE300": "B463",
    "CRJ100": "CRJ1",
    "CRJ700": "CRJ7",
    "ERJ135": "E135",
    "ERJ145": "E145",
}


def import_roadef(
    folder: Path, airport: str, *, recommended: bool = False, seed: int = 1, real_estimates: bool = False
) -> Day:
    """Every flight of the instance that uses `airport`, on all of its dates.

    The settings are the paper's; with `recommended` they are the recommended ones, and `seed` draws boarding scans.
    With `real_estimates`, `seed` also draws when delays are announced, and what arrivals gain or lose in flight.
    """
    airport = airport.strip().upper()
    instance = read_instance(folder)
    flown = {key: f for key, f in instance.flights.items() if f.aircraft.seats and f.origin != f.destination}
    movements = {
        key: _movement(key, flight, airport)
        for key, flight in sorted(flown.items())
        if airport in (flight.origin, flight.destination)
    }
    if not movements:
        airports = Counter(end for flight in flown.values() for end in (flight.origin, flight.destination))
        holds = f"Its busiest airports are {busiest(airports)}" if airports else "It has only surface shuttles"
        raise InputError(f"{folder} has no flight at {airport}. {holds}.")
    loads, mct = _loads(instance, movements)
    settings = airport_settings(instance, airport, movements, mct)

    log = Log(airport)
    opens = min(movement.scheduled for movement in movements.values()) - TIMETABLE_LEAD
    # Instances share their flights and dates, and should not share their luck too.
    luck = seed, airport, len(instance.itineraries), sum(instance.delays.values())
    for key, movement in movements.items():
        log.schedule(movement, opens)
        log.bookings(movement, loads[key])
        delay = instance.delays.get(key, 0)
        grounded = _grounded_at(instance, instance.flights[key], max(delay, 0))
        if delay == CANCELLED:
            log.cancel(movement, movement.leaves - FORESIGHT)
        elif grounded is not None:
            log.cancel(movement, grounded)
        elif real_estimates:
            log.estimates(movement, _erring_words(movement, delay, luck))
        else:
            log.estimates(movement, _delay_words(movement, delay))

    note = (
        f"{airport} in instance {folder.resolve().name} of the ROADEF 2009 challenge (Amadeus: Palpant, Boudia, "
        "Robelin, Gabteni and Laburthe). From the instance: timetable, aircraft, itineraries, delays, cancellations "
        "and restrictions. Taken from its rates and traffic: runways, capacities and the MCT. Modelled: when each fact "
        f"became known, taxi times, the carrier code {CARRIER}, and the cancelling of a grounded aircraft's flights."
    )
    if real_estimates:
        note += (
            f" Made up (seed {seed}): the minutes that each arrival gains or loses in flight, on top of the instance's "
            "delay, and estimates that err as those of the public flight boards at Haneda and Dulles do."
        )
    aircraft = aircraft_settings(instance, movements)
    config = HubConfig(
        hub=airport,
        carriers=(CARRIER,),
        timezone="UTC",
        note=note,
        horizon=TUNED_HORIZON,
        airport=settings,
        aircraft=aircraft,
    )
    day = Day(config, in_order([*log.events, *restrictions(instance, airport)]))
    return as_recommended(day, seed) if recommended else day


def _movement(key: Key, flight: RoadefFlight, airport: str) -> ScheduledMovement:
    arrives = flight.destination == airport
    return ScheduledMovement(
        leg=leg_name(CARRIER, key[0], from_minute(flight.leaves).date(), flight.origin),
        arrives=arrives,
        station=flight.origin if arrives else flight.destination,
        scheduled=flight.arrives if arrives else flight.leaves,
        block=flight.arrives - flight.leaves,
        own=True,
        aircraft_type=_TYPE_OF_MODEL.get(flight.aircraft.model, flight.aircraft.model),
        tail=flight.aircraft.tail,
        seats=flight.aircraft.seats,
    )


def _loads(instance: Instance, movements: Mapping[Key, ScheduledMovement]) -> tuple[dict[Key, LegBookings], int]:
    """Who is on each leg, and the MCT: the shortest change of aircraft that was sold.

    Passengers who come or go on by the surface shuttle are local. A connecting group keeps its inbound cabin.
    """
    loads = {key: LegBookings() for key in movements}
    changes = []
    for passengers, legs in instance.itineraries:
        connected = None
        for (key, cabin), (onward, _) in zip(legs, legs[1:] + legs[-1:], strict=True):
            if key not in movements or key == connected:
                continue
            # The last leg is paired with itself, which is never an arrival and then a departure.
            if not movements[key].arrives or onward not in movements or movements[onward].arrives:
                loads[key].local[cabin] += passengers
                continue
            connected, departure = onward, movements[onward]
            loads[key].onward.setdefault(departure.leg, Counter())[cabin] += passengers
            if instance.flights[onward].continues == key[0]:
                loads[key].mct[departure.leg] = instance.flights[onward].aircraft.transit
            else:
                changes.append(departure.scheduled - movements[key].scheduled)
    return loads, max(0, min([*changes, _LONGEST_MCT]) if changes else _USUAL_MCT)


def _grounded_at(instance: Instance, flight: RoadefFlight, delay: int) -> int | None:
    """When the flight's aircraft goes out of service, if it is still out when the flight would leave."""
    outages = (outage for outage in instance.outages if outage.tail == flight.aircraft.tail)
    return next((start for _, start, end in outages if start <= flight.leaves + delay < end), None)


def _erring_words(movement: ScheduledMovement, delay: int, luck: object) -> list[Word]:
    """The instance's delay is one at the gate. What then happens in flight is drawn."""
    left = movement.leaves + delay
    words = measured.announced(movement.leaves, left, Draws(luck, "announced", movement.leg))
    if movement.arrives:
        return measured.flown(movement, luck, at_origin=words, left=left)
    return words if delay >= 0 else _delay_words(movement, delay)


def _delay_words(movement: ScheduledMovement, delay: int) -> list[Word]:
    """An instance has no actual times and no change in the air, so the last word before off-block is exact."""
    left = movement.leaves + delay
    words = [*estimates.gate_delay(movement.leaves, left), Word(left - _LAST_CALL, left)]
    offset = movement.scheduled - movement.leaves
    return estimates.news([Word(at, time + offset) for at, time in words], movement.scheduled)
