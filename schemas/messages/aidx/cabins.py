"""Passengers and seats from `CabinClass` rows, where totals stand beside their parts and plans beside facts."""

import re
from collections.abc import Callable
from functools import partial
from xml.etree.ElementTree import Element

from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.aidx.elements import attribute, value
from hubhold.schemas.messages.notices import FlightKey, Load
from hubhold.schemas.messages.seats import UNKNOWN_COUNT

_ALL_CABINS = ("", "7")
_FIRST_AND_BUSINESS = ("1", "2")
_EVERYONE = ("70A", "")
_ADULTS_AND_CHILDREN = ("A", "C", "CH")


class _NotCountedError(Exception):
    """A count such as `n/a`. Any sum that it is part of is unknown too."""


def load_of(data: Element, flight: FlightKey, config: HubConfig) -> Load | None:
    loads = []
    for booked in (False, True):
        total, cabins = _by_cabin(data, partial(_passengers, booked=booked), config)
        if cabins and total in (None, cabins.economy + cabins.business):
            loads.append((cabins != Cabins(), Load(flight=flight, cabins=cabins, booked=booked)))
        elif total is not None:
            loads.append((total > 0, Load(flight=flight, seated=total, booked=booked)))
    # An actual count of nobody beside a planned one has not been made yet.
    return max(loads, key=lambda load: load[0])[1] if loads else None


def seats_of(data: Element, config: HubConfig) -> Cabins | None:
    """Seats that the total does not place in a cabin are economy."""
    total, cabins = _by_cabin(data, lambda row: _count(row.find("SeatCapacity")), config)
    if total:
        business = min(total, cabins.business if cabins else 0)
        return Cabins(economy=total - business, business=business)
    return None if cabins == Cabins() else cabins


def _by_cabin(
    data: Element, count_of: Callable[[Element], int | None], config: HubConfig
) -> tuple[int | None, Cabins | None]:
    """The total row's count, and the sums of the other rows."""
    counts, is_whole = {}, True
    for row in data.iterfind("CabinClass"):
        code = attribute(row, "Class")
        try:
            if (count := count_of(row)) is not None:
                counts["" if code in _ALL_CABINS else code] = count
        except _NotCountedError:
            is_whole &= code in _ALL_CABINS
    total = counts.pop("", None)
    if not is_whole:
        return total, None
    upper = {*_FIRST_AND_BUSINESS, *config.messages.business_classes}
    business = sum(count for code, count in counts.items() if code in upper)
    return total, Cabins(economy=sum(counts.values()) - business, business=business) if counts else None


def _passengers(row: Element, booked: bool) -> int | None:
    """Everyone with a seat, which leaves out infants."""
    counts = {
        (attribute(element, "Qualifier"), attribute(element, "DestinationType")): count
        for element in row.iterfind("PaxCount")
        if (attribute(element, "Usage") == "PLANNED") == booked
        and attribute(element, "Qualifier") in _EVERYONE + _ADULTS_AND_CHILDREN
        and (count := _count(element)) is not None
    }
    by_destination: dict[str, int] = {}
    for (qualifier, destination), count in counts.items():
        if qualifier in _ADULTS_AND_CHILDREN:
            by_destination[destination] = by_destination.get(destination, 0) + count
    by_destination |= {destination: n for (qualifier, destination), n in counts.items() if qualifier in _EVERYONE}
    return by_destination.get("", sum(by_destination.values())) if by_destination else None


def _count(element: Element | None) -> int | None:
    text = value(element)
    if re.fullmatch(UNKNOWN_COUNT, text):
        raise _NotCountedError
    if text and not re.fullmatch("[0-9]{1,4}", text):
        raise RecordError("`PaxCount` and `SeatCapacity` should be whole numbers below 10,000")
    return int(text) if text else None
