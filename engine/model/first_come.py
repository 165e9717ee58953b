"""First come, first served: a plan that always exists, and keeps every rule that may never be broken."""

from collections import Counter, defaultdict
from itertools import chain, count

import numpy as np

from engine.model.plan import Plan
from engine.model.runways import Kind, Quota, RunwayId
from engine.model.window import Flight, Movement, Window


def first_come(window: Window) -> Plan:
    """Fixed flights keep their times where they can. The rest take the first free minute from their estimates."""
    return Queue(window).plan


def _wanted(flight: Flight) -> int:
    if flight.fixed is not None and flight.could_stand:
        return flight.fixed
    return max(flight.first, min(flight.estimate, flight.tolerated))


class Queue:
    def __init__(self, window: Window) -> None:
        self.is_roomy = True  # every flight that it had to place found room within its window
        self._gates: dict[str, int] = {}
        self._runways: dict[str, RunwayId] = {}
        self._flights = {flight.leg: flight for flight in window.flights}
        self._airfield = window.airfield
        self._now = window.now
        self._on_runway: dict[tuple[RunwayId, int], set[Kind]] = defaultdict(set)
        self._used: Counter[tuple[Quota, int]] = Counter()
        self._taxiing: Counter[int] = Counter()
        self._parked = np.full(max(window.bays.until - window.now, 0), window.bays.parked)
        for minute, change in window.bays.changes.items():
            self._park(minute, change)
        for movement in window.moved:
            self._occupy(movement)
        # Until it is placed, a departure is expected to free its bay when it asks to.
        for flight in window.flights:
            self._park(_wanted(flight), min(flight.bay_change, 0))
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
                free = self._free_runways(flight, flight.fixed)
                if flight.fixed_runway in free:
                    self._place(flight, flight.fixed, flight.fixed_runway)

    def _turn(self, flight: Flight) -> tuple[int, bool, str]:
        minute = self._runway_time(flight, _wanted(flight))
        if inbound := self._flights.get(flight.inbound or ""):
            minute = max(minute, self._turn(inbound)[0])
        return minute, not flight.arrival, flight.leg

    def _ready(self, flight: Flight) -> int:
        return self._gates[flight.inbound] + flight.turnaround if flight.inbound in self._gates else flight.first

    def _serve(self, flight: Flight) -> None:
        start = max(_wanted(flight), self._ready(flight))
        roomy = (gate for gate in range(start, flight.tolerated + 1) if self._has_room(flight, gate))
        gate, free = next((g, free) for g in chain(roomy, count(start)) if (free := self._free_runways(flight, g)))
        self.is_roomy &= gate <= max(flight.tolerated, flight.first) and self._has_room(flight, gate)
        self._place(flight, gate, flight.fixed_runway if flight.fixed_runway in free else free[0])

    def _runway_time(self, flight: Flight, gate: int) -> int:
        return self._airfield.runway_time(flight.arrival, flight.aircraft_type, gate)

    def _free_runways(self, flight: Flight, gate: int) -> list[RunwayId]:
        mine = self._runway_time(flight, gate)
        layout, hour = self._airfield.layout(mine), self._airfield.hour(mine)
        return [
            runway
            for runway in (layout.serving[flight.arrival] if mine >= self._now else ())
            if all(self._used[quota, hour] < quota.most for quota in layout.quotas[runway, flight.arrival])
            and self._is_clear(runway, mine, flight.kind)
        ]

    def _is_clear(self, runway: RunwayId, mine: int, kind: Kind) -> bool:
        reach = self._airfield.longest_separation
        for minute in range(mine - reach + 1, mine + reach):
            for other in self._on_runway.get((runway, minute), ()):
                pair = (other, kind) if minute <= mine else (kind, other)
                if abs(mine - minute) < self._airfield.layout(min(minute, mine)).separation(runway, *pair):
                    return False
        return True

    def _has_room(self, flight: Flight, gate: int) -> bool:
        taxiing = range(*sorted((gate, self._runway_time(flight, gate))))
        if any(self._taxiing[minute] >= self._airfield.taxiway_capacity(minute) for minute in taxiing):
            return False
        index = gate - self._now
        return flight.bay_change <= 0 or index >= len(self._parked) or self._parked[index] < self._airfield.bays(gate)

    def _place(self, flight: Flight, gate: int, runway: RunwayId) -> None:
        self._gates[flight.leg], self._runways[flight.leg] = gate, runway
        self._occupy(Movement(flight.leg, flight.kind, gate, self._runway_time(flight, gate), runway))
        self._park(_wanted(flight), -min(flight.bay_change, 0))
        self._park(gate, flight.bay_change)

    def _park(self, minute: int, change: int) -> None:
        if change:
            self._parked[minute - self._now :] += change

    def _occupy(self, movement: Movement) -> None:
        minute = movement.runway_time
        self._on_runway[movement.runway, minute].add(movement.kind)
        for quota in self._airfield.layout(minute).quotas[movement.runway, movement.kind.arrival]:
            self._used[quota, self._airfield.hour(minute)] += 1
        self._taxiing.update(range(*sorted((movement.gate, minute))))
