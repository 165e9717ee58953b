"""First come, first served: a plan that always exists, and never breaks runway separation."""

from collections import Counter
from itertools import chain, count

from engine.model.plan import Plan
from engine.model.window import Flight, Window


def first_come(window: Window) -> Plan:
    """Fixed flights keep their times where they can. The rest take the first free minute from their estimates."""
    queue = _Queue(window)
    standing = [f for f in window.flights if f.fixed is not None and f.first <= f.fixed <= f.tolerated]
    for flight in standing:
        if flight.fixed is not None and queue.runway_is_free(flight, flight.fixed):
            queue.place(flight, flight.fixed)
    waiting = [flight for flight in window.flights if flight.leg not in queue.gates]
    for flight in sorted(waiting, key=lambda f: (queue.runway(f, _wanted(f)), not f.arrival, f.leg)):
        wanted = _wanted(flight)
        roomy = (gate for gate in range(wanted, flight.tolerated + 1) if queue.has_room(flight, gate))
        queue.place(flight, next(g for g in chain(roomy, count(wanted)) if queue.runway_is_free(flight, g)))
    return Plan(queue.gates)


def _wanted(flight: Flight) -> int:
    return max(flight.first, flight.estimate)


class _Queue:
    def __init__(self, window: Window) -> None:
        self.gates: dict[str, int] = {}
        self._airfield = window.airfield
        self._now = window.now
        self._parked = window.bays.parked
        self._on_runway: dict[int, set[bool]] = {}
        self._taxiing: Counter[int] = Counter()
        self._bay_changes = Counter(window.bays.changes)
        for movement in window.moved:
            self._occupy(movement.arrival, movement.gate, movement.runway)
        # Until it is placed, a departure is expected to free its bay when it asks to.
        for flight in window.flights:
            self._bay_changes[_wanted(flight)] += min(flight.bay_change, 0)

    def runway(self, flight: Flight, gate: int) -> int:
        return self._airfield.runway_time(flight.arrival, flight.aircraft_type, gate)

    def runway_is_free(self, flight: Flight, gate: int) -> bool:
        mine, reach = self.runway(flight, gate), self._airfield.longest_separation
        if mine < self._now:
            return False
        for minute in range(mine - reach, mine + reach):
            for arrival in self._on_runway.get(minute, ()):
                pair = (arrival, flight.arrival) if minute <= mine else (flight.arrival, arrival)
                if abs(mine - minute) < self._airfield.separation(min(minute, mine)).between(*pair):
                    return False
        return True

    def has_room(self, flight: Flight, gate: int) -> bool:
        taxiing = range(*sorted((gate, self.runway(flight, gate))))
        if any(self._taxiing[minute] >= self._airfield.taxiway_capacity(minute) for minute in taxiing):
            return False
        if flight.bay_change <= 0:
            return True
        parked = self._parked + sum(change for minute, change in self._bay_changes.items() if minute <= gate)
        return parked < self._airfield.bays(gate)

    def place(self, flight: Flight, gate: int) -> None:
        self.gates[flight.leg] = gate
        self._occupy(flight.arrival, gate, self.runway(flight, gate))
        self._bay_changes[_wanted(flight)] -= min(flight.bay_change, 0)
        self._bay_changes[gate] += flight.bay_change

    def _occupy(self, arrival: bool, gate: int, runway: int) -> None:
        self._on_runway.setdefault(runway, set()).add(arrival)
        self._taxiing.update(range(*sorted((gate, runway))))
