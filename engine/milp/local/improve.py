"""The stages of the local search, and the bound that goes with its plan."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from hubhold.engine.milp.formulation import Formulation, OnDraft, all_costs, open_options, with_settled
from hubhold.engine.milp.local.exchange import Exchange
from hubhold.engine.milp.local.itineraries import Itineraries
from hubhold.engine.milp.rules.gate_options import GateOptions, between
from hubhold.engine.milp.rules.prices import DelayCurve, as_table
from hubhold.engine.milp.rules.runways import runway_revision
from hubhold.engine.milp.search.budget import Budget
from hubhold.engine.milp.search.minimise import Effort, minimise
from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Window

_FURTHEST = 240  # minutes that an exchange may move a flight from its known time
_OVERRUN = 60  # and past that time, where its window has ended
_DESCENTS = 3
_ROUNDS = 10
_BLUR = 0.3
_NEARBY = 2  # minutes either way
_NEARBY_WORK = 8_000_000
_NEARBY_WORK_A_PAIR = 600  # of flights: about what one such program takes, so that none is begun in vain
_POINT_PRICE = 1e4
_PRICING_WORK = 100_000_000


@dataclass
class _Candidate:
    window: Window
    plan: Plan

    @cached_property
    def priced(self) -> Plan:
        return self.plan if self.plan.objective is not None else _priced(self.window, self.plan)

    @property
    def cost(self) -> float:
        return inf if self.priced.objective is None else self.priced.objective

    def __lt__(self, other: "_Candidate") -> bool:
        """A plan is costed only if its breach points do not decide."""
        mine, theirs = self.plan.breach_points or 0, other.plan.breach_points or 0
        if mine != theirs:
            return mine < theirs
        return self.plan.gates != other.plan.gates and self.cost < other.cost


def improve_locally(window: Window, queued: Plan, known: Plan, patience: int, on_draft: OnDraft) -> Plan:
    """No worse than `queued`, nor than `known`, which is the same or the best that the exact search found."""
    exchange, itineraries = _exchange_from(window, queued)
    best = _Candidate(window, exchange.plan)
    if known is not queued:
        from_known = _exchange_from(window, known)[0]
        if (found := _Candidate(window, replace(known, breach_points=from_known.plan.breach_points))) < best:
            best, exchange = found, from_known
    for number in range(_DESCENTS * patience):
        if number >= _DESCENTS:
            exchange.descend(_ROUNDS // 3, _BLUR)
        exchange.descend(_ROUNDS)
        best = min(best, _Candidate(window, exchange.plan))
    on_draft(best.plan)
    budget = Budget(_NEARBY_WORK * patience)
    while budget.left > _NEARBY_WORK_A_PAIR * len(window.flights) ** 2 and (found := _nearby(best, budget)) < best:
        best = found
    bound = _least_own_cost(window) + itineraries.least()
    # The exact search's bound holds for fewer breach points too, but only on the minutes that it offered.
    if (
        known.objective is not None
        and known.bound <= best.cost
        and (best.plan.breach_points or 0) <= (known.breach_points or 0)
    ):
        bound = max(bound, known.bound)
    return replace(best.priced, bound=bound)


def _exchange_from(window: Window, plan: Plan) -> tuple[Exchange, Itineraries]:
    options = _around(window, plan, _FURTHEST, _OVERRUN)
    itineraries = Itineraries(window, options)
    return Exchange(window, options, itineraries, plan), itineraries


def _around(window: Window, plan: Plan, furthest: int, overrun: int) -> GateOptions:
    gate, first, last = np.array(
        [(plan.gates[f.leg], f.first_feasible, f.latest_without_breach) for f in window.flights]
    ).T
    return between(window, np.maximum(first, gate - furthest), last.clip(gate + overrun, gate + furthest))


def _nearby(known: _Candidate, budget: Budget) -> _Candidate:
    """The whole program on a few minutes for each flight, in which a whole queue can move up at once."""
    window = known.window
    options, runways = open_options(window, _around(window, known.plan, _NEARBY, _NEARBY))
    formulation = Formulation(window, options, runways, elastic=True, costed=True)
    plan = formulation.lightest(
        known.plan, _POINT_PRICE, Effort(gap=max(0.001 * known.cost, 0.001), nodes=0, splits=0), budget
    )
    return _Candidate(window, plan) if plan else known


def _priced(window: Window, plan: Plan) -> Plan:
    """With the best seats and escorts for its times, and their cost."""
    options, index = with_settled(window, _around(window, plan, 0, 0))
    program = Program(options.flight)
    escorts = all_costs(program, window, options, index)
    model = program.finish()
    best = minimise(model, model.cost, model.fixed_cost, Effort(gap=0.0009), budget=Budget(_PRICING_WORK))
    if best is None:
        return plan
    moved = (f for f in window.flights if plan.gates[f.leg] == f.fixed and plan.runways[f.leg] != f.fixed_runway)
    objective = best.objective + sum(runway_revision(window, flight) for flight in moved)
    return replace(plan, objective=objective, escorts=dict(job for at, job in escorts.items() if best.values[at] > 0.5))


def _least_own_cost(window: Window) -> float:
    """No flight is less late than at its first feasible minute, and only an early release costs less than nothing."""
    own = [flight for flight in window.flights if flight.own]
    late = np.array([flight.first_feasible - flight.scheduled for flight in own], np.int64)
    rates = np.array([window.config.aircraft_minute_of(flight.aircraft_type) for flight in own])
    delay = DelayCurve(window.config.costs).with_aircraft(as_table(flight.local for flight in own), late, rates)
    return float(delay.sum()) - sum(max(flight.early_release, default=0) for flight in window.flights)
