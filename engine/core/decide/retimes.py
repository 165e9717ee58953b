"""Fixes flights' times, and revises or withdraws those already fixed."""

from collections.abc import Iterator
from dataclasses import replace

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.numbering import next_heading
from hubhold.engine.core.decide.reasons import Explainer
from hubhold.engine.core.situation.situation import LegView, Situation, Stage
from hubhold.engine.core.state.records import Fixed, value_of
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.decisions import Action, Reason, Retime
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time, from_minute


def withdraw_cancelled(situation: Situation) -> Iterator[Retime]:
    for leg in sorted(
        leg for leg, facts in situation.state.legs.items() if facts.fixed and facts.status and facts.is_cancelled
    ):
        if (view := situation.view(leg)) and (fixed := view.facts.fixed):
            name, status = designator_of(view.flight.leg), value_of(view.facts.status)
            reason = Reason(code="cancelled", text=f"{name} is {status}, so {clock_time(fixed.gate)} no longer stands")
            _record(situation, view, None)
            if not situation.missed_by_outage(fixed.gate):
                yield _retime(situation, view, "withdraw", replace(fixed, reasons=(reason,), breaches=()))


def explainer_for(situation: Situation, audit: Audit) -> Explainer:
    return Explainer(audit, dict(_waiting_for_aircraft(situation, audit)))


def fix_flights(situation: Situation, audit: Audit, fallback: str | None) -> Iterator[Retime]:
    explainer = explainer_for(situation, audit)
    gates, deadline = audit.plan.gates, situation.now + situation.config.horizon.fix
    for flight in sorted(audit.window.flights, key=lambda each: (gates[each.leg], each.leg)):
        view, gate = situation.view(flight.leg), gates[flight.leg]
        if view is None or (view.stage is Stage.OPEN and view.first_movement >= deadline and not flight.pinned_by):
            continue
        breaches, old = audit.breaches(flight), view.facts.fixed
        *_, minute, runway = audit.usage.movement(flight, gate)
        word, estimate = (gate, minute, runway, flight.pinned_by), view.facts.expected
        stands = old is not None and (old.gate, old.runway, old.runway_name, old.pinned_by) == word
        if old and stands and {b.limit for b in breaches} <= {b.limit for b in old.breaches}:
            _record(situation, view, replace(old, estimate=estimate, latest=flight.latest))
            continue
        reasons = explainer.reasons(flight)
        if old and old.pinned_by and not flight.pinned_by and (pin := value_of(view.facts.pin)):
            ended = f"{pin.by} has released the pin" if pin.time is None else "The pin can no longer be flown"
            reasons += (Reason(code="override", text=f"{ended}: {designator_of(flight.leg)} is planned afresh"),)
        if fallback:
            reasons += (Reason(code="fallback", text=f"Planned {fallback}"),)
        action: Action = "keep" if gate == flight.estimate else "delay" if gate > flight.estimate else "advance"
        new = Fixed(gate, minute, estimate, flight.latest, situation.now, runway, flight.pinned_by, reasons, breaches)
        _record(situation, view, new)
        situation.state.progress.breaches += bool(breaches)
        yield _retime(situation, view, action, new)


def _waiting_for_aircraft(situation: Situation, audit: Audit) -> Iterator[tuple[str, int]]:
    for flight in audit.window.flights:
        if flight.inbound and (inbound := situation.view(flight.inbound)):
            ready = audit.plan.gates.get(flight.inbound, inbound.gate) + flight.turnaround
            if ready > flight.scheduled and ready >= situation.state.legs[flight.leg].expected:
                yield flight.leg, ready


def _record(situation: Situation, view: LegView, fixed: Fixed | None) -> None:
    if view.facts.fixed != fixed:
        view.facts.fixed = fixed
        situation.state.changes.legs.add(view.flight.leg)
        situation.refresh(view.flight.leg)


def _retime(situation: Situation, view: LegView, action: Action, times: Fixed) -> Retime:
    flight, revision = view.flight, view.facts.retimes
    view.facts.retimes += 1
    return Retime(
        **next_heading(situation, f"retime:{flight.leg}", revision),
        leg=flight.leg,
        destination=value_of(view.facts.destination),
        tail=view.facts.tail and same_tail(view.facts.tail.value),
        own=flight.own,
        action=action,
        scheduled=from_minute(flight.scheduled),
        estimated=from_minute(flight.estimate),
        gate_time=from_minute(times.gate),
        runway_time=from_minute(times.runway),
        runway=times.runway_name,
        pinned_by=times.pinned_by,
        reasons=times.reasons,
        breaches=times.breaches,
    )
