"""What the worker may ask of an outlook. Each runs in the other process, and gives something small to send back."""

import gzip
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.engine.core.outlook.approval.answers import answers_of
from hubhold.engine.core.outlook.approval.cards import board_with_cards
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.verdicts import verdict_refusal
from hubhold.engine.model.plan import Plan
from hubhold.engine.stream.store.hubs import read_state
from hubhold.engine.stream.store.lanes import Contents
from hubhold.schemas.board import Answers
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import to_minute


@dataclass(frozen=True)
class StoredHub:
    """A hub as Redis held it, not yet parsed."""

    config: HubConfig
    version: str
    contents: Contents


class Subject:
    def __init__(self, snapshot: StoredHub, earlier: "Subject | None" = None) -> None:
        """Few legs change in a step, so those that `earlier` has parsed are not parsed again."""
        contents, same = snapshot.contents, {}
        if earlier:
            same = {
                leg: earlier.state.legs[leg] for leg, text in contents.legs.items() if earlier.texts.get(leg) == text
            }
        changed = {leg: text for leg, text in contents.legs.items() if leg not in same}
        self.config = snapshot.config
        self.texts: dict[str, str] = contents.legs
        self.state: HubState = read_state(snapshot.config.hub, replace(contents, legs=changed))
        self.state.legs.update(same)
        self.outlook = Outlook(snapshot.config, self.state)

    def situation(self, minute: int = 0) -> Situation:
        """At that minute, or at the last step if that is later."""
        return Situation(self.config, self.state, max(minute, self.state.progress.stepped or 0))


class Drawn(NamedTuple):
    plain: bytes
    gzipped: bytes
    next_step: int | None
    plan: Plan
    unanswered: tuple[str, ...]  # the ids of its cards that wait for an answer


def draw(subject: Subject) -> Drawn:
    board = board_with_cards(subject.outlook, subject.situation())
    plain, unanswered = board.model_dump_json().encode(), tuple(card.id for card in board.cards if not card.answer)
    next_step = Hub(subject.config, subject.state).next_step()
    return Drawn(plain, gzip.compress(plain, 5), next_step, subject.outlook.plan(), unanswered)


def load(subject: Subject) -> None:
    """Asks nothing, so that the process has started and read the state by the time of a real question."""


def explain(leg: str, subject: Subject) -> str:
    return subject.outlook.explain(leg).model_dump_json()


def refusal(leg: str, time: datetime | None, now: datetime, subject: Subject) -> str | None:
    return subject.outlook.refusal(leg, time, now)


def conflict(leg: str, proposal: str, now: datetime, subject: Subject) -> str | None:
    """Why the step of a verdict that is sent now would refuse it, on what the last step knew."""
    return verdict_refusal(subject.situation(to_minute(now) + 1), leg, proposal)


def answers(day: date, now: datetime, subject: Subject) -> Answers:
    """A flight may leave without a step. But past a step that has yet to run, the state no longer says what is so."""
    minute, next_step = to_minute(now), Hub(subject.config, subject.state).next_step()
    return answers_of(subject.situation(min(minute, next_step - 1) if next_step else minute), day)


def preview(leg: str, time: datetime, now: datetime, shown: Plan, subject: Subject) -> str:
    return subject.outlook.preview(leg, time, now, shown).model_dump_json()
