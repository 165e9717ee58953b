"""Solves one window: the least breaches first, then the least cost."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from engine.milp.capacity import bay_capacity, runway_separation, taxiway_capacity
from engine.milp.connections import Choice, connection
from engine.milp.prices import DelayCurve, slot_costs
from engine.milp.program import Objective, Program
from engine.milp.search import minimise
from engine.milp.slots import Slots, one_minute_each, open_slots
from engine.model.first_come import first_come
from engine.model.plan import NoPlanError, Plan
from engine.model.window import Window

_CENT = 0.005  # under the smallest tie-break, so that no flight is moved for nothing
_POINT = 0.99  # breaches are whole numbers
_SPARE_OVERRUN = 30


def solve_window(window: Window, on_draft: Callable[[Plan], None] = lambda draft: None) -> Plan:
    """`on_draft` is given each plan found on the way, for a caller who may not wait for the last."""
    plan = _within_limits(window) or _with_breaches(window, on_draft)
    if plan is None:
        raise NoPlanError("HiGHS found no plan")
    return plan


def _within_limits(window: Window) -> Plan | None:
    """Most windows have a plan that breaks nothing but what facts already break, and that is one small program."""
    slots = open_slots(window, overrun=0)
    if len(np.unique(slots.flight)) < len(window.flights):
        return None
    program, breaches = _limits(window, slots, elastic=False)
    return _cheapest(window, slots, program, breaches, np.ones(len(slots.gate), bool))


def _with_breaches(window: Window, on_draft: Callable[[Plan], None]) -> Plan | None:
    queue = first_come(window).gates
    longest_wait = max(queue[f.leg] - max(f.first, f.tolerated) for f in window.flights)
    slots = open_slots(window, overrun=max(longest_wait, 0) + _SPARE_OVERRUN)
    program, breaches = _limits(window, slots, elastic=True)
    arrays = program.finish(breaches)
    queued = slots.gate == np.array([queue[flight.leg] for flight in window.flights])[slots.flight]
    least = minimise(arrays, np.ones(program.width, bool), _POINT, queued.astype(float))
    if least is None:
        return None

    points = round(least.objective)
    counted = np.flatnonzero(arrays.cost)
    program.put(program.add_rows(1, upper=points - arrays.constant)[0], counted, arrays.cost[counted])
    start = np.round(least.values[: len(slots.gate)])
    on_draft(Plan(dict(zip((f.leg for f in window.flights), slots.gate[start > 0].tolist(), strict=True))))
    still_open = (least.relaxation + least.reduced_costs[: len(start)] <= points + 1e-6) | (start > 0)
    return _cheapest(window, slots, program, breaches, still_open, start)


def _limits(window: Window, slots: Slots, elastic: bool) -> tuple[Program, Objective]:
    program, breaches = Program(), Objective()
    one_minute_each(program, window, slots, breaches)
    runway_separation(program, window, slots)
    taxiway_capacity(program, window, slots, breaches if elastic else None)
    bay_capacity(program, window, slots, breaches, elastic)
    return program, breaches


def _cheapest(
    window: Window,
    slots: Slots,
    program: Program,
    breaches: Objective,
    still_open: NDArray[np.bool_],
    start: NDArray[np.float64] | None = None,
) -> Plan | None:
    cost, curve = Objective(), DelayCurve(window.config.costs)
    certain = program.add_columns(1, lower=1)
    choices = {leg: Choice(np.array([gate]), certain) for leg, gate in window.settled.items()}
    for flight, columns in zip(window.flights, slots.of_each_flight(len(window.flights), still_open), strict=True):
        choices[flight.leg] = Choice(slots.gate[columns], columns)
        cost.add(columns, slot_costs(window, curve, flight, slots.gate[columns]))
    for group in window.groups:
        connection(program, cost, curve, group, choices)

    offered = np.ones(program.width, bool)
    offered[: len(still_open)] = still_open
    best = minimise(program.finish(cost), offered, _CENT, start)
    if best is None:
        return None
    gates = slots.gate[best.values[: len(slots.gate)] > 0.5].tolist()
    return Plan(
        dict(zip((flight.leg for flight in window.flights), gates, strict=True)),
        best.objective,
        best.bound,
        round(float(breaches.vector(program.width) @ best.values) + breaches.constant),
    )
