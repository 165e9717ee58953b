"""What the worker may ask of an outlook. Each runs in the other process, and gives something small to send back."""

import gzip
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.engine.stream.store.hubs import read_state
from hubhold.engine.stream.store.lanes import Contents
from hubhold.schemas.hubfile import HubConfig


@dataclass(frozen=True)
class StoredHub:
    """A hub as Redis held it, not yet parsed."""

    config: HubConfig
    version: str
    contents: Contents


class Subject:
    def __init__(self, snapshot: StoredHub) -> None:
        state = read_state(snapshot.config.hub, snapshot.contents)
        self.next_step = Hub(snapshot.config, state).next_step()
        self.outlook = Outlook(snapshot.config, state)


class Drawn(NamedTuple):
    plain: bytes
    gzipped: bytes
    next_step: int | None


def draw(subject: Subject) -> Drawn:
    plain = subject.outlook.board().model_dump_json().encode()
    return Drawn(plain, gzip.compress(plain, 5), subject.next_step)


def explain(leg: str, subject: Subject) -> str:
    return subject.outlook.explain(leg).model_dump_json()


def refusal(leg: str, time: datetime | None, now: datetime, subject: Subject) -> str | None:
    return subject.outlook.refusal(leg, time, now)


def preview(leg: str, time: datetime, now: datetime, subject: Subject) -> str:
    return subject.outlook.preview(leg, time, now).model_dump_json()
