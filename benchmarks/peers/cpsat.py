"""The paper's problem as an interval model on OR-Tools CP-SAT."""

from collections import defaultdict
from itertools import groupby

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.peers.problem import PricedConnection, Problem, Stream
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.first_come import first_come
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import Window

_PER_DOLLAR = 10_000  # prices are rounded down to whole units, so the solver's bound holds for the true ones


def solve_cpsat(window: Window, gap: float, seconds: float) -> Plan:
    model = _Model(Problem(window), first_come(window))
    model.separate()
    model.limit_taxiways()
    model.limit_bays()
    for connection in model.problem.connections:
        model.connect(connection)
    return model.solve(gap, seconds)


def _units(dollars: Floats) -> Ints:
    return np.floor(dollars * _PER_DOLLAR + 1e-6).astype(np.int64)


class _Model:
    """Times are minutes from now. Every variable has a hint, as the solver would have to search for any without."""

    def __init__(self, problem: Problem, hint: Plan) -> None:
        self.problem, self._model, self._now = problem, cp_model.CpModel(), problem.window.now
        self._gates: list[cp_model.IntVar] = []
        self._hinted: list[int] = []
        self._literals: dict[int, list[cp_model.IntVar]] = {}
        for choice in problem.choices:
            wanted = hint.gates[choice.flight.leg] if choice.flight else 0
            self._hinted.append(int(np.abs(choice.gates - wanted).argmin()))
            self._gates.append(self._variable(choice.gates - self._now, self._hinted[-1]))
        prices = [choice.prices for choice in problem.choices]
        self._runway_times = []
        for index, approach in enumerate(problem.approaches):
            prices[index] = prices[index] + np.where(approach.clear, approach.surcharge, np.inf).min(axis=1)
            self._runway_times.append(self._look_up(index, approach.times - self._now))
        self._costs = [self._price(index, _units(each)) for index, each in enumerate(prices)]

    def separate(self) -> None:
        """Parallel runways are one resource, which spares the search their symmetry. They are named afterwards."""
        model, intervals = self._model, defaultdict[Stream, list[cp_model.IntervalVar]](list)
        for approach, time in zip(self.problem.approaches, self._runway_times, strict=True):
            intervals[approach.stream].append(model.new_fixed_size_interval_var(time, approach.stream.separation, ""))
        for (runways, _), each in intervals.items():
            if len(runways) == 1:
                model.add_no_overlap(each)
                continue
            moved = {(m.runway, m.runway_time - self._now): m for m in self.problem.window.moved if m.runway in runways}
            each += [model.new_fixed_size_interval_var(minute, 1, "") for _, minute in moved]
            model.add_cumulative(each, [1] * len(each), len(runways))

    def limit_taxiways(self) -> None:
        intervals = []
        for index, flight in enumerate(self.problem.window.flights):
            ends = self._gates[index], self._runway_times[index]
            minutes = np.abs(self.problem.approaches[index].times - self.problem.choices[index].gates)
            taxi = self._look_up(index, minutes)
            intervals.append(self._model.new_interval_var(ends[flight.arrival], taxi, ends[not flight.arrival], ""))
        self._within(intervals, self.problem.taxiway_room())

    def limit_bays(self) -> None:
        """As a cumulative over the stays, which measured faster than a reservoir."""
        room, flights = self.problem.bay_room(), self.problem.window.flights
        moving = [(index, flight.bay_change) for index, flight in enumerate(flights) if flight.bay_change]
        most = np.zeros_like(room)
        for index, change in moving:
            most[self.problem.choices[index].gates[0 if change > 0 else -1] - self._now :] += change
        if (most <= room).all():
            return
        stays, end = [], len(room)
        for index, change in moving:
            gate = self._gates[index]
            start, size, until = (gate, end - gate, end) if change > 0 else (0, gate, gate)
            stays.append(self._model.new_interval_var(start, size, until, ""))
        self._within(stays, room + sum(change < 0 for _, change in moving))

    def connect(self, connection: PricedConnection) -> None:
        model, choices, outcomes = self._model, self.problem.choices, connection.outcomes
        ready = self._gates[connection.feeder] + connection.mct
        hinted_ready = choices[connection.feeder].gates[self._hinted[connection.feeder]] + connection.mct
        reached = [choices[choice].gates[self._hinted[choice]] >= hinted_ready for choice, _ in outcomes[:-1]]
        hinted = [*reached, True].index(True)
        happens = [model.new_bool_var("") for _ in outcomes]
        model.add_exactly_one(happens)
        for place, (choice, prices) in enumerate(outcomes):
            model.add_hint(happens[place], place == hinted)
            if place < len(reached):
                model.add(self._gates[choice] >= ready).only_enforce_if(happens[place])
                for later in happens[place + 1 :]:
                    model.add(self._gates[choice] < ready).only_enforce_if(later)
            units = _units(prices)
            self._costs.append(int(units.min()) * happens[place])
            extra = units - units.min()
            if extra.any():
                paid = model.new_int_var(0, int(extra.max()), "")
                model.add_hint(paid, int(extra[self._hinted[choice]]) * (place == hinted))
                model.add(paid >= self._price(choice, extra)).only_enforce_if(happens[place])
                self._costs.append(paid)

    def solve(self, gap: float, seconds: float) -> Plan:
        self._model.minimize(cp_model.LinearExpr.sum(self._costs))
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers, settings.max_time_in_seconds = 1, seconds
        settings.relative_gap_limit, settings.absolute_gap_limit = gap, gap * _PER_DOLLAR
        # The fastest of the settings tried at Nairobi: the full relaxation, and little presolve.
        settings.linearization_level, settings.max_presolve_iterations = 2, 1
        settings.cp_model_probing_level = settings.symmetry_level = 0
        status = solver.solve(self._model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            cause = "time limit reached" if status == cp_model.UNKNOWN else solver.status_name(status).lower()
            raise NoPlanError(cause)
        flights = self.problem.window.flights
        gates = {flight.leg: solver.value(gate) + self._now for flight, gate in zip(flights, self._gates, strict=False)}
        objective = (solver.objective_value + len(self._costs)) / _PER_DOLLAR
        return Plan(gates, self._name_runways(gates), objective, solver.best_objective_bound / _PER_DOLLAR, 0)

    def _variable(self, values: Ints, hinted: int) -> cp_model.IntVar:
        variable = self._model.new_int_var_from_domain(cp_model.Domain.from_values(values.tolist()), "")
        self._model.add_hint(variable, int(values[hinted]))
        return variable

    def _price(self, choice: int, units: Ints) -> cp_model.LinearExprT:
        """An element constraint written out over a literal for each minute, which measured faster than the solver's."""
        if (units == units[0]).all():
            return int(units[0])
        if choice not in self._literals:
            model, gate = self._model, self._gates[choice]
            minutes = (self.problem.choices[choice].gates - self._now).tolist()
            literals = self._literals[choice] = [model.new_bool_var("") for _ in minutes]
            model.add_exactly_one(literals)
            model.add(gate == cp_model.LinearExpr.weighted_sum(literals, minutes))
            for place, (literal, minute) in enumerate(zip(literals, minutes, strict=True)):
                model.add_hint(literal, place == self._hinted[choice])
                model.add(gate == minute).only_enforce_if(literal)
                model.add(gate != minute).only_enforce_if(~literal)
        return cp_model.LinearExpr.weighted_sum(self._literals[choice], units.tolist())

    def _look_up(self, choice: int, values: Ints) -> cp_model.LinearExprT:
        """The value for the flight's minute: by an element constraint, unless it is constant or keeps step."""
        gates, gate = self.problem.choices[choice].gates - self._now, self._gates[choice]
        if (values == values[0]).all():
            return int(values[0])
        if (values - gates == values[0] - gates[0]).all():
            return gate + int(values[0] - gates[0])
        table = np.full(gates[-1] - gates[0] + 1, values[0])
        table[gates - gates[0]] = values
        value = self._variable(values, self._hinted[choice])
        self._model.add_element(gate - int(gates[0]), table.tolist(), value)
        return value

    def _within(self, intervals: list[cp_model.IntervalVar], room: Ints) -> None:
        """A cumulative has one capacity, so fixed intervals take up what is missing from it."""
        capacity, demands, start = int(room.max()), [1] * len(intervals), 0
        for free, minutes in groupby(room.tolist()):
            length = len(list(minutes))
            if free < capacity:
                intervals.append(self._model.new_fixed_size_interval_var(start, length, ""))
                demands.append(capacity - free)
            start += length
        self._model.add_cumulative(intervals, demands, capacity)

    def _name_runways(self, gates: dict[str, int]) -> dict[str, RunwayId]:
        """Flights that keep their fixed times choose first, so that they can keep their runways too."""
        window, names = self.problem.window, {}
        taken = {(moved.runway, moved.runway_time) for moved in window.moved}
        asking = []
        for flight, approach in zip(window.flights, self.problem.approaches, strict=True):
            minute = window.airfield.runway_time(flight.arrival, flight.aircraft_type, gates[flight.leg])
            stands = gates[flight.leg] == flight.fixed and (flight.fixed_runway, minute) not in taken
            asking.append((not stands, flight.leg, minute, [flight.fixed_runway] * stands + [*approach.stream.runways]))
        for _, leg, minute, runways in sorted(asking):
            names[leg] = next(runway for runway in runways if (runway, minute) not in taken)
            taken.add((names[leg], minute))
        return names
