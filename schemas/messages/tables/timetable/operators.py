"""Tells an aircraft from a codeshare. Vendors give each flight number a row, also where one aircraft has several."""

import re
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Dated
from hubhold.schemas.messages.tables.flights import read_flight_number
from hubhold.schemas.messages.tables.timetable.columns import OTHER_NUMBERS
from hubhold.schemas.text.tables import Row

_YES, _NO = ("Y", "YES", "TRUE", "1"), ("N", "NO", "FALSE", "0")
_DAYS_A_MASK = 256


class Operation(NamedTuple):
    """What a row says of who flies it."""

    marketing: tuple[str, ...] = ()  # its other numbers
    carrier: str | None = None  # the operator, where that is not the carrier in the flight's number
    flight: str | None = None  # the operator's own number for it
    duplicate: bool = False  # marked as a codeshare, or as the same flight as another row
    not_operating: bool = False  # marked as certainly not the operator's row

    @property
    def in_doubt(self) -> bool:
        return bool(self.carrier or self.flight or self.duplicate)


def carrier_of(designator: str) -> str:
    return designator[:3] if designator[:3].isalpha() else designator[:2]


def operation_of(row: Row, designator: str, config: HubConfig) -> Operation:
    read = partial(read_flight_number, config=config)
    marker, shared = row.text("operating").upper(), row.text("codeshares").upper()
    others = [row.required(column, read) for column in OTHER_NUMBERS if row.text(column) not in ("", "0")]
    names = [] if shared in (*_YES, *_NO) else re.findall(r"\w+(?: +[0-9]+[A-Za-z]?\b)?", shared)
    marketing = tuple(row.parse(row.heading("codeshares"), name, read) for name in names)
    if marker in ("O", *_YES):
        return Operation((*marketing, *others))
    carrier = flight = None
    # It may also be an airline's name, which tells nothing here.
    with suppress(ValueError):
        if re.fullmatch("[A-Za-z0-9]{2,3}", operator := row.text("operator")):
            carrier = carrier_of(read(f"{operator} 1"))
        elif operator:
            flight = read(operator)
    if number := row.text("operating_flight"):
        bare = re.fullmatch(r"[0-9]+(?:[A-Za-z]|[.,]0+)?", number)
        name = f"{carrier or carrier_of(designator)} {number}" if bare else number
        flight = row.parse(row.heading("operating_flight"), name, read)
    duplicate = marker in _NO[:3] or shared in _YES or row.text("duplicate").upper() in ("D", *_YES)
    if duplicate and others:
        # On a marketing row, OAG lists the operating flight first.
        flight, others = flight or others[0], []
    carrier = carrier_of(flight) if flight else carrier
    return Operation(
        (*marketing, *others),
        None if carrier == carrier_of(designator) else carrier,
        None if flight == designator else flight,
        duplicate,
        marker in _NO[:3],
    )


def day_in_name(leg: Dated) -> date:
    return leg.day or (leg.departs.date() if leg.departs else date.min)


class LegsSeen:
    """The legs of a table so far. Dates are bits, so that a season takes little more memory than a day."""

    def __init__(self) -> None:
        self._by_name: dict[object, dict[object, int]] = defaultdict(dict)
        self._by_times: dict[object, dict[tuple[str, str], int]] = defaultdict(dict)

    def add(self, leg: Dated, operator: str | None, status: str | None) -> bool:
        """Whether an earlier row gave the same leg with other times, another destination or another status."""
        stretch, bit, times = _filed(leg)
        versions, version = self._by_name[leg.designator, leg.origin, stretch], (times, status)
        differs = any(dates & bit for other, dates in versions.items() if other != version)
        versions[version] = versions.get(version, 0) | bit
        flights, flight = self._by_times[times, stretch], (leg.designator, operator or carrier_of(leg.designator))
        flights[flight] = flights.get(flight, 0) | bit
        return differs

    def has(self, leg: Dated) -> bool:
        stretch, bit, _ = _filed(leg)
        return any(dates & bit for dates in self._by_name.get((leg.designator, leg.origin, stretch), {}).values())

    def alike(self, leg: Dated, operator: str | None) -> list[str]:
        """Other carriers' flights on the same route at the same times, flown by `operator` if that is known."""
        stretch, bit, times = _filed(leg)
        return [
            name
            for (name, flown_by), dates in self._by_times.get((times, stretch), {}).items()
            if dates & bit and operator in (None, flown_by) and carrier_of(name) != carrier_of(leg.designator)
        ]


def _filed(leg: Dated) -> tuple[int, int, tuple[str, str, timedelta | None, timedelta | None]]:
    day = day_in_name(leg)
    stretch, place = divmod(day.toordinal(), _DAYS_A_MASK)
    midnight = datetime.combine(day, time(), UTC)
    departs, arrives = (moment - midnight if moment else None for moment in (leg.departs, leg.arrives))
    return stretch, 1 << place, (leg.origin, leg.destination, departs, arrives)
