"""Estimates that an airline could have made: from the milestones passed so far, and from earlier days' flights.

A real time is used in two ways only: as a word at that very minute, and to end the wait for it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from hubhold.replaying.importers.bts.records import BtsFlight
from hubhold.replaying.synthetic.estimates.words import ROUNDING, Word, later_by, news, put_back, shown, worth_sending
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.schemas.hubfile import AirportSettings

EARLIER_DAYS = 14
TAIL_LEAD = 180  # minutes before a leg leaves, at which its aircraft is known
USUAL_TAXI_OUT = 15  # at the far airport, and allowed for in the block time
_FEWEST_FLIGHTS = 3  # for a route's median
_QUICK_TURNAROUND = 30
_FAR_STEP = 10  # the hub hears less often of a wait at another airport than of one at its own gates
_LONGEST_STEP_AT_THE_HUB = 10  # or a departure could be long gone at the time that is shown for it


class MinutesToGate(NamedTuple):
    from_off_block: int
    from_take_off: int
    from_landing: int


class RouteTimes:
    """The median times of earlier flights into the hub, by origin."""

    def __init__(self, earlier: Iterable[BtsFlight]) -> None:
        flown: dict[str, list[tuple[int, int]]] = defaultdict(list)
        taxi_in = []
        for flight in earlier:
            if flight.left is not None and flight.arrived is not None:
                block = flight.arrived - flight.left
                taxi_out = USUAL_TAXI_OUT if flight.taxi_out is None else flight.taxi_out
                flown[flight.origin].append((block, block - taxi_out))
                if flight.taxi_in is not None:
                    taxi_in.append(flight.taxi_in)
        self._taxi_in = median_low(taxi_in) if taxi_in else AirportSettings().taxi_in
        self._medians = {
            origin: (median_low(block for block, _ in times), median_low(flying for _, flying in times))
            for origin, times in flown.items()
            if len(times) >= _FEWEST_FLIGHTS
        }

    def knows(self, arrival: ScheduledMovement) -> bool:
        return arrival.station in self._medians

    def to_gate(self, arrival: ScheduledMovement) -> MinutesToGate:
        """By the timetable, on a route that it does not know."""
        planned = arrival.block, max(arrival.block - USUAL_TAXI_OUT, arrival.block // 2)
        return MinutesToGate(*self._medians.get(arrival.station, planned), self._taxi_in)


def from_milestones(flights: Mapping[ScheduledMovement, BtsFlight], routes: RouteTimes) -> dict[str, list[Word]]:
    """Each leg's estimates of its gate time at the hub. A cancelled leg has none."""
    estimates = {}
    # By tail: when its last leg was scheduled to end, and the words on when it would.
    aircraft: dict[str | None, tuple[int, list[Word]]] = {}
    for movement in sorted(flights, key=lambda movement: movement.leaves):
        flight = flights[movement]
        if flight.left is None:
            continue
        ready = _aircraft_ready(movement, *aircraft[movement.tail]) if movement.tail in aircraft else []
        words = _at_the_gate(movement, flight.left, ready)
        if movement.arrives:
            under_way = _under_way(flight, flight.left, routes.to_gate(movement))
            words = worth_sending([*later_by(movement.block, words), *under_way], movement.scheduled)
            ends = words if flight.arrived is None else [*words, Word(flight.arrived, flight.arrived)]
        else:
            ends = later_by(movement.block, [*words, Word(flight.left, flight.left)])
        estimates[movement.leg] = words
        if movement.tail:
            aircraft[movement.tail] = movement.leaves + movement.block, ends
    return estimates


def _aircraft_ready(movement: ScheduledMovement, due_in: int, comes_in: Sequence[Word]) -> list[Word]:
    """When its aircraft could go again. Two legs that overlap in the timetable show a swap, and say nothing."""
    if due_in >= movement.leaves:
        return []
    known = movement.leaves - TAIL_LEAD
    turnaround = min(movement.leaves - due_in, _QUICK_TURNAROUND)
    return news(
        [Word(max(at, known), max(time + turnaround, movement.leaves)) for at, time in comes_in], movement.leaves
    )


def _at_the_gate(movement: ScheduledMovement, left: int, aircraft_ready: Sequence[Word]) -> list[Word]:
    """A late aircraft is known ahead. Any other delay shows only when the time has run out, and then grows."""
    scheduled, step = movement.leaves, _FAR_STEP if movement.arrives else ROUNDING
    overdue = partial(put_back, step=step, late_since=scheduled)
    if not movement.arrives:
        overdue = partial(overdue, longest=_LONGEST_STEP_AT_THE_HUB)
    words: list[Word] = []
    for at, ready in aircraft_ready:
        if at >= left:
            break
        words += overdue(shown(words, scheduled), at)
        if ready > at and abs(ready - shown(words, scheduled)) >= step:
            words.append(Word(at, ready))
    return [*words, *overdue(shown(words, scheduled), left)]


class _Milestone(NamedTuple):
    at: int
    to_gate: int
    step: int = ROUNDING  # by which it is put back while it is overdue
    patience: int = 0  # minutes before it counts as overdue


def _under_way(flight: BtsFlight, left: int, usual: MinutesToGate) -> list[Word]:
    """A word at each milestone that the records give, and more while the next one is overdue."""
    milestones = [_Milestone(left, usual.from_off_block)]
    if flight.taxi_out is not None:
        milestones.append(_Milestone(left + flight.taxi_out, usual.from_take_off, _FAR_STEP, patience=ROUNDING))
    if flight.arrived is not None:
        if flight.taxi_in is not None:
            milestones.append(_Milestone(flight.arrived - flight.taxi_in, usual.from_landing))
        milestones.append(_Milestone(flight.arrived, 0))
    words = [Word(left, left + usual.from_off_block)]
    for passed, coming in pairwise(milestones):
        due = passed.at + max(passed.to_gate - coming.to_gate, 0) + coming.patience
        words += later_by(coming.to_gate, put_back(due, coming.at, step=coming.step))
        if coming.at != flight.arrived:  # which the `in_block` event tells
            words.append(Word(coming.at, coming.at + coming.to_gate))
    return sorted(words, key=lambda word: word.at)
