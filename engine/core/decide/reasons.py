"""Why a flight has its time, in a controller's terms. Each reason takes every other flight's time as given."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.obstacles import obstacle
from hubhold.engine.core.decide.words import dollars, passengers
from hubhold.engine.costing.seating import ready_at, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Flight, Group
from hubhold.schemas.decisions import Reason
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time


class Parts(NamedTuple):
    fuel: float
    delay: float
    missed_connections: float
    knock_on: float
    left_behind: int


class Explainer:
    def __init__(self, audit: Audit, waiting: Mapping[str, int]) -> None:
        """`waiting` has the departures that are late for want of their aircraft, with the time when it is ready."""
        self._waiting = waiting
        self._audit = audit
        self._gates = {**audit.window.settled, **audit.plan.gates}
        self._reported = Tariff(audit.window.config)
        self._weighed = Tariff(audit.window.config, planning=True)
        self._groups: dict[str, list[Group]] = defaultdict(list)
        for group in audit.window.groups:
            placed = (place.leg for place in audit.seating.places.get(group, ()))
            for leg in filter(None, (group.inbound, *group.choices, *placed)):
                self._groups[leg].append(group)

    def reasons(self, flight: Flight) -> tuple[Reason, ...]:
        gate = self._gates[flight.leg]
        if flight.pinned_by:
            text = f"{designator_of(flight.leg)} is pinned at {clock_time(flight.latest)} by {flight.pinned_by}"
            return (Reason(code="override", text=text), *self._left_behind(flight, gate))
        unhurried = max(flight.estimate, flight.first_feasible)
        cause = [
            *self._floor(flight, gate),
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
        groups = sum(self._audit.seating.price(group, self._gates, tariff) for group in self._groups[flight.leg])
        self._gates[flight.leg] = planned
        return groups + tariff.flight(flight, gate)

    def parts(self, flight: Flight, gate: int) -> Parts:
        """`cost_at`, term by term."""
        tariff, made, missed, heads = self._reported, 0.0, 0.0, 0
        for group, (price, is_made) in zip(self._groups[flight.leg], self._prices(flight, gate), strict=True):
            made, missed = made + price * is_made, missed + price * (not is_made)
            heads += group.party.heads * (not is_made and flight.leg in (group.inbound, group.booked))
        delay = tariff.local_delay(flight, gate) + made
        return Parts(tariff.fuel(flight, gate), delay, missed, tariff.knock_on(flight, gate), heads)

    def _prices(self, flight: Flight, gate: int) -> list[tuple[float, bool]]:
        """For each of its groups, with whether that makes its booked flight."""
        planned, self._gates[flight.leg] = self._gates[flight.leg], gate
        prices = [
            (self._audit.seating.price(group, self._gates, self._reported), ride(group, self._gates) == group.booked)
            for group in self._groups[flight.leg]
        ]
        self._gates[flight.leg] = planned
        return prices

    def _against(self, flight: Flight, gate: int, other: int) -> tuple[float, float]:
        """The cost of each time, without the groups that cost the same at both."""
        pairs = zip(self._prices(flight, gate), self._prices(flight, other), strict=True)
        differing = [(one, two) for (one, _), (two, _) in pairs if one != two]
        first = self._reported.flight(flight, gate) + sum(one for one, _ in differing)
        return round(first, 2), round(self._reported.flight(flight, other) + sum(two for _, two in differing), 2)

    def _floor(self, flight: Flight, gate: int) -> Iterator[Reason]:
        name, binding = designator_of(flight.leg), False
        for cause, earliest, latest in flight.bounds:
            if earliest is not None and earliest == flight.earliest > flight.estimate:
                binding = True
                yield Reason(code="limit", text=f"{name} has a {cause} limit: not before {clock_time(earliest)}")
            if latest is not None and gate <= latest < flight.estimate:
                yield Reason(code="limit", text=f"{name} has a {cause} limit: not after {clock_time(latest)}")
        if flight.inbound and flight.leg in self._waiting:
            ready = f"which is ready at {clock_time(self._waiting[flight.leg])} after {designator_of(flight.inbound)}"
            yield Reason(code="aircraft", text=f"{name} waits for its aircraft, {ready}", leg=flight.inbound)
        if flight.first_feasible > max(flight.earliest, flight.estimate):
            moving = "be on blocks" if flight.arrival else "leave"
            yield Reason(
                code="too_late", text=f"{name} can no longer {moving} before {clock_time(flight.first_feasible)}"
            )
        elif flight.first_feasible == flight.scheduled > flight.estimate and not binding:
            yield Reason(
                code="schedule", text=f"{name} does not leave before its schedule, {clock_time(flight.first_feasible)}"
            )

    def _for_passengers(self, flight: Flight, gate: int, unhurried: int) -> Iterator[Reason]:
        if gate == unhurried:
            return
        name, minutes = designator_of(flight.leg), abs(gate - unhurried)
        cost, otherwise = self._against(flight, gate, unhurried)
        saved: dict[str, int] = defaultdict(int)
        for group in self._groups[flight.leg]:
            onto, without = ride(group, self._gates), {**self._pair(group), flight.leg: unhurried}
            if onto and onto != ride(group, without):
                if flight.arrival or onto == flight.leg:
                    saved[onto if flight.arrival else group.inbound or group.booked] += group.party.heads
            elif not onto and not flight.arrival and ready_at(group, self._gates) > unhurried:
                places = (place for place in self._audit.seating.places[group] if place.leg == flight.leg)
                if heads := sum(place.economy + place.business for place in places):
                    saved[group.inbound or group.booked] += heads
        unmoved = f"if it leaves {'on time' if unhurried <= flight.scheduled else f'at {clock_time(unhurried)}'}"
        figures = f": {dollars(cost)} of delay against {dollars(otherwise)} {unmoved}"
        if flight.arrival:
            figures = f": {dollars(cost)} of fuel and delay against {dollars(otherwise)} at its estimate"
        for leg, heads in sorted(saved.items(), key=lambda item: -item[1]):
            if flight.arrival:
                text = f"Bring {name} in {minutes} min early for {passengers(heads)} to {designator_of(leg)}"
            else:
                text = f"Hold {name} {minutes} min for {passengers(heads)} off {designator_of(leg)}"
            yield Reason(
                code="connection", text=text + figures, leg=leg, passengers=heads, cost=cost, otherwise=otherwise
            )
            # They are for the whole hold, and not for each feeder.
            figures = ""
        if not saved and gate < unhurried and cost < otherwise:
            heads = flight.local.heads + sum(group.party.heads for group in self._groups[flight.leg])
            moving = f"Bring {name} in" if flight.arrival else f"Send {name} off"
            text = f"{moving} {minutes} min early: less delay for its passengers saves {dollars(otherwise - cost)}"
            yield Reason(code="passenger_delay", text=text + " after fuel" * flight.arrival, passengers=heads)

    def _limits(self, flight: Flight, gate: int, unhurried: int) -> Iterator[Reason]:
        """What stands in the way of the minutes that the flight would rather have, from the best one on."""
        if gate == unhurried:
            return
        candidates = range(flight.first_feasible, max(gate, min(unhurried, flight.latest_without_breach)) + 1)
        weights = {m: self.cost_at(flight, m, self._weighed) + 0.001 * abs(m - unhurried) for m in candidates}
        better = sorted((m for m in candidates if weights[m] < weights[gate]), key=weights.__getitem__)
        found: dict[str, Reason] = {}
        for minute in better:
            if (reason := obstacle(self._audit, flight, minute)) and reason.code not in found:
                cannot = f"cannot {'be on blocks' if flight.arrival else 'leave'} at {clock_time(minute)}"
                text = f"{designator_of(flight.leg)} {cannot}: {reason.text}"
                found[reason.code] = reason.model_copy(update={"text": text})
        if flight.leg in self._waiting:
            found.pop("aircraft", None)
        yield from found.values()

    def _left_behind(self, flight: Flight, gate: int) -> Iterator[Reason]:
        for group in self._groups[flight.leg]:
            ready, onto = ready_at(group, self._gates) - group.allowance, ride(group, self._gates)
            if (
                flight.leg not in group.choices
                or not group.inbound
                or ready <= gate
                or (onto and self._gates[onto] <= gate)
            ):
                continue
            left = f"{passengers(group.party.heads)} off {designator_of(group.inbound)}"
            why = self._no_wait(flight, gate, ready)
            text = f"{designator_of(flight.leg)} leaves without {left}, who need until {clock_time(ready)}: {why}"
            cost, otherwise = (
                self._against(flight, gate, ready) if ready <= flight.latest_without_breach else (None, None)
            )
            if cost is not None and otherwise is not None and otherwise - cost >= 0.5:
                text += f" ({dollars(otherwise)} against {dollars(cost)})"
            heads = group.party.heads
            yield Reason(
                code="missed_connection", text=text, leg=group.inbound, passengers=heads, cost=cost, otherwise=otherwise
            )

    def _no_wait(self, flight: Flight, gate: int, ready: int) -> str:
        if ready > flight.latest_without_breach and flight.pinned_by:
            return "it is pinned"
        if ready > flight.latest_without_breach:
            for cause, _, latest in flight.bounds:
                if latest is not None and latest < gate:
                    return f"it is already past its {cause} limit, {clock_time(latest)}"
            whose = next((f", its {b.cause} limit" for b in flight.bounds if b.latest == flight.latest), "")
            return f"it may not be held past {clock_time(flight.latest)}{whose}"
        extra = self.cost_at(flight, ready) - self.cost_at(flight, gate)
        if extra >= 0.5:
            knock_on = self._reported.knock_on(flight, ready) - self._reported.knock_on(flight, gate)
            later = f", counting {dollars(knock_on)} of delay to its aircraft's next legs" if knock_on >= 0.5 else ""
            return f"waiting would cost {dollars(extra)} more{later}"
        found = obstacle(self._audit, flight, ready)
        return found.text if found else "waiting would save too little"

    def _revision(self, flight: Flight, gate: int) -> Iterator[Reason]:
        old = flight.fixed
        if old is None:
            return
        runway = self._audit.plan.runways.get(flight.leg)
        if old == gate and runway and flight.fixed_runway and runway != flight.fixed_runway:
            why = f"the time stands, but on runway {runway} instead of {flight.fixed_runway}"
        elif old == gate:
            why = "the time stands, but its runway time, its breaches or the word on its aircraft are new"
        elif old < self._waiting.get(flight.leg, old):
            why = "its aircraft is not ready by then"
        elif not flight.first_feasible <= old <= flight.latest_without_breach:
            broken = (c for c, earliest, latest in flight.bounds if not (earliest or old) <= old <= (latest or old))
            why = next((f"that breaks its {cause} limit" for cause in broken), "")
            why = why or f"that does not fit its estimate, {clock_time(flight.estimate)}"
        elif found := obstacle(self._audit, flight, old):
            why = found.text
        elif (saving := self.cost_at(flight, old) - self.cost_at(flight, gate)) >= 0.5:
            why = f"on what is now known this saves {dollars(saving)}"
        else:
            why = "on what is now known, other flights need the room"
        yield Reason(code="revision", text=f"Replaces {clock_time(old)}: {why}")

    def _pair(self, group: Group) -> dict[str, int]:
        return {leg: self._gates[leg] for leg in (group.inbound, *group.choices) if leg}
