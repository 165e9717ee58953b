"""The limits that may be exceeded when nothing fits: taxiways and bays."""

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions, sort_key
from hubhold.engine.milp.search.program import Program, spread
from hubhold.engine.model.arrays import Ints
from hubhold.engine.model.window import Window


def taxiway_capacity(program: Program, window: Window, options: GateOptions, elastic: bool) -> None:
    """In each minute at most `taxiway_capacity` aircraft are taxiing (equations 17 to 19).

    Option (f, t) taxis in minute m if min(t, r(f,t)) <= m < max(t, r(f,t)). With room(m) = the capacity less the
    flights that have moved and are still taxiing, or 0 if that is negative:

        (sum of x[f,t] over the options that taxi in m) - excess[m] <= room(m)

    A minute in which too few flights could be taxiing to break this has no row.
    """
    flight, gate = options.flight[: len(options.runway_time)], options.gate[: len(options.runway_time)]
    enters, leaves = np.minimum(gate, options.runway_time), np.maximum(gate, options.runway_time)
    # Among a flight's options with one taxi time, those that taxi in a given minute are consecutive.
    opens = np.concatenate(([True], (np.diff(flight) != 0) | (np.diff(leaves - enters) != 0)))
    stretch, starts = opens.cumsum() - 1, opens.nonzero()[0]
    owner, minute = spread(enters[starts], leaves[np.append(starts[1:], len(gate)) - 1] - enters[starts])
    minutes = np.arange(window.now, leaves.max())
    room = window.airfield.taxiway_capacities(minutes)
    for moved in window.moved:
        start, end = sorted((moved.gate, moved.runway_time))
        room[max(start - window.now, 0) : max(end - window.now, 0)] -= 1
    room = np.maximum(room, 0)
    binds = np.bincount(minute - window.now, minlength=len(minutes)) > room
    rows = program.add_rows(int(binds.sum()), upper=room[binds])
    kept = binds[minute - window.now]
    keys = sort_key(owner[kept], minute[kept])
    first, after = (sort_key(stretch, edge).searchsorted(keys, "right") for edge in (leaves, enters))
    program.put_runs(rows[(binds.cumsum() - 1)[minute[kept] - window.now]], first, after)
    _allow_excess(program, rows, elastic)


def bay_capacity(program: Program, window: Window, options: GateOptions, elastic: bool) -> None:
    """In each minute at most `bays` own aircraft are parked (equation 20).

    change(f) is +1 for a flight that takes a bay, -1 for one that frees a bay, and otherwise 0. room(m) is the bays
    less the aircraft parked apart from these changes. The rule is

        (sum over f of change(f) * by(f,m)) - excess[m] <= room(m)

    The sum is at its smallest, least(m), when arrivals take their last option and departures their first. The rows
    count up from there, over the flights with first option <= m < last option:

        (sum of by(f,m) over those that take a bay) + (sum of 1 - by(f,m) over those that free one) - excess[m]
            <= max(room(m) - least(m), 0)

    No plan avoids max(least(m) - room(m), 0), so those points are a constant. A minute that cannot overflow has no row.
    """
    minutes = np.arange(window.now, window.bays.until)

    def total(gates: Ints, changes: Ints) -> Ints:
        steps = np.bincount(np.minimum(gates - window.now, len(minutes)), changes, len(minutes) + 1)
        return steps[:-1].cumsum().astype(np.int64)

    others = total(*np.array(list(window.bays.changes.items()), np.int64).reshape(-1, 2).T) + window.bays.parked
    room = window.airfield.bay_counts(minutes) - others
    change = np.array([flight.bay_change for flight in window.flights])
    first, last = options.first[: len(change)], options.last[: len(change)]
    least, most = total(np.where(change > 0, last, first), change), total(np.where(change > 0, first, last), change)
    program.fixed_points += int(np.maximum(least - room, 0).sum())
    room = np.maximum(room, least)
    binding = (most > room).nonzero()[0]
    # A flight is counted by its options that hold the bay, so that one left without an option holds none.
    rows = program.add_rows(len(binding), upper=(room - least)[binding])
    start, end = (minutes[binding].searchsorted(edge) for edge in (first, last))
    flight, row = spread(start, (end - start) * (change != 0))
    split = options.after(flight, minutes[binding[row]])
    takes = change[flight] > 0
    program.put_runs(
        rows[row], np.where(takes, options.starts[flight], split), np.where(takes, split, options.stops[flight])
    )
    _allow_excess(program, rows, elastic)


def _allow_excess(program: Program, rows: Ints, elastic: bool) -> None:
    """Adds excess[m] to each row, at one breach point an aircraft. Unless `elastic`, there is no excess."""
    if elastic:
        program.put(rows, program.add_columns(len(rows), points=1, comes_with=rows, share=np.inf), -1)
