"""Why a flight has its time, in a controller's terms. Each reason takes every other flight's time as given."""

from collections import defaultdict
from collections.abc import Iterator

from engine.audit.check import Audit
from engine.audit.costs import Tariff, ride
from engine.core.decide.words import dollars, passengers
from engine.model.window import Flight, Group
from schemas.decisions import Reason
from schemas.legs import designator_of
from schemas.times import clock_time


class Explainer:
    def __init__(self, audit: Audit) -> None:
        self._window = audit.window
        self._usage = audit.usage
        self._gates = {**audit.window.settled, **audit.plan.gates}
        self._reported = Tariff(audit.window.config)
        self._weighed = Tariff(audit.window.config, planning=True)
        self._groups: dict[str, list[Group]] = defaultdict(list)
        for group in audit.window.groups:
            for leg in (group.inbound, *group.choices):
                self._groups[leg].append(group)

    def reasons(self, flight: Flight) -> tuple[Reason, ...]:
        gate = self._gates[flight.leg]
        unhurried = max(flight.estimate, flight.first)
        cause = [
            *self._floor(flight),
            *self._for_passengers(flight, gate, unhurried),
            *self._limits(flight, gate, unhurried),
        ]
        if not cause and gate == unhurried:
            cause.append(Reason(code="as_estimated", text=f"{designator_of(flight.leg)} keeps its estimate"))
        elif not cause and flight.fixed != gate:
            text = f"{designator_of(flight.leg)} gives way, as that makes the bank as a whole cheaper"
            cause.append(Reason(code="runway", text=text))
        return (*cause, *self._left_behind(flight, gate), *self._revision(flight, gate))

    def cost_at(self, flight: Flight, gate: int, tariff: Tariff | None = None) -> float:
        """Everything that depends on this flight's time."""
        tariff = tariff or self._reported
        planned, self._gates[flight.leg] = self._gates[flight.leg], gate
        groups = sum(tariff.group(group, self._gates) for group in self._groups[flight.leg])
        self._gates[flight.leg] = planned
        return groups + tariff.fuel(flight, gate) + tariff.local_delay(flight, gate)

    def _floor(self, flight: Flight) -> Iterator[Reason]:
        name = designator_of(flight.leg)
        if flight.first > max(flight.earliest, flight.estimate):
            moving = "be on blocks" if flight.arrival else "leave"
            yield Reason(code="too_late", text=f"{name} can no longer {moving} before {clock_time(flight.first)}")
        elif flight.first > flight.estimate:
            yield Reason(code="schedule", text=f"{name} does not leave before its schedule, {clock_time(flight.first)}")

    def _for_passengers(self, flight: Flight, gate: int, unhurried: int) -> Iterator[Reason]:
        if gate == unhurried:
            return
        name, minutes = designator_of(flight.leg), abs(gate - unhurried)
        cost, otherwise = self.cost_at(flight, gate), self.cost_at(flight, unhurried)
        saved: dict[str, int] = defaultdict(int)
        for group in self._groups[flight.leg]:
            onto = ride(group, self._gates)[0]
            if onto in group.choices and onto != ride(group, {**self._pair(group), flight.leg: unhurried})[0]:
                if flight.arrival and onto:
                    saved[onto] += group.party.heads
                elif onto == flight.leg:
                    saved[group.inbound] += group.party.heads
        for leg, heads in sorted(saved.items(), key=lambda item: -item[1]):
            if flight.arrival:
                text = f"Bring {name} in {minutes} min early for {passengers(heads)} to {designator_of(leg)}"
            else:
                text = f"Hold {name} {minutes} min for {passengers(heads)} off {designator_of(leg)}"
            yield Reason(code="connection", text=text, leg=leg, passengers=heads)
        if not saved and gate < unhurried and cost < otherwise:
            heads = flight.local.heads + sum(group.party.heads for group in self._groups[flight.leg])
            moving = f"Bring {name} in" if flight.arrival else f"Send {name} off"
            text = f"{moving} {minutes} min early: less delay for its passengers saves {dollars(otherwise - cost)}"
            yield Reason(code="passenger_delay", text=text + " after fuel" * flight.arrival, passengers=heads)

    def _limits(self, flight: Flight, gate: int, unhurried: int) -> Iterator[Reason]:
        """What stands in the way of the minutes that the flight would rather have, from the best one on."""
        if gate == unhurried:
            return
        candidates = range(flight.first, max(gate, unhurried) + 1)
        weights = {m: self.cost_at(flight, m, self._weighed) + 0.001 * abs(m - unhurried) for m in candidates}
        better = sorted((m for m in candidates if weights[m] < weights[gate]), key=weights.__getitem__)
        found: dict[str, Reason] = {}
        for minute in better:
            if reason := self._obstacle(flight, minute):
                found.setdefault(reason.code, reason)
        yield from found.values()

    def _obstacle(self, flight: Flight, gate: int) -> Reason | None:
        usage, airfield = self._usage, self._window.airfield
        cannot = (
            f"{designator_of(flight.leg)} cannot {'be on blocks' if flight.arrival else 'leave'} at {clock_time(gate)}"
        )
        if close := usage.too_close(flight, gate):
            other = close[0]
            doing = (
                f"{designator_of(other.leg)} {'lands' if other.arrival else 'takes off'} at {clock_time(other.runway)}"
            )
            return Reason(code="runway", text=f"{cannot}: {doing}, within the runway separation", leg=other.leg)
        if full := usage.taxiways_full(flight, gate):
            room = airfield.taxiway_capacity(full[0])
            return Reason(
                code="taxiway", text=f"{cannot}: the taxiways hold {room} and are full at {clock_time(full[0])}"
            )
        if full := usage.bays_full(flight, gate):
            text = f"{cannot}: no bay is free at {clock_time(full[0])}, of {airfield.bays(full[0])}"
            return Reason(code="bays", text=text)
        return None

    def _left_behind(self, flight: Flight, gate: int) -> Iterator[Reason]:
        for group in self._groups[flight.leg]:
            ready = self._gates[group.inbound] + group.mct
            onto, leaves = ride(group, self._gates)
            if flight.arrival or ready <= gate or (onto in group.choices and leaves <= gate):
                continue
            left = f"{passengers(group.party.heads)} off {designator_of(group.inbound)}"
            why = self._no_wait(flight, gate, ready)
            text = f"{designator_of(flight.leg)} leaves without {left}, who need until {clock_time(ready)}: {why}"
            yield Reason(code="missed_connection", text=text, leg=group.inbound, passengers=group.party.heads)

    def _no_wait(self, flight: Flight, gate: int, ready: int) -> str:
        if ready > flight.tolerated:
            return f"it may not be held past {clock_time(flight.latest)}"
        extra = self.cost_at(flight, ready) - self.cost_at(flight, gate)
        if extra >= 0.5:
            return f"waiting would cost {dollars(extra)} more"
        obstacle = self._obstacle(flight, ready)
        return obstacle.text.partition(": ")[2] if obstacle else "waiting would save too little"

    def _revision(self, flight: Flight, gate: int) -> Iterator[Reason]:
        old = flight.fixed
        if old is None:
            return
        if old == gate:
            why = "the time stands, but its runway time or its breaches are new"
        elif not flight.first <= old <= flight.tolerated:
            why = f"that does not fit its estimate, {clock_time(flight.estimate)}"
        elif obstacle := self._obstacle(flight, old):
            why = obstacle.text.partition(": ")[2]
        elif (saving := self.cost_at(flight, old) - self.cost_at(flight, gate)) >= 0.5:
            why = f"on what is now known this saves {dollars(saving)}"
        else:
            why = "on what is now known, other flights need the room"
        yield Reason(code="revision", text=f"Replaces {clock_time(old)}: {why}")

    def _pair(self, group: Group) -> dict[str, int]:
        return {leg: self._gates[leg] for leg in (group.inbound, *group.choices)}
