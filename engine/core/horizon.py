"""Cuts one step's window out of the picture."""

from collections import Counter
from dataclasses import replace

from engine.core.bays import count_bays, uses_a_bay
from engine.core.groups import feeders, gates_of, groups_of, onward_legs
from engine.core.picture import Picture, Stage, View
from engine.model.first_come import first_come
from engine.model.window import Bays, Group, Movement, Window
from schemas.times import MINUTES_PER_DAY

_BAY_MARGIN = 120  # minutes past the last window in which the bay limit is still held


def cut_window(picture: Picture, news: bool) -> Window | None:
    """None when there is nothing to decide: no open flight in the window, and no news for the fixed ones."""
    now = picture.now
    end = now + picture.config.horizon.window
    near = picture.views(before=end)
    planned = {v.flight.leg: v for v in near if v.stage is Stage.FIXED or (v.stage is Stage.OPEN and v.moment < end)}
    if not planned or not (news or any(view.stage is Stage.OPEN for view in planned.values())):
        return None

    bays, bay_change = _bays(picture, planned)
    groups = _groups(picture, planned)
    settled = {leg: gate for group in groups for leg, gate in gates_of(picture, group).items() if leg not in planned}
    moved = tuple(
        Movement(view.flight.leg, view.flight.arrival, view.gate, view.runway)
        for view in near
        if view.stage is Stage.FLOWN and max(view.gate, view.runway + picture.airfield.longest_separation) > now
    )
    flights = tuple(replace(view.flight, bay_change=bay_change.get(leg, 0)) for leg, view in planned.items())
    window = Window(picture.config, picture.airfield, now, flights, moved, groups, settled, bays)
    return window if news or not _can_stand(window) else replace(window, frozen=True)


def _can_stand(window: Window) -> bool:
    """Without news the fixed times still fit, unless the hub file was changed since they were fixed."""
    fixed = tuple(flight for flight in window.flights if flight.fixed is not None)
    gates = first_come(replace(window, flights=fixed)).gates
    return all(gates[flight.leg] == flight.fixed for flight in fixed)


def _groups(picture: Picture, planned: dict[str, View]) -> tuple[Group, ...]:
    """Those whose cost depends on the plan."""
    return tuple(
        group
        for feeder in feeders(picture)
        if feeder.flight.leg in planned or not planned.keys().isdisjoint(onward_legs(feeder))
        for group in groups_of(picture, feeder)
        if group.inbound in planned or any(leg in planned for leg in group.choices)
    )


def _bays(picture: Picture, planned: dict[str, View]) -> tuple[Bays, dict[str, int]]:
    now = picture.now
    last = max(max(view.flight.first, view.flight.tolerated) for view in planned.values())
    until = min(last + _BAY_MARGIN, now + 2 * MINUTES_PER_DAY)
    views = [v for v in picture.views(before=until) if uses_a_bay(v) and (v.gate < until or v.flight.leg in planned)]
    count = count_bays(picture, views, until)
    changes = Counter(count.by_recount)
    for view in views:
        # Beyond the window an arrival takes no bay, but a departure still frees the one that it has.
        if view.flight.leg not in planned and (view.stage is Stage.FLOWN or not view.flight.arrival):
            changes[view.gate] += count.by_leg[view.flight.leg]
    parked = count.start + sum(change for minute, change in changes.items() if minute < now)
    return Bays(parked, {minute: change for minute, change in changes.items() if minute >= now}, until), count.by_leg
