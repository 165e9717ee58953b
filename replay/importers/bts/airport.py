"""The `[airport]` and `[aircraft]` sections of a hub file, from the day's own traffic."""

from collections.abc import Mapping
from itertools import chain
from zoneinfo import ZoneInfo

from hubhold.replaying.importers.bts.records import BtsFlight
from hubhold.replaying.synthetic import capacity
from hubhold.replaying.synthetic.capacity import Passage
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.replaying.synthetic.runways import WAKE_SEPARATION, least_runways
from hubhold.replaying.synthetic.taxi import MedianTaxiTimes
from hubhold.schemas.hubfile import AirportSettings
from hubhold.schemas.hubfile.config import AircraftSettings

_FEWEST_TURNAROUNDS = 20
_RUNWAY_WAIT = 5
_TIMETABLE_WAIT = 10
_WALK = 10  # what a passenger needs beyond the quickest turnaround
_LEAST_MCT, _MOST_MCT = 25, 45


class TaxiTimes(MedianTaxiTimes):
    def __init__(self, flights: Mapping[ScheduledMovement, BtsFlight], zone: ZoneInfo) -> None:
        taxied = {leg: flight.taxi_in if leg.arrives else flight.taxi_out for leg, flight in flights.items()}
        super().__init__(taxied, zone)


def hub_settings(
    flights: Mapping[ScheduledMovement, BtsFlight], taxi: TaxiTimes
) -> tuple[AirportSettings, dict[str, AircraftSettings]]:
    def passage(movement: ScheduledMovement, gate: int, minutes: int | None = None) -> Passage:
        minutes = taxi.of(movement) if minutes is None else minutes
        return Passage(movement, gate, gate - minutes if movement.arrives else gate + minutes)

    planned = [passage(movement, movement.scheduled) for movement in flights]
    flown = [
        passage(movement, gate, flight.taxi_in if movement.arrives else flight.taxi_out)
        for movement, flight in flights.items()
        if (gate := flight.arrived if movement.arrives else flight.left) is not None
    ]
    night_stays = capacity.night_stays(flown)
    stays = capacity.turnarounds(flown)
    turnaround = capacity.quickest_turnaround(sorted(chain(*stays.values())))
    settings = {
        "mct": min(_MOST_MCT, max(_LEAST_MCT, (turnaround + _WALK) // 5 * 5)),
        "runways": least_runways((flown, _RUNWAY_WAIT), (planned, _TIMETABLE_WAIT)),
        "wake_separation": WAKE_SEPARATION,
        "taxiway_capacity": capacity.taxiway_capacity(planned, flown),
        "bays": capacity.bays(night_stays, planned, flown),
        "night_stays": night_stays,
        "min_turnaround": turnaround,
        **taxi.settings(),
    }
    aircraft = {
        name: AircraftSettings(min_turnaround=capacity.quickest_turnaround(minutes))
        for name, minutes in stays.items()
        if len(minutes) >= _FEWEST_TURNAROUNDS
    }
    return AirportSettings.model_validate(settings), aircraft
