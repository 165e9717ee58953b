"""Hindsight in the real world: it plans, flies the plan through the same tower as any policy, and plans again.

It has the airline's levers alone: holds, requests and escorts. The program knows nothing of the runway. It takes each
flight's wait for that from the day as last flown.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from hubhold.engine.audit.check import audit
from hubhold.engine.costing.seating import ready_at, ride
from hubhold.engine.milp.formulation import Formulation, open_options
from hubhold.engine.milp.rules.gate_options import every_minute
from hubhold.engine.milp.search.budget import Budget
from hubhold.engine.milp.search.minimise import Effort
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Flight, KnockOn, Window
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.desk.planning import best_trips, keeping, unqueued, window_with
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.replaying.simulator.flying import fly_open_loop
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.policies.policy import Order
from hubhold.replaying.simulator.scoring import score
from hubhold.replaying.simulator.truth import Truth

_EFFORT = Effort(gap=0.005, share=0.001, nodes=20, splits=4)
_WORK_A_FLIGHT = 1_000_000  # units of a `Budget` for one program, which is a few seconds for a day
_MOST_PASSED_ON = 60  # minutes by which a plan may delay a return
_PLANNINGS = _REORDERINGS = 3
_LEEWAY = 5  # minutes by which a hold is lengthened for the sake of a queue


class _Attempt(NamedTuple):
    """Orders, and what came of them."""

    holds: Mapping[str, int]  # off-block times
    gains: Mapping[str, int]  # minutes
    outcome: Outcome

    @property
    def gates(self) -> Mapping[str, int]:
        return self.outcome.plan.gates

    def asked(self, truth: Truth, departure: Flight) -> int:
        """When it asked to go."""
        aircraft = self.gates[departure.inbound] + departure.turnaround if departure.inbound else 0
        return max(self.holds.get(departure.leg, truth.unhindered[departure.leg]), aircraft)


def best_day(name: str, truth: Truth, rival: Outcome | None = None) -> Outcome:
    """The cheapest day found with no more breaches than never holding has, or than the `rival` that it starts from.

    Minutes past a window are not counted. They come from the runway's queue, and shift with any change of plan.
    """
    known = _as_it_flew(name, truth, rival) if rival else _fly(name, truth, {}, {}, {})
    allowed, tried = _hard_breaches(rival or known.outcome), [known]

    def best(attempts: Iterable[_Attempt]) -> _Attempt:
        return min(attempts, key=lambda each: (max(_hard_breaches(each.outcome), allowed), each.outcome.cost.total))

    if any(flight.own for flight in truth.window.flights):
        for number in range(_PLANNINGS):
            tried.append(_planned(truth, known, is_first=number == 0))
            if number and tried[-1].outcome.cost.total >= known.outcome.cost.total:
                break
            known = tried[-1]
        known = min(tried, key=lambda each: each.outcome.cost.total)
        for _ in range(_REORDERINGS):
            # Other carriers' flights take the minutes that were left free, so each order calls for another look.
            tried.append(_around_the_queues(truth, known))
            if tried[-1].outcome.cost.total >= known.outcome.cost.total:
                break
            known = tried[-1]
    return best(tried).outcome


def _hard_breaches(outcome: Outcome) -> int:
    return outcome.breach_points - outcome.breaches.get("window", 0)


def _fly(
    name: str, truth: Truth, holds: Mapping[str, int], gains: Mapping[str, int], trips: Mapping[FlightPair, Trip]
) -> _Attempt:
    orders = {leg: Order(gate, truth.unhindered[leg]) for leg, gate in holds.items()}
    orders |= {leg: Order(truth.unhindered[leg] - gain, truth.unhindered[leg]) for leg, gain in gains.items()}
    tower, teams = fly_open_loop(truth, orders, trips)
    return _Attempt(holds, tower.gains, score(name, truth.after(tower.plan), tower.plan, tower.closed_for, teams))


def _as_it_flew(name: str, truth: Truth, rival: Outcome) -> _Attempt:
    gates, usual = rival.plan.gates, truth.after(rival.plan).unhindered
    gains = {leg: usual[leg] - gates[leg] for leg in truth.blocks if gates[leg] < usual[leg]}
    return _fly(name, truth, _holds(truth, gates), gains, rival.trips)


def _holds(truth: Truth, gates: Mapping[str, int]) -> dict[str, int]:
    departures = (flight.leg for flight in truth.window.flights if flight.own and not flight.arrival)
    return {leg: gates[leg] for leg in departures if gates[leg] != truth.unhindered[leg]}


def _planned(truth: Truth, known: _Attempt, is_first: bool) -> _Attempt:
    """Escorts are chosen for the known on-block times, and then all holds and requests at once."""
    flown = truth.after(known.outcome.plan)
    trips = best_trips(_with_knock_on_prices(truth, flown), known.outcome.plan, _EFFORT)
    window = _without_the_runway(truth, flown, known, trips, is_first)
    start = Plan({f.leg: known.gates[f.leg] if f.arrival else known.asked(truth, f) for f in window.flights})
    plan = _improved(window, start)
    gains = {}
    for arrival in (flight for flight in window.flights if flight.arrival):
        usual = arrival.estimate
        if arrival.inbound:
            usual = max(usual, plan.gates[arrival.inbound] + arrival.turnaround + known.gains.get(arrival.leg, 0))
        if plan.gates[arrival.leg] < usual:
            gains[arrival.leg] = usual - plan.gates[arrival.leg]
    attempt = _fly(known.outcome.policy, truth, _holds(truth, plan.gates), gains, trips)
    return _keeping_connections(truth, attempt, window, {**plan.gates, **window.settled}, trips)


def _improved(window: Window, known: Plan) -> Plan:
    """The cheapest plan found within the budget that has no more breach points than the known one."""
    overrun = max(known.gates[f.leg] - max(f.first_feasible, f.latest_without_breach) for f in window.flights)
    options, runways = open_options(window, every_minute(window, max(overrun, 0)))
    program = Formulation(window, options, runways, elastic=True, costed=True)
    points, budget = audit(window, known).breach_points, Budget(_WORK_A_FLIGHT * max(len(window.flights), 100))
    return program.cheapest(known, points, _EFFORT, budget, lambda draft: None) or known


def _with_knock_on_prices(truth: Truth, flown: Truth) -> Truth:
    """An escort can save a hold, and so a late return. Its connections are priced when the holds are chosen."""

    def priced(flight: Flight) -> Flight:
        if (back := truth.returns.get(flight.leg)) is None:
            return flight
        arrival = truth.flights[back.leg]
        late = truth.unhindered[back.leg] - arrival.scheduled
        return replace(flight, knock_on=(KnockOn(back.leg, back.after, late, arrival.local),))

    return replace(flown, window=replace(flown.window, flights=tuple(map(priced, flown.window.flights))))


def _without_the_runway(
    truth: Truth, flown: Truth, known: _Attempt, trips: Mapping[FlightPair, Trip], links_all: bool
) -> Window:
    """Own flights, each with the wait for the runway that it had in the known day.

    A return follows its departure by the program's rule for turnarounds, with the round trip in place of the time on
    the ground. A hold thus pays for the return's passengers, its connections and its next departure. That rule leaves
    no way to hurry a return that has no slack. So, unless `links_all`, a departure that passed nothing on is kept to
    that, and its return is free.
    """
    window = unqueued(window_with(flown, trips), known.gates)
    flights = {flight.leg: flight for flight in window.flights}
    for leg, flight in flights.items():
        if flight.arrival:
            usual = known.gates[leg] + known.gains.get(leg, 0)
            first = flight.first_feasible + usual - flown.unhindered[leg]
            flights[leg] = replace(flight, estimate=usual, first_feasible=first, latest_without_breach=usual)
    waits = _worth_waiting_for(window, {**known.gates, **window.settled})
    for leg in sorted((leg for leg, flight in flights.items() if not flight.arrival), key=known.gates.__getitem__):
        departure = flights[leg]
        asked = known.asked(truth, departure)
        # Minutes in which nobody can come are left out, which keeps the program small.
        end = departure.latest_without_breach
        spans = (wait.span(flights, window.settled) for wait in waits[leg])
        last = max([asked, *(latest for soonest, latest in spans if soonest <= end)])
        departure = flights[leg] = replace(departure, latest_without_breach=min(last, end))
        if (back := truth.returns.get(leg)) is None:
            continue
        arrival, passed_on = flights[back.leg], back.delay(known.gates[leg])
        after = back.after - (known.gates[leg] - asked)
        if not (passed_on or links_all):
            flights[leg] = replace(departure, latest_without_breach=min(departure.latest_without_breach, after))
        elif most := max(passed_on, min(departure.latest_without_breach - after, _MOST_PASSED_ON)):
            usual = arrival.estimate - passed_on
            flights[back.leg] = replace(
                arrival,
                estimate=usual,
                earliest=arrival.earliest - passed_on,
                first_feasible=arrival.first_feasible - passed_on,
                latest_without_breach=usual + most,
                inbound=leg,
                turnaround=usual - after - known.gains.get(back.leg, 0),
            )
    # Here an arrival is late only because it left late, which burns no fuel.
    windows = window.config.windows.model_copy(update={"arrival_holding": 0})
    config = window.config.model_copy(update={"windows": windows})
    return replace(window, config=config, flights=tuple(flights.values()))


class _Wait(NamedTuple):
    """So many minutes after an arrival. The local passengers of a cancelled flight have none, and a time instead."""

    arrival: str | None
    minutes: int

    def span(self, flights: Mapping[str, Flight], settled: Mapping[str, int]) -> tuple[int, int]:
        """The first and the last minute at which it could end."""
        if flight := flights.get(self.arrival or ""):
            return flight.first_feasible + self.minutes, flight.latest_without_breach + self.minutes
        ends = self.minutes + (settled[self.arrival] if self.arrival else 0)
        return ends, ends


def _worth_waiting_for(window: Window, gates: Mapping[str, int]) -> dict[str, list[_Wait]]:
    """For each departure: its aircraft, its groups and their bags, and the stranded who could be rebooked on it."""
    waits = defaultdict[str, list[_Wait]](list)
    for flight in window.flights:
        waits[flight.leg] += [_Wait(flight.inbound, flight.turnaround)] if flight.inbound else []
    for group in window.groups:
        others = () if ride(group, gates) else (flight.leg for flight in window.onward.get(group.destination, ()))
        for leg in (group.booked, *others):
            waits[leg].append(_Wait(group.inbound, group.mct if group.inbound else group.due))
        if bags := bags_ready(group, 0, window.config):
            waits[group.booked].append(_Wait(group.inbound, bags))
    return waits


def _keeping_connections(
    truth: Truth, attempt: _Attempt, window: Window, planned: Mapping[str, int], trips: Mapping[FlightPair, Trip]
) -> _Attempt:
    """A feeder may have queued for longer than was planned. Those who were to wait for it then wait a little more."""
    longer, flights = dict[str, int](), truth.after(attempt.outcome.plan).flights
    for group in window.groups:
        departure = flights.get(group.booked)
        if not (group.inbound and departure and departure.own and ready_at(group, planned) <= planned[group.booked]):
            continue
        asked, slip = attempt.asked(truth, departure), attempt.gates[group.inbound] - planned[group.inbound]
        for ready in (ready_at(group, planned), bags_ready(group, planned[group.inbound], truth.config) or 0):
            if ready <= planned[group.booked] and asked < ready + slip <= min(asked + _LEEWAY, departure.latest):
                longer[group.booked] = max(longer.get(group.booked, 0), ready + slip)
    if not longer:
        return attempt
    again = _fly(attempt.outcome.policy, truth, {**attempt.holds, **longer}, attempt.gains, trips)
    return min(attempt, again, key=lambda each: each.outcome.cost.total)


def _around_the_queues(truth: Truth, known: _Attempt) -> _Attempt:
    """Own departures take the runway's free minutes in the best order, and pass on no more delay than they did."""
    plan, trips = known.outcome.plan, known.outcome.trips

    def nearby(flight: Flight) -> Flight:
        last, back = known.gates[flight.leg] + _LEEWAY, truth.returns.get(flight.leg)
        last = min(last, max(back.after, known.gates[flight.leg])) if back else last
        return replace(flight, latest_without_breach=min(flight.latest_without_breach, last))

    window = keeping(window_with(truth.after(plan), trips), plan, lambda flight: flight.arrival or not flight.own)
    window = replace(window, flights=tuple(map(nearby, window.flights)))
    better = _improved(window, plan)
    return _fly(known.outcome.policy, truth, _holds(truth, better.gates), known.gains, trips)
