"""The fields that every decision has."""

from datetime import datetime
from typing import TypedDict

from hubhold.engine.core.situation.situation import Picture
from hubhold.schemas.times import from_minute


class Heading(TypedDict):
    id: str
    hub: str
    sequence: int
    at: datetime
    revision: int


def next_heading(picture: Picture, subject: str, revision: int) -> Heading:
    """Takes the hub's next sequence number. The id names the subject and revision, so every run gives the same one."""
    progress, hub = picture.state.progress, picture.config.hub
    progress.sequence += 1
    progress.revisions += revision > 0
    return Heading(
        id=f"{hub}:{subject}:{revision}",
        hub=hub,
        sequence=progress.sequence,
        at=from_minute(picture.now),
        revision=revision,
    )
