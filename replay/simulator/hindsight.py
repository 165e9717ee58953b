"""The whole day planned at once, with everything known, and with no lever that the airline lacks."""

from collections.abc import Mapping
from dataclasses import replace

from hubhold.engine.audit.check import audit
from hubhold.engine.milp.search.minimise import Effort
from hubhold.engine.milp.solve import improve, solve_window
from hubhold.engine.model.plan import Plan
from hubhold.replaying.simulator.flying import fly
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.scoring import score
from hubhold.replaying.simulator.truth import Truth

HINDSIGHT = "hindsight"
_THOROUGH = Effort(gap=0.005, share=0.0005, nodes=100)


def hindsight(truth: Truth) -> Outcome:
    """Where the airline does not order the runway, it plans as if there were no queues, and then around them."""
    window = truth.window
    if truth.config.control.runway:
        return _scored(truth, solve_window(window, effort=_THOROUGH))
    control = window.config.control.model_copy(update={"runway": False})
    own = tuple(flight for flight in window.flights if flight.own)
    unqueued = replace(window, config=window.config.model_copy(update={"control": control}), flights=own)
    settled = {**window.settled, **{f.leg: truth.unhindered[f.leg] for f in window.flights if not f.own}}
    plan = solve_window(replace(unqueued, settled=settled), effort=_THOROUGH) if own else Plan({})
    flown = _flown(truth, plan, plan.gates)
    if all(flown.plan.gates[leg] == gate for leg, gate in plan.gates.items()):
        return flown
    return min(flown, _around_the_queues(truth, flown.plan, plan.gates), key=_breaches_then_cost)


def no_dearer_than(truth: Truth, rival: Outcome) -> Outcome:
    """Hindsight could have given the rival's orders. It starts from those, and may breach as much."""
    if truth.config.control.runway:
        better = _scored(truth, improve(truth.window, rival.plan, rival.breach_points, _THOROUGH))
    else:
        better = _around_the_queues(truth, rival.plan, rival.plan.gates)
    return min(better, _scored(truth, rival.plan), key=lambda each: each.cost.total)


def _around_the_queues(truth: Truth, known: Plan, asked: Mapping[str, int]) -> Outcome:
    """Plans own departures again, with every other flight where it was in a day that has been flown."""
    flights = []
    for flight in truth.window.flights:
        gate = known.gates[flight.leg]
        stays = flight.arrival or not flight.own
        flights.append(replace(flight, first_feasible=gate, latest_without_breach=gate) if stays else flight)
    window = replace(truth.window, flights=tuple(flights))
    plan = improve(window, known, audit(window, known).breach_points, _THOROUGH)
    requests = {flight.leg: asked[flight.leg] for flight in flights if flight.own and flight.arrival}
    return _flown(truth, plan, {**plan.gates, **requests})


def _flown(truth: Truth, plan: Plan, asked: Mapping[str, int]) -> Outcome:
    """Its orders go through the same tower as any policy's."""
    policy = Policy()
    policy.orders = {leg: Order(gate, truth.unhindered[leg]) for leg, gate in asked.items()}
    tower = fly((), truth, policy)
    return replace(score(HINDSIGHT, truth, tower.plan, tower.closed_for), steps=1, worst_gap=_gap(plan))


def _scored(truth: Truth, plan: Plan) -> Outcome:
    return replace(score(HINDSIGHT, truth, plan), steps=1, worst_gap=_gap(plan))


def _gap(plan: Plan) -> float:
    return max(plan.objective - plan.bound, 0) / max(plan.objective, 1) if plan.objective is not None else 0


def _breaches_then_cost(outcome: Outcome) -> tuple[int, float]:
    return outcome.breach_points, outcome.cost.total
