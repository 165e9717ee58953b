"""What some of a day's flights and passengers cost at given times, by the audit's own tariff and seating."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from hubhold.engine.costing.seating import Seating, ready_at, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import NO_FLIGHT_DELAY, Flight, Group, Party
from hubhold.replaying.simulator.desk.bags import bags_left
from hubhold.replaying.simulator.truth import Truth


class Bill:
    """The stranded of one destination compete for seats, so `groups` must have all of them or none.

    Groups `of_other_days` take their share of the seats, and are not charged.
    """

    def __init__(
        self,
        truth: Truth,
        flights: Sequence[Flight],
        groups: Iterable[Group],
        gates: Mapping[str, int],
        closed_for: Mapping[str, int],
        tariff: Tariff,
        of_other_days: Iterable[Group] = (),
    ) -> None:
        window = truth.window
        self._truth, self._flights, self._gates, self._tariff = truth, flights, gates, tariff
        # No policy can hold a partner's flight for its passengers, not even by the order of the runway.
        self._leaves = leaves = {**gates, **window.settled}
        groups = list(at_closed_doors(groups, leaves, closed_for))
        self.made = [group for group in groups if ride(group, leaves)]
        self.lost = [group for group in groups if not ride(group, leaves)]
        others = [group for group in at_closed_doors(of_other_days, leaves, closed_for) if not ride(group, leaves)]
        self.seating = Seating([*self.lost, *others], leaves, window.onward, tariff)
        self.missed_connections = self.seating.cost_of(self.lost, leaves) if others else self.seating.cost
        self.fuel = sum(tariff.fuel(flight, gates[flight.leg]) for flight in flights)
        self.delay = sum(tariff.local_delay(flight, gates[flight.leg]) for flight in flights)
        self.delay += Seating(self.made, leaves, window.onward, tariff).cost
        with_bags = (group for group in groups if group.bags and truth.config.bags)
        loaded_by = {**self._onward, **leaves, **closed_for}
        self.missed_bags = sum(bags_left(g, self._flights_taken(g), loaded_by, truth.config) for g in with_bags)
        self.bags = self.missed_bags * truth.config.bags.cost if truth.config.bags else 0

    @property
    def without_fuel(self) -> float:
        return self.delay + self.missed_connections + self.bags

    @property
    def goodwill(self) -> float:
        """What these same seats and times would cost less if there were no soft cost."""
        config = self._tariff.config
        cash = Tariff(config.model_copy(update={"costs": config.costs.model_copy(update={"soft_curve": ()})}))
        return sum(self._tariff.delay(party, late) - cash.delay(party, late) for party, late in self._delays())

    @cached_property
    def _onward(self) -> dict[str, int]:
        onward = self._truth.window.onward
        flights = (flight for place in {group.destination for group in self.lost} for flight in onward.get(place, ()))
        return {flight.leg: self._leaves[flight.leg] if flight.planned else flight.gate for flight in flights}

    def _flights_taken(self, group: Group) -> Mapping[str | None, int]:
        if leg := ride(group, self._leaves):
            return {leg: group.party.heads}
        return {place.leg: place.economy + place.business for place in self.seating.places[group]}

    def _delays(self) -> Iterator[tuple[Party, int]]:
        """Everyone, with the minutes by which they are late."""
        yield from ((f.local, self._gates[f.leg] - f.scheduled) for f in self._flights if f.own)
        yield from ((g.party, self._leaves[leg] - g.due) for g in self.made if (leg := ride(g, self._leaves)))
        for group in self.lost:
            flights = self._truth.window.onward.get(group.destination)
            without_a_flight = max(NO_FLIGHT_DELAY, flights[-1].gate - group.due if flights else 0)
            for leg, economy, business, _ in self.seating.places[group]:
                party = group.party._replace(economy=economy, business=business)
                yield party, self._onward[leg] - group.due if leg else without_a_flight


def at_closed_doors(
    groups: Iterable[Group], gates: Mapping[str, int], closed_for: Mapping[str, int]
) -> Iterator[Group]:
    """A group that finds the door shut is as late as one that finds the aircraft gone."""
    for group in groups:
        closed = closed_for.get(group.booked)
        if group.inbound and closed is not None and closed < ready_at(group, gates) <= gates[group.booked]:
            yield group._replace(mct=gates[group.booked] + 1 - gates[group.inbound])
        else:
            yield group
