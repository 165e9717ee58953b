"""Runways and hourly rates with room for the traffic. A log shows what an airport did, and not what it could do."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from math import ceil
from typing import get_args

from hubhold.replaying.init.traffic import LoggedTraffic
from hubhold.replaying.init.values import DraftValue
from hubhold.replaying.synthetic.capacity import busiest_hour
from hubhold.replaying.synthetic.runways import least_runways, longest_queue
from hubhold.schemas.hubfile import Operation, Runway, Separation

_RUNWAY_WAIT = 5  # minutes: flights that were seen on the runway have done their queueing
_TIMETABLE_WAIT = 10
_USUAL_SEPARATION = 2  # a runway that was never busy can still do this
_SPARE_RATE = 0.25
_BUSY_HOUR = 10  # movements. Fewer say nothing of an airport's limit


def runway_values(traffic: LoggedTraffic, misfits: int) -> Iterator[DraftValue]:
    """`misfits` counts the earlier drafts whose runways `check` found too few."""
    named = _named(traffic)
    runways = named or [
        Runway(name=each.name, serves=each.serves, separation=Separation.of(min(_minutes(each), _USUAL_SEPARATION)))
        for each in least_runways((traffic.seen_on_the_runway, _RUNWAY_WAIT), (traffic.planned, _TIMETABLE_WAIT))
    ]
    for _ in range(misfits + bool(named and not _suffice(named, traffic))):
        runways = _with_more_room(runways)
    basis = f"The least that takes {traffic.extent} with short queues. The airport may have more."
    if named:
        basis = f"As named in the actual times of {traffic.extent}. Two ends of one runway count as two: delete one."
    if all(leg.movement.own for leg in traffic.legs):
        basis += " The logs have no other carrier's flights, so real queues will be longer."
    if named or len(runways) > 1:
        rows = [each.model_dump(mode="json", exclude_none=True) for each in runways]
        yield DraftValue("airport", "runways", rows, "inferred", basis)
    else:
        yield DraftValue("airport", "runway_separation", _minutes(runways[0]), "inferred", basis)
    for operation in get_args(Operation):
        peak = max(busiest_hour(version, operation == "arrivals") for version in (traffic.planned, traffic.flown))
        key, seen = f"{operation}_per_hour", f"The busiest hour had {peak}"
        if peak >= _BUSY_HOUR and not misfits:
            rate = ceil(peak * (1 + _SPARE_RATE))
            yield DraftValue("airport", key, rate, "inferred", f"{seen}, and this is a quarter more.")
        else:
            basis = f"{seen}, which does not show the limit. Only the separations apply."
            yield DraftValue("airport", key, max(2 * peak, 3 * _BUSY_HOUR), "not set", basis)


def _named(traffic: LoggedTraffic) -> list[Runway]:
    """Under any other names, every actual time that names a runway would raise a warning."""
    seen: dict[str, set[Operation]] = defaultdict(set)
    for leg in traffic.legs:
        if leg.runway_name:
            seen[leg.runway_name].add("arrivals" if leg.movement.arrives else "departures")
    unseen = set(get_args(Operation)).difference(*seen.values())
    return [
        Runway(name=name, serves=tuple(sorted(serves | unseen)), separation=Separation.of(_USUAL_SEPARATION))
        for name, serves in sorted(seen.items())
    ]


def _suffice(runways: list[Runway], traffic: LoggedTraffic) -> bool:
    queues = [(traffic.planned, len(runways))]
    for operation in get_args(Operation):
        passages = [each for each in traffic.planned if each.movement.arrives == (operation == "arrivals")]
        queues.append((passages, sum(operation in each.serves for each in runways)))
    return all(longest_queue(*queue, _USUAL_SEPARATION) <= _TIMETABLE_WAIT for queue in queues)


def _with_more_room(runways: list[Runway]) -> list[Runway]:
    closest = Separation.of(1)
    if any(each.separation != closest for each in runways):
        return [each.model_copy(update={"separation": closest}) for each in runways]
    names = (f"R{number}" for number in count(1) if all(each.name != f"R{number}" for each in runways))
    return [*runways, Runway(name=next(names), separation=closest)]


def _minutes(runway: Runway) -> int:
    return runway.separation.arrival_arrival if runway.separation else _USUAL_SEPARATION
