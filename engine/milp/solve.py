"""Solves one window: the least breaches first, then the least cost, within a budget of work."""

from dataclasses import replace

import numpy as np

from hubhold.engine.milp.formulation import Formulation, OnDraft, open_options
from hubhold.engine.milp.local.improve import improve_locally
from hubhold.engine.milp.rules.gate_options import every_minute
from hubhold.engine.milp.search.budget import Budget
from hubhold.engine.milp.search.minimise import FEW_SPLITS, Effort, minimise
from hubhold.engine.model.first_come import Queue
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Window

_SPARE_OVERRUN = 30  # minutes offered beyond the longest wait of a known plan
_EXACT = 0.0009  # dollars: far under the smallest tie-break, so that no flight is moved for nothing
_ROUNDING = 1e-6
_POINT = 0.99  # breaches are whole numbers
_GOOD_GAP = 0.005
_FOR_THE_BREACHES = 0.6  # of the budget
_MOST_CROWDED = 20  # flights for which first come, first served has no room
_MOST_MINUTES_LATE = 600
_LARGEST_PROGRAM = 4_000_000  # gate options, each counted once more for each group that a flight has on average


def solve_window(
    window: Window, on_draft: OnDraft = lambda draft: None, effort: Effort | None = None, patience: int = 1
) -> Plan:
    """`on_draft` is given each plan found on the way, for a caller who may not wait for the last.

    `patience` multiplies every limit on work. A caller who names an `effort` gets the exact search with no budget.
    """
    queue = Queue(window)
    if effort:
        if plan := _exactly(window, queue, effort, Budget(), on_draft):
            return plan
        raise NoPlanError("HiGHS found no plan")
    drafts = [queue.plan]

    def keep(draft: Plan) -> None:
        drafts.append(draft)
        on_draft(draft)

    plan, budget = None, Budget(_most_work(window, queue) * patience)
    is_overloaded = queue.crowded > _MOST_CROWDED and queue.minutes_late > _MOST_MINUTES_LATE
    if not is_overloaded and _size(window, queue) <= _LARGEST_PROGRAM:
        plan = _exactly(window, queue, _effort(window, patience), budget, keep)
    # A small gap speaks only of cost: if the search for the least breaches was cut short, many may still be saved.
    if plan and not budget.cut_a_stage_short and plan.bound >= (1 - _GOOD_GAP) * (plan.objective or 0) - _GOOD_GAP:
        return plan
    return improve_locally(window, queue.plan, plan or drafts[-1], patience, on_draft)


def improve(window: Window, known: Plan, points: int, effort: Effort) -> Plan:
    """The cheapest plan with no more breach points than a known one has."""
    options, runways = open_options(window, every_minute(window, _overrun(window, known)))
    formulation = Formulation(window, options, runways, elastic=True, costed=True)
    return formulation.cheapest(known, points, effort, Budget(), lambda draft: None) or known


def _effort(window: Window, patience: int) -> Effort:
    flights = len(window.flights)
    if flights <= 20:
        return Effort(_EXACT, nodes=400 * patience)
    if flights <= 150:
        return Effort(_EXACT, share=0.0005, nodes=50 * patience)
    return Effort(_EXACT, share=0.0045, nodes=patience, options=4 * flights, splits=FEW_SPLITS)


def _most_work(window: Window, queue: Queue) -> int:
    """A unit takes several times as long in a small program, whose rows are dense and whose searches branch."""
    flights = len(window.flights)
    if flights > 150:
        return 900_000_000
    # With breaches in a window of this size, the local search soon gains more for its work than branching does.
    return 200_000_000 if flights <= 20 or queue.is_roomy else 15_000_000


def _size(window: Window, queue: Queue) -> int:
    """Roughly the columns of the exact program, which is known before any is built."""
    flights, overrun = window.flights, 0 if queue.is_roomy else _overrun(window, queue.plan)
    options = sum(max(flight.latest_without_breach - flight.first_feasible, 0) + 1 + overrun for flight in flights)
    return options + options * (len(window.groups) + len(window.transfers)) // len(flights)


def _exactly(window: Window, queue: Queue, effort: Effort, budget: Budget, on_draft: OnDraft) -> Plan | None:
    plan = _within_limits(window, queue.plan, effort, budget, on_draft) if queue.is_roomy else None
    return plan or (_with_breaches(window, queue.plan, effort, budget, on_draft) if budget.left else None)


def _within_limits(window: Window, queued: Plan, effort: Effort, budget: Budget, on_draft: OnDraft) -> Plan | None:
    """Most windows have a plan that breaks nothing but what facts already break, and that is one program."""
    options, runways = open_options(window, every_minute(window, overrun=0))
    if not np.bincount(options.flight, minlength=len(window.flights)).all():
        return None
    formulation = Formulation(window, options, runways, elastic=False, costed=True)
    return formulation.cheapest(queued, None, effort, budget, on_draft)


def _with_breaches(window: Window, queued: Plan, effort: Effort, budget: Budget, on_draft: OnDraft) -> Plan | None:
    options, runways = open_options(window, every_minute(window, _overrun(window, queued)))
    limits = Formulation(window, options, runways, elastic=True, costed=False)
    start = limits.start_from(queued)
    model, to_the_point = limits.program.finish(), replace(effort.sparing(len(window.flights)), gap=_POINT, share=0)
    with budget.at_most(_FOR_THE_BREACHES):
        least = minimise(model, model.points, model.fixed_points, to_the_point, start, budget=budget)
    if least is None:
        return None
    points, draft = round(least.objective), limits.plan(least.values)
    on_draft(draft)
    options = options.only((least.floors <= points + _ROUNDING) | (least.values[: len(options.gate)] > 0.5))
    formulation = Formulation(window, options, runways, elastic=True, costed=True)
    return formulation.cheapest(draft, points, effort, budget, on_draft)


def _overrun(window: Window, known: Plan) -> int:
    longest_wait = max(known.gates[f.leg] - max(f.first_feasible, f.latest_without_breach) for f in window.flights)
    return max(longest_wait, 0) + _SPARE_OVERRUN
