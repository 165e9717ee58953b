"""An airport's settings and restrictions, from an instance's hourly rates, fleet and timetable."""

from collections.abc import Iterator, Mapping

from replay.importers.roadef.instance import CANCELLED, Instance, Key, Rates
from replay.modelling import capacity
from replay.modelling.capacity import Passage
from replay.modelling.estimates import FORESIGHT
from replay.modelling.movement import Movement
from schemas.events import Airport
from schemas.hubfile import AirportSettings, Separation
from schemas.times import from_minute

_DEFAULTS = AirportSettings()  # an instance has no taxi times
_TIMETABLE_WAIT = 10
_LONGEST_SEPARATION = 120


def airport_settings(instance: Instance, airport: str, movements: Mapping[Key, Movement], mct: int) -> AirportSettings:
    def passage(movement: Movement, delay: int = 0) -> Passage:
        gate = movement.scheduled + delay
        return Passage(movement, gate, gate - _DEFAULTS.taxi_in if movement.arrives else gate + _DEFAULTS.taxi_out)

    planned = [passage(movement) for movement in movements.values()]
    disrupted = [
        passage(movement, delay)
        for key, movement in movements.items()
        if (delay := instance.delays.get(key, 0)) != CANCELLED
    ]
    rates = instance.rates.get(airport, [Rates(0, 0)])
    fleet = [instance.flights[key].aircraft for key in movements]
    night_stays = sum(aircraft.starts_at == airport for aircraft in instance.aircraft.values() if aircraft.seats)
    return AirportSettings(
        mct=mct,
        runway_separation=capacity.runway_separation(
            (planned, _TIMETABLE_WAIT),
            arrivals_an_hour=max(rate.arrivals for rate in rates),
            departures_an_hour=max(rate.departures for rate in rates),
        ),
        taxiway_capacity=capacity.taxiway_capacity(planned, disrupted),
        bays=capacity.bays(night_stays, planned, disrupted),
        night_stays=night_stays,
        # The hub file has one figure, and no rotation of the timetable may fall short of it.
        min_turnaround=min([aircraft.turnaround for aircraft in fleet] + capacity.turnarounds(planned)[:1]),
    )


def restrictions(instance: Instance, airport: str, usual: Separation) -> Iterator[Airport]:
    """A cut in the hourly rates, as the separations that give those rates. A closure is the longest there can be."""
    for _, start, end, rates in (r for r in instance.restrictions if r.airport == airport):
        closed = min(end - start, _LONGEST_SEPARATION)
        departures, arrivals = (-(-60 // rate) if rate else closed for rate in rates)
        separation = usual.model_copy(
            update={
                "arrival_arrival": max(arrivals, usual.arrival_arrival),
                "departure_departure": max(departures, usual.departure_departure),
            }
        )
        yield Airport.model_validate(
            {
                "hub": airport,
                "at": from_minute(min(start, instance.recovery_starts or start - FORESIGHT)),
                "from": from_minute(start),
                "until": from_minute(end),
                "runway_separation": separation,
            }
        )
