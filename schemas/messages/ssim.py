"""SSIM chapter 7: a timetable in records of 200 columns, expanded into the dated legs that touch the hub."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta

from pydantic import ValidationError

from hubhold.schemas.errors import RecordError, describe_faults
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import Codeshare, Dated, Notice, Parsed
from hubhold.schemas.messages.seats import read_configuration, to_cabins
from hubhold.schemas.messages.services import is_cargo, is_flown
from hubhold.schemas.text.cells import read_date

MAX_LEGS = 1_000_000  # a summer season of 31 weeks at 2,500 flights a day has 542,500
MAX_LEGS_PER_RECORD = 1_100
MAX_CODESHARES = 100

_WIDTH = 200
_OPEN = "00XXX00"
_DAY = timedelta(days=1)
_DATE = "[0-9]{2}[A-Z]{3}[0-9]{2}"
_RECORD = re.compile(
    rf"^\ufeff?(?:1AIRLINE STANDARD SCHEDULE|2[UL].{{12}}{_DATE}{_DATE}|3.{{13}}{_DATE}{_DATE})", re.I | re.M
)
_MARKETED_AS, _OPERATED_AS = "010", "050"


def looks_like_ssim(head: str) -> bool:
    return _RECORD.search(head) is not None


def read_ssim(
    lines: Iterable[str], config: HubConfig, first: date | None = None, last: date | None = None
) -> Iterator[Parsed]:
    """One `Parsed` for each leg record, with its legs that leave or arrive on a UTC date from `first` to `last`."""
    legs = 0
    for record in _leg_records(lines):
        if isinstance(record, Parsed):
            yield record
            continue
        try:
            notices = _notices(record, config, first, last)
        except RecordError as error:
            yield Parsed(record.line, None, fault=f"SSIM: {error}")
        except ValidationError as error:
            yield Parsed(record.line, None, fault=f"SSIM: {describe_faults(error)}")
        else:
            legs += len(notices)
            if legs > MAX_LEGS:
                cause = f"SSIM: the timetable has more than {MAX_LEGS:,} legs at the hub, so the rest is not read"
                yield Parsed(record.line, None, fault=cause)
                return
            yield Parsed(record.line, None, notices)


def _at(record: str, start: int, end: int | None = None) -> str:
    """Columns as the standard counts them: from 1, and with both ends."""
    return record[start - 1 : end or start].strip()


@dataclass(slots=True)
class _LegRecord:
    line: int
    text: str
    carrier: str  # the type 2 record that it stands under
    codeshares: list[str] = field(default_factory=list)  # its type 4 records of elements 010 and 050

    def owns(self, segment: str) -> bool:
        """By suffix, number, variation and leg. Writers are careless about the carrier."""
        return all(
            _at(segment, *columns).lstrip("0") == _at(self.text, *columns).lstrip("0")
            for columns in ((2, 2), (6, 9), (10, 11), (12, 13))
        )

    def flights(self, element: str, config: HubConfig) -> list[str]:
        data = (_at(segment, 40, 194) for segment in self.codeshares if _at(segment, 31, 33) == element)
        # Column 194 holds a digit where the serial number has eight.
        names = [name for text in data for name in re.sub(r"\s{8,}[0-9]+$", "", text).split("/") if name.strip()]
        if max(len(names), len(self.codeshares)) > MAX_CODESHARES:
            raise RecordError(f"the leg has more than {MAX_CODESHARES} codeshares")
        return list(dict.fromkeys(read_designator(name, config) for name in names))


def _records(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        line = line.removeprefix("\ufeff").rstrip(" \t\r\n\x00\x1a")
        for start in range(0, len(line), _WIDTH):
            if (record := line[start : start + _WIDTH].upper()).strip():
                yield number, record


def _leg_records(lines: Iterable[str]) -> Iterator[_LegRecord | Parsed]:
    """Each type 3 record, once the type 4 records under it are in."""
    carrier, leg, begun = "", None, False
    for number, record in _records(lines):
        kind = record[0]
        # Whatever stands above the first record is a title.
        begun = begun or looks_like_ssim(record) or (kind == "3" and len(record) > 70)
        if not begun or kind == "0":
            continue
        if kind == "4":
            wanted = _at(record, 31, 33) in (_MARKETED_AS, _OPERATED_AS)
            if leg and wanted and leg.owns(record) and len(leg.codeshares) <= MAX_CODESHARES:
                leg.codeshares.append(record)
            continue
        if leg:
            yield leg
        leg = _LegRecord(number, record, carrier) if kind == "3" else None
        if kind == "2":
            carrier = record
        elif kind not in "135":
            yield Parsed(number, None, fault="SSIM: a record should start with its type, 1 to 5")
    if leg:
        yield leg


def _notices(record: _LegRecord, config: HubConfig, first: date | None, last: date | None) -> tuple[Notice, ...]:
    text = record.text
    if len(text) < 61:
        raise RecordError("the leg record is cut short")
    if not re.fullmatch("[A-Z]{6}", _at(text, 37, 39) + _at(text, 55, 57)):
        raise RecordError("columns 37-39 and 55-57 should be airport codes")
    origin, destination = read_station(_at(text, 37, 39), config), read_station(_at(text, 55, 57), config)
    if (origin == config.hub) == (destination == config.hub) or not is_flown(_at(text, 14), _at(text, 73, 75)):
        return ()
    designator = read_designator(f"{_at(text, 3, 5)} {_at(text, 6, 9)}{_at(text, 2)}", config)
    leaves, lands = _times(record)
    days = _days(record, leaves, lands, config, first, last)
    if not days:
        return ()
    operating = [name for name in record.flights(_OPERATED_AS, config) if name != designator]
    if operating:
        return (Codeshare(marketing=designator, operating=operating[0], origin=origin),)
    leg = Dated(
        designator=designator,
        origin=origin,
        destination=destination,
        departs=days[0] + leaves,
        arrives=days[0] + lands,
        aircraft_type=_at(text, 73, 75) or None,
        seats=_seats(_at(text, 173, 192), config) or _seats(_at(text, 76, 95), config),
        cargo=is_cargo(_at(text, 14)),
        terminal=(_at(text, 53, 54) if origin == config.hub else _at(text, 71, 72)) or None,
        marketing=tuple(record.flights(_MARKETED_AS, config)),
    )
    return tuple(leg.model_copy(update={"departs": day + leaves, "arrives": day + lands}) for day in days)


def _times(record: _LegRecord) -> tuple[timedelta, timedelta]:
    """The aircraft's departure and arrival, from UTC midnight on a date of the period."""
    text, mode = record.text, _at(record.carrier, 2) if record.carrier else "U"
    if mode not in ("U", "L"):
        raise RecordError("column 2 of the carrier record above should be U or L")
    leaves = _clock(_at(text, 44, 47) or _at(text, 40, 43), "44-47")
    lands = _clock(_at(text, 58, 61) or _at(text, 62, 65), "58-61")
    # The period of a later leg is already that of its own departure.
    lands += _day_offset(_at(text, 194)) - _day_offset(_at(text, 193))
    if mode == "L":
        leaves -= _utc_offset(_at(text, 48, 52), "48-52")
        lands -= _utc_offset(_at(text, 66, 70), "66-70")
    # A serial number of eight digits wipes the day offsets.
    if lands < leaves:
        lands += _DAY
    if not leaves < lands < leaves + 2 * _DAY:
        raise RecordError("the leg should arrive after it leaves, and within two days")
    return leaves, lands


def _clock(text: str, columns: str) -> timedelta:
    if not re.fullmatch("(?:[01][0-9]|2[0-3])[0-5][0-9]|2400", text):
        raise RecordError(f"columns {columns} should be a time such as 0815")
    return timedelta(hours=int(text[:2]), minutes=int(text[2:]))


def _utc_offset(text: str, columns: str) -> timedelta:
    if not re.fullmatch("[+-](?:0[0-9]|1[0-4])[0-5][0-9]", text):
        raise RecordError(f"columns {columns} should be a UTC offset such as +0300")
    return _clock(text[1:], columns) * (-1 if text[0] == "-" else 1)


def _day_offset(text: str) -> timedelta:
    if not re.fullmatch("[0-9A]?", text):
        raise RecordError("columns 193 and 194 should each be a digit, A or blank")
    return -_DAY if text == "A" else _DAY * int(text or 0)


def _date(text: str, columns: str) -> date | None:
    if text == _OPEN:
        return None
    if re.fullmatch(_DATE, text):
        try:
            return read_date(f"{text[:5]}20{text[5:]}")
        except ValueError:
            pass
    raise RecordError(f"columns {columns} should be a date such as 02MAR26")


def _days(
    record: _LegRecord, leaves: timedelta, lands: timedelta, config: HubConfig, first: date | None, last: date | None
) -> list[datetime]:
    """UTC midnight on each date that the record is flown."""
    text = record.text
    weekdays, rate = _at(text, 29, 35).replace(" ", ""), _at(text, 36) or "1"
    if not re.fullmatch("[1-7]+", weekdays):
        raise RecordError("columns 29-35 should be weekdays, 1 to 7")
    if rate not in ("1", "2"):
        raise RecordError("column 36 should be 2 or blank")
    start, end = _date(_at(text, 15, 21), "15-21"), _date(_at(text, 22, 28), "22-28")
    if start and end and end < start:
        raise RecordError("the period ends before it starts")
    start = start or _date(_at(record.carrier, 15, 21) or _OPEN, "15-21 of the carrier record") or first
    if start is None:
        raise RecordError("the period has no first date, nor has the carrier record")

    # Ordinals, since the bounds may be the first and last dates that there are.
    low = max(start.toordinal(), first.toordinal() - lands.days if first else 0)
    ends = [end.toordinal()] if end else []
    if last:
        ends.append(last.toordinal() - leaves.days)
    high = min(ends, default=max(start, first or start).toordinal() + config.messages.timetable_days - 1)
    days = []
    for ordinal in range(low, min(high, date(2099, 12, 31).toordinal()) + 1):
        day = date.fromordinal(ordinal)
        if str(day.isoweekday()) in weekdays and (day - start).days // 7 % int(rate) == 0:
            days.append(datetime.combine(day, time(), UTC))
            if len(days) > MAX_LEGS_PER_RECORD:
                raise RecordError(f"the period has more than {MAX_LEGS_PER_RECORD:,} flights")
    return days


def _seats(configuration: str, config: HubConfig) -> Cabins | None:
    seats = to_cabins(read_configuration(configuration), config)
    return None if seats == Cabins() else seats
