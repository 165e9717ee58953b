"""Groups that may or may not make their flight, at their expected cost.

Group g comes on feeder a for departure d. With p(g, lag) its odds, and missed(g) the price of rebooking it:

    cost(g,t,s) = fare + (1 - p(g, t - s)) * max(missed(g) - fare, 0)       where fare = curve(g, t - due)

if d leaves at t and a is on blocks at s. With s0 the first option of a, x[d,t] costs cost(g,t,s0). Each later option s
of a, with s' the one before it, adds step(t,s) = the sum over the pair's groups of cost(g,t,s) - cost(g,t,s'), which
is never negative. The continuous column late[a,d,s] costs 1, and has to pay the step unless a is in before s:

    late[a,d,s] >= (sum over t of step(t,s) * x[d,t]) - M * by(a,s')       where M is the largest step(t,s)
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.prices import DelayCurve, as_table
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Transfer, Window

_NOTHING = 1e-7  # dollars


class _ExpectedCosts:
    def __init__(self, transfers: Sequence[Transfer], options: GateOptions, curve: DelayCurve, departure: Ints) -> None:
        self.group, self.option = group, option = options.of(departure)
        self._gate = options.gate[option]
        due = np.array([each.group.due for each in transfers])
        self._fare = curve.of(as_table(each.group.party for each in transfers)[group], self._gate - due[group])
        self._loss = np.maximum(np.array([each.missed for each in transfers])[group] - self._fare, 0)
        # Each group's chances, after a 0 for every shorter lag.
        self._chances = np.array([chance for each in transfers for chance in (0, *each.odds.chances)])
        lengths = np.array([len(each.odds.chances) for each in transfers])
        self._last, self._start = lengths[group], ((lengths + 1).cumsum() - lengths - 1)[group]
        self._first = np.array([each.odds.first for each in transfers])[group]

    def at(self, arrives: Ints, lines: Ints | slice) -> Floats:
        """cost(g,t,s) for some of the lines, each of which is a group and an option of its departure."""
        place = np.clip(self._gate[lines] - arrives - self._first[lines] + 1, 0, self._last[lines])
        return np.asarray(self._fare[lines] + (1 - self._chances[self._start[lines] + place]) * self._loss[lines])


def transfers(
    program: Program, window: Window, options: GateOptions, curve: DelayCurve, index: Mapping[str, int]
) -> None:
    if not window.transfers:
        return
    feeder, departure = np.array([(index[each.feeder], index[each.group.booked]) for each in window.transfers]).T
    costs = _ExpectedCosts(window.transfers, options, curve, departure)
    program.charge(costs.option, costs.at(options.first[feeder][costs.group], slice(None)))

    pairs = defaultdict(list)
    for group in (options.first[feeder] < options.last[feeder]).nonzero()[0].tolist():
        pairs[int(feeder[group]), int(departure[group])].append(group)
    for (arrival, leaving), groups in pairs.items():
        arrives = options.gate[options.starts[arrival] : options.stops[arrival], None]
        width = options.stops[leaving] - options.starts[leaving]
        table = np.sum(
            [costs.at(arrives, slice(start, start + width)) for start in costs.group.searchsorted(groups)], 0
        )
        _pay_for_lateness(program, options, arrival, leaving, np.diff(table, axis=0))


def _pay_for_lateness(program: Program, options: GateOptions, arrival: int, departure: int, steps: Floats) -> None:
    """`steps` has a line for each option of the arrival but its first, and a column for each of the departure's."""
    start, stop = options.starts[arrival], options.stops[arrival]
    if steps.shape[1] == 1:
        program.charge(np.arange(start + 1, stop), steps[:, 0].cumsum())
        return
    most = steps.max(axis=1)
    later = (most > 0).nonzero()[0]
    rows = program.add_rows(len(later))
    program.put(rows, program.add_columns(len(later), cost=1.0, share=most[later], comes_with=rows), -1)
    row, option = (steps[later] > _NOTHING).nonzero()
    program.put(rows[row], options.starts[departure] + option, steps[later[row], option])
    program.put_runs(rows, np.full(len(later), start), start + later + 1, -most[later])
