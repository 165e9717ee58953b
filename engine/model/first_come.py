"""First come, first served: a plan that always exists, and keeps every rule that may never be broken."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from hubhold.engine.model.occupancy import Occupancy
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.runways import Kind, RunwayId
from hubhold.engine.model.window import Flight, Window, is_free


def first_come(window: Window) -> Plan:
    """Fixed flights keep their times where they can. The rest take the first free minute from their estimates."""
    plan = Queue(window).plan
    return (
        replace(plan, escorts=_standing_escorts(window, {**plan.gates, **window.settled})) if window.escorts else plan
    )


def _standing_escorts(window: Window, gates: Mapping[str, int]) -> dict[int, int]:
    """Those that were ordered, as far as their teams are still free."""
    settings, taken, kept = window.config.escorts, list(window.busy_teams), {}
    for number, offer in sorted(enumerate(window.escorts), key=lambda each: gates[each[1].inbound]):
        if settings and offer.team and offer.team <= settings.teams:
            busy = offer.busy(offer.team, gates[offer.inbound], settings.busy)
            if is_free(offer.team, busy, taken):
                kept[number] = offer.team
                taken.append((offer.team, busy))
    return kept


def _wanted(flight: Flight) -> int:
    if flight.fixed is not None and flight.could_stand:
        return flight.fixed
    return max(flight.first_feasible, min(flight.estimate, flight.latest_without_breach))


class Queue:
    def __init__(self, window: Window) -> None:
        self.is_roomy = True  # every flight that it had to place found room within its window
        self.crowded = 0  # the flights that have no room, or whose times are past their windows
        self.minutes_late = 0  # past those windows, in all
        # From a gate minute with no free runway to a later one, so that a queue is not walked by each who joins it.
        self._skips: dict[tuple[Kind, str | None], dict[int, int]] = defaultdict(dict)
        self._gates: dict[str, int] = {}
        self._runways: dict[str, RunwayId] = {}
        self._flights = {flight.leg: flight for flight in window.flights}
        self._taken = Occupancy(window)
        # Until it is placed, a departure is expected to free its bay when it asks to.
        for flight in window.flights:
            self._taken.park(_wanted(flight), min(flight.bay_change, 0))
        self._keep_standing()
        for flight in sorted((f for f in window.flights if f.leg not in self._gates), key=self._turn):
            self._serve(flight)
        self.plan = Plan(self._gates, self._runways)

    def _keep_standing(self) -> None:
        for flight in sorted(self._flights.values(), key=lambda each: not each.arrival):
            if flight.fixed is None or not flight.could_stand:
                continue
            waits = flight.inbound in self._flights and flight.inbound not in self._gates
            if not waits and flight.fixed >= self._ready(flight):
                free = self._taken.free_runways(flight, flight.fixed)
                if flight.fixed_runway in free:
                    self._place(flight, flight.fixed, flight.fixed_runway)

    def _turn(self, flight: Flight) -> tuple[int, bool, str]:
        minute = self._taken.runway_time(flight, _wanted(flight))
        if inbound := self._flights.get(flight.inbound or ""):
            minute = max(minute, self._turn(inbound)[0])
        return minute, not flight.arrival, flight.leg

    def _ready(self, flight: Flight) -> int:
        return (
            self._gates[flight.inbound] + flight.turnaround if flight.inbound in self._gates else flight.first_feasible
        )

    def _serve(self, flight: Flight) -> None:
        start = max(_wanted(flight), self._ready(flight))
        gate, free = soonest = self._next_free(flight, start)
        while gate <= flight.latest_without_breach and not self._taken.has_room(flight, gate):
            gate, free = self._next_free(flight, gate + 1)
        if gate > flight.latest_without_breach:
            gate, free = soonest
        has_room = self._taken.has_room(flight, gate)
        self.is_roomy &= has_room and gate <= max(flight.latest_without_breach, flight.first_feasible)
        self._place(flight, gate, flight.fixed_runway if flight.fixed_runway in free else free[0], has_room)

    def _next_free(self, flight: Flight, gate: int) -> tuple[int, list[RunwayId]]:
        """The first gate time from this one that has a runway. Runways only fill, so what was full is still full."""
        skips, passed = self._skips[flight.kind, flight.aircraft_type], []
        while gate in skips or not (free := self._taken.free_runways(flight, gate)):
            passed.append(gate)
            gate = skips.get(gate, gate + 1)
        for minute in passed:
            skips[minute] = gate
        return gate, free

    def _place(self, flight: Flight, gate: int, runway: RunwayId, has_room: bool = True) -> None:
        late = max(gate - max(flight.latest, flight.first_feasible), 0)
        self.crowded += not has_room or late > 0
        self.minutes_late += late
        self._gates[flight.leg], self._runways[flight.leg] = gate, runway
        self._taken.park(_wanted(flight), -min(flight.bay_change, 0))
        self._taken.place(flight, gate, runway)
