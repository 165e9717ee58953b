"""The flights that a pin can touch. A large hub's preview plans only those again, and the rest keep their times."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from hubhold.engine.costing.seating import ride
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Flight, Group, Movement, Window

NEAREST = 40  # flights that a preview plans again, before their aircraft's other legs are added
_TIGHT = 5  # minutes to spare


def neighbourhood(window: Window, shown: Plan, leg: str, time: int, nearest: int | None = None) -> Window:
    """Where the airline orders the runway: the same window, with all but the nearest flights held to `shown`."""
    # A flight that has come into the window since the board was drawn has no time there.
    gates = {each.leg: shown.gates.get(each.leg, each.unhurried) for each in window.flights}
    free = _nearest(window, {**window.settled, **gates}, leg, time, nearest or NEAREST)
    for flight in window.flights:
        if flight.inbound in gates and flight.inbound and not free.isdisjoint((flight.leg, flight.inbound)):
            free |= {flight.leg, flight.inbound}
    held = [each for each in window.flights if each.leg not in free]
    changes = Counter(window.bays.changes)
    for flight in held:
        changes[max(gates[flight.leg], window.now)] += flight.bay_change
    on_runways = (
        Movement(
            each.leg, each.kind, gates[each.leg], _on_runway(window, each, gates[each.leg]), shown.runways[each.leg]
        )
        for each in held
        if each.leg in shown.gates
    )
    smaller = replace(
        window,
        flights=tuple(each for each in window.flights if each.leg in free),
        moved=(*window.moved, *on_runways),
        settled={each.leg: gates[each.leg] for each in held} | dict(window.settled),
        bays=replace(window.bays, changes=dict(changes)),
        onward={
            destination: tuple(
                each._replace(gate=gates[each.leg], planned=False) if each.planned and each.leg not in free else each
                for each in flights
            )
            for destination, flights in window.onward.items()
        },
    )
    return replace(smaller, groups=_groups_in_play(smaller, free))


def _on_runway(window: Window, flight: Flight, gate: int) -> int:
    return window.airfield.runway_time(flight.arrival, flight.aircraft_type, gate)


def _nearest(window: Window, gates: Mapping[str, int], leg: str, time: int, count: int) -> set[str]:
    """The flights that the pin gives cause to move, and then those that are next to them on the runway."""
    flights = {each.leg: each for each in window.flights}
    wishes = [(leg, time), *((name, gate) for name, gate in _wishes(window, gates, leg, time) if name in flights)]
    free = {name for name, _ in wishes}
    places = {
        (flights[name].arrival, _on_runway(window, flights[name], minute))
        for name, gate in wishes
        for minute in (gate, gates[name])
    }

    def distance(flight: Flight) -> tuple[int, str]:
        """A flight that goes the other way often has another runway, so it counts as further off."""
        minute = _on_runway(window, flight, gates[flight.leg])
        return min(
            (abs(minute - at) + 1) * (1 if arrival == flight.arrival else 3) for arrival, at in places
        ), flight.leg

    others = sorted((each for each in window.flights if each.leg not in free), key=distance)
    return free | {each.leg for each in others[: max(count - len(free), count // 2)]}


def _wishes(window: Window, gates: Mapping[str, int], leg: str, time: int) -> Iterator[tuple[str, int]]:
    """Each flight with a tight tie to the pinned one, before or after, and the time that would just keep the tie."""
    groups = (*window.groups, *(each.group for each in window.transfers))
    ties = [(group.inbound, onward, group.mct) for group in groups for onward in group.choices]
    ties += ((flight.inbound, flight.leg, flight.turnaround) for flight in window.flights)
    for inbound, onward, minutes in ties:
        if inbound == leg and gates[onward] - max(time, gates[leg]) < minutes + _TIGHT:
            yield onward, time + minutes
        elif (
            onward == leg and inbound in gates and inbound and min(time, gates[leg]) - gates[inbound] < minutes + _TIGHT
        ):
            yield inbound, time - minutes


def _groups_in_play(window: Window, free: Collection[str]) -> tuple[Group, ...]:
    """Those on a flight that may move, and the stranded who compete with them for seats."""

    def may_move(group: Group) -> bool:
        return group.inbound in free or any(leg in free for leg in group.choices)

    destinations = {group.destination for group in window.groups if may_move(group)}
    destinations.update(name for name, flights in window.onward.items() if any(each.planned for each in flights))
    return tuple(
        group
        for group in window.groups
        if may_move(group) or (group.destination in destinations and ride(group, window.settled) is None)
    )
