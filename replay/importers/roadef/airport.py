"""An airport's settings and restrictions, from an instance's hourly rates, fleet and timetable."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from hubhold.replaying.importers.roadef.instance import CANCELLED, Instance, Key, Rates
from hubhold.replaying.synthetic import capacity
from hubhold.replaying.synthetic.capacity import Passage
from hubhold.replaying.synthetic.estimates import FORESIGHT
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.replaying.synthetic.runways import WAKE_SEPARATION, least_runways
from hubhold.schemas.events import Airport
from hubhold.schemas.hubfile import AirportSettings
from hubhold.schemas.hubfile.config import AircraftSettings
from hubhold.schemas.times import from_minute

_DEFAULTS = AirportSettings()  # an instance has no taxi times
_TIMETABLE_WAIT = 10


def airport_settings(
    instance: Instance, airport: str, movements: Mapping[Key, ScheduledMovement], mct: int
) -> AirportSettings:
    planned = [_passage(movement) for movement in movements.values()]
    disrupted = [
        _passage(movement, delay)
        for key, movement in movements.items()
        if (delay := instance.delays.get(key, 0)) != CANCELLED
    ]
    rates = instance.rates.get(airport, [Rates(0, 0)])
    arrivals, departures = max(rate.arrivals for rate in rates), max(rate.departures for rate in rates)
    # An instance counts gate times and a hub file runway times, so taxiing can crowd an hour past the stated rate.
    arrivals = arrivals and max(arrivals, capacity.busiest_hour(planned, arrives=True))
    departures = departures and max(departures, capacity.busiest_hour(planned, arrives=False))
    night_stays = sum(aircraft.starts_at == airport for aircraft in instance.aircraft.values() if aircraft.seats)
    return AirportSettings(
        mct=mct,
        runways=least_runways((planned, _TIMETABLE_WAIT), arrivals_an_hour=arrivals, departures_an_hour=departures),
        wake_separation=WAKE_SEPARATION,
        arrivals_per_hour=arrivals or None,
        departures_per_hour=departures or None,
        taxiway_capacity=capacity.taxiway_capacity(planned, disrupted),
        bays=capacity.bays(night_stays, planned, disrupted),
        night_stays=night_stays,
    )


def aircraft_settings(instance: Instance, movements: Mapping[Key, ScheduledMovement]) -> dict[str, AircraftSettings]:
    """A type has one turnaround, and it may not rule out a stop that the timetable makes in the transit time."""
    quickest = defaultdict(list)
    for key, movement in movements.items():
        quickest[movement.aircraft_type or ""].append(instance.flights[key].aircraft.turnaround)
    for name, stays in capacity.turnarounds(map(_passage, movements.values())).items():
        quickest[name].append(stays[0])
    return {name: AircraftSettings(min_turnaround=min(minutes)) for name, minutes in sorted(quickest.items())}


def restrictions(instance: Instance, airport: str) -> Iterator[Airport]:
    for _, start, end, rates in (r for r in instance.restrictions if r.airport == airport):
        yield Airport.model_validate(
            {
                "hub": airport,
                "at": from_minute(min(start, instance.recovery_starts or start - FORESIGHT)),
                "from": from_minute(start),
                "until": from_minute(end),
                "arrivals_per_hour": rates.arrivals,
                "departures_per_hour": rates.departures,
            }
        )


def _passage(movement: ScheduledMovement, delay: int = 0) -> Passage:
    gate = movement.scheduled + delay
    return Passage(movement, gate, gate - _DEFAULTS.taxi_in if movement.arrives else gate + _DEFAULTS.taxi_out)
