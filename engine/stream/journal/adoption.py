"""The last resort on the wall clock, when both Redis and the record are gone: the decisions themselves."""

from collections.abc import Iterable
from dataclasses import replace

from hubhold.engine.core.approval.declined import why_declined
from hubhold.engine.core.decide.connections import remember
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import (
    Answer,
    Booking,
    Declined,
    EscortOrder,
    Fixed,
    LegState,
    Rebooking,
    StandingProposal,
)
from hubhold.schemas.connections import ConnectionStatus
from hubhold.schemas.decisions import Decision, Escort, Proposal, Retime, TimeOfALeg
from hubhold.schemas.times import to_minute


def adopt(state: HubState, decisions: Iterable[Decision]) -> None:
    """Makes published decisions the standing ones, so that sequence and revisions go on from them."""
    progress = state.progress
    for decision in decisions:
        at = to_minute(decision.at)
        progress.sequence = max(progress.sequence, decision.sequence)
        progress.shadow = decision.shadow
        progress.revisions += decision.revision > 0
        progress.stepped = max(progress.stepped or 0, at)
        leg = _kept_with(decision)
        facts = state.legs.get(leg) or LegState(heard=at)
        if isinstance(decision, Retime):
            fixed = None if decision.action == "withdraw" else _fixed(decision, facts.fixed)
            declined = _overruled(decision) or (None if decision.waits_for else facts.declined)
            state.put_leg(leg, replace(facts, retimes=decision.revision + 1, fixed=fixed, declined=declined))
        elif isinstance(decision, Proposal):
            progress.proposals_answered += decision.answered_by is not None
            progress.proposals_lapsed += decision.cause == "lapsed"
            state.put_leg(leg, _with_proposal(facts, decision))
        elif isinstance(decision, Escort):
            state.put_leg(leg, replace(facts, escorts={**facts.escorts, decision.to: _order(decision)}))
        else:
            onto = tuple(
                Booking(to.leg, to.economy - to.downgraded, to.business + to.downgraded, None, to.downgraded)
                for to in decision.onto
            )
            rebookings = {**facts.rebookings, decision.missed: Rebooking(decision.revision, onto)}
            state.put_leg(leg, replace(facts, rebookings=rebookings))


def adopt_connections(state: HubState, published: Iterable[ConnectionStatus]) -> bool:
    """So that no passenger is told the same thing again. Says whether the state lacked any of it."""
    lacked = False
    for status in published:
        if status.inbound not in state.legs:
            state.put_leg(status.inbound, LegState(heard=to_minute(status.at)))
        known = state.legs[status.inbound].told.get(status.to)
        if known is None or known.revision < status.revision:
            remember(state, status)
            lacked = True
    return lacked


def _kept_with(decision: Decision) -> str:
    """The leg whose record holds the standing word."""
    if isinstance(decision, TimeOfALeg):
        return decision.leg
    return decision.inbound if isinstance(decision, Escort) else decision.inbound or decision.missed


def _with_proposal(facts: LegState, said: Proposal) -> LegState:
    at, facts = to_minute(said.at), replace(facts, proposals=said.revision + 1)
    times = to_minute(said.gate_time), to_minute(said.standing_time), to_minute(said.answer_by)
    runway = to_minute(said.runway_time), said.runway
    hold = StandingProposal(said.id, at, *times, said.waits_for, said.reasons, said.gain, *runway, said.breaches)
    if said.cause is None or said.cause == "no_longer_needed":
        return replace(facts, proposal=None if said.withdrawn else hold)
    answer = Answer.to(facts.proposal or hold, at, said.cause, said.answered_by, said.answer_reason)
    declined = None if said.cause == "accepted" else Declined(why_declined(answer), said.waits_for)
    return replace(facts, proposal=None, answers=(*facts.answers, answer), declined=declined)


def _overruled(retime: Retime) -> Declined | None:
    is_overruled = {"approval", "hold_ended"} <= {reason.code for reason in retime.reasons} and not retime.waits_for
    return Declined("a controller overruled the hold", ends_the_hold=True) if is_overruled else None


def _order(escort: Escort) -> EscortOrder:
    party, meets = (Booking(escort.to, escort.economy, escort.business),), to_minute(escort.meet_at)
    return EscortOrder(escort.team, meets, party, escort.bags, escort.revision, escort.withdrawn, is_adopted=True)


def _fixed(retime: Retime, before: Fixed | None) -> Fixed:
    gate, estimate = to_minute(retime.gate_time), to_minute(retime.estimated)
    # A decision does not give its window's end, which was no earlier than this.
    return Fixed(
        gate,
        to_minute(retime.runway_time),
        estimate,
        max(gate, estimate),
        to_minute(retime.at),
        retime.runway,
        retime.pinned_by,
        retime.reasons,
        retime.breaches,
        retime.cancelled_inbound,
        waits_for=retime.waits_for,
        was_eased=bool(before and (before.was_eased or (before.waits_for and gate < before.gate))),
        request=any(reason.code == "request" for reason in retime.reasons),
    )
