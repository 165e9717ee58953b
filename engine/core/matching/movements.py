"""Movement times become estimates and actuals at the hub."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from hubhold.engine.core.matching import diversions
from hubhold.engine.core.matching.directory import DAY, Directory
from hubhold.engine.core.matching.records import Basis, LegEntry
from hubhold.engine.core.matching.schedules import schedule_of
from hubhold.engine.model.airfield import Airfield
from hubhold.schemas.events import Actual, Estimate, Event, Limit, Milestone
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.messages.notices import Times
from hubhold.schemas.stations import usual_block
from hubhold.schemas.times import to_minute

TAXI_OUT_ELSEWHERE = timedelta(minutes=15)
TAXI_IN_ELSEWHERE = timedelta(minutes=5)
# Milestones, from the one nearest the hub's gate.
_ARRIVAL: tuple[Milestone, ...] = ("in_block", "landed", "airborne", "off_block")
_DEPARTURE: tuple[Milestone, ...] = ("off_block", "airborne")


def firm_time(notice: Times) -> datetime | None:
    """The first time in it whose date is beyond doubt."""
    if notice.loose:
        return None
    return min([*notice.actual.values(), *(e.time for e in notice.expected.values() if not e.loose)], default=None)


def movement(directory: Directory, entry: LegEntry, notice: Times, at: datetime) -> Iterator[Event]:
    hub, arrives = directory.config.hub, directory.arrives(entry)
    if (notice.flight.destination if arrives else notice.flight.origin) not in (None, hub):
        return  # it is about the airport that the flight was diverted to
    basis = _basis(directory, entry, notice, at)
    if arrives and (diversion := entry.diversion) and entry.scheduled:
        if not diversion.resumed:
            if not diversions.resumes(entry, notice, basis.gate if basis else None, at):
                return
            diversion.resumed, entry.basis = True, None
            yield schedule_of(hub, entry, at)
        elif diversions.is_stale(entry, notice, basis.gate if basis else None):
            return
    if arrives and entry.slot and notice.tells_of_arrival:
        entry.slot = None
        yield Limit(hub=hub, at=at, leg=entry.leg, cause="slot")
    here: tuple[Milestone, ...] = ("landed", "in_block") if arrives else ("off_block", "airborne")
    happened = [] if notice.returned else [milestone for milestone in here if milestone in notice.actual]
    present, shift = entry.expected or entry.scheduled, timedelta()
    if happened and notice.loose and present:
        shift = round((present - notice.actual[happened[0]]) / DAY) * DAY
    for milestone in happened:
        yield Actual(hub=hub, at=at, leg=entry.leg, milestone=milestone, time=notice.actual[milestone] + shift)
    if not happened and basis:
        basis = basis if notice.returned else _weighed(entry, basis, notice, _ARRIVAL if arrives else _DEPARTURE)
        if entry.basis is None or basis.at >= entry.basis.at:
            entry.basis = basis
        returned = (notice.returned and not arrives) or None
        arrival = _arrival_at_destination(directory, entry, notice, basis.gate)
        yield Estimate(hub=hub, at=basis.at, leg=entry.leg, time=basis.gate, returned=returned, arrival=arrival)
    elif (
        present
        and not (happened or entry.moved)
        and (arrival := _arrival_at_destination(directory, entry, notice, present))
    ):
        # Its off-block time is no news. That may echo a hold, and under a later `at` it would outlast the hold.
        yield Estimate(hub=hub, at=entry.expected_at or at, leg=entry.leg, time=present, arrival=arrival)


def _arrival_at_destination(directory: Directory, entry: LegEntry, notice: Times, leaves: datetime) -> datetime | None:
    """An own departure's expected on-block time at the far end, where the hub file takes its slack from that."""
    config = directory.config
    if not config.costs.estimated_slack or directory.arrives(entry) or carrier_of(entry.leg) not in config.carriers:
        return None
    # A flight with stops may give the time of a later one, and a diverted flight that of another airport.
    if entry.destination and notice.flight.destination not in (None, entry.destination):
        return None
    if (expected := notice.expected.get("in_block") or notice.expected.get("landed")) is None:
        return None
    time = expected.time if "in_block" in notice.expected else expected.time + TAXI_IN_ELSEWHERE
    if expected.loose:
        time = leaves + (time - leaves) % DAY
    return time if time > leaves else None


def taxi_time(directory: Directory, entry: LegEntry, near: datetime) -> timedelta:
    airfield = Airfield(directory.config, now=to_minute(near))
    return timedelta(minutes=airfield.taxi(directory.arrives(entry), entry.aircraft_type, to_minute(near)))


def _weighed(entry: LegEntry, new: Basis, notice: Times, order: tuple[Milestone, ...]) -> Basis:
    """A stated time beats one derived from a milestone further off. It moves only as far as that milestone has."""
    old = entry.basis
    if old is None or old.gate != entry.expected or old.milestone == new.milestone:
        return new
    is_nearer = order.index(new.milestone) < order.index(old.milestone)
    if new.at < old.at:
        # It was overtaken by a message that only repeats part of it.
        is_repeated = is_nearer and new.times.get(old.milestone) == old.times.get(old.milestone)
        return replace(new, at=old.at) if is_repeated else new
    if is_nearer:
        return new
    if shared := next((each for each in order if each in new.times and each in old.times), None):
        slip = new.times[shared] - old.times[shared]
    elif new.milestone in notice.actual and new.times[new.milestone] <= old.at:
        slip = timedelta()  # it had left already when the time was stated
    else:
        return new
    times = {milestone: time + slip for milestone, time in old.times.items()} | new.times
    return Basis(old.gate + slip, old.milestone, new.at, times)


def _basis(directory: Directory, entry: LegEntry, notice: Times, at: datetime) -> Basis | None:
    """The gate time, from the milestone nearest the hub's gate that has a time."""
    arrives, config = directory.arrives(entry), directory.config
    present = entry.expected or entry.scheduled
    block = directory.block(entry) if arrives else timedelta()
    if entry.diversion and (origin := notice.flight.origin) and origin != origin_of(entry.leg):
        block = timedelta(minutes=minutes) if (minutes := usual_block(origin, config.hub)) else block
    order = _ARRIVAL
    if notice.returned or not arrives:
        # After a return, a landing time is the one back at the origin.
        order = _DEPARTURE
    elif entry.scheduled is None:
        order = ("in_block", "landed")
    times = {milestone: each.time for milestone, each in notice.expected.items()} | notice.actual
    for milestone in order:
        if (time := times.get(milestone)) is None:
            continue
        if milestone == "landed":
            time += taxi_time(directory, entry, time)
        elif milestone == "airborne":
            time += block - TAXI_OUT_ELSEWHERE if arrives else -taxi_time(directory, entry, time)
        elif milestone == "off_block":
            time += block
        if present and (notice.loose or (milestone not in notice.actual and notice.expected[milestone].loose)):
            shift = round((present - time) / DAY) * DAY
            time, times = time + shift, {name: each + shift for name, each in times.items()}
        return Basis(time, milestone, at, times)
    if notice.returned:
        return Basis(at + timedelta(minutes=config.turnaround_of(entry.aircraft_type)) + block, "off_block", at)
    return None
