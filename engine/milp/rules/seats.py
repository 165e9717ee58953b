"""Stranded passengers flow onto the free seats of later flights, at the times that those flights are given.

Being stranded is priced at the cheapest place that there could be. The columns here cost only what a place adds to
that, so they can stay out of the solver until a group is stranded.

A need n is one cabin of a group g, with heads(n) passengers. A place p is a cabin c of an onward flight k at minute t,
or else "no flight", which is always open. Business may sit in economy. See connections.py for a, mct and stranded(g).

    y[n,p]          passengers of n who take place p; continuous
    price(n,p)      one passenger's delay to t, plus `downgrade` for business in economy, and a partner's fee
    floor(n)        the least price of any place, or of the group's second choice
    least(g)        the sum over its needs of heads(n) * floor(n)

y[n,p] costs price(n,p) - floor(n). A need has no columns if its cheapest place is always to be had and its group has
no second choice.
"""

from collections.abc import Mapping

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.groups import Groups
from hubhold.engine.milp.rules.prices import BUSINESS, ECONOMY, DelayCurve
from hubhold.engine.milp.search.program import NONE, Program, spread
from hubhold.engine.model.arrays import Ints
from hubhold.engine.model.window import NO_FLIGHT_DELAY, Window
from hubhold.schemas.times import FOR_EVER

_UNLIMITED_SEATS = 2**31  # where a flight's seats are not known; an int, because seats are kept in an integer array
_NO_CHOICE = -2  # pads a group's choices; it is not `NONE`, which marks an onward flight that has no number


class Needs:
    """A need is one cabin of one group that may be stranded. A place is a cabin of a flight at one of its minutes."""

    def __init__(
        self, window: Window, options: GateOptions, curve: DelayCurve, groups: Groups, index: Mapping[str, int]
    ) -> None:
        self._options, self._groups = options, groups
        self._group, self._cabin = groups.party[:, : BUSINESS + 1].nonzero()
        self._heads = groups.party[self._group, self._cabin]
        one = groups.party[self._group]
        one[:, ECONOMY], one[:, BUSINESS] = self._cabin == ECONOMY, self._cabin == BUSINESS
        due, needs = groups.due[self._group], np.arange(len(self._group))

        need, seat, gate, option, is_sure, last_known = self._places(window, index)
        downgraded = (seat % 2 != self._cabin[need]) * curve.costs.downgrade
        nowhere = curve.of(one, np.maximum(last_known - due, NO_FLIGHT_DELAY))
        price = np.concatenate((curve.of(one[need], gate - due[need]) + downgraded + self._fee[seat // 2], nowhere))
        need, seat, gate, option, is_sure = (
            np.concatenate((each, np.broadcast_to(rest, len(needs))))
            for each, rest in ((need, needs), (seat, NONE), (gate, FOR_EVER), (option, NONE), (is_sure, True))
        )
        floor = np.full(len(needs), np.inf)
        np.minimum.at(floor, need, price)
        second = groups.second[self._group]
        held = curve.of(one, np.maximum(options.first[second], groups.soonest[self._group]) - due)
        floor = np.where(second == NONE, floor, np.minimum(floor, held))
        self.least = np.bincount(self._group, floor * self._heads, len(groups.due)).astype(float)

        # Where the cheapest place is always to be had, its price says everything.
        self._open = (second != NONE) | (np.bincount(need, is_sure & (price <= floor[need]), len(needs)) == 0)
        kept = self._open[need].nonzero()[0]
        kept = kept[np.lexsort((gate[kept], need[kept]))]
        self._need, self._seat, self._gate, self._option = need[kept], seat[kept], gate[kept], option[kept]
        self._is_sure, self._extra = is_sure[kept], (price - floor[need])[kept]

    def add_to(self, program: Program) -> tuple[Ints, Ints, Ints]:
        """Returns each need's row, group and heads. The row still lacks the columns that strand the group.

        Everyone stranded has a place, on a flight that leaves then, has room, and is within reach:

            sum over p of y[n,p] = heads(n) * stranded(g)
            y[n,p] <= min(heads(n), free(k,c)) * x[k,t]                  where k has several options
            sum of y[n,p] over all n, and p in (k,c) <= free(k,c)        where k's seats are known
            sum of y[n,q] over q up to p <= heads(n) * by(a, t - mct)    where t < latest, with places in time order
        """
        options, groups, need = self._options, self._groups, self._need
        needs = self._open.nonzero()[0]
        always = (self._heads * (groups.first[self._group] == NONE))[needs]
        rows = program.add_rows(len(needs), always, always)
        row, heads = rows[needs.searchsorted(need)], self._heads[need]
        most = np.where(self._seat == NONE, heads, np.minimum(heads, self._free[self._seat]))
        start = program.width + need.searchsorted(need)
        flows = program.add_columns(
            len(need), cost=self._extra, parent=self._option, share=most, comes_with=np.where(self._is_sure, row, NONE)
        )
        program.put_runs(rows, *(program.width - len(need) + need.searchsorted(edge) for edge in (needs, needs + 1)))

        timed = (self._option != NONE).nonzero()[0]
        ties = program.add_rows(len(timed))
        program.put(ties, flows[timed])
        program.put(ties, self._option[timed], -most[timed])
        program.set(flows[timed], needs=ties)

        limited = (self._seat != NONE) & (self._free[self._seat] < _UNLIMITED_SEATS)
        program.put(program.add_rows(len(self._free), upper=self._free)[self._seat[limited]], flows[limited])

        group = self._group[need]
        doubt = (self._gate < groups.latest[group]).nonzero()[0]
        in_time, feeder = program.add_rows(len(doubt)), groups.feeder[group[doubt]]
        early_enough = options.after(feeder, self._gate[doubt] - groups.mct[group[doubt]])
        program.put_runs(in_time, start[doubt], flows[doubt] + 1)
        program.put_runs(in_time, options.starts[feeder], early_enough, -heads[doubt])
        return rows, self._group[needs], self._heads[needs]

    def _places(self, window: Window, index: Mapping[str, int]) -> tuple[Ints, ...]:
        """Need, seat (two to a flight), gate time, option, whether it is always there; and each need's last flight."""
        options, groups, group = self._options, self._groups, self._group
        stranded = [window.groups[number] for number in groups.number.tolist()]
        destinations = {name: place for place, name in enumerate(dict.fromkeys(g.destination for g in stranded))}
        onward = [window.onward.get(name, ()) for name in destinations]
        unlimited = (_UNLIMITED_SEATS, _UNLIMITED_SEATS)
        lines = [
            (index.get(f.leg, NONE), index[f.leg] if f.planned else NONE, f.gate, *(f.free or unlimited))
            for flights in onward
            for f in flights
        ]
        table = np.array([*lines, (NONE, NONE, 0, 0, 0)])
        self._fee = np.array([*(f.fee for flights in onward for f in flights), 0], float)
        name, flight, guide = table[:, :3].T
        self._free = free = table[:, 3:].ravel()
        first, last = (np.where(flight == NONE, guide, edge[flight]) for edge in (options.first, options.last))
        counts = np.array([len(flights) for flights in onward])
        to = np.array([destinations[g.destination] for g in stranded])[group]
        choices = np.array([[*(index[leg] for leg in g.choices), _NO_CHOICE, _NO_CHOICE][:2] for g in stranded])[group]

        need, other = spread((counts.cumsum() - counts)[to], counts[to])
        kept = (choices[need] != name[other, None]).all(axis=1) & (last[other] >= groups.soonest[group[need]])
        need, other = need[kept], other[kept]
        down = (self._cabin[need] == BUSINESS) & (free[2 * other] < _UNLIMITED_SEATS)
        need, seat = (
            np.concatenate((need, need[down])),
            np.concatenate((2 * other + self._cabin[need], 2 * other[down])),
        )
        need, seat = need[free[seat] > 0], seat[free[seat] > 0]

        # A flight that they surely reach, with room for all who could ever ask, makes any later place pointless.
        asking = np.stack([np.bincount(to, self._heads * (self._cabin >= cabin)) for cabin in (ECONOMY, BUSINESS)], 1)
        ample = (free[seat] >= asking[to[need], seat % 2]) & (seat % 2 == self._cabin[need])
        ample &= (first[seat // 2] >= groups.latest[group[need]]) & (self._fee[seat // 2] == 0)
        cutoff = np.full(len(group), last.max())
        np.minimum.at(cutoff, need[ample], last[seat[ample] // 2])
        timed, planned = first[seat // 2] < last[seat // 2], np.maximum(flight[seat // 2], 0)
        start = options.after(planned, groups.soonest[group[need]] - 1)
        count = np.where(timed, options.after(planned, cutoff[need]) - start, first[seat // 2] <= cutoff[need])
        pair, option = spread(start, np.maximum(count, 0))
        option = np.where(timed[pair], option, NONE)
        gate = np.where(timed[pair], options.gate[option], first[seat[pair] // 2])
        last_known = np.where(counts > 0, guide[counts.cumsum() - 1], 0)[to]
        return need[pair], seat[pair], gate, option, (ample & ~timed)[pair], last_known
