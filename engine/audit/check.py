"""The audit: no plan is published until it has passed."""

from dataclasses import dataclass

from engine.audit.costs import Tariff
from engine.audit.usage import Usage
from engine.model.plan import Plan
from engine.model.window import PAST_WINDOW_POINTS, Flight, Window
from schemas.decisions import Breach
from schemas.legs import designator_of
from schemas.times import clock_time

_ROUNDING = 1e-5


class AuditError(Exception):
    """A plan breaks a rule that may never be broken, or is not what its solver claims."""


@dataclass(frozen=True)
class Audit:
    """A plan that has passed, with figures worked out afresh."""

    window: Window
    plan: Plan
    usage: Usage
    objective: float
    breach_points: int

    @property
    def gap(self) -> float:
        """The share of the objective that a better plan might save."""
        return max(self.objective - self.plan.bound, 0) / max(self.objective, 1)

    def breaches(self, flight: Flight) -> tuple[Breach, ...]:
        gate, airfield, found = self.plan.gates[flight.leg], self.window.airfield, []
        if gate > flight.latest:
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
    usage = Usage(window, plan.gates)
    for flight in window.flights:
        if fault := _fault(window, usage, flight, plan.gates[flight.leg]):
            raise AuditError(f"{designator_of(flight.leg)} {fault}")

    points = usage.excess() + PAST_WINDOW_POINTS * sum(max(plan.gates[f.leg] - f.tolerated, 0) for f in window.flights)
    if plan.breach_points is not None and points > plan.breach_points:
        raise AuditError(f"its breaches count {points}, and the solver claims {plan.breach_points}")
    objective = _objective(window, plan)
    slack = _ROUNDING * max(objective, 100)
    if plan.objective is not None and not plan.bound - slack <= objective <= plan.objective + slack:
        raise AuditError(f"it costs {objective:.2f}, and the solver claims {plan.bound:.2f} to {plan.objective:.2f}")
    return Audit(window, plan, usage, objective, points)


def _fault(window: Window, usage: Usage, flight: Flight, gate: int) -> str | None:
    if gate < flight.earliest:
        return "is before its window"
    if min(gate, usage.movement(flight, gate).runway) < window.now:
        return "is planned in the past"
    if window.frozen and flight.fixed not in (None, gate):
        return "is moved from its fixed time though nothing new is known"
    if close := usage.too_close(flight, gate):
        return f"is too close to {designator_of(close[0].leg)} on the runway"
    return None


def _objective(window: Window, plan: Plan) -> float:
    tariff, gates = Tariff(window.config, planning=True), {**window.settled, **plan.gates}
    flights = sum(
        tariff.fuel(f, gates[f.leg]) + tariff.local_delay(f, gates[f.leg]) + tariff.moving(f, gates[f.leg])
        for f in window.flights
    )
    return flights + sum(tariff.group(group, gates) for group in window.groups)
