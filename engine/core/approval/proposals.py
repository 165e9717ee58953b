"""Publishes proposals, and replaces or withdraws them."""

from collections.abc import Iterator
from dataclasses import replace

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.approval.plans import StepPlans
from hubhold.engine.core.decide.aircraft import aircraft_reasons, cancelled_inbound, waiting_for_aircraft
from hubhold.engine.core.decide.holds import hold_ended, saved_by
from hubhold.engine.core.decide.numbering import next_heading
from hubhold.engine.core.decide.retimes import explainer_for, time_fields
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Answer, Fixed, StandingProposal
from hubhold.engine.model.window import SLIGHT, Flight
from hubhold.schemas.decisions import Proposal, Reason, WithdrawalCause
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import from_minute


def propose_holds(state: HubState, situation: Situation, plans: StepPlans) -> Iterator[Proposal]:
    """After the step's retimes, which give the times that stand."""
    wanted, door = plans.wanted, situation.config.transfer.door
    for flight in sorted(wanted.window.flights, key=lambda each: (wanted.plan.gates[each.leg], each.leg)):
        leg, gate = flight.leg, wanted.plan.gates[flight.leg]
        old, fixed = state.legs[leg].proposal, state.legs[leg].fixed
        if not (old or leg in plans.to_propose) or (old and wanted.window.frozen):
            continue
        if (view := situation.view(leg)) is None or fixed is None:
            continue
        is_wanted = leg in plans.to_propose and gate > fixed.gate
        if is_wanted and old and _still_serves(situation, wanted, flight, old, fixed.gate):
            continue
        if is_wanted and fixed.gate - door > situation.now:
            yield _propose(state, situation, view, wanted, flight, fixed, plans.to_propose[leg])
        elif old:
            ended = [each.text.partition(": ")[2] for each in hold_ended(wanted, flight, old.waits_for)]
            why = flight.no_hold or (ended[0] if ended and not is_wanted else "its door is closing")
            yield withdraw_proposal(state, situation, view, old, "no_longer_needed", why)


def withdraw_proposal(
    state: HubState,
    situation: Situation,
    view: LegView,
    old: StandingProposal,
    cause: WithdrawalCause,
    why: str,
    answer: Answer | None = None,
) -> Proposal:
    """`why` is a clause. With an `answer` it is the whole reason."""
    leg, facts = view.flight.leg, state.legs[view.flight.leg]
    text = why if answer else f"The proposal to hold {designator_of(leg)} is withdrawn: {why}"
    word = replace(as_a_word(situation, view, old), reasons=(Reason(code="approval", text=text),), breaches=())
    state.put_leg(leg, replace(facts, proposal=None, proposals=facts.proposals + 1))
    return Proposal(
        **next_heading(state, situation, f"proposal:{leg}", facts.proposals),
        **time_fields(view, "withdraw", word),
        standing_time=from_minute(old.standing),
        answer_by=from_minute(old.answer_by),
        gain=old.gain,
        withdrawn=True,
        cause=cause,
        answered_by=answer.by if answer else None,
        answer_reason=answer.reason if answer else None,
    )


def as_a_word(situation: Situation, view: LegView, proposal: StandingProposal) -> Fixed:
    """The flight's standing word, were the proposal accepted now."""
    old = view.facts.fixed
    return Fixed(
        proposal.gate,
        proposal.runway,
        view.facts.expected,
        view.flight.latest,
        situation.now,
        proposal.runway_name,
        reasons=proposal.reasons,
        breaches=proposal.breaches,
        cancelled_inbound=cancelled_inbound(situation, view),
        waits_for=proposal.waits_for,
        was_eased=bool(old and old.was_eased),
        was_stretched=bool(old and old.waits_for),
    )


def _still_serves(situation: Situation, wanted: Audit, flight: Flight, old: StandingProposal, standing: int) -> bool:
    """Each new revision voids an answer that may be on its way, so a proposal is replaced only for good cause."""
    gate = wanted.plan.gates[flight.leg]
    is_for_the_same = any(each.leg in old.waits_for for each in saved_by(wanted, flight, standing))
    if not (is_for_the_same and flight.could_stand and standing < old.gate and 0 <= standing - old.standing <= SLIGHT):
        return False
    if old.answer_by <= situation.now + 1:
        # Nobody could read a new one in time. Once this one is accepted, there is time to ask for more.
        return True
    # Without odds, a hold that is a minute too short is of no use at all.
    return abs(gate - old.gate) <= SLIGHT and (gate <= old.gate or bool(wanted.transfers_of(flight.leg)))


def _propose(
    state: HubState, situation: Situation, view: LegView, wanted: Audit, flight: Flight, fixed: Fixed, gain: float
) -> Proposal:
    leg, gate, facts = flight.leg, wanted.plan.gates[flight.leg], view.facts
    heading = next_heading(state, situation, f"proposal:{leg}", facts.proposals)
    reasons = (*aircraft_reasons(situation, view), *explainer_for(situation, wanted).reasons(flight))
    *_, minute, runway = wanted.usage.movement(flight, gate)
    new = StandingProposal(
        heading["id"],
        situation.now,
        gate,
        fixed.gate,
        fixed.gate - situation.config.transfer.door,
        tuple(each.leg for each in saved_by(wanted, flight, flight.unhurried)),
        tuple(reason for reason in reasons if reason.code != "revision"),
        gain,
        minute,
        runway,
        wanted.breaches(flight),
    )
    ready = waiting_for_aircraft(situation, wanted).get(leg, 0)
    state.put_leg(leg, replace(facts, proposal=new, proposals=facts.proposals + 1))
    return Proposal(
        **heading,
        **time_fields(view, "delay", as_a_word(situation, view, new), ready if ready > facts.expected else None),
        standing_time=from_minute(new.standing),
        answer_by=from_minute(new.answer_by),
        gain=gain,
    )
