"""What given times cost, flight by flight and party by party."""

from collections.abc import Mapping

from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import (
    COMPENSATED_FROM,
    ON_TIME,
    RIGHTS,
    TIE_BREAK,
    BagLoad,
    EscortOffer,
    Flight,
    Party,
    Transfer,
)
from hubhold.schemas.hubfile import Costs, HubConfig


def soft_cost(costs: Costs, delay: int) -> float:
    before = (0.0, 0.0)
    for minutes, dollars in costs.soft_curve:
        if before[0] < delay <= minutes:
            return before[1] + (dollars - before[1]) * (delay - before[0]) / (minutes - before[0])
        before = (minutes, dollars)
    return before[1] if delay > 0 else 0.0


def hard_cost(costs: Costs, delay: int) -> float:
    return next((dollars for minutes, dollars in reversed(costs.hard_steps) if delay > minutes), 0.0)


def rights_cost(costs: Costs, party: Party, delay: int) -> float:
    """For each passenger, whatever the cabin. Care goes by the wait, and compensation by the delay on arrival."""
    if costs.eu261 is None or party.band is None:
        return 0.0
    _, care_from, compensation = RIGHTS[party.band]
    euros = costs.eu261.care if delay >= care_from else 0
    if delay - party.made_up >= COMPENSATED_FROM:
        euros += compensation * costs.eu261.claim_rate
    return euros * costs.eu261.dollars_per_euro


class Tariff:
    """Dollars as reports show them or, with `planning`, as the plan weighs them: the two differ if `soft` is off."""

    def __init__(self, config: HubConfig, planning: bool = False) -> None:
        self.config = config
        self._soft = config.costs.soft or not planning
        self._rates: dict[tuple[int, int | None, int, int], tuple[float, float]] = {}

    def delay(self, party: Party, minutes: int) -> float:
        if minutes <= 0:
            return 0.0
        economy, business, band, made_up, weight = party
        rates = self._rates.get((minutes, band, made_up, weight)) or self.rates(party, minutes)
        return economy * rates[0] + business * rates[1]

    def rates(self, party: Party, minutes: int) -> tuple[float, float]:
        """For one of the party in economy, and one in business."""
        if minutes <= 0:
            return 0.0, 0.0
        key = minutes, party.band, party.made_up, party.weight
        if (rates := self._rates.get(key)) is None:
            costs, felt = self.config.costs, max(minutes - party.made_up, 0)
            weighed = hard_cost(costs, minutes) + (soft_cost(costs, felt) if self._soft else 0)
            weighed *= party.weight / 100
            each = rights_cost(costs, party, minutes) + (0 if self._soft else TIE_BREAK * felt)
            rates = self._rates[key] = weighed + each, costs.business_multiplier * weighed + each
        return rates

    def fuel(self, flight: Flight, gate: int) -> float:
        """Only minutes near the estimate burn fuel: any others were gained or lost far from the hub."""
        if not (flight.own and flight.arrival):
            return 0.0
        windows, shift = self.config.windows, gate - flight.estimate
        minutes = min(shift, windows.arrival_holding) if shift > 0 else 2 * min(-shift, windows.arrival_advance)
        return minutes * self.config.fuel_burn_of(flight.aircraft_type) * self.config.costs.fuel_price

    def local_delay(self, flight: Flight, gate: int) -> float:
        """Its local passengers' delay, and what a late flight costs the airline itself."""
        return self._late(flight, flight.local, gate - flight.scheduled) if flight.own else 0.0

    def queueing(self, flight: Flight, gate: int) -> float:
        """The forecast wait for the runway. It steers the plan, and is in no summary."""
        if flight.queue is None:
            return 0.0
        waits, party = flight.queue
        wait, late = waits[max(min(gate - flight.first_feasible, len(waits) - 1), 0)], gate - flight.scheduled
        crew = wait * self.config.aircraft_minute_of(flight.aircraft_type)
        return crew + self.delay(party, late + wait) - self.delay(party, late)

    def early_release(self, flight: Flight, gate: int) -> float:
        """What a hold is expected to save by ending when its groups are on board. It is in no summary."""
        credits, held = flight.early_release, gate - flight.first_feasible
        return credits[min(held, len(credits) - 1)] if credits and held >= 0 else 0.0

    def transfer(self, transfer: Transfer, gates: Mapping[str, int]) -> float:
        """The expected cost. Missing a flight is never taken to be cheaper than making it."""
        group, chance = transfer.group, transfer.chance(gates)
        fare = self.delay(group.party, gates[group.booked] - group.due)
        return chance * fare + (1 - chance) * max(transfer.missed, fare)

    def bags(self, load: BagLoad, gates: Mapping[str, int]) -> float:
        return load.left_behind(gates) * self.config.bags.cost if self.config.bags else 0.0

    def escort(self, offer: EscortOffer, team: int) -> float:
        """As the plan weighs it. One that has been ordered counts half, so that it is not withdrawn for a trifle."""
        cost = self.config.escorts.cost if self.config.escorts else 0
        return cost / 2 + TIE_BREAK if team == offer.team else cost + 2 * TIE_BREAK + team * TIE_BREAK / 100

    def knock_on(self, flight: Flight, gate: int) -> float:
        """It steers the plan. A summary leaves it out, and counts those legs' delays when they are flown."""
        return sum(
            self._late(flight, later.party, later.late + gate - later.after)
            - self._late(flight, later.party, later.late)
            for later in flight.knock_on
            if gate > later.after
        )

    def flight(self, flight: Flight, gate: int) -> float:
        return (
            self.fuel(flight, gate)
            + self.local_delay(flight, gate)
            + self.knock_on(flight, gate)
            + self.queueing(flight, gate)
            - self.early_release(flight, gate)
        )

    def moving(self, flight: Flight, gate: int, runway: RunwayId) -> float:
        """What only steers the plan and is never reported: tie-breaks, and what a hold or a revision must save."""
        threshold = self.config.horizon.revision_threshold if flight.could_stand else 0
        other_runway = TIE_BREAK + threshold if gate == flight.fixed and runway != flight.fixed_runway else 0
        if gate == flight.fixed and not flight.sooner_is_free:
            return other_runway
        is_asked = gate < flight.estimate if flight.arrival else gate > flight.unhurried
        gain = self.config.costs.min_gain if flight.own and is_asked and not flight.is_held else 0
        dollars = TIE_BREAK * abs(gate - flight.estimate) + other_runway
        if flight.fixed is None or (flight.sooner_is_free and gate <= flight.fixed):
            return dollars + gain
        return dollars + TIE_BREAK + max(threshold, gain)

    def _late(self, flight: Flight, party: Party, minutes: int) -> float:
        """For this flight, or a later leg of its aircraft."""
        crew = max(minutes, 0) * self.config.aircraft_minute_of(flight.aircraft_type)
        return self.delay(party, minutes) + crew + (self.config.costs.late_flight if minutes > ON_TIME else 0)
