"""`OperationTime`: scheduled, estimated and actual times, and the calculated take-off time of a slot."""

from datetime import UTC, datetime
from xml.etree.ElementTree import Element

from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import Milestone
from hubhold.schemas.messages.aidx.elements import attribute, value
from hubhold.schemas.messages.notices import FlightKey, Slot, Times
from hubhold.schemas.times import read_time

Milestones = dict[Milestone, datetime]

_MILESTONES: dict[str, Milestone] = {"OFB": "off_block", "TKO": "airborne", "TDN": "landed", "ONB": "in_block"}


def times_of(data: Element, kind: str) -> Milestones:
    times = {}
    for element in data.iterfind("OperationTime"):
        qualifier = attribute(element, "OperationQualifier")
        if attribute(element, "TimeType") == kind and qualifier in _MILESTONES and (text := value(element)):
            try:
                times[_MILESTONES[qualifier]] = read_time(text, UTC)
            except ValueError as error:
                raise RecordError(f"`OperationTime` {qualifier} {kind} {error}") from None
    return times


def slot_of(data: Element, flight: FlightKey, movement: Times, departs: bool) -> Slot | None:
    """An element without a time withdraws the slot."""
    elements = (each for each in data.iterfind("OperationTime") if attribute(each, "TimeType") == "CAL")
    if not any(attribute(element, "OperationQualifier") == "TKO" for element in elements):
        return None
    if not departs and movement.tells_of_arrival:
        return None
    return Slot(flight=flight, source="aidx", take_off=times_of(data, "CAL").get("airborne"))
