"""The daily timetable: the network's lines, given times at which the runway and the taxiways are free."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count

from hubhold.replaying.generator import network
from hubhold.replaying.generator.network import BANKS, BLOCK, FLEET, PEAK_MINUTES, TAXI
from hubhold.replaying.synthetic.draws import Draws
from hubhold.schemas.aircraft import BODY_OF_TYPE
from hubhold.schemas.hubfile import Separation
from hubhold.schemas.times import MINUTES_PER_DAY

TAXIWAY_CAPACITY = 10
_COPIES_A_PAIR = 3  # of the network, on one runway for arrivals and one for departures
_ROUND_TRIES = 300


@dataclass(frozen=True, slots=True)
class DailyLeg:
    """One movement of every day, `minute` minutes after local midnight."""

    carrier: str
    number: int
    arrives: bool
    station: str
    minute: int
    aircraft_type: str
    tail: str | None = None


def runway_pairs(scale: int) -> int:
    """0 where a single runway takes both arrivals and departures."""
    return 0 if scale < _COPIES_A_PAIR else -(-scale // _COPIES_A_PAIR)


def separation_at(scale: int) -> Separation:
    if not runway_pairs(scale):
        return Separation.of(2 // scale)
    return Separation(arrival_arrival=1, arrival_departure=0, departure_arrival=0, departure_departure=1)


class _Airfield:
    """The runway and taxiway minutes that are taken, on a day that repeats."""

    def __init__(self, scale: int) -> None:
        self._separation = separation_at(scale)
        self._capacity = TAXIWAY_CAPACITY * scale
        self._runways = max(1, runway_pairs(scale))
        self._blocked: Counter[tuple[bool, int]] = Counter()
        self._taxiing: Counter[int] = Counter()

    def free(self, arrives: bool, minute: int, aircraft_type: str) -> bool:
        runway, taxiing = _path(arrives, minute, aircraft_type)
        has_runway = self._blocked[arrives, runway] < self._runways
        return has_runway and all(self._taxiing[m] < self._capacity for m in taxiing)

    def take(self, daily_leg: DailyLeg) -> None:
        runway, taxiing = _path(daily_leg.arrives, daily_leg.minute, daily_leg.aircraft_type)
        self._taxiing.update(taxiing)
        for arrives in (True, False):
            gap = self._separation.between(daily_leg.arrives, arrives)
            self._blocked.update((arrives, m % MINUTES_PER_DAY) for m in range(runway - gap + 1, runway + gap))


def _path(arrives: bool, minute: int, aircraft_type: str) -> tuple[int, list[int]]:
    """The runway minute and the taxiing minutes of a gate time."""
    taxi_in, taxi_out = TAXI[BODY_OF_TYPE[aircraft_type]][minute % MINUTES_PER_DAY in PEAK_MINUTES]
    first, last = (minute - taxi_in, minute) if arrives else (minute, minute + taxi_out)
    return (first if arrives else last) % MINUTES_PER_DAY, [m % MINUTES_PER_DAY for m in range(first, last)]


@cache
def timetable(scale: int) -> tuple[DailyLeg, ...]:
    """`scale` copies of the network, each with its own times. As at a real airline, it is the same on every day."""
    daily_legs: list[DailyLeg] = []
    lines = [line.split() for line in network.LINES.strip().splitlines()]
    airfield = _Airfield(scale)
    numbers = [count(100 + 300 * copy, 2) for copy in range(scale)]
    for index, (aircraft_type, *trips) in enumerate(lines):
        for copy in range(scale):
            daily_legs += _line(aircraft_type, _tail(copy * len(lines) + index), trips, numbers[copy], airfield)
    for carrier, station, aircraft_type, hours in re.findall(r"(\w\w) (\w+) (\w+)((?: \d+\b)+)", network.VISITORS):
        for hour in hours.split():
            for copy in range(scale):
                daily_legs += _visit(carrier, next(numbers[copy]), station, aircraft_type, int(hour), airfield)
    return tuple(sorted(daily_legs, key=lambda daily_leg: daily_leg.minute))


def _tail(index: int) -> str:
    return "5Y-" + "".join(chr(ord("A") + place % 26) for place in (23 + index // 676, index // 26, index))


def _line(
    aircraft_type: str, tail: str, trips: list[str], numbers: Iterator[int], airfield: _Airfield
) -> list[DailyLeg]:
    """One aircraft's day. Times are drawn until they can be flown, from banks that widen if they are full."""
    draws = Draws("line", tail)
    turnaround = FLEET[aircraft_type].turnaround
    stops = [(int(out), station, int(back)) for out, station, back in (trip.split("-") for trip in trips)]

    def draw(arrives: bool, bank: int, earliest: int, attempt: int) -> int | None:
        day, bank = divmod(bank, len(BANKS))
        first, last = BANKS[bank].arrivals if arrives else BANKS[bank].departures
        wider = attempt // _ROUND_TRIES * 5
        first, last = max(first - wider, earliest - day * MINUTES_PER_DAY), min(last + wider, MINUTES_PER_DAY - 5)
        grid = 1 if wider else 5
        free = (m for m in draws.shuffled(range(first, last + 1)) if m % grid == 0)
        return next((m + day * MINUTES_PER_DAY for m in free if airfield.free(arrives, m, aircraft_type)), None)

    for attempt in count():
        times: list[int] = []
        ready = 0
        for out, station, back in stops:
            leaves = draw(False, out, ready, attempt)
            lands = None if leaves is None else draw(True, back, leaves + 2 * BLOCK[station] + turnaround, attempt)
            if leaves is None or lands is None:
                break
            times += leaves, lands
            ready = lands + turnaround
        if len(times) == 2 * len(stops) and ready <= times[0] + MINUTES_PER_DAY:
            break

    daily_legs = []
    for (_, station, _), leaves, lands in zip(stops, times[::2], times[1::2], strict=True):
        number = next(numbers)
        daily_legs.append(DailyLeg(network.CARRIER, number, False, station, leaves, aircraft_type, tail))
        daily_legs.append(
            DailyLeg(network.CARRIER, number + 1, True, station, lands % MINUTES_PER_DAY, aircraft_type, tail)
        )
    for daily_leg in daily_legs:
        airfield.take(daily_leg)
    return daily_legs


def _visit(
    carrier: str, number: int, station: str, aircraft_type: str, hour: int, airfield: _Airfield
) -> list[DailyLeg]:
    draws = Draws("visit", carrier, number)
    wanted = hour * 60 + 5 * draws.between(0, 11)
    daily_legs = []
    for arrives in (True, False):
        round_first = (*range(wanted, wanted + 30, 5), *range(wanted, wanted + MINUTES_PER_DAY))
        minute = next(m for m in round_first if airfield.free(arrives, m, aircraft_type))
        daily_legs.append(
            DailyLeg(carrier, number + (not arrives), arrives, station, minute % MINUTES_PER_DAY, aircraft_type)
        )
        airfield.take(daily_legs[-1])
        wanted = minute + (95 if BODY_OF_TYPE[aircraft_type] == "wide" else 45)
    return daily_legs
