"""The `[airport]` and `[aircraft]` sections of a hub file, from the day's own traffic."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain
from statistics import median_low
from zoneinfo import ZoneInfo

from hubhold.replaying.importers.bts.records import BtsFlight
from hubhold.replaying.synthetic import capacity
from hubhold.replaying.synthetic.capacity import Passage
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.replaying.synthetic.runways import WAKE_SEPARATION, least_runways
from hubhold.schemas.hubfile import AirportSettings
from hubhold.schemas.hubfile.config import AircraftSettings
from hubhold.schemas.times import from_minute

_HOURS_A_PERIOD = 3
_FEWEST_SAMPLES = 5
_FEWEST_TURNAROUNDS = 20
_RUNWAY_WAIT = 5
_TIMETABLE_WAIT = 10
_WALK = 10  # what a passenger needs beyond the quickest turnaround
_LEAST_MCT, _MOST_MCT = 25, 45
_DEFAULTS = AirportSettings()


class TaxiTimes:
    """Medians by three hours of the local day, or of the whole day where few flights move."""

    def __init__(self, flights: Mapping[ScheduledMovement, BtsFlight], zone: ZoneInfo) -> None:
        self._zone = zone
        samples: dict[tuple[bool, int | None], list[int]] = defaultdict(list)
        for movement, flight in flights.items():
            if minutes := flight.taxi_in if movement.arrives else flight.taxi_out:
                samples[movement.arrives, None].append(minutes)
                samples[movement.arrives, self._period(movement)].append(minutes)
        self._medians: dict[tuple[bool, int | None], int] = {
            (True, None): _DEFAULTS.taxi_in,
            (False, None): _DEFAULTS.taxi_out,
        }
        for key, values in samples.items():
            if key[1] is None or len(values) >= _FEWEST_SAMPLES:
                self._medians[key] = median_low(values)

    def _period(self, movement: ScheduledMovement) -> int:
        return from_minute(movement.scheduled).astimezone(self._zone).hour // _HOURS_A_PERIOD * _HOURS_A_PERIOD

    def _usual(self, arrives: bool, hour: int | None) -> int:
        return self._medians.get((arrives, hour), self._medians[arrives, None])

    def of(self, movement: ScheduledMovement) -> int:
        return self._usual(movement.arrives, self._period(movement))

    def settings(self) -> dict[str, object]:
        def times(hour: int | None) -> dict[str, int]:
            return {"taxi_in": self._usual(True, hour), "taxi_out": self._usual(False, hour)}

        rules = [
            {"from": f"{hour:02}:00", "until": f"{hour + _HOURS_A_PERIOD:02}:00", **times(hour)}
            for hour in range(0, 24, _HOURS_A_PERIOD)
            if times(hour) != times(None)
        ]
        return {**times(None), "taxi": rules}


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
    turnaround = _quickest(sorted(chain(*stays.values())))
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
        name: AircraftSettings(min_turnaround=_quickest(minutes))
        for name, minutes in stays.items()
        if len(minutes) >= _FEWEST_TURNAROUNDS
    }
    return AirportSettings.model_validate(settings), aircraft


def _quickest(stays: list[int]) -> int:
    """Not the very quickest of many, which is usually a slip in the records."""
    return min(stays[len(stays) // 50], _DEFAULTS.min_turnaround * 2) if stays else _DEFAULTS.min_turnaround
