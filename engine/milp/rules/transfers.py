"""Groups that may or may not make their flight, at their expected cost.

Group g comes on feeder a for departure d. With p(g, lag) its odds, and missed(g) the price of rebooking it:

    cost(g,t,s) = fare + (1 - p(g, t - s)) * max(missed(g) - fare, 0)       where fare = curve(g, t - due)

if d leaves at t and a is on blocks at s. Where a has one option, that is a price on x[d,t]. Otherwise the groups of one
pair of flights are added up, and pairs.py charges the table.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.pairs import charge_pair
from hubhold.engine.milp.rules.prices import DelayCurve, as_table
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import Transfer, Window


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
    moves = options.first[feeder] < options.last[feeder]
    program.charge(costs.option, costs.at(options.first[feeder][costs.group], slice(None)) * ~moves[costs.group])

    pairs = defaultdict(list)
    for group in moves.nonzero()[0].tolist():
        pairs[int(feeder[group]), int(departure[group])].append(group)
    for (arrival, leaving), groups in pairs.items():
        arrives = options.gate[options.starts[arrival] : options.stops[arrival], None]
        width = options.stops[leaving] - options.starts[leaving]
        tables = [costs.at(arrives, slice(start, start + width)) for start in costs.group.searchsorted(groups)]
        charge_pair(program, options, arrival, leaving, np.sum(tables, 0))
