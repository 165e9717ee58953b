"""The limits of the airport: runway, taxiways and bays."""

from itertools import product

import numpy as np

from engine.milp.program import INFINITY, Objective, Program, spread
from engine.milp.slots import Slots
from engine.model.airfield import Ints
from engine.model.window import Window


def runway_separation(program: Program, window: Window, slots: Slots) -> None:
    """Any two movements are at least the separation apart (equations 13 to 16).

    A movement shuts the runway for some minutes behind it. Each row takes one minute and admits one of a set of slots
    that all exclude one another, which is far tighter than a row for each pair.
    """
    minutes, at = np.unique(slots.runway, return_inverse=True)
    tables = [window.airfield.separation(minute) for minute in minutes.tolist()]
    kind = slots.arrival.astype(np.int64)
    by_minute = np.array([[[t.between(a, b) for b in (False, True)] for a in (False, True)] for t in tables])
    behind = by_minute[at, kind]
    shut_to_all = behind.min(axis=1)
    column, minute = spread(slots.runway, shut_to_all)
    _at_most_one(program, slots, minute, column)

    for leader, follower in product((0, 1), repeat=2):
        leaders = np.flatnonzero(kind == leader)
        if not (behind[leaders, follower] > shut_to_all[leaders]).any():
            continue
        owner, minute = spread(slots.runway[leaders], behind[leaders, follower])
        column = leaders[owner]
        if leader == follower:
            _at_most_one(program, slots, minute, column)
            continue
        # Two leaders may both fit ahead of one follower, so a row takes only those that also exclude each other.
        age = minute - slots.runway[column]
        share = (age.max() - age) // behind[leaders, leader].min()
        followers = np.flatnonzero(kind == follower)
        for each in np.unique(share):
            mine = share == each
            _at_most_one(program, slots, np.r_[minute[mine], slots.runway[followers]], np.r_[column[mine], followers])


def taxiway_capacity(program: Program, window: Window, slots: Slots, breaches: Objective | None) -> None:
    """In each minute at most `taxiway_capacity` aircraft are taxiing (equations 17 to 19)."""
    column, minute = spread(np.minimum(slots.gate, slots.runway), np.abs(slots.gate - slots.runway))
    minutes, at = np.unique(minute, return_inverse=True)
    room = np.array([window.airfield.taxiway_capacity(m) for m in minutes.tolist()], np.int64)
    for moved in window.moved:
        room -= (minutes >= min(moved.gate, moved.runway)) & (minutes < max(moved.gate, moved.runway))
    room = np.maximum(room, 0)
    binds = _flights_in_each(slots, at, column) > room
    rows = program.add_rows(int(binds.sum()), upper=room[binds])
    program.put(rows[(np.cumsum(binds) - 1)[at[binds[at]]]], column[binds[at]])
    _allow_excess(program, rows, breaches)


def bay_capacity(program: Program, window: Window, slots: Slots, breaches: Objective, elastic: bool) -> None:
    """In each minute at most `bays` own aircraft are parked (equation 20).

    A running total with a column for each minute that can bind keeps the rows short.
    """
    minutes = np.arange(window.now, window.bays.until)
    others = np.cumsum([window.bays.changes.get(m, 0) for m in minutes.tolist()]) + window.bays.parked
    room = np.array([window.airfield.bays(m) for m in minutes.tolist()]) - others

    change = np.array([flight.bay_change for flight in window.flights])
    starts = np.searchsorted(slots.flight, np.arange(len(change)))
    first, last = slots.gate[starts], slots.gate[np.r_[starts[1:], len(slots.gate)] - 1]

    def total(gates: Ints) -> Ints:
        steps = np.bincount(np.minimum(gates - window.now, len(minutes)), change, len(minutes) + 1)
        return np.cumsum(steps[:-1]).astype(np.int64)

    least, most = total(np.where(change > 0, last, first)), total(np.where(change > 0, first, last))
    breaches.constant += np.maximum(least - room, 0).sum()
    room = np.maximum(room, least)
    binding = np.flatnonzero(most > room)
    if not len(binding):
        return
    parked = program.add_columns(len(binding), upper=most[binding], lower=float(least.min()))
    sums = program.add_rows(len(binding), 0, 0)
    program.put(sums, parked, -1)
    program.put(sums[1:], parked[:-1])
    row = np.searchsorted(minutes[binding], slots.gate)
    counted = np.flatnonzero((row < len(binding)) & (change[slots.flight] != 0))
    program.put(sums[row[counted]], counted, change[slots.flight[counted]])
    limits = program.add_rows(len(binding), upper=room[binding])
    program.put(limits, parked)
    _allow_excess(program, limits, breaches if elastic else None)


def _allow_excess(program: Program, rows: Ints, breaches: Objective | None) -> None:
    if breaches is not None:
        excess = program.add_columns(len(rows), upper=INFINITY)
        program.put(rows, excess, -1)
        breaches.add(excess, 1)


def _flights_in_each(slots: Slots, row: Ints, column: Ints) -> Ints:
    flights = int(slots.flight[-1]) + 1
    return np.bincount(np.unique(row * flights + slots.flight[column]) // flights)


def _at_most_one(program: Program, slots: Slots, key: Ints, column: Ints) -> None:
    """A row for each key that more than one flight can reach."""
    at = np.unique(key, return_inverse=True)[1]
    shared = _flights_in_each(slots, at, column) > 1
    rows = program.add_rows(int(shared.sum()), upper=1)
    program.put(rows[(np.cumsum(shared) - 1)[at[shared[at]]]], column[shared[at]])
