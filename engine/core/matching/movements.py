"""Movement times become estimates and actuals at the hub."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from hubhold.engine.core.matching.directory import DAY, Directory
from hubhold.engine.core.matching.records import LegEntry
from hubhold.engine.model.airfield import Airfield
from hubhold.schemas.events import Actual, Estimate, Event, Milestone
from hubhold.schemas.messages.notices import Times
from hubhold.schemas.times import to_minute

_TAXI_OUT_ELSEWHERE = timedelta(minutes=15)


def firm_time(notice: Times) -> datetime | None:
    """The first time in it whose date is beyond doubt."""
    if notice.loose:
        return None
    return min([*notice.actual.values(), *(e.time for e in notice.expected.values() if not e.loose)], default=None)


def movement(directory: Directory, entry: LegEntry, notice: Times, at: datetime) -> Iterator[Event]:
    hub, arrives = directory.config.hub, directory.arrives(entry)
    here: tuple[Milestone, ...] = ("landed", "in_block") if arrives else ("off_block", "airborne")
    happened = [] if notice.returned else [milestone for milestone in here if milestone in notice.actual]
    present, shift = entry.expected or entry.scheduled, timedelta()
    if happened and notice.loose and present:
        shift = round((present - notice.actual[happened[0]]) / DAY) * DAY
    for milestone in happened:
        yield Actual(hub=hub, at=at, leg=entry.leg, milestone=milestone, time=notice.actual[milestone] + shift)
    if not happened and (time := _gate_time(directory, entry, notice, at)):
        yield Estimate(hub=hub, at=at, leg=entry.leg, time=time, returned=(notice.returned and not arrives) or None)


def _gate_time(directory: Directory, entry: LegEntry, notice: Times, at: datetime) -> datetime | None:
    """From the milestone nearest the hub's gate that has a time."""
    arrives, config = directory.arrives(entry), directory.config
    present = entry.expected or entry.scheduled

    def taxi(near: datetime) -> timedelta:
        return timedelta(
            minutes=Airfield(config, now=to_minute(near)).taxi(arrives, entry.aircraft_type, to_minute(near))
        )

    block = directory.block(entry) if arrives else timedelta()
    order: tuple[Milestone, ...] = ("in_block", "landed", "airborne", "off_block")
    if notice.returned or not arrives:
        # After a return, a landing time is the one back at the origin.
        order = ("off_block", "airborne")
    elif entry.scheduled is None:
        order = ("in_block", "landed")
    for milestone in order:
        expected = notice.expected.get(milestone)
        if (time := notice.actual.get(milestone) or (expected.time if expected else None)) is None:
            continue
        if milestone == "landed":
            time += taxi(time)
        elif milestone == "airborne":
            time += block - _TAXI_OUT_ELSEWHERE if arrives else -taxi(time)
        elif milestone == "off_block":
            time += block
        if present and (notice.loose or (expected and expected.loose and milestone not in notice.actual)):
            time += round((present - time) / DAY) * DAY
        return time
    if notice.returned:
        return at + timedelta(minutes=config.turnaround_of(entry.aircraft_type)) + block
    return None
