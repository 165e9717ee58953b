"""The holds that wait for a controller's answer, and those that have had one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hubhold.engine.core.outlook import Outlook
from hubhold.engine.core.outlook.times import time_source
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.records import Answer, value_of
from hubhold.engine.core.verdicts import hold_to_answer
from hubhold.schemas.board import AwaitedFeeder, Board, BoardConnection, CardAnswer, HoldCard
from hubhold.schemas.decisions import Reason
from hubhold.schemas.times import from_minute

REFUSAL_REASONS = (
    "Crew duty time",
    "Slot or curfew",
    "The bay is needed",
    "The aircraft's next flight",
    "They will not make it",
    "They will make it anyway",
)
AGREED = ("accepted", "acknowledged")
_MOST_REPLANNED = 6  # proposals: each takes two solves, which the whole board waits for
_SHOWN_FOR = 10  # minutes after an answer, so that the other controllers see it


def board_with_cards(outlook: Outlook, situation: Situation) -> Board:
    """`situation` is as of the last step."""
    board, legs = outlook.board(), situation.state.legs
    with_holds = (leg for leg, f in legs.items() if f.proposal or f.answers or (f.fixed and f.fixed.waits_for))
    views = filter(None, map(situation.view, with_holds))
    cards = [card for view in views for card in _cards_of(situation, view, board.connections)]
    cards.sort(key=lambda card: (card.answer is not None, card.answer_by, card.id))
    gains = _gains_over_the_best_plan(outlook, board, cards)
    cards = [
        card.model_copy(update={"gain": gain, "gain_is_replanned": True})
        if (gain := gains.get(card.id)) is not None
        else card
        for card in cards
    ]
    required = situation.config.approval.required
    return board.model_copy(
        update={"cards": tuple(cards), "approval_required": required, "refusal_reasons": REFUSAL_REASONS}
    )


def _gains_over_the_best_plan(outlook: Outlook, board: Board, cards: Sequence[HoldCard]) -> dict[str, float | None]:
    """By card, for those that wait for an answer: the figure that the list and the flight's explanation give."""
    listed = {each.leg: each.gain for each in board.attention if each.kind == "hold"}
    waiting = [card for card in cards if card.answer is None]
    proposals = [card for card in waiting if card.is_proposal][:_MOST_REPLANNED]
    gains = {card.id: listed.get(card.leg) for card in waiting if not card.is_proposal}
    return gains | {card.id: outlook.explain(card.leg).gain for card in proposals}


def _cards_of(situation: Situation, view: LegView, connections: Sequence[BoardConnection]) -> Iterator[HoldCard]:
    """A hold that was agreed to keeps its card while it stands. If it is shortened, nobody is asked again."""
    fixed, answers, required = view.facts.fixed, view.facts.answers, situation.config.approval.required
    held = fixed if fixed and fixed.waits_for and view.to_come and not view.flight.pinned_by else None
    agreed = next((each for each in reversed(answers) if each.outcome in AGREED), None) if held else None
    if agreed and held and not required and held.gate > agreed.new_gate:
        agreed = None
    hold = hold_to_answer(situation, view.flight.leg)
    if hold and (required or (held and not agreed)) and all(each.id != hold.id for each in answers):
        # An answer has all of a hold's figures, so one shape serves for both. Its outcome is not read.
        unanswered = Answer.to(hold, hold.at, "lapsed", None, None)
        yield _card(situation, view, unanswered, connections, stands=not required, answer=None)
    for each in answers:
        shown = CardAnswer(by=each.by, at=from_minute(each.at), outcome=each.outcome, reason=each.reason)
        if held and each is agreed:
            present = replace(each, new_gate=held.gate, waits_for=held.waits_for, reasons=held.reasons)
            yield _card(situation, view, present, connections, stands=True, answer=shown)
        elif each.at + _SHOWN_FOR >= situation.now:
            yield _card(situation, view, each, connections, stands=False, answer=shown)


def _card(
    situation: Situation,
    view: LegView,
    hold: Answer,
    connections: Sequence[BoardConnection],
    *,
    stands: bool,
    answer: CardAnswer | None,
) -> HoldCard:
    leg = view.flight.leg
    reasons = [each for each in hold.reasons if each.code in ("connection", "bags") and each.leg in hold.waits_for]
    joining = [each for each in connections if each.outbound == leg]
    is_proposal = answer.outcome not in ("acknowledged", "overruled") if answer else not stands
    return HoldCard(
        id=hold.id,
        leg=leg,
        destination=value_of(view.facts.destination),
        old_time=from_minute(hold.old_gate),
        new_time=from_minute(hold.new_gate),
        answer_by=from_minute(hold.answer_by),
        is_proposal=is_proposal,
        stands=stands,
        waits_for=tuple(_awaited(situation, feeder, reasons, joining) for feeder in hold.waits_for),
        gain=hold.gain,
        text=". ".join(each.text for each in reasons),
        answer=answer,
    )


def _awaited(
    situation: Situation, leg: str, reasons: Sequence[Reason], joining: Sequence[BoardConnection]
) -> AwaitedFeeder:
    feeder, lines = situation.view(leg), [each for each in joining if each.inbound == leg]
    reason = next((each for each in reasons if each.leg == leg), Reason(code="connection", text=""))
    lines = [] if reason.code == "bags" else lines
    heads = sum(each.passengers for each in lines) or reason.passengers or 0
    scans = [each.boarded for each in lines if each.boarded is not None]
    source = time_source(situation, feeder) if feeder else None
    return AwaitedFeeder(
        leg=leg,
        passengers=heads,
        bags=reason.bags or 0,
        boarded=sum(scans) if scans else None,
        walking=(heads - sum(scans)) * (source in ("reported", "presumed")) if scans else None,
        on_blocks=from_minute(feeder.gate) if feeder else None,
        has_arrived=source == "reported",
        odds=reason.odds,
        odds_otherwise=reason.odds_otherwise,
    )
