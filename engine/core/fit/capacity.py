"""The timetable against the runways, taxiways and bays, first come, first served and with no solve.

Scheduled times are used, so that a bad day at an airport that is rightly described is not taken for a wrong hub file.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, groupby
from typing import Literal, NamedTuple

import numpy as np

from hubhold.engine.core.retirement import KEPT_FOR
from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.core.state.records import BayCount, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.runways import Kind, Quota, RunwayId
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.times import MINUTES_PER_DAY, to_minute

# Timetables bunch on round minutes, and some queueing is normal. Beyond this a flight is late by the timetable alone.
TOLERATED_WAIT = 15

Resource = Literal["runways", "taxiways", "bays"]


@dataclass(frozen=True)
class ResourceLoad:
    """The timetable's worst moment for one resource.

    `needed` and `capacity` are movements in an hour for runways, and aircraft at once for taxiways and bays.
    `wait` is the longest queue in minutes, or for bays the longest time over capacity.
    """

    resource: Resource
    minute: int
    needed: int
    capacity: int
    wait: int

    @property
    def fits(self) -> bool:
        return self.wait <= TOLERATED_WAIT

    @property
    def strain(self) -> tuple[bool, int, int]:
        """Greater for the worse of two loads."""
        return not self.fits, self.needed - self.capacity, self.wait


class _Planned(NamedTuple):
    gate: int
    runway: int
    leg: str
    kind: Kind
    tail: str | None
    cancelled: bool
    takes_a_bay: bool


def measure_loads(config: HubConfig, state: ReadOnlyState, now: int, end: int) -> list[ResourceLoad]:
    """For the legs that are scheduled before `end`.

    A closure is the day's trouble and no fault of the hub file, so `airport` events count only where they help.
    """
    airfield = Airfield(config, now=now)
    planned = _timetable(config, state, airfield, end)
    loads = _loads(config, state, airfield, planned, now)
    if state.ledger.airport and not all(load.fits for load in loads):
        changed = Airfield(config, [change.event for change in state.ledger.airport], now)
        helped = {load.resource: load for load in _loads(config, state, changed, planned, now) if load.fits}
        loads = [load if load.fits else helped.get(load.resource, load) for load in loads]
    return loads


def _timetable(config: HubConfig, state: ReadOnlyState, airfield: Airfield, end: int) -> list[_Planned]:
    planned, wake_of = [], cache(config.wake_of)
    for leg, facts in state.legs.items():
        if facts.scheduled and (gate := facts.scheduled.value) < end:
            arrival, aircraft_type = origin_of(leg) != config.hub, value_of(facts.aircraft_type)
            planned.append(
                _Planned(
                    gate,
                    airfield.runway_time(arrival, aircraft_type, gate),
                    leg,
                    Kind(arrival, wake_of(aircraft_type)),
                    same_tail(facts.tail.value) if facts.tail else None,
                    facts.is_cancelled,
                    carrier_of(leg) in config.carriers and not facts.in_bay_count,
                )
            )
    return planned


def _loads(
    config: HubConfig, state: ReadOnlyState, airfield: Airfield, planned: Sequence[_Planned], now: int
) -> list[ResourceLoad]:
    flying = [each for each in planned if not each.cancelled]
    if not flying:
        return []
    # Aircraft that a cancellation leaves on the ground are the day's trouble too.
    versions = (flying, planned) if len(flying) < len(planned) else (flying,)
    bays = [load for legs in versions if (load := _bays(config, state, airfield, legs, now))]
    moving = [each for each in flying if each.gate >= now - KEPT_FOR]
    queues = [_runways(airfield, moving), _taxiways(airfield, moving)] if moving else []
    return [*queues, *sorted(bays, key=lambda load: load.strain)[:1]]


def _runways(airfield: Airfield, planned: Sequence[_Planned]) -> ResourceLoad:
    last: dict[RunwayId, dict[Kind, int]] = defaultdict(dict)
    used: Counter[tuple[Quota, int]] = Counter()
    longest = 0
    for each in sorted(planned, key=lambda each: (each.runway, each.leg)):
        layout, kind, free = airfield.layout(each.runway), each.kind, {}
        for runway in layout.serving[kind.arrival]:
            gaps = ((time, layout.separation(runway, leader, kind)) for leader, time in last[runway].items())
            minute = max([each.runway, *(time + gap for time, gap in gaps if gap)])
            while any(
                used[quota, airfield.hour(minute)] >= quota.most for quota in layout.quotas[runway, kind.arrival]
            ):
                minute = airfield.hour(minute) + 60
            free[runway] = minute
        if free:
            runway = min(free, key=free.__getitem__)
            last[runway][kind] = minute = free[runway]
            for quota in layout.quotas[runway, kind.arrival]:
                used[quota, airfield.hour(minute)] += 1
            longest = max(longest, minute - each.runway)
    hours = Counter(airfield.hour(each.runway) for each in planned)
    busiest = min(hours, key=lambda hour: (-hours[hour], hour))
    return ResourceLoad("runways", busiest, hours[busiest], _movements_an_hour(airfield, busiest), longest)


def _movements_an_hour(airfield: Airfield, minute: int) -> int:
    """The most that separations and hourly rates allow, wake aside."""
    layout = airfield.layout(minute)
    most = round(60 * layout.movements_a_minute())
    uses = [layout.quotas[runway, arrival] for arrival, runways in layout.serving.items() for runway in runways]
    if all(uses):
        most = min(most, sum(quota.most for quota in {min(quotas, key=lambda quota: quota.most) for quotas in uses}))
    return most


def _taxiways(airfield: Airfield, planned: Sequence[_Planned]) -> ResourceLoad:
    spans = sorted((min(each.gate, each.runway), max(each.gate, each.runway)) for each in planned)
    wanted: list[int] = []  # when each aircraft would leave the taxiways, if none had to wait
    queued: list[int] = []  # and when it does
    longest, worst = 0, (-10_001, 0, 0, 0)
    for start, end in spans:
        capacity = airfield.taxiway_capacity(start)
        heapq.heappush(wanted, end)
        while wanted and wanted[0] <= start:
            heapq.heappop(wanted)
        worst = max(worst, (len(wanted) - capacity, -start, len(wanted), capacity))
        if end > start:
            enters = start if capacity else start + MINUTES_PER_DAY
            while queued and len(queued) >= capacity:
                enters = max(enters, heapq.heappop(queued))
            heapq.heappush(queued, enters + end - start)
            longest = max(longest, min(enters - start, MINUTES_PER_DAY))
    return ResourceLoad("taxiways", -worst[1], worst[2], worst[3], longest)


def _bays(
    config: HubConfig, state: ReadOnlyState, airfield: Airfield, planned: Sequence[_Planned], now: int
) -> ResourceLoad | None:
    own = sorted((each for each in planned if each.takes_a_bay), key=lambda e: (e.gate, not e.kind.arrival, e.leg))
    if not own:
        return None
    # Past the last known departure, the aircraft may only seem to stay because their next legs are still to be sent.
    last_departure = max((each.gate for each in own if not each.kind.arrival), default=now)
    first = max(now, own[0].gate)
    last = min(own[-1].gate, max(last_departure, now + config.horizon.window)) + TOLERATED_WAIT
    if last < first:
        return None
    start, totals = _parked(config, state, own)
    start = next((totals[minute] for minute in sorted(totals, reverse=True) if minute <= first), start)
    parked = np.array(list(accumulate(range(first + 1, last + 1), lambda n, m: totals.get(m, n), initial=start)))
    bays = airfield.bay_counts(np.arange(first, last + 1))
    longest = max((len(list(run)) for is_over, run in groupby((parked > bays).tolist()) if is_over), default=0)
    worst = int((parked - bays).argmax())
    return ResourceLoad("bays", first + worst, parked.item(worst), bays.item(worst), longest)


def _parked(config: HubConfig, state: ReadOnlyState, own: Sequence[_Planned]) -> tuple[int, dict[int, int]]:
    """Own aircraft at bays at the start, and from each minute that changes it. It counts as the planner does."""
    ledger = state.ledger
    stored = ledger.bays or BayCount(config.airport.night_stays)
    recounts = {to_minute(c.event.from_): c.event.parked for c in ledger.airport if c.event.parked is not None}
    changes: list[tuple[int, _Planned | int]] = [(each.gate, each) for each in own]
    changes += [(minute, count) for minute, count in recounts.items() if minute >= (ledger.counted_before or 0)]
    total, unnamed, at_bay, totals = stored.total, stored.unnamed, dict(stored.parked), {}
    for minute, change in sorted(changes, key=lambda item: item[0]):
        if isinstance(change, int):
            total, unnamed, at_bay = change, change, {}
        else:
            arrival, tail = change.kind.arrival, change.tail
            if tail and (arrival or tail in at_bay):
                total += arrival - at_bay.get(tail, False)
            else:
                step = 1 if arrival else -1 if not tail or unnamed > 0 else 0
                total, unnamed = total + step, unnamed + step
            if tail:
                at_bay[tail] = arrival
        totals[minute] = total
    return stored.total, totals
