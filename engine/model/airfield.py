"""The airport minute by minute: taxi times, runways and capacities, from the hub file and `airport` events."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import chain, pairwise
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from hubhold.engine.model.arrays import Ints
from hubhold.engine.model.runways import Layout, RunwayId, layout_of
from hubhold.schemas.events import Airport
from hubhold.schemas.hubfile import BayPeriod, Curfew, HubConfig, TaxiRule
from hubhold.schemas.times import FOR_EVER, MINUTES_PER_DAY, from_minute, to_minute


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
def _bay_table(periods: tuple[BayPeriod, ...], default: int) -> Ints:
    table = np.full(MINUTES_PER_DAY, default)
    for period in reversed(periods):
        table[period.minutes()] = period.bays
    return table


@lru_cache(maxsize=64)
def _curfew_table(curfews: tuple[Curfew, ...], arrival: bool) -> list[bool]:
    operation = "arrivals" if arrival else "departures"
    shut = {minute for curfew in curfews if operation in curfew.applies_to for minute in curfew.minutes()}
    return [minute in shut for minute in range(MINUTES_PER_DAY)] if shut else []


class Airfield:
    """In the hub file the first rule that matches wins. Events outrank it, and among `changes` the last wins."""

    def __init__(self, config: HubConfig, changes: Sequence[Airport] = (), now: int = 0) -> None:
        self._settings = config.airport
        self._zone = config.timezone
        # Around the present the offset from UTC is looked up once, unless the clocks change.
        offsets = {_utc_offset(self._zone, (now + days * MINUTES_PER_DAY) // 15) for days in (-2, 3)}
        self._steady = range(now - 2 * MINUTES_PER_DAY, now + 3 * MINUTES_PER_DAY) if len(offsets) == 1 else range(0)
        self._offset = offsets.pop()
        self._bays = _bay_table(config.airport.bay_periods, config.airport.bays)
        self._taxi: dict[tuple[bool, str | None], Ints] = {}
        self._periods = {
            name: [
                (to_minute(change.from_), to_minute(change.until) if change.until else FOR_EVER, value)
                for change in reversed(changes)
                if (value := getattr(change, name)) is not None
            ]
            for name in ("taxiway_capacity", "bays", "mct")
        }
        self._changes = changes
        # A closure with no end in sight still has to leave a plan, which assumes that it ends after tomorrow.
        self._reopens = (now // MINUTES_PER_DAY + 2) * MINUTES_PER_DAY
        ends = (to_minute(time) for change in changes for time in (change.from_, change.until) if time)
        self._breaks = sorted({self._reopens, *ends})
        self._layouts: dict[int, Layout] = {}
        self._curfews = config.airport.curfews
        airport, wakes = config.airport, config.airport.wake_separation
        tables = [
            airport.runway_separation,
            *(r.separation for r in airport.runways),
            *(c.runway_separation for c in changes),
        ]
        behind = (row.values() for table in (wakes.arrival, wakes.departure) for row in table.values())
        self.longest_separation: int = max(chain((m for table in tables if table for _, m in table), *behind))
        taxi_times = (minutes or 0 for rule in airport.taxi for minutes in (rule.taxi_in, rule.taxi_out))
        self.longest_taxi = max(airport.taxi_in, airport.taxi_out, *taxi_times)
        self.runways: tuple[RunwayId, ...] = tuple(runway.name for runway in airport.runways) or (None,)

    def taxi(self, arrival: bool, aircraft_type: str | None, gate: int) -> int:
        return self._taxi_table(arrival, aircraft_type).item(self._time_of_day(gate))

    def runway_time(self, arrival: bool, aircraft_type: str | None, gate: int) -> int:
        taxi = self.taxi(arrival, aircraft_type, gate)
        return gate - taxi if arrival else gate + taxi

    def runway_times(self, arrival: bool, aircraft_type: str | None, first: int, last: int) -> Ints:
        """For every gate time from `first` to `last`."""
        gates = np.arange(first, last + 1)
        taxi = self._taxi_table(arrival, aircraft_type)[self._times_of_day(gates)]
        return gates - taxi if arrival else gates + taxi

    def layout(self, minute: int) -> Layout:
        """A movement needs the separations that are in force at its own minute behind it."""
        period = bisect_right(self._breaks, minute)
        if period not in self._layouts:
            in_force = [
                change
                for change in self._changes
                if to_minute(change.from_) <= minute and (change.until is None or minute < to_minute(change.until))
            ]
            layout = layout_of(self._settings, in_force)
            closed_for_good = minute >= self._reopens and not all(layout.serving.values())
            self._layouts[period] = layout_of(self._settings, []) if closed_for_good else layout
        return self._layouts[period]

    def layouts(self, start: int, end: int) -> list[tuple[int, int, Layout]]:
        """The periods from `start` up to `end`, each with its first minute and the one after its last."""
        edges = [start, *(minute for minute in self._breaks if start < minute < end), end]
        return [(first, after, self.layout(first)) for first, after in pairwise(edges)]

    def hour(self, minute: int) -> int:
        """The first minute of its hour on the local clock."""
        return minute - self._time_of_day(minute) % 60

    def curfew(self, arrival: bool, minute: int) -> tuple[int, int] | None:
        """The first curfew on the runway that is not over at this minute: its first minute, and the one after it."""
        shut = _curfew_table(self._curfews, arrival)
        if not shut:
            return None
        start = minute
        while not shut[self._time_of_day(start)]:
            start += 1
        end = start
        while shut[self._time_of_day(end)] and end < start + MINUTES_PER_DAY:
            end += 1
        while shut[self._time_of_day(start - 1)] and start > end - MINUTES_PER_DAY:
            start -= 1
        return start, end

    def taxiway_capacity(self, minute: int) -> int:
        return int(self._in_force("taxiway_capacity", minute, self._settings.taxiway_capacity))

    @cached_property
    def least_taxiway_capacity(self) -> int:
        """At any time."""
        return int(min([self._settings.taxiway_capacity, *(each for *_, each in self._periods["taxiway_capacity"])]))

    def bays(self, minute: int) -> int:
        return int(self._in_force("bays", minute, self._bays[self._time_of_day(minute)]))

    def taxiway_capacities(self, minutes: Ints) -> Ints:
        return self._changed("taxiway_capacity", minutes, np.full(len(minutes), self._settings.taxiway_capacity))

    def bay_counts(self, minutes: Ints) -> Ints:
        """For consecutive minutes."""
        return self._changed("bays", minutes, self._bays[self._times_of_day(minutes)])

    def mct(self, minute: int, usual: int) -> int:
        """For passengers who arrive at this minute, and by the hub file need `usual`."""
        return int(self._in_force("mct", minute, usual))

    def _changed(self, name: str, minutes: Ints, usual: Ints) -> Ints:
        for start, end, value in reversed(self._periods[name]):
            usual[(start <= minutes) & (minutes < end)] = value
        return usual

    def _times_of_day(self, minutes: Ints) -> Ints:
        if len(minutes) and minutes.item(0) in self._steady and minutes.item(-1) in self._steady:
            return (minutes + self._offset) % MINUTES_PER_DAY
        return np.array([self._time_of_day(minute) for minute in minutes.tolist()], np.int64)

    def _in_force(self, name: str, minute: int, default: object) -> Any:
        for start, end, value in self._periods[name]:
            if start <= minute < end:
                return value
        return default

    def _time_of_day(self, minute: int) -> int:
        return (
            minute + (self._offset if minute in self._steady else _utc_offset(self._zone, minute // 15))
        ) % MINUTES_PER_DAY

    def _taxi_table(self, arrival: bool, aircraft_type: str | None) -> Ints:
        if (arrival, aircraft_type) not in self._taxi:
            default = self._settings.taxi_in if arrival else self._settings.taxi_out
            self._taxi[arrival, aircraft_type] = _taxi_table(self._settings.taxi, default, arrival, aircraft_type)
        return self._taxi[arrival, aircraft_type]
