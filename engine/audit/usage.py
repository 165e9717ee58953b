"""What a plan uses of runway, taxiways and bays."""

from collections import Counter, defaultdict
from itertools import chain

import numpy as np

from hubhold.engine.model.plan import Plan
from hubhold.engine.model.runways import Quota, RunwayId
from hubhold.engine.model.window import Flight, Movement, Window
from hubhold.schemas.board import CapacityLoad


def taxiing_minutes(movement: Movement) -> range:
    if movement.kind.arrival:
        return range(movement.runway_time, movement.gate)
    return range(movement.gate, movement.runway_time)


class Usage:
    """Its questions take a flight at any gate time, with every other flight where the plan has it."""

    def __init__(self, window: Window, plan: Plan) -> None:
        self._window = window
        self._airfield = window.airfield
        self._gates = gates = plan.gates
        self._runways = plan.runways
        self._movements: dict[tuple[str, int], Movement] = {}
        planned = [self.movement(flight, gates[flight.leg]) for flight in window.flights]
        self.on_runway: dict[tuple[RunwayId, int], list[Movement]] = defaultdict(list)
        self._counted: dict[tuple[Quota, int], set[str]] = defaultdict(set)
        for movement in (*window.moved, *planned):
            minute = movement.runway_time
            self.on_runway[movement.runway, minute].append(movement)
            for quota in self._airfield.layout(minute).quotas.get((movement.runway, movement.kind.arrival), ()):
                self._counted[quota, self._airfield.hour(minute)].add(movement.leg)
        self._taxiing_anyway = Counter(chain.from_iterable(map(taxiing_minutes, window.moved)))
        self.taxiing = self._taxiing_anyway + Counter(chain.from_iterable(map(taxiing_minutes, planned)))

        changes = Counter(window.bays.changes)
        for flight in window.flights:
            changes[gates[flight.leg]] += flight.bay_change
        self.parked: dict[int, int] = {}
        count = window.bays.parked
        for minute in range(window.now, window.bays.until):
            count += changes.get(minute, 0)
            self.parked[minute] = count

    def movement(self, flight: Flight, gate: int) -> Movement:
        if (found := self._movements.get((flight.leg, gate))) is None:
            minute = self._airfield.runway_time(flight.arrival, flight.aircraft_type, gate)
            found = Movement(flight.leg, flight.kind, gate, minute, self._runways.get(flight.leg))
            self._movements[flight.leg, gate] = found
        return found

    def open_runways(self, flight: Flight, gate: int) -> tuple[RunwayId, ...]:
        return self._airfield.layout(self.movement(flight, gate).runway_time).serving[flight.arrival]

    def too_close(self, flight: Flight, gate: int, runway: RunwayId) -> list[Movement]:
        mine, reach, close = self.movement(flight, gate), self._airfield.longest_separation, []
        for minute in range(mine.runway_time - reach, mine.runway_time + reach + 1):
            for other in self.on_runway.get((runway, minute), ()):
                if other.leg == flight.leg:
                    continue
                leader, follower = (mine, other) if mine.runway_time < minute else (other, mine)
                needed = self._airfield.layout(leader.runway_time).separation(runway, leader.kind, follower.kind)
                if follower.runway_time - leader.runway_time < needed:
                    close.append(other)
        return close

    def used_up(self, flight: Flight, gate: int, runway: RunwayId) -> Quota | None:
        """An hourly rate that other flights fill."""
        minute = self.movement(flight, gate).runway_time
        for quota in self._airfield.layout(minute).quotas[runway, flight.arrival]:
            legs = self._counted[quota, self._airfield.hour(minute)]
            if len(legs) - (flight.leg in legs) >= quota.most:
                return quota
        return None

    def taxiways_full(self, flight: Flight, gate: int) -> list[int]:
        """The minutes of its taxiing in which the taxiways would be over capacity."""
        if not self._window.orders_runway:
            return []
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
        held = (
            range(gate, max(gate, planned, flight.latest) + 1) if flight.arrival else range(flight.first_feasible, gate)
        )
        return [
            minute
            for minute in held
            if minute in self.parked
            and self.parked[minute] + flight.bay_change * ((gate <= minute) - (planned <= minute))
            > self._airfield.bays(minute)
        ]

    def during(self, minutes: range) -> CapacityLoad:
        airfield = self._airfield
        taxiing = max(minutes, key=lambda m: self.taxiing[m] - airfield.taxiway_capacity(m))
        parked = max(minutes, key=lambda m: self.parked.get(m, 0) - airfield.bays(m))
        return CapacityLoad(
            movements=sum(
                len(self.on_runway.get((runway, minute), ())) for runway in airfield.runways for minute in minutes
            ),
            runway_capacity=round(sum(airfield.layout(minute).movements_a_minute() for minute in minutes), 2),
            taxiing=self.taxiing[taxiing],
            taxiway_capacity=airfield.taxiway_capacity(taxiing),
            parked=self.parked.get(parked, 0),
            bays=airfield.bays(parked),
        )

    def taxiway_excess(self) -> dict[int, int]:
        """Aircraft over capacity, by minute. What facts alone cause is left out."""
        return {
            minute: max(count - max(self._airfield.taxiway_capacity(minute), self._taxiing_anyway[minute]), 0)
            for minute, count in self.taxiing.items()
            if self._window.orders_runway
        }

    def excess(self) -> int:
        """Aircraft-minutes over capacity."""
        taxiways = sum(self.taxiway_excess().values())
        bays = self._airfield.bay_counts(np.arange(self._window.now, self._window.bays.until)).tolist()
        return taxiways + sum(
            count - room for count, room in zip(self.parked.values(), bays, strict=True) if count > room
        )
