"""The airport minute by minute: taxi times and capacities, from the hub file and `airport` events."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from schemas.events import Airport
from schemas.hubfile import BayPeriod, HubConfig, Separation, TaxiRule
from schemas.times import MINUTES_PER_DAY, from_minute, to_minute

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_FOR_EVER = 2**62


@lru_cache(maxsize=4096)
def _utc_offset(zone: str | None, quarter_hour: int) -> int:
    offset = from_minute(quarter_hour * 15).astimezone(ZoneInfo(zone)).utcoffset() if zone else None
    return int(offset.total_seconds()) // 60 if offset else 0


@lru_cache(maxsize=1024)
def _taxi_table(rules: tuple[TaxiRule, ...], default: int, arrival: bool, aircraft_type: str | None) -> Ints:
    table = np.full(MINUTES_PER_DAY, default)
    for rule in reversed(rules):
        minutes = rule.taxi_in if arrival else rule.taxi_out
        if minutes is not None and (not rule.types or aircraft_type in rule.types):
            table[rule.minutes()] = minutes
    return table


@lru_cache(maxsize=64)
def _bay_table(periods: tuple[BayPeriod, ...], default: int) -> list[int]:
    table = np.full(MINUTES_PER_DAY, default)
    for period in reversed(periods):
        table[period.minutes()] = period.bays
    return list(table.tolist())


class Airfield:
    """In the hub file the first rule that matches wins. Events outrank it, and among `changes` the last wins."""

    def __init__(self, config: HubConfig, changes: Sequence[Airport] = ()) -> None:
        self._settings = config.airport
        self._zone = config.timezone
        self._bays = _bay_table(config.airport.bay_periods, config.airport.bays)
        self._taxi: dict[tuple[bool, str | None], Ints] = {}
        self._periods = {
            name: [
                (to_minute(change.from_), to_minute(change.until) if change.until else _FOR_EVER, value)
                for change in reversed(changes)
                if (value := getattr(change, name)) is not None
            ]
            for name in ("runway_separation", "taxiway_capacity", "bays", "mct")
        }
        separations = [config.airport.runway_separation, *(p[2] for p in self._periods["runway_separation"])]
        self.longest_separation: int = max(minutes for each in separations for _, minutes in each)

    def taxi(self, arrival: bool, aircraft_type: str | None, gate: int) -> int:
        return int(self._taxi_table(arrival, aircraft_type)[self._time_of_day(gate)])

    def runway_time(self, arrival: bool, aircraft_type: str | None, gate: int) -> int:
        taxi = self.taxi(arrival, aircraft_type, gate)
        return gate - taxi if arrival else gate + taxi

    def runway_times(self, arrival: bool, aircraft_type: str | None, first: int, last: int) -> Ints:
        """For every gate time from `first` to `last`."""
        gates = np.arange(first, last + 1)
        offset = _utc_offset(self._zone, first // 15)
        if offset == _utc_offset(self._zone, last // 15):
            local = (gates + offset) % MINUTES_PER_DAY
        else:
            local = np.array([self._time_of_day(gate) for gate in range(first, last + 1)])
        taxi = self._taxi_table(arrival, aircraft_type)[local]
        return gates - taxi if arrival else gates + taxi

    def separation(self, minute: int) -> Separation:
        """What a movement at this minute needs behind it."""
        value: Separation = self._in_force("runway_separation", minute, self._settings.runway_separation)
        return value

    def taxiway_capacity(self, minute: int) -> int:
        return int(self._in_force("taxiway_capacity", minute, self._settings.taxiway_capacity))

    def bays(self, minute: int) -> int:
        return int(self._in_force("bays", minute, self._bays[self._time_of_day(minute)]))

    def mct(self, minute: int, usual: int) -> int:
        """For passengers who arrive at this minute, and by the hub file need `usual`."""
        return int(self._in_force("mct", minute, usual))

    def _in_force(self, name: str, minute: int, default: object) -> Any:
        for start, end, value in self._periods[name]:
            if start <= minute < end:
                return value
        return default

    def _time_of_day(self, minute: int) -> int:
        return (minute + _utc_offset(self._zone, minute // 15)) % MINUTES_PER_DAY

    def _taxi_table(self, arrival: bool, aircraft_type: str | None) -> Ints:
        if (arrival, aircraft_type) not in self._taxi:
            default = self._settings.taxi_in if arrival else self._settings.taxi_out
            self._taxi[arrival, aircraft_type] = _taxi_table(self._settings.taxi, default, arrival, aircraft_type)
        return self._taxi[arrival, aircraft_type]
