"""From lines of text to parsed messages."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from itertools import chain

from pydantic import ValidationError

from hubhold.schemas.errors import RecordError, describe_faults
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.adexp import SLOT_TITLES, read_slot
from hubhold.schemas.messages.notices import Notice, Parsed
from hubhold.schemas.messages.typeb.changes import open_reply
from hubhold.schemas.messages.typeb.dates import Reference
from hubhold.schemas.messages.typeb.doubts import warnings_of
from hubhold.schemas.messages.typeb.envelope import BAGS, SCHEDULES, Telegram, header_time, split_telegrams
from hubhold.schemas.messages.typeb.fields import Line, LineError
from hubhold.schemas.messages.typeb.movement import read_diversion, read_movement
from hubhold.schemas.messages.typeb.mq import mq_time
from hubhold.schemas.messages.typeb.passengers.bags import read_bsm, read_btm
from hubhold.schemas.messages.typeb.passengers.bookings import read_adl, read_pnl
from hubhold.schemas.messages.typeb.passengers.loads import read_loads
from hubhold.schemas.messages.typeb.passengers.transfers import read_ptm
from hubhold.schemas.messages.typeb.timetable import read_asm, read_ssm


def _read_slot(body: list[Line], _: Reference, config: HubConfig) -> list[Notice]:
    return read_slot(" ".join(text for _, text in body), config)


_READERS: Mapping[str | None, Callable[[list[Line], Reference, HubConfig], list[Notice]]] = {
    "MVT": read_movement,
    "MVA": read_movement,
    "DIV": read_diversion,
    "LDM": read_loads,
    "PTM": read_ptm,
    "PNL": read_pnl,
    "ADL": read_adl,
    "BSM": read_bsm,
    "BTM": read_btm,
    "ASM": read_asm,
    "SSM": read_ssm,
    **dict.fromkeys(SLOT_TITLES, _read_slot),
}
_FULL_DATE = re.compile(r"=HEADER\s{1,20}([^\r\n]{1,40})|<Tms>[0-9]{1,13}</Tms>", re.IGNORECASE)


def read_typeb(lines: Iterable[str], reference: datetime, config: HubConfig, *, received: bool) -> Iterator[Parsed]:
    """Each message in `lines`.

    With `received`, `reference` is when all of them came. Without, it is a time near the first, and moves on with them.
    """
    clock = Reference(reference, received=received)
    reply: tuple[str, Telegram, datetime | None] | None = None
    found = False
    rest = iter(lines)
    start, first = next(((number, line) for number, line in enumerate(rest, 1) if line.strip()), (0, ""))
    for telegram in split_telegrams(chain([first], rest), start):
        found = True
        at = clock.enter(telegram.dated, telegram.group)
        quoted, reply = reply is not None and _is_quoted(telegram, at, *reply), None
        if quoted:
            continue
        if telegram.kind in SCHEDULES and (action := open_reply(telegram.body)):
            reply = (action, telegram, at)
        yield _parse(telegram, at, clock, config)._replace(kind=telegram.kind)
    if first and not found:
        yield Parsed(start, None, fault="the text has no Type B envelope and no message type such as MVT")


def _is_quoted(telegram: Telegram, at: datetime | None, action: str, reply: Telegram, replied: datetime | None) -> bool:
    """A quote can look like a whole message, but it is never newer than the reply that holds it."""
    if not telegram.attached or telegram.kind != reply.kind:
        return False
    if at and replied:
        return at <= replied
    return action == "NAC" or not telegram.spaced


def _parse(telegram: Telegram, at: datetime | None, clock: Reference, config: HubConfig) -> Parsed:
    reader = _READERS.get(telegram.kind)
    if telegram.fault:
        return Parsed(telegram.fault[0], at, fault=telegram.fault[1])
    if telegram.kind in BAGS and config.bags is None:
        return Parsed(telegram.line, at, skipped="about bags, which the hub file does not cost")
    if not telegram.body and (reader or not telegram.kind):
        return Parsed(telegram.line, at, fault="the message has no text")
    if reader is None:
        return Parsed(telegram.line, at, skipped="of a type that is not used")
    try:
        notices = tuple(reader(telegram.body, clock, config))
        if not notices and telegram.kind in BAGS:
            return Parsed(telegram.line, at, skipped="about bags that do not change flights at this hub")
        return Parsed(telegram.line, at, notices, warnings=tuple(warnings_of(notices)))
    except RecordError as error:
        line = error.line if isinstance(error, LineError) else telegram.line
        return Parsed(line, at, fault=f"{telegram.kind}: {error}")
    except ValidationError as error:
        return Parsed(telegram.line, at, fault=f"{telegram.kind}: {describe_faults(error)}")


def first_full_date(head: str) -> datetime | None:
    """The first time in the text that has its month and year: a SITATEX header's, or an MQ header's."""
    for match in _FULL_DATE.finditer(head):
        if time := header_time(" ".join(match[1].upper().split())) if match[1] else mq_time(match[0]):
            return time
    return None


def looks_like_typeb(head: str) -> bool:
    """Whether the start of a file or record holds an envelope or a message, with or without other text around it."""
    if head.lstrip("\ufeff \t\r\n").startswith(("{", "<")):
        return False
    return any(telegram.kind or telegram.enveloped for telegram in split_telegrams(head.split("\n")))
