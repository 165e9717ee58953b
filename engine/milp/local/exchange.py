"""Moves a few flights at a time, whenever that saves breach points or, with none lost, money.

A flight may go to a vacant runway minute, or take another flight's place. That one then takes the first's place, or a
vacant one, or a third flight's, and so on down a chain. A round prices all such moves at once, as if the flights in a
move did not affect each other. It then tries the most promising on the airside, where runways, turnarounds and breach
points are exact.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from hubhold.engine.milp.formulation import own_costs
from hubhold.engine.milp.local.airside import Airside
from hubhold.engine.milp.local.itineraries import Itineraries
from hubhold.engine.milp.rules.gate_options import GateOptions, past_the_window
from hubhold.engine.milp.rules.prices import DelayCurve
from hubhold.engine.milp.rules.runways import runway_revision
from hubhold.engine.milp.search.program import NONE, Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Window
from hubhold.schemas.times import FOR_EVER

_Place = tuple[int, int, int]  # a flight, its option and its runway
_Move = tuple[_Place, ...]  # with the runways to try first

_POINT = 1e7  # dollars: more than any move could save
_SAVING = -1e-3
_MOST_FLIGHTS = 600  # in a round, which prices every pair of them
_LOOKS = 6  # at a flight's best moves in a round
_TRIES = 2
_LONGEST_CHAIN = 12
_GOLDEN = 0.6180339887498949  # its multiples spread evenly between 0 and 1, and are the same on every machine


def _chains(taking: Floats, alone: Floats) -> tuple[Floats, Ints]:
    """What it costs to get each flight out of its place, and whose place it takes, if not a vacant one.

    These are shortest paths to a vacancy. Savings on the way count as nothing, so that no path runs in a circle.
    """
    steps, cost, onto = np.maximum(taking, 0), np.maximum(alone, 0), np.full(len(alone), NONE)
    nearer = np.isfinite(cost).nonzero()[0]
    for _ in range(_LONGEST_CHAIN):
        if not len(nearer):
            break
        through = steps[:, nearer] + cost[nearer]
        best, least = nearer[through.argmin(axis=1)], through.min(axis=1)
        nearer = (least < cost).nonzero()[0]
        cost[nearer], onto[nearer] = least[nearer], best[nearer]
    return cost, onto


class Exchange:
    def __init__(self, window: Window, options: GateOptions, itineraries: Itineraries, start: Plan) -> None:
        """Each flight's options are consecutive minutes, and include its time in `start`."""
        self._window, self._options, self._itineraries = window, options, itineraries
        self._counts = options.stops - options.starts
        self._airside = Airside(window, options)
        program = Program(options.flight)
        past_the_window(program, window, options)
        own_costs(program, window, options, DelayCurve(window.config.costs))
        self._own = program.finish()
        index = {flight.leg: place for place, flight in enumerate(window.flights)}
        turns = [
            (index[f.inbound], index[f.leg], f.turnaround) for f in window.flights if f.inbound in index and f.inbound
        ]
        self._turns, self._turns_of = np.array(turns, np.int64).reshape(-1, 3).T, defaultdict(list)
        for turn in turns:
            self._turns_of[turn[0]].append(turn)
            self._turns_of[turn[1]].append(turn)
        gates = np.array([start.gates[leg] for leg in index])
        self._times = np.append(gates, itineraries.given)
        self._chosen = options.starts + gates - options.first
        self._runway = np.array([self._airside.runways.index(start.runways.get(leg)) for leg in index])
        for option, runway in zip(self._chosen.tolist(), self._runway.tolist(), strict=True):
            self._airside.put(option, runway, 1)
            self._airside.taxi_and_park(option, 1)
        self._excess, self._rounds = self._airside.excess(), 0

    @property
    def plan(self) -> Plan:
        legs, names = [flight.leg for flight in self._window.flights], self._airside.runways
        gates = dict(zip(legs, self._times.tolist(), strict=False))
        runways = {leg: names[runway] for leg, runway in zip(legs, self._runway.tolist(), strict=True)}
        points = round(self._own.points[self._chosen].sum()) + self._own.fixed_points + self._excess
        return Plan(gates, runways, breach_points=points)

    def descend(self, rounds: int, blur: float = 0) -> None:
        """`blur` misjudges each flight's costs by up to that share, which is a way out of a local optimum."""
        self._stakes = stakes = self._itineraries.stakes(self._times)
        flights = np.arange(len(self._chosen))
        weight = 1 + blur * (2 * ((flights + 1) * (self._rounds + 1) * _GOLDEN % 1) - 1)
        self._value = _POINT * self._own.points + (self._own.cost + stakes.on_board) * weight.repeat(self._counts)
        lines = list(zip(stakes.other.tolist(), stakes.lag.tolist(), stakes.dollars.tolist(), strict=True))
        edges = stakes.flight.searchsorted(np.arange(len(flights) + 1)).tolist()
        self._stakes_of = [lines[start:stop] for start, stop in pairwise(edges)]
        self._refused: set[_Move] = set()
        idle = 0
        for _ in range(rounds):
            self._rounds += 1
            idle = 0 if self._round() else idle + 1
            if idle * _MOST_FLIGHTS > max(len(flights), _MOST_FLIGHTS):
                break

    def _round(self) -> bool:
        airside, change, some = self._airside, self._changes(), self._some_flights()
        vacancies, prices = self._best_vacancies(change)
        vacancy, alone = vacancies[some], prices[some]
        minute, runway, each = airside.minute[self._chosen[some]], self._runway[some], np.arange(len(some))
        # Line i and column j: flight i in the place of flight j.
        option = airside.option_at[some][:, minute]
        taking = np.where(airside.could_replace(airside.kind[some], minute, runway), change[option], np.inf)
        taking[each, each] = np.inf
        giving_way, onto = _chains(taking, alone)
        pair = taking + np.minimum(taking.T, giving_way)
        pair[each, each] = alone
        # For a ring of three, each round tries another of the places that a flight would rather have.
        better = (taking < _SAVING).cumsum(axis=1, dtype=np.int16)
        second = (better > (better[:, -1] * ((each + self._rounds) * _GOLDEN % 1)).astype(np.int16)[:, None]).argmax(
            axis=1
        )
        ring = taking[each, second, None] + taking[second] + taking.T
        moved, filled = np.zeros(len(some)), set[int]()

        def into(i: int, j: int) -> _Place:
            return some.item(i), option.item(i, j), runway.item(j)

        def moves(i: int) -> Iterator[tuple[tuple[int, ...], _Move]]:
            savings = pair[i] + moved
            for _ in range(_LOOKS):
                if savings[j := int(savings.argmin())] > _SAVING:
                    break
                savings[j] = np.inf
                chain = [i, j] if j != i else [i]
                is_ring = j != i and taking[j, i] <= giving_way[j]
                while j != i and not is_ring and (then := onto.item(chain[-1])) != NONE:
                    is_ring = then == i
                    chain += [] if is_ring else [then]
                last = chain[-1]
                if not any(moved[chain]) and (is_ring or airside.minute.item(vacancy[last]) not in filled):
                    end = into(last, i) if is_ring else (some.item(last), vacancy.item(last), runway.item(last))
                    yield tuple(chain), (*(into(*each) for each in pairwise(chain)), end)
            savings, j = ring[i] + moved, second.item(i)
            if not moved[j] and savings[k := int(savings.argmin())] < _SAVING:
                yield (i, j, k), (into(i, j), into(j, k), into(k, i))

        best = np.minimum(pair.min(axis=1), ring.min(axis=1))
        for i in best.argsort(kind="stable")[: (best < _SAVING).sum()].tolist():
            untried = () if moved[i] else (found for found in moves(i) if found[1] not in self._refused)
            for members, move in islice(untried, _TRIES):
                if self._try(move):
                    moved[list(members)] = np.inf
                    filled.add(airside.minute.item(move[-1][1]))
                    break
                self._refused.add(move)
        return bool(filled)

    def _some_flights(self) -> Ints:
        """Neighbours in time, and other ones in each round."""
        order = self._airside.minute[self._chosen].argsort(kind="stable")
        return np.asarray(np.roll(order, -self._rounds * _MOST_FLIGHTS // 2)[:_MOST_FLIGHTS])

    def _changes(self) -> Floats:
        """What each option costs more than its flight's present one. A last entry stands for there being no option."""
        options, stakes, times, counts = self._options, self._stakes, self._times, self._counts
        later = (times[stakes.other] + stakes.lag + 1 - options.first[stakes.flight]).clip(0, counts[stakes.flight])
        steps = np.bincount(options.starts[stakes.flight] + later, stakes.dollars, len(options.gate) + 1)
        value = self._value + steps[:-1].cumsum() + _POINT * self._airside.crowding()
        value -= value[self._chosen].repeat(counts)
        arrival, departure, turnaround = self._turns
        soonest, latest = np.zeros(len(counts), np.int64), np.full(len(counts), FOR_EVER)
        soonest[departure] = times[arrival] + turnaround
        np.minimum.at(latest, arrival, times[departure] - turnaround)
        value[(options.gate < soonest.repeat(counts)) | (options.gate > latest.repeat(counts))] = np.inf
        return np.append(value, np.inf)

    def _best_vacancies(self, change: Floats) -> tuple[Ints, Floats]:
        """For each flight, the best other option that needs no flight to give way, and what that costs more."""
        vacant = self._airside.vacant(self._chosen, self._runway)
        vacant[self._chosen] = True
        option = vacant.nonzero()[0]
        price, flight = (
            change[option] + _POINT * self._airside.filling(option, self._chosen),
            self._options.flight[option],
        )
        price[option == self._chosen[flight]] = np.inf
        flights = np.arange(len(self._chosen))
        least = np.minimum.reduceat(price, flight.searchsorted(flights))
        best = (price == least[flight]).nonzero()[0]
        return option[best[flight[best].searchsorted(flights)]], least

    def _try(self, move: _Move) -> bool:
        """Makes the move if it keeps every rule and is a saving, and otherwise leaves everything as it was."""
        times, gate, airside = self._times.data, self._options.gate, self._airside
        before = [(flight, self._chosen.item(flight), self._runway.item(flight)) for flight, _, _ in move]
        change = sum(self._retime(flight, option) for flight, option, _ in move)
        turns = (turn for flight, _, _ in move for turn in self._turns_of[flight])
        if change < _SAVING + _POINT * self._excess and all(times[d] - times[a] >= least for a, d, least in turns):
            for flight, option, runway in before:
                airside.put(option, runway, -1)
                change -= self._revision(flight, option, runway)
            placed = []
            for flight, option, wanted in move:
                if (found := self._runway_for(flight, option, wanted)) is None:
                    break
                runway = found
                change += self._revision(flight, option, runway)
                airside.put(option, runway, 1)
                placed.append((flight, option, runway))
            if len(placed) == len(move) and self._is_a_saving(before, placed, change):
                for flight, option, runway in placed:
                    self._chosen[flight], self._runway[flight] = option, runway
                return True
            for members, sign in ((placed, -1), (before, 1)):
                for _, option, runway in members:
                    airside.put(option, runway, sign)
        for flight, option, _ in before:
            times[flight] = gate.item(option)
        return False

    def _runway_for(self, flight: int, option: int, wanted: int) -> int | None:
        airside = self._airside
        if airside.fits(option, wanted) and not self._revision(flight, option, wanted):
            return wanted
        free = [each for each in (wanted, *range(len(airside.runways))) if airside.fits(option, each)]
        return min(free, key=lambda each: self._revision(flight, option, each), default=None)

    def _is_a_saving(self, before: Sequence[_Place], after: Sequence[_Place], change: float) -> bool:
        """With what it does to taxiways and bays, which are left changed only if it is."""
        airside = self._airside
        shifts = [(option, sign) for places, sign in ((before, -1), (after, 1)) for _, option, _ in places]
        for option, sign in shifts:
            airside.taxi_and_park(option, sign)
        excess = airside.excess()
        if change + _POINT * (excess - self._excess) < _SAVING:
            self._excess = excess
            return True
        for option, sign in shifts:
            airside.taxi_and_park(option, -sign)
        return False

    def _retime(self, flight: int, option: int) -> float:
        """Gives the flight that time, and says what it costs more, capacity aside."""
        times = self._times.data
        old, new = times[flight], self._options.gate.item(option)
        early, late = min(old, new), max(old, new)
        crossed = sum(
            [dollars for other, lag, dollars in self._stakes_of[flight] if early <= times[other] + lag < late]
        )
        times[flight] = new
        own = self._value.item(option) - self._value.item(self._chosen.item(flight))
        return float(own + (crossed if new > old else -crossed))

    def _revision(self, number: int, option: int, runway: int) -> float:
        flight = self._window.flights[number]
        if self._options.gate.item(option) != flight.fixed or self._airside.runways[runway] == flight.fixed_runway:
            return 0
        return np.inf if self._window.frozen else runway_revision(self._window, flight)
