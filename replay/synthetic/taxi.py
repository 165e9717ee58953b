"""An airport's usual taxi times, from those that its flights took."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import median_low
from zoneinfo import ZoneInfo

from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.schemas.hubfile import AirportSettings
from hubhold.schemas.times import from_minute

_HOURS_A_PERIOD = 3
_FEWEST_SAMPLES = 5
_DEFAULTS = AirportSettings()


class MedianTaxiTimes:
    """Medians by three hours of the local day, or of the whole day where few flights move."""

    def __init__(self, taxied: Mapping[ScheduledMovement, int | None], zone: ZoneInfo) -> None:
        self._zone = zone
        samples: dict[tuple[bool, int | None], list[int]] = defaultdict(list)
        for movement, minutes in taxied.items():
            if minutes:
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
