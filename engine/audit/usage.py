"""What a plan uses of runway, taxiways and bays."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from engine.model.window import Flight, Movement, Window


def taxiing_minutes(movement: Movement) -> range:
    if movement.arrival:
        return range(movement.runway, movement.gate)
    return range(movement.gate, movement.runway)


class Usage:
    """Its questions take a flight at any gate time, with every other flight where the plan has it."""

    def __init__(self, window: Window, gates: Mapping[str, int]) -> None:
        self._window = window
        self._airfield = window.airfield
        self._gates = gates
        planned = [self.movement(flight, gates[flight.leg]) for flight in window.flights]
        self._on_runway: dict[int, list[Movement]] = defaultdict(list)
        for movement in (*window.moved, *planned):
            self._on_runway[movement.runway].append(movement)
        self._taxiing_anyway = Counter(m for movement in window.moved for m in taxiing_minutes(movement))
        self.taxiing = self._taxiing_anyway + Counter(m for movement in planned for m in taxiing_minutes(movement))

        changes = Counter(window.bays.changes)
        for flight in window.flights:
            changes[gates[flight.leg]] += flight.bay_change
        self.parked: dict[int, int] = {}
        count = window.bays.parked
        for minute in range(window.now, window.bays.until):
            count += changes[minute]
            self.parked[minute] = count

    def movement(self, flight: Flight, gate: int) -> Movement:
        runway = self._airfield.runway_time(flight.arrival, flight.aircraft_type, gate)
        return Movement(flight.leg, flight.arrival, gate, runway)

    def too_close(self, flight: Flight, gate: int) -> list[Movement]:
        mine, reach, close = self.movement(flight, gate), self._airfield.longest_separation, []
        for minute in range(mine.runway - reach, mine.runway + reach + 1):
            for other in self._on_runway.get(minute, ()):
                leader, follower = (mine, other) if mine.runway < other.runway else (other, mine)
                needed = self._airfield.separation(leader.runway).between(leader.arrival, follower.arrival)
                if other.leg != flight.leg and follower.runway - leader.runway < needed:
                    close.append(other)
        return close

    def taxiways_full(self, flight: Flight, gate: int) -> list[int]:
        """The minutes of its taxiing in which the taxiways would be over capacity."""
        planned = taxiing_minutes(self.movement(flight, self._gates[flight.leg]))
        return [
            minute
            for minute in taxiing_minutes(self.movement(flight, gate))
            if self.taxiing[minute] + (minute not in planned) > self._airfield.taxiway_capacity(minute)
        ]

    def bays_full(self, flight: Flight, gate: int) -> list[int]:
        """The minutes over capacity in which it would hold a bay that another time of its window leaves free."""
        if flight.bay_change == 0:
            return []
        planned = self._gates[flight.leg]
        held = range(gate, max(gate, planned, flight.latest) + 1) if flight.arrival else range(flight.first, gate)
        return [
            minute
            for minute in held
            if minute in self.parked
            and self.parked[minute] + flight.bay_change * ((gate <= minute) - (planned <= minute))
            > self._airfield.bays(minute)
        ]

    def excess(self) -> int:
        """Aircraft-minutes over capacity. On the taxiways, what facts alone cause is left out."""
        taxiways = sum(
            max(count - max(self._airfield.taxiway_capacity(minute), self._taxiing_anyway[minute]), 0)
            for minute, count in self.taxiing.items()
        )
        return taxiways + sum(max(count - self._airfield.bays(minute), 0) for minute, count in self.parked.items())
