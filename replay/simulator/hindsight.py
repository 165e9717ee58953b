"""The whole day planned at once, with everything known, and with no lever that the airline lacks."""

from collections.abc import Mapping
from dataclasses import replace

from hubhold.engine.audit.check import audit
from hubhold.engine.milp.search.minimise import Effort
from hubhold.engine.milp.solve import improve, solve_window
from hubhold.engine.model.plan import Plan
from hubhold.replaying.simulator.desk.planning import best_trips, keeping, unqueued, window_with
from hubhold.replaying.simulator.desk.teams import EscortTeams
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.replaying.simulator.flying import fly_open_loop
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.policies.policy import Order
from hubhold.replaying.simulator.real.hindsight import best_day
from hubhold.replaying.simulator.scoring import score
from hubhold.replaying.simulator.truth import Truth

HINDSIGHT = "hindsight"
_THOROUGH = Effort(gap=0.005, share=0.0005, nodes=100)


def hindsight(truth: Truth) -> Outcome:
    """It plans as if everyone walked, gives out the escorts at those on-block times, and plans again with them."""
    if truth.world == "real":
        return replace(best_day(HINDSIGHT, truth), steps=1)
    walking, asked = _without_escorts(truth)
    trips = best_trips(truth, walking.plan, _THOROUGH)
    if not trips:
        return walking
    if truth.config.control.runway:
        escorted = _improved(truth, walking, trips)
    else:
        escorted = _around_the_queues(truth, walking.plan, asked, trips)
    return min(walking, escorted, key=_breaches_then_cost)


def _without_escorts(truth: Truth) -> tuple[Outcome, Mapping[str, int]]:
    """With the times that it asked for. Without a say over the runway, it ignores the queues and then avoids them."""
    window = window_with(truth, {})
    if truth.config.control.runway:
        plan = solve_window(window, effort=_THOROUGH)
        return _scored(truth, plan, {}), plan.gates
    window = unqueued(window, truth.unhindered)
    plan = solve_window(window, effort=_THOROUGH) if window.flights else Plan({})
    flown = _flown(truth, plan, plan.gates, {})
    if all(flown.plan.gates[leg] == gate for leg, gate in plan.gates.items()):
        return flown, plan.gates
    return min(flown, _around_the_queues(truth, flown.plan, plan.gates, {}), key=_breaches_then_cost), plan.gates


def no_dearer_than(truth: Truth, rival: Outcome) -> Outcome:
    """Hindsight could have given the rival's orders. It starts from those, and may breach as much."""
    if truth.world == "real":
        same = replace(rival, policy=HINDSIGHT, holds=(), revisions=0, slowest_step_seconds=0, worst_gap=0)
        return replace(min(best_day(HINDSIGHT, truth, rival), same, key=lambda each: each.cost.total), steps=1)
    if truth.config.control.runway:
        better = _improved(truth, rival, rival.trips)
    else:
        better = _around_the_queues(truth, rival.plan, rival.plan.gates, rival.trips)
    return min(better, _scored(truth, rival.plan, rival.trips), key=lambda each: each.cost.total)


def _improved(truth: Truth, known: Outcome, trips: Mapping[FlightPair, Trip]) -> Outcome:
    """The feeders that teams meet keep their times."""
    met = {feeder for feeder, _ in trips}
    window = keeping(window_with(truth, trips), known.plan, lambda flight: flight.leg in met)
    # An outcome counts only its own day's breaches, and the plan has the neighbouring days' too.
    points = audit(truth.window, known.plan).breach_points if truth.within else known.breach_points
    return _scored(truth, improve(window, known.plan, points, _THOROUGH), trips)


def _around_the_queues(
    truth: Truth, known: Plan, asked: Mapping[str, int], trips: Mapping[FlightPair, Trip]
) -> Outcome:
    """Plans own departures again, with every other flight where it was in a day that has been flown."""
    window = keeping(window_with(truth, trips), known, lambda flight: flight.arrival or not flight.own)
    plan = improve(window, known, audit(window, known).breach_points, _THOROUGH)
    requests = {flight.leg: asked[flight.leg] for flight in window.flights if flight.own and flight.arrival}
    return _flown(truth, plan, {**plan.gates, **requests}, trips)


def _flown(truth: Truth, plan: Plan, asked: Mapping[str, int], trips: Mapping[FlightPair, Trip]) -> Outcome:
    """Its orders go through the same tower, and to the same teams, as any policy's."""
    orders = {leg: Order(gate, truth.unhindered[leg]) for leg, gate in asked.items()}
    tower, teams = fly_open_loop(truth, orders, trips)
    return replace(score(HINDSIGHT, truth, tower.plan, tower.closed_for, teams), steps=1, worst_gap=_gap(plan))


def _scored(truth: Truth, plan: Plan, trips: Mapping[FlightPair, Trip]) -> Outcome:
    audit(window_with(truth, trips), plan)  # the solver's claims are about this window, and not the scoring's
    teams = EscortTeams(truth.config)
    teams.take_orders(truth.window.now, trips)
    for on_blocks, feeder in sorted({(plan.gates[feeder], feeder) for feeder, _ in trips}):
        teams.drive(feeder, on_blocks)
    return replace(score(HINDSIGHT, truth, Plan(plan.gates, plan.runways), teams=teams), steps=1, worst_gap=_gap(plan))


def _gap(plan: Plan) -> float:
    return max(plan.objective - plan.bound, 0) / max(plan.objective, 1) if plan.objective is not None else 0


def _breaches_then_cost(outcome: Outcome) -> tuple[int, float]:
    return outcome.breach_points, outcome.cost.total
