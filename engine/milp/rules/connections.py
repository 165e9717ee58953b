"""Connections (equations 4, 5 and 12), without big-M.

A departure minute at which a group is surely on board, or surely left behind, only needs a price. Each minute in doubt
gets a column, "it leaves then without the group", which has to be taken unless the feeder is early enough.

Group g comes on feeder a and needs mct minutes. It rides its first choice d if it can, and else its second choice k.

    soonest, latest     a's first and last option, plus mct
    fare(g,f,t)         the cost of g's delay, and of any downgrade or fee, if it rides f at minute t
    least(g)            the least that being stranded can cost; seats.py charges the rest
    miss[g,t]           d leaves at t without g, for soonest <= t < latest
    catch[g,t]          k leaves at t with g, for t >= soonest

    stranded(g) = by(d, soonest - 1) + (sum over t of miss[g,t]) - (sum over t of catch[g,t])

A group with no choice within reach has stranded(g) = 1, and least(g) is a constant. miss and catch are continuous.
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
    program: Program, window: Window, options: GateOptions, curve: DelayCurve, index: Mapping[str, int]
) -> None:
    """Prices the groups that are safe, adds the rows of the others, and puts stranded(g) into the rows of seats.py."""
    if not window.groups:
        return
    groups = as_arrays(window, options, index)
    safe = (groups.first != NONE) & (options.first[groups.first] >= groups.latest)
    _on_board(program, options, curve, groups.only(safe))
    if safe.all():
        return
    groups = groups.only(~safe)
    needs = Needs(window, options, curve, groups, index)
    program.fixed_cost += needs.least[groups.first == NONE].sum()
    lost, missed = _first_choice(program, options, curve, groups, needs.least)
    caught = _second_choice(program, options, curve, groups, needs.least, (lost, missed))
    rows, group, heads = needs.add_to(program)
    for (start, stop), sign in ((lost, -1), (missed, -1), (caught, 1)):
        program.put_runs(rows, start[group], stop[group], sign * heads)


def _on_board(program: Program, options: GateOptions, curve: DelayCurve, groups: Groups) -> None:
    """A group whose first choice cannot leave before `latest` needs no row: x[d,t] costs fare(g,d,t)."""
    program.charge(*delays_on_board(options, curve, groups.first, groups.due, groups.party))
    program.fixed_cost += groups.surcharge[groups.held == groups.first].sum()


def delays_on_board(
    options: GateOptions, curve: DelayCurve, flight: Ints, due: Ints, party: Ints
) -> tuple[Ints, Floats]:
    """Options, which may repeat, and what the delay of the parties that ride their flights costs at each.

    Parties that are late from the same time on the same flight are priced as one.
    """
    keys = (flight, due, *party.T[BUSINESS + 1 :])
    order = np.lexsort(keys)
    opens = np.ones(len(order), bool)
    opens[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    parties, heads = party[order[opens]], order[opens]
    for cabin in (ECONOMY, BUSINESS):
        parties[:, cabin] = np.bincount(opens.cumsum() - 1, party[order, cabin])
    which, option = options.of(flight[heads])
    return option, curve.of(parties[which], options.gate[option] - due[heads[which]])


def _first_choice(
    program: Program, options: GateOptions, curve: DelayCurve, groups: Groups, least: Floats
) -> tuple[Ranges, Ranges]:
    """Returns the columns that strand each group: the options that are too early, and the misses in doubt.

    x[d,t] costs least(g) if t < soonest, and else fare(g,d,t). miss[g,t] costs least(g) - fare(g,d,t). For each t in
    doubt, d has left with the group only if the feeder was in:

        sum over soonest <= s <= t of (x[d,s] - miss[g,s]) <= by(a, t - mct)

    Fares do not fall with time, so no earlier miss is cheaper than the true one. If any miss of a group has a negative
    cost, the solver would take it for its own sake, so that group also gets:

        miss[g,t] <= x[d,t]
        sum over s >= t of miss[g,s] <= 1 - by(a, t - mct)
    """
    has, flight = groups.first != NONE, np.maximum(groups.first, 0)
    start, stop = options.starts[flight], options.stops[flight]
    doubt, sure = (np.where(has, options.after(flight, ready - 1), start) for ready in (groups.soonest, groups.latest))
    group, option = spread(start, (stop - start) * has)
    program.charge(option, np.where(option < doubt[group], least[group], groups.fare(curve, options, group, option)))

    group, option = spread(doubt, sure - doubt)
    rows, price = program.add_rows(len(option)), least[group] - groups.fare(curve, options, group, option)
    after = program.width + (sure - doubt).cumsum()
    first = after - (sure - doubt)
    missed = program.add_columns(len(option), cost=price, parent=option, comes_with=rows)
    feeder = groups.feeder[group]
    in_time = options.after(feeder, options.gate[option] - groups.mct[group])
    program.put_runs(rows, doubt[group], option + 1)
    program.put_runs(rows, first[group], missed + 1, -1)
    program.put_runs(rows, options.starts[feeder], in_time, -1)

    # Where another flight could be the cheaper, a group that reaches this one must still take it.
    tempted = (np.bincount(group, price < 0, len(least)) > 0)[group]
    _at_most_their_options(program, missed[tempted], option[tempted])
    rows = program.add_rows(int(tempted.sum()))
    program.put_runs(rows, missed[tempted], after[group[tempted]])
    program.put_runs(rows, in_time[tempted], options.stops[feeder[tempted]], -1)
    return (start, doubt), (first, after)


def _second_choice(
    program: Program,
    options: GateOptions,
    curve: DelayCurve,
    groups: Groups,
    least: Floats,
    stranding: tuple[Ranges, Ranges],
) -> Ranges:
    """Returns the columns, "it leaves then with the group on board", of the flight on which each has a seat too.

    catch[g,t] costs fare(g,k,t) - least(g). It needs k to leave then, and the feeder to be in. The last row makes a
    group that misses d and can reach k ride it:

        catch[g,t] <= x[k,t]
        sum over s <= t of catch[g,s] <= by(a, t - mct)              for each option t of k before `latest`
        stranded(g) + by(a,t) + (1 - by(k, t + mct - 1)) <= 2        for each option t of a
    """
    has, flight = groups.second != NONE, np.maximum(groups.second, 0)
    start = options.after(flight, groups.soonest - 1)
    count = (options.stops[flight] - start) * has
    after = program.width + count.cumsum()
    first = after - count
    if not has.any():
        return first, after
    group, option = spread(start, count)
    caught = program.add_columns(
        len(option), cost=groups.fare(curve, options, group, option) - least[group], parent=option, follows=True
    )
    _at_most_their_options(program, caught, option)
    doubt = options.gate[option] < groups.latest[group]
    rows, group, feeder = program.add_rows(int(doubt.sum())), group[doubt], groups.feeder[group[doubt]]
    program.put_runs(rows, first[group], caught[doubt] + 1)
    program.put_runs(
        rows, options.starts[feeder], options.after(feeder, options.gate[option[doubt]] - groups.mct[group]), -1
    )

    # It cannot be that the group is stranded, in by some minute, and the flight still there.
    which, option = options.of(groups.feeder[has])
    group = has.nonzero()[0][which]
    rows = program.add_rows(len(option), upper=2)
    for (begin, end), sign in (*((each, 1) for each in stranding), ((first, after), -1)):
        program.put_runs(rows, begin[group], end[group], sign)
    program.put_runs(rows, options.starts[groups.feeder[group]], option + 1)
    still_there = options.after(flight[group], options.gate[option] + groups.mct[group] - 1)
    program.put_runs(rows, still_there, options.stops[flight[group]])
    return first, after


def _at_most_their_options(program: Program, columns: Ints, options: Ints) -> None:
    """column <= x[option], for each pair."""
    rows = program.add_rows(len(columns))
    program.put(rows, columns)
    program.put(rows, options, -1)
    program.set(columns, needs=rows)
