"""Solves one window: the least breaches first, then the least cost."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubhold.engine.milp.rules.bags import bags
from hubhold.engine.milp.rules.capacity import bay_capacity, taxiway_capacity
from hubhold.engine.milp.rules.connections import connections
from hubhold.engine.milp.rules.escorts import escorts
from hubhold.engine.milp.rules.gate_options import GateOptions, every_minute, past_the_window, rotations
from hubhold.engine.milp.rules.groups import NOBODY
from hubhold.engine.milp.rules.prices import DelayCurve, knock_on, moving, option_costs, release_on_scans, runway_queue
from hubhold.engine.milp.rules.runways import Runways
from hubhold.engine.milp.rules.transfers import transfers
from hubhold.engine.milp.search.minimise import Effort, minimise
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.first_come import Queue
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Window

OnDraft = Callable[[Plan], None]

_SPARE_OVERRUN = 30  # minutes offered beyond the longest wait of a known plan
_EXACT = 0.0009  # dollars: far under the smallest tie-break, so that no flight is moved for nothing
_ROUNDING = 1e-6
_POINT = 0.99  # breaches are whole numbers


def solve_window(window: Window, on_draft: OnDraft = lambda draft: None, effort: Effort | None = None) -> Plan:
    """`on_draft` is given each plan found on the way, for a caller who may not wait for the last."""
    queue, effort = Queue(window), effort or _effort(window)
    plan = _within_limits(window, queue.plan, effort, on_draft) if queue.is_roomy else None
    plan = plan or _with_breaches(window, queue.plan, effort, on_draft)
    if plan is None:
        raise NoPlanError("HiGHS found no plan")
    return plan


def improve(window: Window, known: Plan, points: int, effort: Effort) -> Plan:
    """The cheapest plan with no more breach points than a known one has."""
    formulation = _Formulation(window, *_with_overrun(window, known), elastic=True, costed=True)
    return formulation.cheapest(known, points, effort, lambda draft: None) or known


def _effort(window: Window) -> Effort:
    flights = len(window.flights)
    if flights <= 150:
        return Effort(_EXACT) if flights <= 20 else Effort(_EXACT, share=0.0005, nodes=50)
    return Effort(_EXACT, share=0.0045, nodes=1, options=4 * flights)


def _sparing(effort: Effort, window: Window) -> Effort:
    """Where breaches are in play the relaxation is weak, and branching on many options can take minutes."""
    flights = len(window.flights)
    return effort if flights <= 20 else replace(effort, options=min(effort.options, 15 * flights))


def _within_limits(window: Window, queued: Plan, effort: Effort, on_draft: OnDraft) -> Plan | None:
    """Most windows have a plan that breaks nothing but what facts already break, and that is one program."""
    options, runways = _open_options(window, overrun=0)
    if not np.bincount(options.flight, minlength=len(window.flights)).all():
        return None
    return _Formulation(window, options, runways, elastic=False, costed=True).cheapest(queued, None, effort, on_draft)


def _with_breaches(window: Window, queued: Plan, effort: Effort, on_draft: OnDraft) -> Plan | None:
    options, runways = _with_overrun(window, queued)
    limits = _Formulation(window, options, runways, elastic=True, costed=False)
    start = limits.start_from(queued)
    model = limits.program.finish()
    least = minimise(
        model, model.points, model.fixed_points, replace(_sparing(effort, window), gap=_POINT, share=0), start
    )
    if least is None:
        return None
    points, draft = round(least.objective), limits.plan(least.values)
    on_draft(draft)
    options = options.only((least.floors <= points + _ROUNDING) | (least.values[: len(options.gate)] > 0.5))
    return _Formulation(window, options, runways, elastic=True, costed=True).cheapest(draft, points, effort, on_draft)


def _with_overrun(window: Window, known: Plan) -> tuple[GateOptions, Runways | None]:
    longest_wait = max(known.gates[f.leg] - max(f.first_feasible, f.latest_without_breach) for f in window.flights)
    return _open_options(window, overrun=max(longest_wait, 0) + _SPARE_OVERRUN)


def _open_options(window: Window, overrun: int) -> tuple[GateOptions, Runways | None]:
    options = every_minute(window, overrun)
    if not window.orders_runway:
        return options.only(options.runway_time >= window.now), None
    runways = Runways(window, options)
    return options.only(runways.are_open(options)), runways


class _Formulation:
    def __init__(
        self, window: Window, options: GateOptions, runways: Runways | None, elastic: bool, costed: bool
    ) -> None:
        settled = {**window.settled, NOBODY: 0} if costed else {}
        options = options.with_settled(list(settled.values())) if settled else options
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
            curve, legs = DelayCurve(window.config.costs), (*(flight.leg for flight in window.flights), *settled)
            # A partner's flight may be in both. Its passengers then get the settled one, so it is never held for them.
            index = {leg: number for number, leg in enumerate(legs)}
            moving(program, window, options)
            option_costs(program, window, options, curve)
            knock_on(program, window, options, curve)
            runway_queue(program, window, options, curve)
            release_on_scans(program, window, options)
            connections(program, window, options, curve, index)
            transfers(program, window, options, curve, index)
            bags(program, window, options, index)
            self._escorts = escorts(program, window, options, curve, index)

    def cheapest(self, known: Plan, points: int | None, effort: Effort, on_draft: OnDraft) -> Plan | None:
        """With at most `points` of breaches, which `known` has. Without, it has only those that facts force."""
        start = self.start_from(known)
        model = self.program.finish()
        if points is not None and points > model.fixed_points:
            counted, effort = model.points.nonzero()[0], _sparing(effort, self._window)
            row = self.program.add_rows(1, upper=points - model.fixed_points, active=True)[0]
            self.program.put(row, counted, model.points[counted])
            model = self.program.finish()
        else:
            model.upper[model.points > 0] = 0
        best = minimise(model, model.cost, model.fixed_cost, effort, start, lambda values: on_draft(self.plan(values)))
        if best is None:
            return None
        points = round(float(model.points @ best.values)) + model.fixed_points
        return replace(self.plan(best.values), objective=best.objective, bound=best.bound, breach_points=points)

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
