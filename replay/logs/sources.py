"""One file as a stream of events and notices, each with its `at`."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, Self

from hubhold.engine.core.clocks import FAR_AHEAD, FAR_AHEAD_CAUSE
from hubhold.replaying.logs.objects import json_records
from hubhold.replaying.logs.tally import OTHER_HUB, RecordType, Rejects, type_of
from hubhold.replaying.text import open_saved
from hubhold.schemas.errors import InputError, RecordError
from hubhold.schemas.events import ControllerEvent, Event, Message, Position, check_runways, read_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Codeshare, Dated, Notice, Notices, Parsed
from hubhold.schemas.messages.records import HEAD, UNKNOWN_FORMAT, Format, format_of, read_message
from hubhold.schemas.text.decoding import plain_lines
from hubhold.schemas.times import to_micros

_UNTIMED_LOOKAHEAD = 1_000


class LogEntry(NamedTuple):
    content: Event | Notices
    path: Path
    line: int
    types: tuple[RecordType, ...]  # of the records in it, which have been counted as used


@dataclass(frozen=True)
class Source:
    """A file is opened once, since it may be a pipe. A short one is closed at once, so thousands can be merged."""

    path: Path
    format: Format | None
    head: str
    lines: Iterator[str]
    sent: datetime | None  # from an MQ header

    @classmethod
    def open(cls, path: Path) -> Self:
        sent = None

        def read() -> Iterator[str]:
            nonlocal sent
            with open_saved(path) as (text, sent):
                yield from plain_lines(text)

        rest, top, size = read(), [], 0
        for line in rest:
            top.append(line)
            if (size := size + len(line)) >= HEAD:
                break
        head = "".join(top)[:HEAD]
        return cls(path, format_of(head), head, chain(top, rest), sent)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def day_of(notice: Notice, hub: str) -> date | None:
    """The UTC date of a leg's time at the hub, or as near to that as the notice tells."""
    if isinstance(notice, Dated):
        at_hub = notice.departs if notice.origin == hub else notice.arrives
        return at_hub.date() if at_hub else notice.day
    return None if isinstance(notice, Codeshare) else notice.flight.day


def json_entries(source: Source, config: HubConfig, rejects: Rejects) -> Iterator[LogEntry]:
    """Also for a file in no known format, where events may yet follow the rubbish."""
    zone, path, tally = config.zone, source.path, rejects.tally
    for line, record in json_records(source.lines, source.head):
        try:
            event = read_event(record, lambda _: zone)
            if event.hub == config.hub:
                check_runways(event, config)
        except RecordError as error:
            tally.records[source.format or "unknown", "other"].refused += 1
            rejects.add(path, line, str(error) if source.format or record.startswith("{") else UNKNOWN_FORMAT)
            continue
        if isinstance(event, ControllerEvent):
            event = event.found_at(Position(file=str(path), line=line))
        if event.hub != config.hub:
            tally.other_hubs[event.hub] = tally.other_hubs.get(event.hub, 0) + 1
            tally.records["json", event.type].skipped[OTHER_HUB] += 1
        elif isinstance(event, Message):
            yield from _opened(event, path, line, config, rejects)
        else:
            tally.records["json", event.type].used += 1
            yield LogEntry(event, path, line, (("json", event.type),))


def _opened(event: Message, path: Path, line: int, config: HubConfig, rejects: Rejects) -> Iterator[LogEntry]:
    """Each message in its text counts as a record of its own format."""
    tally, messages = rejects.tally, list[tuple[str, Parsed]]()
    reading = read_message(event.text, event.at, config, lambda form, message: messages.append((form, message)))
    whole = Parsed(line, None, fault=next(iter(reading.faults), None), kind=event.type)
    for form, message in messages or [("json", whole)]:
        tally.count(form, message)
    tally.skipped += reading.skipped
    for fault in reading.faults:
        rejects.add(path, line, f"`text`: {fault}")
    if reading.notices:
        yield LogEntry(reading.notices, path, line, tuple(type_of(*each) for each in messages if each[1].notices))


def message_entries(
    path: Path, form: Format, messages: Iterable[Parsed], hub: str, start: datetime | None
) -> Iterator[LogEntry]:
    """A message is known at its envelope's time, else with the one before it.

    Those before any envelope go with the first one, or if there is none, at `start`.
    """
    rest, leading = iter(messages), []
    for message in rest:
        if message.at or message.notices:
            leading.append(message)
        if message.at or len(leading) >= _UNTIMED_LOOKAHEAD:
            break
    if not leading:
        return
    days = (day for message in leading for notice in message.notices if (day := day_of(notice, hub)))
    at = leading[-1].at or start or min(map(midnight, days), default=None)
    if at is None:
        raise needs_date(path)
    for message in chain(leading, rest):
        at = message.at or at
        if message.notices:
            yield LogEntry(
                Notices(hub=hub, at=at, notices=message.notices), path, message.line, (type_of(form, message),)
            )


def needs_date(path: Path) -> InputError:
    return InputError(f"The messages in {path} name no month: give the day on which they start with --date YYYY-MM-DD.")


def without_strays(entries: Iterable[LogEntry], rejects: Rejects) -> Iterator[LogEntry]:
    """Drops each entry whose `at` is far ahead of all before it, and of the next."""
    rest = iter(entries)
    ahead = deque(islice(rest, 2))
    reached: int | None = None
    while ahead:
        entry = ahead.popleft()
        ahead.extend(islice(rest, 1))
        at = to_micros(entry.content.at)
        if reached is None or at > reached + FAR_AHEAD:
            following = [to_micros(each.content.at) for each in ahead]
            around = following if reached is None else [reached, *following[:1]]
            if around and at > max(around) + FAR_AHEAD:
                rejects.add(entry.path, entry.line, FAR_AHEAD_CAUSE)
                for each in entry.types:
                    rejects.tally.records[each].used -= 1
                    rejects.tally.records[each].refused += 1
                continue
        reached = max(at, reached or 0)
        yield entry
