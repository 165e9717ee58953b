"""An airport's capacities, read off the traffic that it handled."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.schemas.hubfile import AirportSettings

_SPARE = 0.1


class Passage(NamedTuple):
    """A movement with the times at which it used the gate and the runway."""

    movement: ScheduledMovement
    gate: int
    runway: int


def busiest_hour(passages: Iterable[Passage], arrives: bool) -> int:
    """The most landings, or take-offs, in one clock hour."""
    return max(Counter(p.runway // 60 for p in passages if p.movement.arrives == arrives).values(), default=0)


def taxiway_capacity(*days: Iterable[Passage]) -> int:
    """The most aircraft taxiing at once in any of these versions of the day, and a tenth more."""
    peak = 0
    for passages in days:
        taxiing = Counter(minute for _, *ends in passages for minute in range(min(ends), max(ends)))
        peak = max(peak, max(taxiing.values(), default=0))
    return with_spare(peak)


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
    return with_spare(peak)


def turnarounds(passages: Iterable[Passage]) -> dict[str, list[int]]:
    """By type, the minutes that own aircraft spent at a bay between two legs, shortest first."""
    arrived: dict[str, int] = {}
    stays = defaultdict(list)
    for movement, gate, _ in _own_in_order(passages):
        if movement.tail and movement.arrives:
            arrived[movement.tail] = gate
        elif movement.tail in arrived:
            stays[movement.aircraft_type or ""].append(gate - arrived.pop(movement.tail))
    return {name: sorted(minutes) for name, minutes in sorted(stays.items())}


def quickest_turnaround(stays: list[int]) -> int:
    """Of stays that are sorted. Not the very quickest of many, which is usually a slip in the records."""
    usual = AirportSettings().min_turnaround
    return min(stays[len(stays) // 50], usual * 2) if stays else usual


def _own_in_order(passages: Iterable[Passage]) -> list[Passage]:
    return sorted((p for p in passages if p.movement.own), key=lambda p: (p.gate, p.movement.arrives))


def with_spare(peak: int) -> int:
    return peak + max(2, round(peak * _SPARE))
