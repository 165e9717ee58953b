"""The formulation of Santos, Wormer, Achola and Curran (2017) as printed, on HiGHS. Brackets give their equations."""

from dataclasses import dataclass, field

import highspy
import numpy as np

from benchmarks.peers.problem import PricedConnection, Problem
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Window

MOST_PAIR_ROWS = 2_000_000


def solve_printed(window: Window, gap: float, seconds: float, most_rows: int = MOST_PAIR_ROWS) -> Plan:
    model = _Model(Problem(window))
    model.separate(most_rows)
    model.limit_taxiways()
    model.limit_bays()
    for connection in model.problem.connections:
        model.connect(connection)
    return model.solve(gap, seconds)


def _runs(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Each run's index, as often as it has members, and those members."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (starts - counts.cumsum() + counts)[run]


@dataclass
class _Rows:
    """In HiGHS's row-wise form, block by block."""

    lengths: list[Ints] = field(default_factory=list)
    columns: list[Ints] = field(default_factory=list)
    values: list[Floats] = field(default_factory=list)
    lower: list[Floats] = field(default_factory=list)
    upper: list[Floats] = field(default_factory=list)

    def add(self, lengths: Ints, columns: Ints, values: Floats, upper: Floats | Ints, equal: bool = False) -> None:
        self.lengths.append(lengths)
        self.columns.append(columns)
        self.values.append(values)
        self.upper.append(np.asarray(upper, float))
        self.lower.append(self.upper[-1] if equal else np.full(len(lengths), -np.inf))

    def add_one(self, columns: Ints, values: Floats, upper: float, equal: bool = False) -> None:
        kept = values != 0
        self.add(np.array([np.count_nonzero(kept)]), columns[kept], values[kept], np.array([upper]), equal)


class _Model:
    """A binary for each flight, minute and runway, of which each flight takes one (6-11)."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._rows = problem, _Rows()
        self._runways = problem.window.airfield.runways
        self._minutes: list[Ints] = []
        blocks, prices = [], []
        for index, (choice, approach) in enumerate(zip(problem.choices, problem.approaches, strict=False)):
            minute, lane = approach.clear.nonzero()
            runway = np.array([self._runways.index(name) for name in approach.stream.runways])[lane]
            same = np.ones_like(minute)
            blocks.append((index * same, choice.gates[minute], approach.times[minute], runway))
            prices.append(choice.prices[minute] + approach.surcharge[minute, lane])
            self._minutes.append(minute)
        self._flight, self._gate, self._time, self._runway = np.concatenate(blocks, axis=1)
        counts, options = np.bincount(self._flight), len(self._flight)
        self._columns = np.split(np.arange(options), counts.cumsum()[:-1])
        self._costs: list[float] = np.concatenate(prices).tolist()
        self._continuous: list[int] = []
        self._rows.add(counts, np.arange(options), np.ones(options), np.ones(len(counts)), equal=True)

    def separate(self, most_rows: int) -> None:
        """A row for each pair of options that are too close on one runway (13-16)."""
        separation = np.array([approach.stream.separation for approach in self.problem.approaches])[self._flight]
        # Keys that sort by runway and time, spaced so that no separation reaches from one runway to the next.
        time = self._time - self._time.min()
        stride = int(time.max() + separation.max()) + 1
        keys = self._runway * stride + time
        order = keys.argsort(kind="stable")
        after = np.arange(1, len(order) + 1)
        counts = keys[order].searchsorted((keys + separation)[order]) - after
        own = np.sort(keys + self._flight * stride * (self._runway.max() + 1))
        rows = int(counts.sum() - (own.searchsorted(own + separation) - after).sum())
        if rows > most_rows:
            raise NoPlanError(f"too large, with {rows:,} separation rows")
        pairs = order[np.stack(_runs(after, counts), axis=1)]
        pairs = pairs[self._flight[pairs[:, 0]] != self._flight[pairs[:, 1]]]
        self._rows.add(np.full(rows, 2), pairs.ravel(), np.ones(2 * rows), np.ones(rows))

    def limit_taxiways(self) -> None:
        """A row for each minute (17-19)."""
        enters = np.minimum(self._gate, self._time) - self.problem.window.now
        option, minute = _runs(enters, np.abs(self._gate - self._time))
        self._by_minute(minute, option, np.ones(len(option)), self.problem.taxiway_room())

    def limit_bays(self) -> None:
        """A row for each minute (20). A flight whose window is over counts as a constant, which keeps rows short."""
        window, room = self.problem.window, self.problem.bay_room()
        change = np.array([flight.bay_change for flight in window.flights])
        last = np.array([choice.gates[-1] for choice in self.problem.choices[: len(change)]])
        room = room - np.bincount(last - window.now, change, len(room)).cumsum().astype(np.int64)
        counts = (last[self._flight] - self._gate) * (change[self._flight] != 0)
        option, minute = _runs(self._gate - window.now, counts)
        self._by_minute(minute, option, change[self._flight[option]].astype(float), room)

    def connect(self, connection: PricedConnection) -> None:
        """A binary for each outcome, tied to the gate times by the least big M that will do (12)."""
        choices, feeder = self.problem.choices, connection.feeder
        happens = np.array([self._add_column(outcome.prices.min()) for outcome in connection.outcomes])
        self._rows.add_one(happens, np.ones(len(happens)), 1, equal=True)
        ready = choices[feeder].gates + connection.mct
        for place, (departure, _) in enumerate(connection.outcomes[:-1]):
            leaves, later = choices[departure].gates, happens[place + 1 :]
            self._only_if(happens[place : place + 1], [(feeder, ready), (departure, -leaves)])
            self._only_if(later, [(departure, leaves + 1), (feeder, -ready)])
        # (4) multiplies a flight's price by the outcome, and a second big M makes that linear.
        for column, (choice, prices) in zip(happens, connection.outcomes, strict=True):
            extra = prices - prices.min()
            if most := extra.max():
                self._continuous.append(self._add_column(1))
                columns = np.append(self._columns[choice], (column, self._continuous[-1]))
                self._rows.add_one(columns, np.append(extra[self._minutes[choice]], (most, -1)), most)

    def solve(self, gap: float, seconds: float) -> Plan:
        highs, rows, width = highspy.Highs(), self._rows, len(self._costs)  # type: ignore[no-untyped-call]
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": gap, "mip_abs_gap": gap, "time_limit": seconds}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        upper, integer, everything = np.ones(width), np.ones(width, np.uint8), np.arange(width, dtype=np.int32)
        upper[self._continuous], integer[self._continuous] = np.inf, 0
        highs.addVars(width, np.zeros(width), upper)
        highs.changeColsCost(width, everything, np.array(self._costs))
        highs.changeColsIntegrality(width, everything, integer)
        highs.changeObjectiveOffset(sum(choice.prices[0] for choice in self.problem.choices if not choice.flight))
        lengths, columns = np.concatenate(rows.lengths), np.concatenate(rows.columns).astype(np.int32)
        starts = (lengths.cumsum() - lengths).astype(np.int32)
        bounds = np.concatenate(rows.lower), np.concatenate(rows.upper)
        highs.addRows(len(lengths), *bounds, len(columns), starts, columns, np.concatenate(rows.values))
        highs.run()

        info = highs.getInfo()
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            raise NoPlanError(highs.modelStatusToString(highs.getModelStatus()).lower())
        chosen = np.array(highs.getSolution().col_value)[: len(self._flight)] > 0.5
        legs = [flight.leg for flight in self.problem.window.flights]
        gates = dict(zip(legs, self._gate[chosen].tolist(), strict=True))
        runways = {leg: self._runways[index] for leg, index in zip(legs, self._runway[chosen], strict=True)}
        return Plan(gates, runways, info.objective_function_value, max(info.mip_dual_bound, 0), breach_points=0)

    def _add_column(self, cost: float) -> int:
        self._costs.append(cost)
        return len(self._costs) - 1

    def _by_minute(self, minute: Ints, option: Ints, values: Floats, room: Ints) -> None:
        order = minute.argsort(kind="stable")
        self._rows.add(np.bincount(minute, minlength=len(room)), option[order], values[order], room)

    def _only_if(self, outcomes: Ints, terms: list[tuple[int, Ints]]) -> None:
        """With any of these outcomes, the terms add up to no more than 0. Each has a value for every minute."""
        big = sum(int(values.max()) for _, values in terms)
        least = sum(int(values.min()) for _, values in terms)
        free = [(choice, values - values.min()) for choice, values in terms if len(values) > 1]
        columns = np.concatenate([outcomes, *(self._columns[choice] for choice, _ in free)])
        entries = [np.full(len(outcomes), float(big)), *(values[self._minutes[choice]] for choice, values in free)]
        self._rows.add_one(columns, np.concatenate(entries), big - least)
