"""Air traffic flow management (ATFM) slot messages, written in ADEXP: `-TITLE SAM -ARCID KQA912 ...`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from hubhold.schemas.errors import RecordError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import FlightKey, Notice, Slot

# The field that holds the calculated take-off time (CTOT). After the other three titles the flight has none.
SLOT_TITLES: Mapping[str, str | None] = {"SAM": "CTOT", "SRM": "NEWCTOT", "SLC": None, "FLS": None, "DES": None}

_FIELD = re.compile(r"- ?([A-Z][A-Z0-9]*)(?: ([^ -]+))?")
_DAY = timedelta(days=1)
_EARLIEST_CTOT = timedelta(hours=3)  # before the flight plan's off-block time; an earlier one is the next day's


def read_slot(text: str, config: HubConfig) -> list[Notice]:
    """One message with a title in `SLOT_TITLES`, in upper case and with single spaces."""
    fields: dict[str, str] = {}
    for keyword, value in _FIELD.findall(text):
        # A keyword comes again as part of a later field, and is then not about the flight itself.
        fields.setdefault(keyword, value)
    title = _field(fields, "TITLE", "|".join(SLOT_TITLES), "a type such as SAM")
    origin, destination = (
        read_station(_field(fields, end, "[A-Z0-9]{3,4}", "an airport such as HKJK"), config)
        for end in ("ADEP", "ADES")
    )
    if (origin == config.hub) == (destination == config.hub):
        return []
    name = _designator(_field(fields, "ARCID", "[A-Z0-9]{3,8}", "a call sign such as KQA912"), config)
    midnight = _date(fields)
    off_block, take_off = midnight + _hours_and_minutes(fields, "EOBT"), None
    if keyword := SLOT_TITLES[title]:
        start = off_block - _EARLIEST_CTOT
        take_off = start + (midnight + _hours_and_minutes(fields, keyword) - start) % _DAY
    return [
        Slot(
            flight=FlightKey(designator=name, day=midnight.date(), origin=origin, destination=destination),
            source="adexp",
            off_block=off_block,
            take_off=take_off,
            taxi=_hours_and_minutes(fields, "TAXITIME") // timedelta(minutes=1) if fields.get("TAXITIME") else None,
            suspended=title == "FLS",
        )
    ]


def _field(fields: Mapping[str, str], keyword: str, pattern: str, expected: str) -> str:
    if not re.fullmatch(pattern, text := fields.get(keyword, "")):
        raise RecordError(f"-{keyword} should give {expected}")
    return text


def _designator(call_sign: str, config: HubConfig) -> str:
    """`KQA7XB` is no flight number, but as `KQ7XB` it still tells the carrier. A registration stays as it is."""
    match = re.fullmatch("([A-Z]{3}[0-9]{1,4})([A-Z0-9]*)", call_sign)
    return read_designator(match[1], config) + match[2] if match else call_sign


def _date(fields: Mapping[str, str]) -> datetime:
    with suppress(ValueError):
        day = _field(fields, "EOBD", "[0-9]{6}", "a date as YYMMDD")
        return datetime(2000 + int(day[:2]), int(day[2:4]), int(day[4:]), tzinfo=UTC)
    raise RecordError("-EOBD should give a date as YYMMDD")


def _hours_and_minutes(fields: Mapping[str, str], keyword: str) -> timedelta:
    text = _field(fields, keyword, "(?:[01][0-9]|2[0-3])[0-5][0-9]|2400", "a time as HHMM")
    return timedelta(hours=int(text[:2]), minutes=int(text[2:]))
