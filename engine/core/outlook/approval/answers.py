"""A day's answers: who gave them, when and why, and what the refusals cost or saved."""

from collections import Counter
from datetime import UTC, date

from hubhold.engine.core.decide.words import dollars
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.outlook.approval.cards import AGREED
from hubhold.engine.core.outlook.approval.hindsight import turned_out
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Answer, value_of
from hubhold.schemas.board import AnswerRow, Answers
from hubhold.schemas.times import from_minute

_NOT_KEPT = "Answers are kept for a day after their flight leaves, so some of this day's may be missing."


def answers_of(situation: Situation, day: date) -> Answers:
    """`day` is by the hub's time zone."""
    config, state, passengers = situation.config, situation.state, PassengerGroups(situation)

    def day_of(minute: int) -> date:
        return from_minute(minute).astimezone(config.zone or UTC).date()

    views = filter(None, (situation.view(leg) for leg, facts in state.legs.items() if facts.answers))
    rows = [_row(passengers, view, each) for view in views for each in view.facts.answers if day_of(each.at) == day]
    counts = Counter(row.outcome for row in rows)
    expected = round(sum(row.cost or 0 for row in rows if row.basis == "expected"), 2)
    known = round(sum(row.cost or 0 for row in rows if row.basis != "expected"), 2)
    retired = state.ledger.retired_before
    return Answers(
        hub=config.hub,
        date=day,
        timezone=config.timezone,
        note=_NOT_KEPT if retired and day_of(retired) >= day else None,
        rows=tuple(sorted(rows, key=lambda row: (row.at, row.id))),
        counts=dict(sorted(counts.items())),
        share_accepted=round(sum(row.outcome in AGREED for row in rows) / len(rows), 4) if rows else None,
        refusals_cost=round(known + expected, 2),
        cost_turned_out=known,
        cost_still_expected=expected,
    )


def _row(passengers: PassengerGroups, view: LegView, answer: Answer) -> AnswerRow:
    row = AnswerRow(
        id=answer.id,
        leg=view.flight.leg,
        destination=value_of(view.facts.destination),
        at=from_minute(answer.at),
        by=answer.by,
        outcome=answer.outcome,
        reason=answer.reason,
        old_time=from_minute(answer.old_gate),
        new_time=from_minute(answer.new_gate),
        waits_for=answer.waits_for,
        passengers=answer.passengers,
        gain=answer.gain,
    )
    return row.model_copy(update=_cost_of(passengers, view, answer))


def _cost_of(passengers: PassengerGroups, view: LegView, answer: Answer) -> dict[str, object]:
    if answer.outcome in AGREED:
        return {"text": f"The hold was expected to save {dollars(answer.gain)}."}
    if view.stage is Stage.CANCELLED:
        return {"text": f"The flight was {value_of(view.facts.status)}, so the hold made no difference."}
    answers = view.facts.answers
    later = {leg for each in answers[answers.index(answer) + 1 :] for leg in each.waits_for}
    if later >= set(answer.waits_for):
        # Costing both would count the same passengers twice.
        return {"text": "The hold was put again after news, and the later answer is the one that counts."}
    if (result := turned_out(passengers, view, answer)) is None:
        amount = f"{'save' if answer.gain < 0 else 'cost'} {dollars(abs(answer.gain))}"
        text = f"Going without the hold was expected to {amount}. How it turned out is not known yet."
        return {"cost": answer.gain, "basis": "expected", "text": text}
    who = f"{heads_of(result.missed)} missed it" if result.missed else "no passenger missed it"
    amount = (
        f"{'saved' if result.cost < 0 else 'cost'} {dollars(abs(result.cost)) if round(result.cost) else 'nothing'}"
    )
    by = "the boarding scans" if result.basis == "scans" else "the actual times"
    return {**result._asdict(), "text": f"As it turned out by {by}, {who}, and going without the hold {amount}."}
