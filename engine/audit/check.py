"""The audit: no plan is published until it has passed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from hubhold.engine.audit.teams import as_escorted, escort_fault
from hubhold.engine.audit.usage import Usage
from hubhold.engine.costing.seating import Seating
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import PAST_LIMIT_POINTS, PAST_WINDOW_POINTS, BagLoad, Flight, Group, Transfer, Window
from hubhold.schemas.decisions import Breach
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time

_ROUNDING = 1e-5


class AuditError(Exception):
    """A plan breaks a rule that may never be broken, or is not what its solver claims."""


@dataclass(frozen=True)
class Audit:
    """A plan that has passed, with figures worked out afresh."""

    window: Window
    plan: Plan
    usage: Usage
    seating: Seating
    objective: float
    breach_points: int
    transfers: Sequence[Transfer] = ()  # the window's, with the odds that the plan's escorts give them
    bags: Sequence[BagLoad] = ()  # those that have no escort

    @property
    def gap(self) -> float:
        """The share of the objective that a better plan might save."""
        return max(self.objective - self.plan.bound, 0) / max(self.objective, 1)

    @cached_property
    def gates(self) -> dict[str, int]:
        """Of the planned flights, and of the others that their passengers take. A partner's is never the plan's."""
        return {**self.plan.gates, **self.window.settled}

    def groups_of(self, leg: str) -> Sequence[Group]:
        """Those that come on it, could ride it, or are given seats on it."""
        return () if leg in self.window.settled else self._groups.get(leg, ())

    def transfers_of(self, leg: str) -> Sequence[Transfer]:
        return () if leg in self.window.settled else self._transfers.get(leg, ())

    def bags_of(self, leg: str) -> Sequence[BagLoad]:
        return () if leg in self.window.settled else [load for load in self.bags if leg in (load.inbound, load.booked)]

    @cached_property
    def _groups(self) -> dict[str, list[Group]]:
        groups, places = defaultdict(list), self.seating.places
        # A group is slow to look up, so that is done only for flights that some of the stranded had booked.
        missed = {(group.inbound, group.booked) for group in places}
        for group in self.window.groups:
            if group.inbound:
                groups[group.inbound].append(group)
            for leg in group.choices:
                groups[leg].append(group)
            if (group.inbound, group.booked) in missed:
                for place in places.get(group, ()):
                    if place.leg:
                        groups[place.leg].append(group)
        return groups

    @cached_property
    def _transfers(self) -> dict[str, list[Transfer]]:
        transfers = defaultdict(list)
        for each in self.transfers:
            transfers[each.feeder].append(each)
            transfers[each.group.booked].append(each)
        return transfers

    def breaches(self, flight: Flight) -> tuple[Breach, ...]:
        gate, airfield, found = self.plan.gates[flight.leg], self.window.airfield, []
        for cause, _, latest in flight.bounds:
            if latest is not None and gate > latest:
                text = f"{gate - latest} min past its {cause} limit, {clock_time(latest)}"
                found.append(Breach(limit=cause, minutes=gate - latest, text=text))
        if gate > flight.latest and not found:
            text = f"{gate - flight.latest} min past the end of its window, {clock_time(flight.latest)}"
            found.append(Breach(limit="window", minutes=gate - flight.latest, text=text))
        if full := self.usage.taxiways_full(flight, gate):
            count, room = self.usage.taxiing[full[0]], airfield.taxiway_capacity(full[0])
            text = f"{count} aircraft are taxiing at {clock_time(full[0])}, with room for {room}"
            found.append(Breach(limit="taxiway", minutes=len(full), text=text))
        if full := self.usage.bays_full(flight, gate):
            count, room = self.usage.parked[full[0]], airfield.bays(full[0])
            text = f"{count} aircraft need a bay at {clock_time(full[0])}, with room for {room}"
            found.append(Breach(limit="bays", minutes=len(full), text=text))
        return tuple(found)


def audit(window: Window, plan: Plan) -> Audit:
    if set(plan.gates) != {flight.leg for flight in window.flights}:
        raise AuditError("it does not give each flight of the window one time")
    usage = Usage(window, plan)
    for flight in window.flights:
        if fault := _fault(window, usage, flight, plan):
            raise AuditError(f"{designator_of(flight.leg)} {fault}")

    points = usage.excess() + sum(_overrun(flight, plan.gates[flight.leg]) for flight in window.flights)
    if plan.breach_points is not None and points > plan.breach_points:
        raise AuditError(f"its breaches count {points}, and the solver claims {plan.breach_points}")
    tariff, gates = Tariff(window.config, planning=True), {**plan.gates, **window.settled}
    if fault := escort_fault(window, plan, gates):
        raise AuditError(fault)
    seating = Seating(window.groups, gates, window.onward, tariff)
    objective = seating.cost + sum(
        tariff.flight(f, plan.gates[f.leg]) + tariff.moving(f, plan.gates[f.leg], plan.runways.get(f.leg))
        for f in window.flights
    )
    transfers, bags = as_escorted(window, plan)
    objective += sum(tariff.transfer(each, gates) for each in transfers) + sum(
        tariff.bags(each, gates) for each in bags
    )
    objective += sum(tariff.escort(window.escorts[number], team) for number, team in plan.escorts.items())
    slack = _ROUNDING * max(objective, 100)
    if plan.objective is not None and not plan.bound - slack <= objective <= plan.objective + slack:
        raise AuditError(f"it costs {objective:.2f}, and the solver claims {plan.bound:.2f} to {plan.objective:.2f}")
    return Audit(window, plan, usage, seating, objective, points, transfers, bags)


def _fault(window: Window, usage: Usage, flight: Flight, plan: Plan) -> str | None:
    gate, runway = plan.gates[flight.leg], plan.runways.get(flight.leg)
    if gate < flight.earliest:
        return "is before its window"
    if min(gate, usage.movement(flight, gate).runway_time) < window.now:
        return "is planned in the past"
    if gate < flight.first_feasible:
        return "is before its pin" if flight.pinned_by else "is before the first time that it can still have"
    if cause := next((bound.cause for bound in flight.bounds if gate < (bound.earliest or gate)), None):
        return f"is before its {cause} limit"
    if window.frozen and flight.fixed is not None and (gate, runway) != (flight.fixed, flight.fixed_runway):
        return "is moved from its fixed time though nothing new is known"
    if flight.inbound and gate < plan.gates.get(flight.inbound, 0) + flight.turnaround:
        return "leaves before its aircraft is ready"
    if not window.orders_runway:
        return "is given a runway, which is for air traffic control to do" if runway else None
    if runway not in usage.open_runways(flight, gate):
        return "is on a runway that does not serve it"
    if close := usage.too_close(flight, gate, runway):
        return f"is too close to {designator_of(close[0].leg)} on the runway"
    if quota := usage.used_up(flight, gate, runway):
        return f"is over the rate of {quota.most} {quota.what} an hour"
    return None


def _overrun(flight: Flight, gate: int) -> int:
    if gate <= flight.latest_without_breach:
        return 0
    past_limit = 0 if flight.deadline is None else max(gate - max(flight.deadline, flight.latest_without_breach), 0)
    return PAST_WINDOW_POINTS * (gate - flight.latest_without_breach) + PAST_LIMIT_POINTS * past_limit
