"""Where every group flies when the gate times are given, and what that costs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple

from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.costing.transport import share_out
from hubhold.engine.model.window import NO_FLIGHT_DELAY, Group, OnwardFlight

_ECONOMY, _BUSINESS = 0, 1
_SOONER = 1e-7  # where the delay curve is flat, the earlier flight is still the better


class Placement(NamedTuple):
    """Part of a stranded group on one flight, by the cabin that they booked."""

    leg: str | None
    economy: int
    business: int
    downgraded: int


def ready_at(group: Group, gates: Mapping[str, int]) -> int:
    return group.due if group.inbound is None else gates[group.inbound] + group.mct


def ride(group: Group, gates: Mapping[str, int]) -> str | None:
    """The first of its choices that the group reaches. With none, it is stranded."""
    ready = ready_at(group, gates)
    for leg in group.choices:
        if gates[leg] >= ready:
            return leg
    return None


class Seating:
    """The stranded share the free seats at the least cost in all."""

    def __init__(
        self,
        groups: Iterable[Group],
        gates: Mapping[str, int],
        onward: Mapping[str, Sequence[OnwardFlight]],
        tariff: Tariff,
    ) -> None:
        self.places: dict[Group, list[Placement]] = {}
        self._onward = onward
        self._tariff = tariff
        self._taken: dict[tuple[str, int], int] = defaultdict(int)
        self._prices: dict[tuple[Group, Tariff, tuple[int, ...]], float] = {}
        self.cost = 0.0
        stranded = defaultdict(list)
        for group in groups:
            if not (leg := ride(group, gates)):
                stranded[group.destination].append(group)
            elif gates[leg] > group.due or leg == group.held:
                self.cost += self._riding(group, leg, gates, tariff)
        for destination, waiting in stranded.items():
            self._seat(waiting, onward.get(destination, ()), gates)
            flights = {flight.leg: flight for flight in onward.get(destination, ())}
            self.cost += sum(self._placed(group, flights, gates) for group in waiting)

    def cost_of(self, stranded: Iterable[Group], gates: Mapping[str, int]) -> float:
        """The part of `cost` that falls on some of the stranded."""
        return sum(self._placed(g, {f.leg: f for f in self._onward.get(g.destination, ())}, gates) for g in stranded)

    def price(self, group: Group, gates: Mapping[str, int], tariff: Tariff) -> float:
        """What one group would cost at these times, if all the others kept their seats."""
        if leg := ride(group, gates):
            return self._riding(group, leg, gates, tariff)
        # A reason asks about many minutes, at most of which the group can reach the same flights at the same times.
        ready, within_reach = ready_at(group, gates), []
        for leg, gate, _, planned, _ in self._onward.get(group.destination, ()):
            leaves = gates[leg] if planned else gate
            within_reach.append(leaves if leaves >= ready and leg not in group.choices else -1)
        key = group, tariff, tuple(within_reach)
        if (price := self._prices.get(key)) is None:
            price = self._prices[key] = self._stranded(group, gates, tariff)
        return price

    def _stranded(self, group: Group, gates: Mapping[str, int], tariff: Tariff) -> float:
        flights, places = self._onward.get(group.destination, ()), self.places.get(group, [])
        mine: dict[tuple[str | None, int], int] = defaultdict(int)
        for place in places:
            mine[place.leg, _ECONOMY] += place.economy + place.downgraded
            mine[place.leg, _BUSINESS] += place.business - place.downgraded
        room = [
            inf if f.free is None else f.free[cabin] - self._taken[f.leg, cabin] + mine[f.leg, cabin]
            for f in flights
            for cabin in (_ECONOMY, _BUSINESS)
        ] + [inf]
        total = 0.0
        for cabin in (_ECONOMY, _BUSINESS):
            if wanted := group.party[cabin]:
                options = self._options(group, cabin, flights, gates, tariff)
                for option in sorted(options, key=options.__getitem__):
                    count = int(min(wanted, room[option]))
                    total, wanted, room[option] = total + count * options[option], wanted - count, room[option] - count
                    if not wanted:
                        break
        return total

    def _seat(self, groups: list[Group], flights: Sequence[OnwardFlight], gates: Mapping[str, int]) -> None:
        """Seats are numbered two to a flight, and the last number is for having none."""
        alike: dict[tuple[tuple[int, float], ...], list[tuple[Group, int]]] = defaultdict(list)
        for group in groups:
            self.places[group] = []
            for cabin in (_ECONOMY, _BUSINESS):
                if group.party[cabin]:
                    alike[tuple(self._options(group, cabin, flights, gates, self._tariff).items())].append(
                        (group, cabin)
                    )
        room = [inf if f.free is None else f.free[cabin] for f in flights for cabin in (_ECONOMY, _BUSINESS)] + [inf]
        needs = [sum(group.party[cabin] or 0 for group, cabin in members) for members in alike.values()]
        shares = share_out(needs, [dict(options) for options in alike], room)
        for members, share in zip(alike.values(), shares, strict=True):
            seats = sorted(share)
            for group, cabin in members:
                wanted = group.party[cabin] or 0
                while wanted:
                    count = min(wanted, share[seats[0]])
                    index, sits_in = divmod(seats[0], 2)
                    self._place(group, flights[index].leg if index < len(flights) else None, cabin, sits_in, count)
                    wanted, share[seats[0]] = wanted - count, share[seats[0]] - count
                    if not share[seats[0]]:
                        seats.pop(0)

    def _options(
        self, group: Group, cabin: int, flights: Sequence[OnwardFlight], gates: Mapping[str, int], tariff: Tariff
    ) -> dict[int, float]:
        ready, options, rates = ready_at(group, gates), {}, tariff.rates
        for index, flight in enumerate(flights):
            gate = gates[flight.leg] if flight.planned else flight.gate
            if gate >= ready and flight.free != (0, 0) and flight.leg not in group.choices:
                price = rates(group.party, gate - group.due)[cabin] + flight.fee + _SOONER * index
                if flight.free is None or flight.free[cabin]:
                    options[2 * index + cabin] = price
                if cabin == _BUSINESS and flight.free and flight.free.economy:
                    options[2 * index] = price + tariff.config.costs.downgrade + _SOONER / 2
        nowhere = rates(group.party, self._without_a_flight(group))[cabin]
        options[2 * len(flights)] = nowhere + _SOONER * len(flights)
        return options

    def _without_a_flight(self, group: Group) -> int:
        """Never less than the wait for a known flight, or it would pay to leave them without one."""
        flights = self._onward.get(group.destination)
        return max(NO_FLIGHT_DELAY, flights[-1].gate - group.due if flights else 0)

    def _place(self, group: Group, leg: str | None, cabin: int, sits_in: int, count: int) -> None:
        places = self.places[group]
        old = next((place for place in places if place.leg == leg), None)
        if old:
            places.remove(old)
        _, economy, business, downgraded = old or Placement(leg, 0, 0, 0)
        downgraded += count if leg and sits_in < cabin else 0
        places.append(Placement(leg, economy + count * (1 - cabin), business + count * cabin, downgraded))
        if leg:
            self._taken[leg, sits_in] += count

    def _riding(self, group: Group, leg: str, gates: Mapping[str, int], tariff: Tariff) -> float:
        delay = tariff.delay(group.party, gates[leg] - group.due)
        if leg != group.held:
            return delay
        return delay + (group.downgraded * tariff.config.costs.downgrade + group.fee * group.party.heads)

    def _placed(self, group: Group, flights: Mapping[str, OnwardFlight], gates: Mapping[str, int]) -> float:
        total, downgrade = 0.0, self._tariff.config.costs.downgrade
        for leg, economy, business, downgraded in self.places[group]:
            if leg:
                flight = flights[leg]
                delay = (gates[leg] if flight.planned else flight.gate) - group.due
                total += flight.fee * (economy + business)
            else:
                delay = self._without_a_flight(group)
            rates = self._tariff.rates(group.party, delay)
            total += economy * rates[_ECONOMY] + business * rates[_BUSINESS] + downgraded * downgrade
        return total
