"""Fixes flights' times, and revises or withdraws those already fixed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.aircraft import aircraft_reasons, cancelled_inbound, waiting_for_aircraft
from hubhold.engine.core.decide.holds import hold_ended, saved_by
from hubhold.engine.core.decide.numbering import next_heading
from hubhold.engine.core.decide.reasons import Explainer
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fixed, value_of
from hubhold.engine.model.window import SLIGHT, Flight
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.decisions import Action, Reason, Retime
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time, from_minute


def withdraw_cancelled(state: HubState, situation: Situation) -> Iterator[Retime]:
    for leg in sorted(leg for leg, facts in state.legs.items() if facts.fixed and facts.status and facts.is_cancelled):
        if (view := situation.view(leg)) and (fixed := view.facts.fixed):
            fixed = replace(fixed, gate=fixed.said or fixed.gate, waits_for=())
            name, status = designator_of(leg), value_of(view.facts.status)
            reason = Reason(code="cancelled", text=f"{name} is {status}, so {clock_time(fixed.gate)} no longer stands")
            _record(state, leg, None)
            if not situation.missed_by_outage(fixed.gate):
                withdrawn = replace(fixed, reasons=(reason,), breaches=(), cancelled_inbound=None)
                yield _retime(state, situation, view, "withdraw", withdrawn)


def explainer_for(situation: Situation, audit: Audit) -> Explainer:
    return Explainer(audit, waiting_for_aircraft(situation, audit))


def fix_flights(
    state: HubState, situation: Situation, audit: Audit, fallback: str | None, accepted: Mapping[str, Reason]
) -> Iterator[Retime]:
    """`accepted` has the flights whose standing word is a proposal that was accepted in this step."""
    waiting = waiting_for_aircraft(situation, audit)
    explainer = Explainer(audit, waiting)
    gates, control = audit.plan.gates, situation.config.control
    for flight in sorted(audit.window.flights, key=lambda each: (gates[each.leg], each.leg)):
        view, gate = situation.view(flight.leg), gates[flight.leg]
        # A request is made at once, since the time that an arrival can gain shrinks as it nears.
        is_request = flight.arrival and control.asks_arrivals and gate < flight.estimate
        if view is None or not (is_request or situation.is_to_decide(view)):
            continue
        old, estimate = view.facts.fixed, view.facts.expected
        is_hold = flight.own and not flight.arrival and not flight.pinned_by and gate > flight.unhurried
        saved = tuple(each.leg for each in saved_by(audit, flight, flight.unhurried)) if is_hold else ()
        by_luck = () if _may_hold(situation, flight) else saved
        ready = waiting.get(flight.leg, estimate)
        aircraft_ready = ready if ready > estimate else None
        *_, minute, runway = audit.usage.movement(flight, gate)
        new = Fixed(
            gate,
            minute,
            estimate,
            flight.latest,
            situation.now,
            runway,
            flight.pinned_by,
            breaches=audit.breaches(flight),
            cancelled_inbound=cancelled_inbound(situation, view),
            waits_for=() if by_luck else saved,
            was_eased=bool(old and (old.was_eased or (old.waits_for and gate < old.gate))),
            was_stretched=bool(is_hold and old and old.waits_for and (old.was_stretched or gate > old.gate)),
            request=is_request and not control.runway,
        )
        if old and (_stands(situation, old, new) or _only_drifts(situation, flight, old, new)):
            said = old.said or old.gate
            drifted = None if said == gate else said
            kept = replace(old, gate=gate, runway=minute, said=drifted, estimate=estimate, latest=flight.latest)
            if approval := accepted.get(flight.leg):
                kept = replace(kept, reasons=(*kept.reasons, approval))
            _record(state, flight.leg, kept)
            if approval:
                state.progress.breaches += bool(kept.breaches)
                yield _retime(state, situation, view, "delay", kept, aircraft_ready)
            continue
        reasons = (*aircraft_reasons(situation, view), *explainer.reasons(flight, old.said if old else None))
        reasons = tuple(each for each in reasons if not (each.code in ("connection", "bags") and each.leg in by_luck))
        if by_luck and not reasons:
            reasons = (Reason(code="runway", text=f"{designator_of(flight.leg)} gives way to other flights"),)
        if approval := accepted.get(flight.leg):
            reasons += (approval,) if new.waits_for else ()
        if old and (overruled := _overruled(view, flight, old)):
            reasons = (*overruled, *(each for each in reasons if each.code not in ("revision", "too_late")))
        elif old and situation.config.horizon.react and not flight.pinned_by:
            ended_holds = tuple(hold_ended(audit, flight, (leg for leg in old.waits_for if leg not in new.waits_for)))
            reasons = (*reasons, *ended_holds) if new.waits_for else (*ended_holds, *reasons)
        if new.request:
            text = "This is a request: no departure relies on it until a new estimate confirms it"
            reasons += (Reason(code="request", text=text),)
        if old and old.pinned_by and not flight.pinned_by and (pin := value_of(view.facts.pin)):
            ended = f"{pin.by} has released the pin" if pin.time is None else "The pin can no longer be flown"
            reasons += (Reason(code="override", text=f"{ended}: {designator_of(flight.leg)} is planned afresh"),)
        if fallback:
            reasons += (Reason(code="fallback", text=f"Planned {fallback}"),)
        new = replace(new, reasons=reasons)
        _record(state, flight.leg, new)
        if new.waits_for and view.facts.declined and not situation.config.approval.required:
            state.put_leg(flight.leg, replace(state.legs[flight.leg], declined=None))  # news has outdated it
        state.progress.breaches += bool(new.breaches)
        action: Action = "keep" if gate == estimate else "delay" if gate > estimate else "advance"
        yield _retime(state, situation, view, action, new, aircraft_ready)


def _may_hold(situation: Situation, flight: Flight) -> bool:
    """A wait that the runway forces may save a connection, but without approval it is not announced as a hold."""
    if flight.no_hold:
        return flight.is_held and flight.could_stand
    return flight.is_held or not situation.config.approval.required


def _overruled(view: LegView, flight: Flight, old: Fixed) -> tuple[Reason, ...]:
    declined, name = view.facts.declined, designator_of(flight.leg)
    if not (declined and declined.ends_the_hold and flight.no_hold and old.waits_for):
        return ()
    given = view.facts.answers[-1].reason if view.facts.answers else None
    ended = (
        Reason(code="hold_ended", text=f"{name} no longer waits for {designator_of(leg)}", leg=leg)
        for leg in old.waits_for
    )
    text = f"Replaces {clock_time(old.gate)}: {declined.why}" + (f" ({given})" if given else "")
    return (*ended, Reason(code="approval", text=text))


def _stands(situation: Situation, old: Fixed, new: Fixed) -> bool:
    """Nothing in the new word needs to be published."""

    def word(fixed: Fixed) -> tuple[object, ...]:
        return fixed.gate, fixed.runway, fixed.runway_name, fixed.pinned_by, fixed.cancelled_inbound

    # A hold that now serves only other feeders has to name them.
    if situation.config.horizon.react and new.waits_for and not set(old.waits_for) & set(new.waits_for):
        return False
    return word(old) == word(new) and {b.limit for b in new.breaches} <= {b.limit for b in old.breaches}


def _only_drifts(situation: Situation, flight: Flight, old: Fixed, new: Fixed) -> bool:
    """A departure that is not held goes when it is ready, so a minute or two either way needs no new word."""
    config, said = situation.config, old.said or old.gate
    if config.control.runway or not config.horizon.react or old.waits_for or new.waits_for or new.pinned_by:
        return False
    is_allowed = all((bound.earliest or said) <= said <= (bound.latest or said) for bound in flight.bounds)
    is_slight = abs(new.gate - said) <= SLIGHT
    return is_allowed and is_slight and _stands(situation, old, replace(new, gate=old.gate, runway=old.runway))


def _record(state: HubState, leg: str, fixed: Fixed | None) -> None:
    """Once a word without the pin is out, the pin has lapsed for good."""
    facts = state.legs[leg]
    pin = facts.pin
    if pin and facts.standing_pin and not (fixed and fixed.pinned_by):
        pin = replace(pin, value=replace(pin.value, lapsed=True))
    if (facts.fixed, facts.pin) != (fixed, pin):
        state.put_leg(leg, replace(facts, fixed=fixed, pin=pin))


def _retime(
    state: HubState,
    situation: Situation,
    view: LegView,
    action: Action,
    times: Fixed,
    aircraft_ready: int | None = None,
) -> Retime:
    flight, revision = view.flight, view.facts.retimes
    state.put_leg(flight.leg, replace(state.legs[flight.leg], retimes=revision + 1))
    heading = next_heading(state, situation, f"retime:{flight.leg}", revision)
    return Retime(**heading, **time_fields(view, action, times, aircraft_ready))


def time_fields(view: LegView, action: Action, times: Fixed, aircraft_ready: int | None = None) -> dict[str, Any]:
    """Those of a retime, which a proposal has too."""
    flight = view.flight
    return {
        "leg": flight.leg,
        "destination": value_of(view.facts.destination),
        "tail": view.facts.tail and same_tail(view.facts.tail.value),
        "own": flight.own,
        "action": action,
        "scheduled": from_minute(flight.scheduled),
        "estimated": from_minute(view.facts.expected),
        "gate_time": from_minute(times.gate),
        "runway_time": from_minute(times.runway),
        "runway": times.runway_name,
        "pinned_by": times.pinned_by,
        "reasons": times.reasons,
        "breaches": times.breaches,
        "aircraft_ready": from_minute(aircraft_ready) if aircraft_ready else None,
        "cancelled_inbound": times.cancelled_inbound,
        "waits_for": times.waits_for,
    }
