"""Why a flight has its time, in a controller's terms. Each reason takes every other flight's time as given."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.holds import saved_by
from hubhold.engine.core.decide.obstacles import obstacle
from hubhold.engine.core.decide.words import bags, dollars, passengers, percent
from hubhold.engine.core.passengers.boarding import LIKELY
from hubhold.engine.costing.seating import ready_at, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import BagLoad, Flight, Group
from hubhold.schemas.decisions import Reason
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time

_LONG_QUEUE = 20  # minutes past a flight's window


class Parts(NamedTuple):
    fuel: float
    delay: float
    missed_connections: float
    knock_on: float
    left_behind: int
    bags: float = 0


class Explainer:
    def __init__(self, audit: Audit, waiting: Mapping[str, int]) -> None:
        """`waiting` has the departures that are late for want of their aircraft, with the time when it is ready."""
        self._waiting = waiting
        self._audit = audit
        self._gates = dict(audit.gates)
        self._reported = Tariff(audit.window.config)
        self._weighed = Tariff(audit.window.config, planning=True)

    def reasons(self, flight: Flight, said: int | None = None) -> tuple[Reason, ...]:
        """`said` is the time last published, where that is not the fixed one."""
        gate = self._audit.plan.gates[flight.leg]
        if flight.pinned_by:
            text = f"{designator_of(flight.leg)} is pinned at {clock_time(flight.latest)} by {flight.pinned_by}"
            return (Reason(code="override", text=text), *self._left_behind(flight, gate))
        unhurried = flight.unhurried
        cause = [
            *self._floor(flight, gate),
            *self._for_passengers(flight, gate, unhurried),
            *self._limits(flight, gate, unhurried),
        ]
        if not cause and gate == unhurried and flight.first_feasible <= max(flight.estimate, flight.earliest):
            cause.append(Reason(code="as_estimated", text=f"{designator_of(flight.leg)} keeps its estimate"))
        elif not cause and gate not in (flight.fixed, unhurried):
            text = f"{designator_of(flight.leg)} gives way, as that makes the bank as a whole cheaper"
            cause.append(Reason(code="runway", text=text))
        return (
            *cause,
            *self._left_behind(flight, gate),
            *self._bags_left(flight, gate),
            *self._revision(flight, gate, said),
        )

    def cost_at(self, flight: Flight, gate: int, tariff: Tariff | None = None) -> float:
        """Everything that depends on this flight's time."""
        tariff = tariff or self._reported
        planned, self._gates[flight.leg] = self._gates[flight.leg], gate
        groups = sum(
            self._audit.seating.price(group, self._gates, tariff) for group in self._audit.groups_of(flight.leg)
        )
        groups += sum(tariff.transfer(each, self._gates) for each in self._audit.transfers_of(flight.leg))
        self._gates[flight.leg] = planned
        return groups + tariff.flight(flight, gate) + self._bags(flight, gate)

    def parts(self, flight: Flight, gate: int) -> Parts:
        """`cost_at`, term by term."""
        tariff, made, missed, heads = self._reported, 0.0, 0.0, 0.0
        groups = (*self._audit.groups_of(flight.leg), *(each.group for each in self._audit.transfers_of(flight.leg)))
        for group, (price, chance) in zip(groups, self._prices(flight, gate), strict=True):
            fare = (
                price if chance in (0, 1) else tariff.delay(group.party, self._leaves(flight, gate, group) - group.due)
            )
            made, missed = made + fare * chance, missed + price - fare * chance
            heads += group.party.heads * (1 - chance) * (flight.leg in (group.inbound, group.booked))
        delay = tariff.local_delay(flight, gate) + tariff.queueing(flight, gate) + made
        delay -= tariff.early_release(flight, gate)
        return Parts(
            tariff.fuel(flight, gate),
            delay,
            missed,
            tariff.knock_on(flight, gate),
            round(heads),
            self._bags(flight, gate),
        )

    def _bags(self, flight: Flight, gate: int) -> float:
        gates = ChainMap({flight.leg: gate}, self._gates)
        return sum(self._reported.bags(load, gates) for load in self._audit.bags_of(flight.leg))

    def _bags_left(self, flight: Flight, gate: int) -> Iterator[Reason]:
        """Where passengers will make it and their bags will not."""
        left: dict[str, list[BagLoad]] = defaultdict(list)
        for load in () if flight.arrival else self._audit.bags_of(flight.leg):
            lag = gate - self._gates[load.inbound]
            if load.odds.of(lag) < LIKELY <= load.owners.of(lag):
                left[load.inbound].append(load)
        for leg, loads in left.items():
            count, ready = sum(load.count for load in loads), self._gates[leg] + loads[0].odds.lag_for(LIKELY)
            text = f"The passengers off {designator_of(leg)} should make {designator_of(flight.leg)}, but"
            text += f" their {bags(count)} will need until {clock_time(ready)}: {self._no_wait(flight, gate, ready)}"
            could_wait = ready <= flight.latest_without_breach
            cost, otherwise = self._against(flight, gate, ready) if could_wait else (None, None)
            yield Reason(code="bags", text=text, leg=leg, bags=count, cost=cost, otherwise=otherwise)

    def _leaves(self, flight: Flight, gate: int, group: Group) -> int:
        return gate if group.booked == flight.leg else self._gates[group.booked]

    def _prices(self, flight: Flight, gate: int) -> list[tuple[float, float]]:
        """For each of its groups, and then its transfers, with the chance that it makes its booked flight."""
        planned, self._gates[flight.leg] = self._gates[flight.leg], gate
        prices: list[tuple[float, float]] = [
            (self._audit.seating.price(group, self._gates, self._reported), ride(group, self._gates) == group.booked)
            for group in self._audit.groups_of(flight.leg)
        ]
        for each in self._audit.transfers_of(flight.leg):
            prices.append((self._reported.transfer(each, self._gates), each.chance(self._gates)))
        self._gates[flight.leg] = planned
        return prices

    def _against(self, flight: Flight, gate: int, other: int) -> tuple[float, float]:
        """The cost of each time, without the groups that cost the same at both."""
        pairs = zip(self._prices(flight, gate), self._prices(flight, other), strict=True)
        differing = [(one, two) for (one, _), (two, _) in pairs if one != two]
        if (carried := (self._bags(flight, gate), self._bags(flight, other)))[0] != carried[1]:
            differing.append(carried)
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
        if flight.first_feasible > max(flight.earliest, flight.estimate) and not flight.is_held:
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
        saved = saved_by(self._audit, flight, unhurried)
        unmoved = f"if it leaves {'on time' if unhurried <= flight.scheduled else f'at {clock_time(unhurried)}'}"
        what = "fuel and delay" if flight.arrival else "delay"
        mine = f"{dollars(cost)} of {what}" if all(s.is_certain for s in saved) else f"an expected {dollars(cost)}"
        figures = f": {mine} against {dollars(otherwise)} {'at its estimate' if flight.arrival else unmoved}"
        figures += self._held_fixed(flight, gate, unhurried)
        # Part of a hold may have been served already.
        held = gate - max(flight.estimate, flight.earliest) if flight.is_held else minutes
        window = self._audit.window
        is_closing = window.config.transfer.boarding_feed and unhurried <= window.now + window.config.transfer.door
        for each in saved:
            who = " and ".join(words(count) for words, count in ((passengers, each.heads), (bags, each.bags)) if count)
            other = designator_of(each.leg)
            if flight.arrival:
                text = f"Bring {name} in {minutes} min early for {who} to {other}"
                odds = f", {percent(each.otherwise)} likely to make it at its estimate, {percent(each.odds)} then"
            else:
                text = f"Hold {name} {held} min for {who} off {other}"
                odds = f", {percent(each.otherwise)} likely to make {clock_time(unhurried)}"
                odds += f", {percent(each.odds)} by {clock_time(gate)}"
                if is_closing and not each.otherwise:
                    odds = f", not yet on board, {percent(each.odds)} likely to make {clock_time(gate)}"
            yield Reason(
                code="connection" if each.heads else "bags",
                bags=each.bags or None,
                text=text + ("" if each.is_certain else odds) + figures,
                leg=each.leg,
                passengers=each.heads or None,
                cost=cost,
                otherwise=otherwise,
                odds=None if each.is_certain else each.odds,
                odds_otherwise=None if each.is_certain else each.otherwise,
            )
            # They are for the whole hold, and not for each feeder.
            figures = ""
        if not saved and gate < unhurried and cost < otherwise:
            heads = flight.local.heads + sum(group.party.heads for group in self._audit.groups_of(flight.leg))
            moving = f"Bring {name} in" if flight.arrival else f"Send {name} off"
            text = f"{moving} {minutes} min early: less delay for its passengers saves {dollars(otherwise - cost)}"
            text += " after fuel" * flight.arrival + self._held_fixed(flight, gate, unhurried)
            yield Reason(code="passenger_delay", text=text, passengers=heads)

    def _held_fixed(self, flight: Flight, gate: int, other: int) -> str:
        """A clause for a saving, unless no change to the rest of the plan could make the other time cheaper."""
        window = self._audit.window
        if window.config.escorts:
            return ", with other flights and escorts as planned"
        is_tied = not window.orders_runway or any(leg != flight.leg for leg in self._tied_to(flight, gate, other))
        return ", with other flights as planned" * is_tied

    def _tied_to(self, flight: Flight, gate: int, other: int) -> Iterator[str]:
        """The planned flights that share its passengers or its aircraft, or are near either time on the runway."""
        audit, window = self._audit, self._audit.window
        for group in (*audit.groups_of(flight.leg), *(each.group for each in audit.transfers_of(flight.leg))):
            yield from (leg for leg in (group.inbound, *group.choices) if leg and leg in audit.plan.gates)
            yield from (each.leg for each in window.onward.get(group.destination, ()) if each.planned)
        times = [audit.usage.movement(flight, minute).runway_time for minute in (gate, other)]
        for each in window.flights:
            minute = audit.usage.movement(each, audit.plan.gates[each.leg]).runway_time
            is_near = any(abs(minute - time) <= window.airfield.longest_separation for time in times)
            if is_near or each.leg == flight.inbound or each.inbound == flight.leg:
                yield each.leg

    def _limits(self, flight: Flight, gate: int, unhurried: int) -> Iterator[Reason]:
        """What stands in the way of the minutes that the flight would rather have, from the best one on."""
        if gate == unhurried:
            return
        candidates = range(flight.first_feasible, max(gate, min(unhurried, flight.latest_without_breach)) + 1)
        if gate > flight.latest_without_breach + _LONG_QUEUE:
            # In a queue of hours, the first minutes say what is in the way as well as all of them do.
            candidates = candidates[:_LONG_QUEUE]
        weights = {m: self.cost_at(flight, m, self._weighed) + 0.001 * abs(m - unhurried) for m in (*candidates, gate)}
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
        for group in self._audit.groups_of(flight.leg):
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
        waited_for = {each.leg for each in saved_by(self._audit, flight, flight.unhurried)}
        for each in () if flight.arrival else self._audit.transfers_of(flight.leg):
            if (chance := each.chance(self._gates)) < LIKELY and each.feeder not in waited_for:
                heads, ready = each.group.party.heads, self._gates[each.feeder] + each.odds.lag_for(LIKELY)
                left = f"{passengers(heads)} off {designator_of(each.feeder)}"
                odds = f"{percent(chance)} likely to make it, with even odds only at {clock_time(ready)}"
                text = f"{designator_of(flight.leg)} does not wait for {left}, {odds}"
                text += f": {self._no_wait(flight, gate, ready)}"
                yield Reason(
                    code="missed_connection", text=text, leg=each.feeder, passengers=heads, odds=round(chance, 3)
                )

    def _no_wait(self, flight: Flight, gate: int, ready: int) -> str:
        if ready > flight.latest_without_breach and flight.pinned_by:
            return "it is pinned"
        if flight.no_hold and flight.latest_without_breach < ready <= flight.latest:
            return flight.no_hold
        if flight.latest_without_breach < min(ready, flight.latest):
            return "its door is closed"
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

    def _revision(self, flight: Flight, gate: int, said: int | None) -> Iterator[Reason]:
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
            why = f"on what is now known this saves {dollars(saving)}{self._held_fixed(flight, gate, old)}"
        elif flight.sooner_is_free and gate < old:
            why = "it need not wait that long"
        else:
            why = "on what is now known, other flights need the room"
        yield Reason(code="revision", text=f"Replaces {clock_time(said or old)}: {why}")
