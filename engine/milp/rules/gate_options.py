"""What is chosen: a binary column for each flight and gate minute that is open to it (equations 6 to 11).

    sum over t of x[f,t] = 1        for each flight f

`Program` adds those rows itself. A flight's window needs no row, because a minute outside it has no column.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubhold.engine.milp.search.program import NONE, Mask, Program, spread
from hubhold.engine.model.arrays import Ints
from hubhold.engine.model.window import PAST_LIMIT_POINTS, PAST_WINDOW_POINTS, Window
from hubhold.schemas.times import FOR_EVER

_KEY_STRIDE = 2**32  # over twice any minute since the epoch: times are read up to the year 2999, which is under 2**30


def sort_key(number: Ints, minute: Ints) -> Ints:
    """One integer that sorts as the pair does, so that one `searchsorted` looks up many pairs."""
    return number * _KEY_STRIDE + minute


@dataclass(frozen=True)
class GateOptions:
    """Arrays with an entry for each option, in order of flight and minute. An option's index is its column.

    After the window's flights come any whose times are settled, with one option each and no `runway_time`.
    """

    flight: Ints
    gate: Ints
    runway_time: Ints

    @cached_property
    def starts(self) -> Ints:
        return self.flight.searchsorted(np.arange(self.flight[-1] + 1))

    @cached_property
    def stops(self) -> Ints:
        return np.append(self.starts[1:], len(self.flight))

    @cached_property
    def first(self) -> Ints:
        return self.gate[self.starts]

    @cached_property
    def last(self) -> Ints:
        return self.gate[self.stops - 1]

    @cached_property
    def _keys(self) -> Ints:
        return sort_key(self.flight, self.gate)

    def after(self, flight: Ints, minute: Ints) -> Ints:
        """For each flight, the first of its options after that minute, or else the end of them."""
        return self._keys.searchsorted(sort_key(flight, np.maximum(minute, -1)), "right")

    def of(self, flight: Ints) -> tuple[Ints, Ints]:
        """Every option of each of these flights, after the place of its flight among them."""
        return spread(self.starts[flight], self.stops[flight] - self.starts[flight])

    def only(self, kept: Mask) -> "GateOptions":
        return GateOptions(self.flight[kept], self.gate[kept], self.runway_time[kept])

    def with_settled(self, gates: list[int]) -> "GateOptions":
        more = self.flight[-1] + 1 + np.arange(len(gates))
        return GateOptions(np.concatenate((self.flight, more)), np.concatenate((self.gate, gates)), self.runway_time)


def every_minute(window: Window, overrun: int) -> GateOptions:
    """Of each window, and `overrun` more."""
    first, last = np.array(
        [(f.first_feasible, max(f.first_feasible, f.latest_without_breach)) for f in window.flights]
    ).T
    return between(window, first, last + overrun)


def between(window: Window, first: Ints, last: Ints) -> GateOptions:
    """For each flight, every minute from its first to its last. In a frozen window a fixed flight has only its time."""
    if window.frozen:
        fixed = np.array([NONE if flight.fixed is None else flight.fixed for flight in window.flights])
        first, last = np.where(fixed == NONE, (first, last), fixed)
    flight, gate = spread(first, last - first + 1)
    kinds: dict[tuple[bool, str | None], int] = {}
    kind = np.array([kinds.setdefault((f.arrival, f.aircraft_type), len(kinds)) for f in window.flights])
    start, end = int(first.min()), int(last.max())
    runway_times = np.array([window.airfield.runway_times(*each, start, end) for each in kinds])
    return GateOptions(flight, gate, runway_times[kind[flight], gate - start])


def past_the_window(program: Program, window: Window, options: GateOptions) -> None:
    """Each minute past a window's end is a breach, and a worse one if it is past a crew limit, slot, curfew or pin.

    With end = `latest_without_breach`, and limit = the later of that and the flight's `deadline`:

        points of x[f,t] = PAST_WINDOW_POINTS * max(t - end, 0) + PAST_LIMIT_POINTS * max(t - limit, 0)

    The points of a flight's first option cannot be avoided, so they are taken off all its options into a constant.
    """
    count = len(options.runway_time)
    flight, gate = options.flight[:count], options.gate[:count]
    ends = np.array(
        [(f.latest_without_breach, max(f.deadline or FOR_EVER, f.latest_without_breach)) for f in window.flights]
    )[flight]
    points = np.maximum(gate[:, None] - ends, 0) @ (PAST_WINDOW_POINTS, PAST_LIMIT_POINTS)
    least = points[options.starts[: len(window.flights)]]
    program.fixed_points += int(least.sum())
    program.set(program.options[:count], points=points - least[flight], minute=gate)


def rotations(program: Program, window: Window, options: GateOptions) -> None:
    """A departure d has left by a minute only if the arrival a of its aircraft came in a turnaround before.

        by(d,t) <= by(a, t - turnaround)        for each option t of d

    Minutes by which even a's last option has turned round need no row. Nor does an arrival that is not being planned,
    which is in d's window already.
    """
    index = {flight.leg: place for place, flight in enumerate(window.flights)}
    pairs = [(index[f.leg], index[f.inbound], f.turnaround) for f in window.flights if f.inbound in index and f.inbound]
    departure, arrival, turnaround = np.array(pairs, np.int64).reshape(-1, 3).T
    starts = options.starts[departure]
    pair, option = spread(starts, options.after(departure, options.last[arrival] + turnaround - 1) - starts)
    rows, arrival = program.add_rows(len(option)), arrival[pair]
    program.put_runs(rows, starts[pair], option + 1)
    program.put_runs(rows, options.starts[arrival], options.after(arrival, options.gate[option] - turnaround[pair]), -1)
