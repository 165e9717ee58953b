"""What each hold saved or lost, against the same day with that one flight unheld."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from hubhold.engine.costing.seating import ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Group
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.accounts.bill import Bill, at_closed_doors
from hubhold.replaying.simulator.accounts.held import feeders_waited_for, unheld
from hubhold.replaying.simulator.desk.trips import driven
from hubhold.replaying.simulator.outcome import Hold, Outcome
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.replaying.simulator.world import World, world_of
from hubhold.schemas.events import Schedule
from hubhold.schemas.legs import designator_of


def with_holds(day: Day, outcome: Outcome, world: World | None = None, *, truth: Truth | None = None) -> Outcome:
    """The same outcome, with every field of each hold filled. `world` must be the one that it was flown in."""
    reasons = {hold.leg: hold.reason for hold in outcome.holds}
    held = outcome.held if outcome.held is not None else {hold.leg: hold.minutes for hold in outcome.holds}
    if not held:
        return replace(outcome, holds=())
    destinations = {event.leg: event.destination for event in day.events if isinstance(event, Schedule)}
    flown = _FlownDay(truth or truth_of(day, world or world_of(day.config)), outcome, held)
    holds = (flown.weigh(leg, reasons.get(leg), destinations[leg] or "") for leg in held)
    return replace(outcome, holds=tuple(sorted(holds, key=lambda hold: (-hold.minutes, hold.leg))))


class _FlownDay:
    """Everything else stays as it was flown: each wait for the runway, and the other holds, requests and escorts."""

    def __init__(self, truth: Truth, outcome: Outcome, held: Mapping[str, int]) -> None:
        self._truth, self._held, self._tariff = truth, held, Tariff(truth.window.config)
        self._gates = {**outcome.plan.gates, **truth.window.settled}
        self._closed_for = outcome.closed_for
        self._goes_on_as = {flight.inbound: flight for flight in truth.window.flights if flight.inbound}
        self._groups = driven(truth.window.groups, outcome.trips, truth.config)
        # Groups are named by their places in that list, since two can be alike.
        self._of_flight: dict[str | None, set[int]] = defaultdict(set)
        self._stranded: dict[str, set[int]] = defaultdict(set)
        for place, group in enumerate(at_closed_doors(self._groups, self._gates, self._closed_for)):
            self._of_flight[group.inbound].add(place)
            self._of_flight[group.booked].add(place)
            if not ride(group, self._gates):
                self._stranded[group.destination].add(place)

    def weigh(self, leg: str, reason: str | None, destination: str) -> Hold:
        flight, closed = self._truth.flights[leg], self._closed_for.get(leg, self._gates[leg])
        minutes = max(min(self._held[leg], closed - unheld(self._truth, flight, self._gates)), 0)
        sooner = self._sooner_without(leg, minutes)
        groups = self._touched(sooner)
        with_it, without = self._bill(groups, dict.fromkeys(sooner, 0)), self._bill(groups, sooner)
        aboard = [group for group in with_it.made if group.booked == leg]
        anyway = sum(group.party.heads for group in without.made if group.booked == leg)
        feeders = feeders_waited_for(self._truth, aboard, self._gates, closed - minutes, closed)
        return Hold(
            leg,
            self._held[leg],
            reason or f"Hold {designator_of(leg)}" + f" for {', '.join(feeders)}" * bool(feeders),
            scheduled=flight.scheduled,
            off_block=self._gates[leg],
            destination=destination,
            waits_for=feeders,
            passengers_saved=sum(group.party.heads for group in aboard) - anyway,
            passengers_delayed=flight.local.heads + anyway,
            dollars=round(without.without_fuel - with_it.without_fuel, 2),
        )

    def _sooner_without(self, departure: str, minutes: int) -> dict[str, int]:
        """The minutes by which it and its aircraft's later flights would have gone sooner."""
        truth, gates, sooner = self._truth, self._gates, {departure: minutes}
        while back := truth.returns.get(departure):
            passed_on = back.delay(gates[departure]) - back.delay(gates[departure] - sooner[departure])
            sooner[back.leg], onward = passed_on, self._goes_on_as.get(back.leg)
            # One that was held itself keeps its time.
            if not passed_on or onward is None or onward.leg in self._held or onward.leg in sooner:
                break
            departure = onward.leg
            sooner[departure] = unheld(truth, onward, gates) - unheld(
                truth, onward, {back.leg: gates[back.leg] - passed_on}
            )
        return sooner

    def _touched(self, legs: Collection[str]) -> list[Group]:
        """Those who are booked on these flights, and the stranded who could take them or want the same seats."""
        places = {place for leg in legs for place in self._of_flight[leg]}
        destinations = {self._groups[place].destination for place in places}
        onward = self._truth.window.onward
        destinations |= {each for each in self._stranded if any(f.leg in legs for f in onward.get(each, ()))}
        places.update(*(self._stranded.get(each, ()) for each in destinations))
        return [self._groups[place] for place in sorted(places)]

    def _bill(self, groups: list[Group], sooner: Mapping[str, int]) -> Bill:
        gates = self._gates | {leg: self._gates[leg] - minutes for leg, minutes in sooner.items()}
        closed_for = {leg: closed - sooner.get(leg, 0) for leg, closed in self._closed_for.items()}
        return Bill(self._truth, [self._truth.flights[leg] for leg in sooner], groups, gates, closed_for, self._tariff)
