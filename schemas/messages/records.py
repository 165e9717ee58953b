"""One Kafka record or `message` event: recognises its format, and gives what it says without its text."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import Literal, NamedTuple, TypeAlias

from hubhold.schemas.errors import InputError, RecordError
from hubhold.schemas.events import MAX_RECORD_BYTES
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.aidx import looks_like_xml, read_aidx
from hubhold.schemas.messages.framing import strip_framing
from hubhold.schemas.messages.notices import Notice, Notices, Parsed
from hubhold.schemas.messages.ssim import looks_like_ssim, read_ssim
from hubhold.schemas.messages.tables import looks_like_table, read_table
from hubhold.schemas.messages.typeb import looks_like_typeb, read_typeb, strip_mq_header
from hubhold.schemas.text.decoding import decode, lines_of
from hubhold.schemas.times import read_time
from hubhold.schemas.warnings import FeedWarning

Format: TypeAlias = Literal["json", "aidx", "ssim", "table", "typeb"]

HEAD = 65_536  # characters from which a format is recognised
MAX_NOTICES = 100_000
MAX_FAULTS = 100
MAX_WARNINGS = 100
TOO_LONG = f"the record is longer than {MAX_RECORD_BYTES:,} bytes"
UNKNOWN_FORMAT = "not JSON, nor Type B, AIDX, SSIM or a table with known columns"
BINARY = "binary data, such as Avro or Protobuf, which is not read"

# Control characters that no teletype sends.
_BINARY = re.compile(r"[\x00\x05\x06\x08\x10-\x19\x1c-\x1f]")
_JSON = re.compile(r'^[ \t\[]*\{\s*"', re.MULTILINE)


class Reading(NamedTuple):
    notices: Notices | None
    faults: list[str]  # one for each bad message, with its line
    skipped: int  # valid messages that are of no use to this hub


def format_of(head: str) -> Format | None:
    """Type B comes last, because it may have any text around it."""
    if looks_like_xml(head):
        return "aidx"
    if _JSON.search(head):
        return "json"
    if looks_like_ssim(head):
        return "ssim"
    if looks_like_table(head):
        return "table"
    return "typeb" if looks_like_typeb(head) else None


def text_of(data: bytes, has_schema_header: bool = False) -> str:
    """What a record holds, behind any MQ header or Schema Registry framing, in any encoding, or a `RecordError`."""
    if len(data) > MAX_RECORD_BYTES:
        raise RecordError(TOO_LONG)
    return decode(strip_mq_header(strip_framing(data, has_schema_header))[0])


def read_record(data: bytes, at: datetime, config: HubConfig) -> Reading:
    """A raw record that was received at `at`. It never raises."""
    try:
        return read_message(text_of(data), at, config)
    except RecordError as error:
        return _refused(str(error))


def read_message(
    text: str, at: datetime, config: HubConfig, count: Callable[[Format, Parsed], None] | None = None
) -> Reading:
    """Text of one or more messages that was received at `at`. It never raises.

    `count` is given each message, unless the text is refused as a whole.
    """
    if len(text) > MAX_RECORD_BYTES:
        return _refused(TOO_LONG)
    try:
        at = read_time(at)
    except ValueError as error:
        return _refused(f"the time of receipt {error}")
    try:
        lines = lines_of(text)
        form = format_of("".join(lines)[:HEAD])
        reading, messages = _gather(_parse(form, lines, at, config), at, config)
    except InputError as error:
        return _refused(str(error).rstrip("."))
    except Exception as error:
        # A worker would meet the record again at every restart, and the error's own text may quote a name.
        return _refused(f"hubhold's parser failed on it ({type(error).__name__})")
    # A byte 1 in binary data looks like the start of a Type B envelope, with a message that is of no use.
    is_binary = not (reading.notices or reading.faults) and _BINARY.search(text.rstrip("\0"))
    if is_binary:
        return _refused(BINARY)
    if count and form:
        for message in messages:
            count(form, message)
    return reading


def _parse(form: Format | None, lines: list[str], at: datetime, config: HubConfig) -> Iterable[Parsed]:
    match form:
        case "typeb":
            return read_typeb(lines, at, config, received=True)
        case "aidx":
            return read_aidx(lines, at, config)
        case "ssim":
            first = at.date() - timedelta(days=1)
            return read_ssim(lines, config, first, first + timedelta(days=config.messages.timetable_days))
        case "table":
            first = at.date() - timedelta(days=1)
            return read_table(lines, config, span=(first, first + timedelta(days=config.messages.timetable_days)))
        case "json":
            raise InputError("an event is one JSON object, in a record of its own")
        case None:
            raise InputError(UNKNOWN_FORMAT)


def _gather(messages: Iterable[Parsed], at: datetime, config: HubConfig) -> tuple[Reading, list[Parsed]]:
    seen: list[Parsed] = []
    warnings: list[FeedWarning] = []
    notices: list[Notice] = []
    faults: list[str] = []
    skipped = 0
    for message in messages:
        seen.append(message)
        warnings += message.warnings[: MAX_WARNINGS - len(warnings)]
        notices += message.notices
        if len(notices) > MAX_NOTICES:
            raise InputError(f"the record is about more than {MAX_NOTICES:,} legs")
        if message.fault is not None:
            faults.append(f"line {message.line}: {message.fault}")
        skipped += message.is_record and message.fault is None and not message.notices
    if len(faults) > MAX_FAULTS:
        faults[MAX_FAULTS:] = [f"{len(faults) - MAX_FAULTS:,} more of the record's messages are bad"]
    if not (notices or warnings):
        # A timetable without a leg at this hub gives nothing at all, and still counts.
        return Reading(None, faults, skipped or int(not faults)), seen
    return Reading(
        Notices(hub=config.hub, at=at, notices=tuple(notices), warnings=tuple(warnings)), faults, skipped
    ), seen


def _refused(cause: str) -> Reading:
    return Reading(None, [cause], 0)
