"""The fields that every decision has."""

from datetime import datetime
from typing import TypedDict

from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.hub_state import HubState
from hubhold.schemas.times import from_minute


class DecisionHeading(TypedDict):
    id: str
    hub: str
    sequence: int
    at: datetime
    revision: int
    shadow: bool


def next_heading(state: HubState, situation: Situation, subject: str, revision: int) -> DecisionHeading:
    """Takes the hub's next sequence number. The id names the subject and revision, so every run gives the same one."""
    progress, hub = state.progress, situation.config.hub
    progress.sequence += 1
    progress.shadow = situation.config.control.shadow
    progress.revisions += revision > 0
    return DecisionHeading(
        id=f"{hub}:{subject}:{revision}",
        hub=hub,
        sequence=progress.sequence,
        at=from_minute(situation.now),
        revision=revision,
        shadow=progress.shadow,
    )
