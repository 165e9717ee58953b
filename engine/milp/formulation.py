"""The program of one window, on the gate options that it is offered."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubhold.engine.milp.rules.bags import bags
from hubhold.engine.milp.rules.capacity import bay_capacity, taxiway_capacity
from hubhold.engine.milp.rules.connections import connections
from hubhold.engine.milp.rules.escorts import escorts
from hubhold.engine.milp.rules.gate_options import GateOptions, past_the_window, rotations
from hubhold.engine.milp.rules.groups import NOBODY
from hubhold.engine.milp.rules.prices import DelayCurve, knock_on, moving, option_costs, release_on_scans, runway_queue
from hubhold.engine.milp.rules.runways import Runways
from hubhold.engine.milp.rules.transfers import transfers
from hubhold.engine.milp.search.budget import Budget
from hubhold.engine.milp.search.minimise import Effort, minimise
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Window

OnDraft = Callable[[Plan], None]


def open_options(window: Window, options: GateOptions) -> tuple[GateOptions, Runways | None]:
    """Those that have a runway, as far as facts and closures go."""
    if not window.orders_runway:
        return options.only(options.runway_time >= window.now), None
    runways = Runways(window, options)
    return options.only(runways.are_open(options)), runways


def with_settled(window: Window, options: GateOptions) -> tuple[GateOptions, dict[str, int]]:
    """The options with those of the flights whose times are given, and the number of each leg."""
    settled = {**window.settled, NOBODY: 0}
    # A partner's flight may be in both. Its passengers then get the settled one, so it is never held for them.
    index = {leg: number for number, leg in enumerate((*(flight.leg for flight in window.flights), *settled))}
    return options.with_settled(list(settled.values())), index


def own_costs(program: Program, window: Window, options: GateOptions, curve: DelayCurve) -> None:
    """Those that depend on one flight's time alone."""
    moving(program, window, options)
    option_costs(program, window, options, curve)
    knock_on(program, window, options, curve)
    runway_queue(program, window, options, curve)
    release_on_scans(program, window, options)


def all_costs(
    program: Program, window: Window, options: GateOptions, index: dict[str, int]
) -> dict[int, tuple[int, int]]:
    """Returns the columns that order an escort, each with its offer and team."""
    curve = DelayCurve(window.config.costs)
    own_costs(program, window, options, curve)
    connections(program, window, options, curve, index)
    transfers(program, window, options, curve, index)
    bags(program, window, options, index)
    return escorts(program, window, options, curve, index)


class Formulation:
    def __init__(
        self, window: Window, options: GateOptions, runways: Runways | None, elastic: bool, costed: bool
    ) -> None:
        options, index = with_settled(window, options) if costed else (options, {})
        self._window, self._options, self._runways = window, options, runways
        self._escorts: dict[int, tuple[int, int]] = {}
        self.program = program = Program(options.flight)
        past_the_window(program, window, options)
        if runways:
            runways.add_to(program, options)
        rotations(program, window, options)
        if runways:
            taxiway_capacity(program, window, options, elastic)
        bay_capacity(program, window, options, elastic)
        if costed:
            self._escorts = all_costs(program, window, options, index)

    def cheapest(
        self, known: Plan, points: int | None, effort: Effort, budget: Budget, on_draft: OnDraft
    ) -> Plan | None:
        """With at most `points` of breaches, which `known` has. Without, it has only those that facts force."""
        start = self.start_from(known)
        model = self.program.finish()
        if points is not None and points > model.fixed_points:
            counted, effort = model.points.nonzero()[0], effort.sparing(len(self._window.flights))
            row = self.program.add_rows(1, upper=points - model.fixed_points, active=True)[0]
            self.program.put(row, counted, model.points[counted])
            model = self.program.finish()
        else:
            model.upper[model.points > 0] = 0
        best = minimise(
            model, model.cost, model.fixed_cost, effort, start, lambda values: on_draft(self.plan(values)), budget
        )
        if best is None:
            return None
        points = round(float(model.points @ best.values)) + model.fixed_points
        return replace(self.plan(best.values), objective=best.objective, bound=best.bound, breach_points=points)

    def lightest(self, known: Plan, point_price: float, effort: Effort, budget: Budget) -> Plan | None:
        """With breaches as a cost. That needs no row for their total, which is what makes a relaxation fractional."""
        start = self.start_from(known)
        model = self.program.finish()
        best = minimise(model, model.cost + point_price * model.points, 0, effort, start, budget=budget)
        if best is None:
            return None
        points = round(float(model.points @ best.values)) + model.fixed_points
        return replace(
            self.plan(best.values), objective=float(model.cost @ best.values) + model.fixed_cost, breach_points=points
        )

    def start_from(self, plan: Plan) -> Floats | None:
        """Offers its options to the solver from the start, and gives its values if they are all on offer."""
        options, count = self._options, len(self._window.flights)
        gates = np.array([plan.gates[flight.leg] for flight in self._window.flights])
        chosen = np.maximum(options.after(np.arange(count), gates) - 1, options.starts[:count])
        self.program.set(chosen, active=True)
        if (options.gate[chosen] != gates).any():
            return None
        runways = self._runways.columns_of(options, chosen, plan.runways) if self._runways else []
        columns = [each for each in runways if each is not None]
        values = np.zeros(self.program.width)
        values[chosen] = values[columns] = values[len(options.runway_time) : len(options.gate)] = 1
        return values

    def plan(self, values: Floats) -> Plan:
        chosen: Ints = (values[: len(self._options.runway_time)] > 0.5).nonzero()[0]
        gates = dict(zip((f.leg for f in self._window.flights), self._options.gate[chosen].tolist(), strict=True))
        runways = self._runways.names(self._options, chosen, values) if self._runways else dict.fromkeys(gates)
        return Plan(gates, runways, escorts=dict(job for column, job in self._escorts.items() if values[column] > 0.5))
