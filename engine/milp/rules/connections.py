"""Connections (equations 4, 5 and 12), without big-M.

A departure minute at which a group is surely on board, or surely left behind, only needs a price. Each minute in doubt
gets a column, "it leaves then without the group", which has to be taken unless the feeder is early enough.
"""

from collections.abc import Mapping

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.groups import Groups, as_arrays
from hubhold.engine.milp.rules.prices import BUSINESS, ECONOMY, DelayCurve
from hubhold.engine.milp.rules.seats import Needs
from hubhold.engine.milp.search.program import NONE, Program, spread
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Window

Ranges = tuple[Ints, Ints]


def connections(
    program: Program, window: Window, slots: GateOptions, curve: DelayCurve, index: Mapping[str, int]
) -> None:
    if not window.groups:
        return
    groups = as_arrays(window, slots, index)
    safe = (groups.first != NONE) & (slots.first[groups.first] >= groups.latest)
    _on_board(program, slots, curve, groups.only(safe))
    if safe.all():
        return
    groups = groups.only(~safe)
    needs = Needs(window, slots, curve, groups, index)
    program.fixed_cost += needs.least[groups.first == NONE].sum()
    lost, missed = _first_choice(program, slots, curve, groups, needs.least)
    caught = _second_choice(program, slots, curve, groups, needs.least, (lost, missed))
    rows, group, heads = needs.add_to(program)
    for (start, stop), sign in ((lost, -1), (missed, -1), (caught, 1)):
        program.put_runs(rows, start[group], stop[group], sign * heads)


def _on_board(program: Program, slots: GateOptions, curve: DelayCurve, groups: Groups) -> None:
    """Groups that are late from the same time on the same flight are priced as one."""
    keys = (groups.first, groups.due, *groups.party.T[BUSINESS + 1 :])
    order = np.lexsort(keys)
    opens = np.ones(len(order), bool)
    opens[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    parties, heads = groups.party[order[opens]], order[opens]
    for cabin in (ECONOMY, BUSINESS):
        parties[:, cabin] = np.bincount(opens.cumsum() - 1, groups.party[order, cabin])
    which, slot = slots.of(groups.first[heads])
    program.charge(slot, curve.of(parties[which], slots.gate[slot] - groups.due[heads[which]]))
    program.fixed_cost += groups.downgraded[groups.held == groups.first].sum() * curve.costs.downgrade


def _first_choice(
    program: Program, slots: GateOptions, curve: DelayCurve, groups: Groups, least: Floats
) -> tuple[Ranges, Ranges]:
    """Returns the columns that strand each group: the slots that are too early, and the misses in doubt."""
    has, flight = groups.first != NONE, np.maximum(groups.first, 0)
    start, stop = slots.starts[flight], slots.stops[flight]
    doubt, sure = (np.where(has, slots.after(flight, ready - 1), start) for ready in (groups.soonest, groups.latest))
    group, slot = spread(start, (stop - start) * has)
    program.charge(slot, np.where(slot < doubt[group], least[group], groups.fare(curve, slots, group, slot)))

    group, slot = spread(doubt, sure - doubt)
    rows, price = program.add_rows(len(slot)), least[group] - groups.fare(curve, slots, group, slot)
    after = program.width + (sure - doubt).cumsum()
    first = after - (sure - doubt)
    missed = program.add_columns(len(slot), cost=price, parent=slot, comes_with=rows)
    feeder = groups.feeder[group]
    in_time = slots.after(feeder, slots.gate[slot] - groups.mct[group])
    program.put_runs(rows, doubt[group], slot + 1)
    program.put_runs(rows, first[group], missed + 1, -1)
    program.put_runs(rows, slots.starts[feeder], in_time, -1)

    # Where another flight could be the cheaper, a group that reaches this one must still take it.
    tempted = (np.bincount(group, price < 0, len(least)) > 0)[group]
    _at_most_their_slots(program, missed[tempted], slot[tempted])
    rows = program.add_rows(int(tempted.sum()))
    program.put_runs(rows, missed[tempted], after[group[tempted]])
    program.put_runs(rows, in_time[tempted], slots.stops[feeder[tempted]], -1)
    return (start, doubt), (first, after)


def _second_choice(
    program: Program,
    slots: GateOptions,
    curve: DelayCurve,
    groups: Groups,
    least: Floats,
    stranding: tuple[Ranges, Ranges],
) -> Ranges:
    """Returns the columns, "it leaves then with the group on board", of the flight on which each has a seat too."""
    has, flight = groups.second != NONE, np.maximum(groups.second, 0)
    start = slots.after(flight, groups.soonest - 1)
    count = (slots.stops[flight] - start) * has
    after = program.width + count.cumsum()
    first = after - count
    if not has.any():
        return first, after
    group, slot = spread(start, count)
    caught = program.add_columns(len(slot), cost=groups.fare(curve, slots, group, slot) - least[group], parent=slot)
    _at_most_their_slots(program, caught, slot)
    doubt = slots.gate[slot] < groups.latest[group]
    rows, group, feeder = program.add_rows(int(doubt.sum())), group[doubt], groups.feeder[group[doubt]]
    program.put_runs(rows, first[group], caught[doubt] + 1)
    program.put_runs(rows, slots.starts[feeder], slots.after(feeder, slots.gate[slot[doubt]] - groups.mct[group]), -1)

    # It cannot be that the group is stranded, in by some minute, and the flight still there.
    which, slot = slots.of(groups.feeder[has])
    group = has.nonzero()[0][which]
    rows = program.add_rows(len(slot), upper=2)
    for (begin, end), sign in (*((each, 1) for each in stranding), ((first, after), -1)):
        program.put_runs(rows, begin[group], end[group], sign)
    program.put_runs(rows, slots.starts[groups.feeder[group]], slot + 1)
    still_there = slots.after(flight[group], slots.gate[slot] + groups.mct[group] - 1)
    program.put_runs(rows, still_there, slots.stops[flight[group]])
    return first, after


def _at_most_their_slots(program: Program, columns: Ints, slots: Ints) -> None:
    rows = program.add_rows(len(columns))
    program.put(rows, columns)
    program.put(rows, slots, -1)
    program.set(columns, needs=rows)
