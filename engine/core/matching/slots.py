"""Air traffic flow management slots become limits on the gate time at the hub."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta

from hubhold.engine.core.matching.directory import DAY, Directory
from hubhold.engine.core.matching.movements import TAXI_OUT_ELSEWHERE, taxi_time
from hubhold.engine.core.matching.records import LegEntry
from hubhold.schemas.events import Limit
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.messages.notices import Slot

# Take-off has to fall between these two, around the calculated time.
_BEFORE, _AFTER = timedelta(minutes=5), timedelta(minutes=10)
_SAME_TIME = timedelta(minutes=15)  # a flight plan has to be amended for a longer delay


def find(directory: Directory, slot: Slot, at: datetime) -> list[LegEntry]:
    """A call sign may be unlike the flight number. The leg is then the carrier's one with those airports and time."""
    flight, off_block = slot.flight, slot.off_block
    if off_block is None:
        return [entry for entry in directory.find(flight, at) if entry.scheduled]

    def distance(entry: LegEntry) -> timedelta:
        block = directory.block(entry) if directory.arrives(entry) else timedelta()
        return min((abs(time - block - off_block) for time in (entry.scheduled, entry.expected) if time), default=DAY)

    def fits(entry: LegEntry) -> bool:
        ends = (flight.origin, flight.destination)
        return bool(entry.scheduled) and not entry.renamed and (origin_of(entry.leg), entry.destination) == ends

    days = [off_block.date() + shift * DAY for shift in (0, -1, 1)]
    named = (entry for day in days for entry in directory.find(flight.model_copy(update={"day": day}), at))
    if found := [entry for entry in named if fits(entry) and distance(entry) < DAY / 2]:
        return [min(found, key=distance)]
    route = [entry for entry in _legs_of(directory, carrier_of(flight.designator), days) if fits(entry)]
    found = [entry for entry in route if entry.call_sign == flight.designator and distance(entry) < DAY / 2]
    found = found or [entry for entry in route if not entry.cancelled and distance(entry) <= _SAME_TIME]
    nearest = [entry for entry in found if distance(entry) == min(map(distance, found))]
    return nearest if len(nearest) == 1 else []


def _legs_of(directory: Directory, carrier: str, days: list[date]) -> Iterator[LegEntry]:
    dates = tuple(day.isoformat() for day in days)
    for key, flight_day in directory.state.sheets.items():
        if key.startswith(carrier) and key.endswith(dates):
            yield from flight_day.legs.values()


def limit(directory: Directory, entry: LegEntry, slot: Slot, at: datetime) -> Iterator[Limit]:
    # Some AIDX feeds send every field that they do not know empty, which is no word on another sender's slot.
    if slot.take_off is None and slot.source == "aidx" and entry.slot != "aidx":
        return
    if slot.source == "adexp":
        entry.call_sign = slot.flight.designator
    entry.slot = slot.source if slot.take_off else None
    earliest = latest = None
    if slot.take_off:
        taxi = None if slot.taxi is None else timedelta(minutes=slot.taxi)
        if directory.arrives(entry):
            # The slot is for take-off at the other end, so nothing stops the flight from arriving later.
            earliest = slot.take_off - _BEFORE + directory.block(entry) - (taxi or TAXI_OUT_ELSEWHERE)
        else:
            off_block = slot.take_off - (taxi or taxi_time(directory, entry, slot.take_off))
            earliest, latest = off_block - _BEFORE, off_block + _AFTER
    yield Limit(hub=directory.config.hub, at=at, leg=entry.leg, cause="slot", earliest=earliest, latest=latest)
