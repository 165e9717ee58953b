"""An airport's capacities, read off the traffic that it handled."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from replay.modelling.movement import Movement
from schemas.hubfile import Separation


class Passage(NamedTuple):
    """A movement with the times at which it used the gate and the runway."""

    movement: Movement
    gate: int
    runway: int


def _two_runways(arrivals: int, departures: int) -> Separation:
    return Separation(
        arrival_arrival=arrivals, arrival_departure=0, departure_arrival=0, departure_departure=departures
    )


# From the fewest movements an hour to the most.
_LAYOUTS = (
    Separation.of(3),
    Separation.of(2),
    _two_runways(3, 3),
    _two_runways(2, 2),
    Separation.of(1),
    _two_runways(2, 1),
    _two_runways(1, 2),
    _two_runways(1, 1),
)
_SPARE = 0.1


def longest_queue(passages: Iterable[Passage], separation: Separation) -> int:
    """The longest wait for the runway, in minutes, first come first served."""
    last: dict[bool, int] = {}
    longest = 0
    for wanted, arrives in sorted((p.runway, p.movement.arrives) for p in passages):
        gaps = ((time, separation.between(leader, arrives)) for leader, time in last.items())
        last[arrives] = max([wanted, *(time + gap for time, gap in gaps if gap)])
        longest = max(longest, last[arrives] - wanted)
    return longest


def runway_separation(
    *days: tuple[Sequence[Passage], int], arrivals_an_hour: int = 0, departures_an_hour: int = 0
) -> Separation:
    """The least runway that takes the stated hourly rates and each version of the day, or else the most there is.

    Each version comes with the longest wait that it may be given.
    """

    def suffices(layout: Separation) -> bool:
        busy = arrivals_an_hour * layout.arrival_arrival, departures_an_hour * layout.departure_departure
        minutes_an_hour = sum(busy) if layout.arrival_departure else max(busy)
        return minutes_an_hour <= 60 and all(longest_queue(passages, layout) <= wait for passages, wait in days)

    return next(filter(suffices, _LAYOUTS), _LAYOUTS[-1])


def taxiway_capacity(*days: Iterable[Passage]) -> int:
    """The most aircraft taxiing at once in any of these versions of the day, and a tenth more."""
    peak = 0
    for passages in days:
        taxiing = Counter(minute for _, *ends in passages for minute in range(min(ends), max(ends)))
        peak = max(peak, max(taxiing.values(), default=0))
    return _with_spare(peak)


def night_stays(passages: Iterable[Passage]) -> int:
    """Own aircraft whose first move is to leave. Without tails, as many as keep the count from falling below zero."""
    own = _own_in_order(passages)
    first = {p.movement.tail: p.movement for p in reversed(own) if p.movement.tail}
    if first:
        return sum(not movement.arrives for movement in first.values())
    return -min(accumulate((1 if p.movement.arrives else -1 for p in own), initial=0))


def bays(parked: int, *days: Iterable[Passage]) -> int:
    """The most own aircraft at bays in any of these versions of the day, and a tenth more.

    Data that lacks some legs (international ones, say) gives different counts by tail and by movement: both must fit.
    """
    peak = parked
    for passages in days:
        by_movement = by_tail = parked
        at_bay: dict[str | None, bool] = {}
        for movement, _, _ in _own_in_order(passages):
            change = 1 if movement.arrives else -1
            by_movement += change
            if not movement.tail or at_bay.get(movement.tail) != movement.arrives:
                by_tail += change
            at_bay[movement.tail] = movement.arrives
            peak = max(peak, by_movement, by_tail)
    return _with_spare(peak)


def turnarounds(passages: Iterable[Passage]) -> list[int]:
    """The minutes that own aircraft spent at a bay between two legs, shortest first."""
    arrived: dict[str, int] = {}
    stays = []
    for movement, gate, _ in _own_in_order(passages):
        if movement.tail and movement.arrives:
            arrived[movement.tail] = gate
        elif movement.tail in arrived:
            stays.append(gate - arrived.pop(movement.tail))
    return sorted(stays)


def _own_in_order(passages: Iterable[Passage]) -> list[Passage]:
    return sorted((p for p in passages if p.movement.own), key=lambda p: (p.gate, p.movement.arrives))


def _with_spare(peak: int) -> int:
    return peak + max(2, round(peak * _SPARE))
