"""What is taken of runways, taxiways and bays, as flights are placed one by one."""

from collections import Counter, defaultdict
from itertools import repeat

import numpy as np

from hubhold.engine.model.runways import Kind, Quota, RunwayId
from hubhold.engine.model.window import Flight, Movement, Window


class Occupancy:
    def __init__(self, window: Window) -> None:
        self._airfield = window.airfield
        self._now = window.now
        self._orders_runway = window.orders_runway
        self._on_runway: dict[tuple[RunwayId, int], set[Kind]] = defaultdict(set)
        self._used: Counter[tuple[Quota, int]] = Counter()
        self._full: set[tuple[Kind, int]] = set()  # runway minutes in which no runway is left for a kind
        self._taxiing: Counter[int] = Counter()
        self._least_room = window.airfield.least_taxiway_capacity
        self._parked = np.full(max(window.bays.until - window.now, 0), window.bays.parked)
        for minute, change in window.bays.changes.items():
            self.park(minute, change)
        for movement in window.moved:
            self.occupy(movement)

    def place(self, flight: Flight, gate: int, runway: RunwayId) -> None:
        self.occupy(Movement(flight.leg, flight.kind, gate, self.runway_time(flight, gate), runway))
        self.park(gate, flight.bay_change)

    def runway_time(self, flight: Flight, gate: int) -> int:
        return self._airfield.runway_time(flight.arrival, flight.aircraft_type, gate)

    def free_runways(self, flight: Flight, gate: int) -> list[RunwayId]:
        if not self._orders_runway:
            return [None]
        mine, kind = self.runway_time(flight, gate), flight.kind
        if (kind, mine) in self._full:
            return []
        layout = self._airfield.layout(mine)
        free = [
            runway
            for runway in (layout.serving[flight.arrival] if mine >= self._now else ())
            if self._is_within_rates(layout.quotas[runway, flight.arrival], mine) and self._is_clear(runway, mine, kind)
        ]
        if not free:
            self._full.add((kind, mine))
        return free

    def _is_within_rates(self, quotas: tuple[Quota, ...], minute: int) -> bool:
        return not quotas or all(self._used[quota, self._airfield.hour(minute)] < quota.most for quota in quotas)

    def _is_clear(self, runway: RunwayId, mine: int, kind: Kind) -> bool:
        reach, layout_at = self._airfield.longest_separation, self._airfield.layout
        for minute in range(mine - reach + 1, mine + reach):
            for other in self._on_runway.get((runway, minute), ()):
                if minute <= mine:
                    if mine - minute < layout_at(minute).separation(runway, other, kind):
                        return False
                elif minute - mine < layout_at(mine).separation(runway, kind, other):
                    return False
        return True

    def has_room(self, flight: Flight, gate: int, leaving: int = 0) -> bool:
        """`leaving` is how many more bays are expected to be free by then."""
        taxiing = range(*sorted((gate, self.runway_time(flight, gate)))) if self._orders_runway else ()
        busiest = max(map(self._taxiing.get, taxiing, repeat(0)), default=0)
        if busiest >= self._least_room and any(self._taxiing[m] >= self._airfield.taxiway_capacity(m) for m in taxiing):
            return False
        index = gate - self._now
        return (
            flight.bay_change <= 0
            or index >= len(self._parked)
            or self._parked[index] - leaving < self._airfield.bays(gate)
        )

    def park(self, minute: int, change: int) -> None:
        if change:
            self._parked[minute - self._now :] += change

    def occupy(self, movement: Movement) -> None:
        if not self._orders_runway:
            return
        minute = movement.runway_time
        self._on_runway[movement.runway, minute].add(movement.kind)
        for quota in self._airfield.layout(minute).quotas[movement.runway, movement.kind.arrival]:
            self._used[quota, self._airfield.hour(minute)] += 1
        self._taxiing.update(range(*sorted((movement.gate, minute))))
