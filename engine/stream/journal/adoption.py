"""The last resort on the wall clock, when both Redis and the record are gone: the decisions themselves."""

from collections.abc import Iterable
from dataclasses import replace

from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Booking, Fixed, LegState, Rebooking
from hubhold.schemas.decisions import Decision, Escort, Retime
from hubhold.schemas.times import to_minute


def adopt(state: HubState, decisions: Iterable[Decision]) -> None:
    """Makes published decisions the standing ones, so that sequence and revisions go on from them."""
    progress = state.progress
    for decision in decisions:
        at = to_minute(decision.at)
        progress.sequence = max(progress.sequence, decision.sequence)
        progress.revisions += decision.revision > 0
        progress.stepped = max(progress.stepped or 0, at)
        if isinstance(decision, Escort):
            continue
        leg = decision.leg if isinstance(decision, Retime) else decision.inbound or decision.missed
        facts = state.legs.get(leg) or LegState(heard=at)
        if isinstance(decision, Retime):
            fixed = None if decision.action == "withdraw" else _fixed(decision, facts.fixed)
            state.put_leg(leg, replace(facts, retimes=decision.revision + 1, fixed=fixed))
        else:
            onto = tuple(
                Booking(to.leg, to.economy - to.downgraded, to.business + to.downgraded, None, to.downgraded)
                for to in decision.onto
            )
            rebookings = {**facts.rebookings, decision.missed: Rebooking(decision.revision, onto)}
            state.put_leg(leg, replace(facts, rebookings=rebookings))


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
