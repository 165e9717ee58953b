"""A controller's answer to a hold, and what follows when none comes."""

from dataclasses import dataclass, field, replace

from hubhold.engine.core.approval.declined import declined_by
from hubhold.engine.core.approval.proposals import as_a_word, withdraw_proposal
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.hub_state import HubState, ReadOnlyState
from hubhold.engine.core.state.records import Answer, AnswerOutcome, StandingProposal, StepNote, value_of
from hubhold.schemas.decisions import DeadLetter, Position, Proposal, Reason
from hubhold.schemas.events import Verdict
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time, to_minute
from hubhold.schemas.warnings import FeedWarning


@dataclass
class Settled:
    """What a step's verdicts, and the passing of time, have done to holds before the step plans."""

    withdrawals: list[Proposal] = field(default_factory=list)
    refused: list[DeadLetter] = field(default_factory=list)
    accepted: dict[str, Reason] = field(default_factory=dict)  # flights whose new word is still to be published
    is_news: bool = False


def settle_holds(state: HubState, situation: Situation, note: StepNote) -> Settled:
    settled = Settled()
    for verdict in (pending.event for pending in note.taken if isinstance(pending.event, Verdict)):
        if cause := _refusal_of(situation, verdict):
            settled.refused.append(DeadLetter.about(verdict.position or Position(), cause, verdict.hub))
        elif (view := situation.view(verdict.leg)) and (hold := hold_to_answer(situation, verdict.leg)):
            _take(state, situation, view, hold, verdict, settled)
    # Also without `required`, since the hub file may have been changed while a proposal stood.
    for leg in sorted(leg for leg, facts in state.legs.items() if facts.proposal):
        if (view := situation.view(leg)) and (proposal := view.facts.proposal):
            _close_if_over(state, situation, view, proposal, settled)
    return settled


def next_lapse(state: ReadOnlyState) -> int | None:
    """A verdict counts from the next whole minute, so the step at `answer_by` still takes one."""
    return min((facts.proposal.answer_by + 1 for facts in state.legs.values() if facts.proposal), default=None)


def hold_to_answer(situation: Situation, leg: str) -> StandingProposal | None:
    """The standing proposal or, where none is required, the standing hold in the same form, with its retime's id."""
    view, config = situation.view(leg), situation.config
    if view is None or config.approval.required:
        return view.facts.proposal if view else None
    fixed, unheld = view.facts.fixed, max(view.flight.estimate, view.flight.earliest)
    if fixed is None or not fixed.waits_for:
        return None
    priced = (each for each in fixed.reasons if each.leg in fixed.waits_for and each.cost is not None)
    gain = next((round((each.otherwise or 0) - (each.cost or 0), 2) for each in priced), 0.0)
    name, times = f"{config.hub}:retime:{leg}:{view.facts.retimes - 1}", (fixed.gate, min(unheld, fixed.gate))
    answer_by = fixed.gate - config.transfer.door
    return StandingProposal(name, fixed.at, *times, answer_by, fixed.waits_for, fixed.reasons, gain, fixed.runway)


def unknown_flight(situation: Situation, leg: str) -> str | None:
    return None if situation.view(leg) else f"{designator_of(leg)} is not in the timetable"


def verdict_refusal(situation: Situation, leg: str, proposal_id: str | None) -> str | None:
    """Why a verdict cannot be taken in the step at `situation.now`."""
    view, name, hold = situation.view(leg), designator_of(leg), hold_to_answer(situation, leg)
    if view is None:
        return unknown_flight(situation, leg)
    what = "proposal" if situation.config.approval.required else "hold"
    subject = proposal_id or (hold.id if hold else None)
    answers = (each for each in reversed(view.facts.answers) if subject in (None, each.id))
    if (given := next(answers, None)) and given.by:
        return f"the {what} for {name} was already {given.outcome} by {given.by} at {clock_time(given.at)}"
    if given:
        return f"the proposal for {name} lapsed at {clock_time(given.answer_by)}"
    if why := _overtaken(view):
        return f"{name} {why}"
    if hold is None:
        return f"the {what} for {name} no longer stands" if proposal_id else f"{name} has no {what} to answer"
    if subject != hold.id:
        return f"the {what} for {name} has changed since: it is now to wait until {clock_time(hold.gate)}"
    if situation.now > hold.answer_by:
        return f"it is too late: the {what} for {name} had to be answered by {clock_time(hold.answer_by)}"
    return None


def nobody_answered(state: ReadOnlyState) -> list[FeedWarning]:
    """As in a replay of a log without verdicts, whose figures are then those of a day without holds."""
    progress = state.progress
    if progress.proposals_answered or not progress.proposals_lapsed:
        return []
    text = f"Every proposal lapsed unanswered, {progress.proposals_lapsed:,} in all, so no flight was held."
    advice = "Send `verdict` events, or set `approval.required = false` to see what the holds would save."
    return [FeedWarning(code="nobody_answered", text=text, advice=advice)]


def _refusal_of(situation: Situation, verdict: Verdict) -> str | None:
    hold, cause = hold_to_answer(situation, verdict.leg), verdict_refusal(situation, verdict.leg, verdict.proposal)
    # On the wall clock, a step may run in the minute before its own.
    if not cause and hold and not verdict.proposal and to_minute(verdict.at) < hold.at - 1:
        return (
            f"it was given before the hold that now stands for {designator_of(verdict.leg)}, of {clock_time(hold.at)}"
        )
    return cause


def _overtaken(view: LegView) -> str | None:
    if view.stage is Stage.CANCELLED:
        return f"is {value_of(view.facts.status)}"
    if view.flight.pinned_by:
        return f"is pinned by {view.flight.pinned_by}"
    return "has already left" if view.facts.actuals and not view.flight.arrival else None


def _take(
    state: HubState, situation: Situation, view: LegView, hold: StandingProposal, verdict: Verdict, settled: Settled
) -> None:
    leg, at, by, reason = verdict.leg, to_minute(verdict.at), verdict.by, verdict.reason
    if not situation.config.approval.required:
        outcome: AnswerOutcome = "acknowledged" if verdict.accept else "overruled"
        _keep(state, situation, view, Answer.to(hold, at, outcome, by, reason))
        settled.is_news |= not verdict.accept
        return
    answer = Answer.to(hold, at, "accepted" if verdict.accept else "refused", by, reason)
    text = f"{by} {answer.outcome} the hold of {designator_of(leg)} until {clock_time(hold.gate)}"
    text += f": {reason}" if reason else ""
    settled.withdrawals.append(
        withdraw_proposal(state, situation, view, hold, "accepted" if verdict.accept else "refused", text, answer)
    )
    _keep(state, situation, view, answer)
    state.progress.proposals_answered += 1
    settled.is_news = True
    if verdict.accept:
        # It is published once the step's plan, which now starts from it, has passed the audit.
        settled.accepted[leg] = Reason(code="approval", text=text)
        state.put_leg(leg, replace(state.legs[leg], fixed=as_a_word(situation, view, hold), declined=None))


def _close_if_over(
    state: HubState, situation: Situation, view: LegView, proposal: StandingProposal, settled: Settled
) -> None:
    is_required = situation.config.approval.required
    if why := _overtaken(view) or (None if is_required else "needs no approval now"):
        withdrawal = withdraw_proposal(state, situation, view, proposal, "no_longer_needed", f"it {why}")
    elif situation.now > proposal.answer_by:
        answer = Answer.to(proposal, proposal.answer_by, "lapsed", None, None)
        text = f"Nobody answered by {clock_time(proposal.answer_by)}, so {designator_of(view.flight.leg)} is not held"
        text += f" until {clock_time(proposal.gate)}"
        withdrawal = withdraw_proposal(state, situation, view, proposal, "lapsed", text, answer)
        _keep(state, situation, view, answer)
        state.progress.proposals_lapsed += 1
    else:
        return
    settled.withdrawals.append(withdrawal)
    # Rebookings that waited for the answer are now due.
    settled.is_news = True


def _keep(state: HubState, situation: Situation, view: LegView, answer: Answer) -> None:
    facts = state.legs[view.flight.leg]
    is_declined = answer.outcome in ("refused", "lapsed", "overruled")
    declined = declined_by(situation, view, answer) if is_declined else facts.declined
    state.put_leg(view.flight.leg, replace(facts, answers=(*facts.answers, answer), declined=declined))
