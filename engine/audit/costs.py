"""What given times cost, flight by flight and group by group."""

from collections.abc import Mapping

from engine.model.window import NO_FLIGHT_DELAY, TIE_BREAK, Flight, Group, Party
from schemas.hubfile import Costs, HubConfig


def soft_cost(costs: Costs, delay: int) -> float:
    before = (0.0, 0.0)
    for minutes, dollars in costs.soft_curve:
        if before[0] < delay <= minutes:
            return before[1] + (dollars - before[1]) * (delay - before[0]) / (minutes - before[0])
        before = (minutes, dollars)
    return before[1] if delay > 0 else 0.0


def hard_cost(costs: Costs, delay: int) -> float:
    return next((dollars for minutes, dollars in reversed(costs.hard_steps) if delay > minutes), 0.0)


def ride(group: Group, gates: Mapping[str, int]) -> tuple[str | None, int]:
    """The flight that the group leaves on, and when."""
    ready = gates[group.inbound] + group.mct
    for leg in group.choices:
        if gates[leg] >= ready:
            return leg, gates[leg]
    for gate, leg in group.later:
        if gate >= ready:
            return leg, gate
    return None, group.due + NO_FLIGHT_DELAY


class Tariff:
    """Dollars as reports show them or, with `planning`, as the plan weighs them: the two differ if `soft` is off."""

    def __init__(self, config: HubConfig, planning: bool = False) -> None:
        self._config = config
        self._soft = config.costs.soft or not planning
        self._per_head: dict[int, float] = {}

    def delay(self, party: Party, minutes: int) -> float:
        if minutes <= 0:
            return 0.0
        costs = self._config.costs
        if minutes not in self._per_head:
            self._per_head[minutes] = hard_cost(costs, minutes) + (soft_cost(costs, minutes) if self._soft else 0)
        dollars = (party.economy + costs.business_multiplier * party.business) * self._per_head[minutes]
        return dollars if self._soft else dollars + TIE_BREAK * party.heads * minutes

    def fuel(self, flight: Flight, gate: int) -> float:
        """Only minutes inside the window burn fuel: any others were gained or lost far from the hub."""
        if not (flight.own and flight.arrival):
            return 0.0
        flown = min(max(gate, flight.earliest), flight.latest)
        minutes = flown - flight.estimate if flown > flight.estimate else 2 * (flight.estimate - flown)
        return minutes * self._config.fuel_burn_of(flight.aircraft_type) * self._config.costs.fuel_price

    def local_delay(self, flight: Flight, gate: int) -> float:
        return self.delay(flight.local, gate - flight.scheduled) if flight.own else 0.0

    def group(self, group: Group, gates: Mapping[str, int]) -> float:
        return self.delay(group.party, ride(group, gates)[1] - group.due)

    def moving(self, flight: Flight, gate: int) -> float:
        """What only steers the plan and is never reported: the tie-break, and the price of a revision."""
        if flight.fixed == gate:
            return 0.0
        dollars = TIE_BREAK * abs(gate - flight.estimate)
        if flight.fixed is None:
            return dollars
        could_stand = flight.first <= flight.fixed <= flight.tolerated
        return dollars + TIE_BREAK + (self._config.horizon.revision_threshold if could_stand else 0)
