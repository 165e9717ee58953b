"""What connecting passengers cost near one plan, in a form that is quick to work out again for a move.

A group takes the first flight that it reaches: its choices, then the onward flights that should have seats for it, then
none. So it costs its delay on the flight that it rides now, plus, for each flight that it misses, a stake: what the
next one costs more. Seats and odds are only estimated, so this steers the exchanges and is never a plan's cost.
"""

from typing import NamedTuple

import numpy as np

from hubhold.engine.milp.formulation import with_settled
from hubhold.engine.milp.rules.connections import delays_on_board
from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.rules.groups import NOBODY
from hubhold.engine.milp.rules.prices import BUSINESS, ECONOMY, DelayCurve, as_table
from hubhold.engine.milp.search.program import NONE, spread
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import NO_FLIGHT_DELAY, Window

_AMPLE_SEATS = 10**6
_ONWARD = 2  # the rank of a flight that is neither the first choice nor the second


class Stakes(NamedTuple):
    """A line costs its `flight` `dollars` more if that is later than `other`'s time plus `lag`. They go by flight."""

    flight: Ints
    other: Ints
    lag: Ints
    dollars: Floats
    on_board: Floats  # for each option, the delay of those who ride its flight now


class Itineraries:
    """The window's flights are numbered first, and then those whose times are `given`."""

    def __init__(self, window: Window, options: GateOptions) -> None:
        self._options, self._curve = options, DelayCurve(window.config.costs)
        extended, index = with_settled(window, options)
        given, self._nobody = extended.first[len(window.flights) :].tolist(), index[NOBODY]
        groups = [*window.groups, *(each.group for each in window.transfers)]
        lines = [(g.inbound, g.mct if g.inbound else g.due, g.due, g.choices) for g in window.groups]
        lines += [
            (t.feeder, t.odds.lag_for(t.odds.chances[-1] / 2), t.group.due, (t.group.booked,)) for t in window.transfers
        ]
        table = [
            (index[feeder or NOBODY], mct, due, index[to[0]] if to else NONE, index[to[1]] if len(to) > 1 else NONE)
            for feeder, mct, due, to in lines
        ]
        self._feeder, self._mct, self._due, *self._choices = np.array(table, np.int64).reshape(-1, 5).T
        self._party = as_table(group.party for group in groups)
        self._has_odds = np.arange(len(groups)) >= len(window.groups)
        self._no_flight = self._curve.of(self._party, np.full(len(groups), NO_FLIGHT_DELAY))
        self._no_flight[self._has_odds] = [each.missed for each in window.transfers]

        places = {name: place for place, name in enumerate(dict.fromkeys(group.destination for group in groups))}
        self._to = np.array([places[group.destination] for group in groups], np.int64)
        flights = [[f for f in window.onward.get(name, ()) if f.free != (0, 0)] for name in places]
        counts, onward = np.array([len(each) for each in flights], np.int64), [f for each in flights for f in each]
        unplanned = len(window.flights) + len(given)
        self.given = np.array([*given, *(flight.gate for flight in onward)])
        rows = [
            (
                index[f.leg] if f.planned else unplanned + place,
                index.get(f.leg, unplanned),
                sum(f.free or [_AMPLE_SEATS]),
            )
            for place, f in enumerate(onward)
        ]
        number, name, seats = np.array(rows, np.int64).reshape(-1, 3).T
        group, other = spread((counts.cumsum() - counts)[self._to], counts[self._to] * ~self._has_odds)
        kept = (name[other] != self._choices[0][group]) & (name[other] != self._choices[1][group])
        group, other = group[kept], other[kept]

        # A line for each flight that each group might take.
        first, second = ((choice != NONE).nonzero()[0] for choice in self._choices)
        self._group = np.concatenate((first, second, group))
        self._flight = np.concatenate((self._choices[0][first], self._choices[1][second], number[other]))
        self._rank = np.arange(_ONWARD + 1).repeat((len(first), len(second), len(group)))
        self._seats, self._fee = (
            np.append(np.zeros(len(first) + len(second)), each[other])
            for each in (seats, np.array([flight.fee for flight in onward]))
        )
        self._soonest = np.append([flight.first_feasible for flight in window.flights], self.given)

    def least(self) -> float:
        """No plan's passengers cost less: each group has the soonest flight that it could reach, with seats for all."""
        group, leaves = self._group, self._soonest[self._flight]
        ready = ((self._soonest[self._feeder] + self._mct) * ~self._has_odds)[group]
        reached = (leaves >= ready) | (self._flight < len(self._options.starts))
        delay = np.where(self._has_odds, 2**40, NO_FLIGHT_DELAY)
        np.minimum.at(delay, group[reached], (np.maximum(leaves, ready) - self._due[group])[reached])
        return float(self._curve.of(self._party, delay).sum())

    def stakes(self, times: Ints) -> Stakes:
        options, count, ready = self._options, len(self._options.starts), times[self._feeder] + self._mct
        first, last = (np.append(edge, self.given) for edge in (options.first, options.last))
        line = self._in_turn(times, ready)
        group, flight = self._group[line], self._flight[line]
        feeder, mct, party, leaves = self._feeder[group], self._mct[group], self._party[group], times[flight]
        price = self._curve.of(party, np.maximum(leaves, first[feeder] + mct) - self._due[group])
        price += self._fee[line] * (party[:, ECONOMY] + party[:, BUSINESS])
        is_last = np.diff(group, append=NONE) != 0
        dollars = np.where(is_last, self._no_flight[group], np.roll(price, -1)) - price
        reached = leaves >= ready[group]
        is_spare = reached & np.roll(reached & ~is_last, 1)
        rides = (reached & ~is_spare & (flight < count)).nonzero()[0]
        on_board = delays_on_board(options, self._curve, flight[rides], self._due[group[rides]], party[rides])

        # A flight after the one that they ride matters only to their feeder, so its time is taken as given.
        flight, lag = np.where(is_spare, self._nobody, flight), mct - is_spare * leaves
        kept = (dollars > 0) & (first[flight] - last[feeder] < lag) & (lag <= last[flight] - first[feeder])
        feeder, flight, lag, dollars = feeder[kept], flight[kept], lag[kept], dollars[kept]
        own = np.append(feeder, flight)
        order = own.argsort(kind="stable")[: (own < count).sum()]
        other, lags, signed = np.append(flight, feeder), np.append(-lag, lag - 1), np.append(dollars, -dollars)
        return Stakes(
            own[order],
            other[order],
            lags[order],
            signed[order],
            np.bincount(*on_board, len(options.gate)).astype(float),
        )

    def _in_turn(self, times: Ints, ready: Ints) -> Ints:
        """The lines that each group would try, soonest first. Half the others who are stranded get seats before it."""
        group, leaves = self._group, times[self._flight]
        first, second = (np.where(choice == NONE, NONE, times[choice]) for choice in self._choices)
        both = np.maximum(first, second)
        line = (leaves > np.choose(self._rank, (NONE, first[group], both[group]))).nonzero()[0]
        line = line[np.lexsort((leaves[line], group[line]))]
        group, reached = group[line], leaves[line] >= ready[group[line]]
        heads = self._party[:, ECONOMY] + self._party[:, BUSINESS]
        stranded = heads * (ready > both)
        wanted = (heads + (np.bincount(self._to, stranded)[self._to] - stranded) / 2)[group]
        passed = np.append(0, (self._seats[line] * reached).cumsum())
        seats = passed[:-1] - passed[group.searchsorted(group)] + self._seats[line]
        return np.asarray(line[(self._rank[line] < _ONWARD) | (seats >= wanted)])
