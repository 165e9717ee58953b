"""What a rule has heard, read as the scoring reads it, and with none of the engine's planning."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from math import sqrt

from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Pending, value_of
from hubhold.engine.costing.seating import Seating, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Flight, Group, KnockOn, OnwardFlight
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip, by_pair, driven
from hubhold.replaying.simulator.policies.door import ArrivalDoubt, AtTheDoor, AwaitedGroup
from hubhold.replaying.simulator.settings import with_prices_alone
from hubhold.replaying.simulator.world import World
from hubhold.schemas.events import Actual, Boarded, Event, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.times import to_micros, to_minute

_PRICE_STANDS = 10  # minutes, unless the feeder moves: seating the stranded is slow, and free seats change little
_RECENT = 120  # minutes
_USUAL_ARRIVALS = 5  # the hub file's figures count for this many arrivals, so that one or two do not sway the rest
_EARLIEST, _LATEST = -30, 45  # minutes: a greater error is that flight's own trouble


class SharedError:
    """By how much the last arrivals reached their gates after their last estimates."""

    def __init__(self, usual_spread: float) -> None:
        self._usual = usual_spread
        self._errors: list[tuple[int, int]] = []  # each with its on-block time
        self._known: tuple[int, tuple[int, float]] | None = None

    def note(self, on_blocks: int, estimate: int) -> None:
        self._errors.append((on_blocks, min(max(on_blocks - estimate, _EARLIEST), _LATEST)))
        self._known = None

    def at(self, now: int) -> tuple[int, float]:
        """The mean, and the standard deviation."""
        if self._known is None or self._known[0] != now:
            self._errors = [each for each in self._errors if each[0] >= now - _RECENT]
            weight = len(self._errors) + _USUAL_ARRIVALS
            mean = sum(error for _, error in self._errors) / weight
            squares = sum((error - mean) ** 2 for _, error in self._errors) + _USUAL_ARRIVALS * self._usual**2
            self._known = now, (round(mean), max(sqrt(squares / weight), self._usual))
        return self._known[1]


class Knowledge:
    """In the real world it also knows of a hold's knock-on, and how far each feeder's estimate can be trusted."""

    def __init__(self, config: HubConfig, world: World) -> None:
        self._config, self._is_real = config, world == "real"
        self._state = HubState()
        self.legs = self._state.legs
        self._situation = Situation(with_prices_alone(config), self._state, 0)
        self._tariff = Tariff(self._situation.config, planning=True)
        self._scanned: dict[tuple[str, str | None], int] = {}
        self._flights_to: dict[str | None, set[str]] = defaultdict(set)
        self._errors = SharedError(config.transfer.estimate_error)
        self._now: int | None = None
        self._miss_prices: dict[object, tuple[int, float]] = {}  # each with the minute in which it was worked out

    def hear(self, event: Event) -> None:
        if isinstance(event, Boarded):
            self._scanned[event.leg, event.inbound] = event.economy + event.business
            return
        apply_event(self._state, Pending(event, to_micros(event.at)))
        if isinstance(event, Schedule) and event.departs:
            if carrier_of(event.leg) in (*self._config.carriers, *self._config.partner_carriers):
                self._flights_to[event.destination].add(event.leg)
        elif (
            isinstance(event, Actual)
            and event.milestone == "in_block"
            and carrier_of(event.leg) in self._config.carriers
        ):
            self._errors.note(to_minute(event.time), self.legs[event.leg].expected)

    def advance(self, now: int) -> None:
        self._now = now

    @property
    def situation(self) -> Situation:
        """It is brought up to date only in the minutes in which somebody looks."""
        if self._now is not None:
            self._situation, self._now = self._situation.at(self._now), None
        return self._situation

    @property
    def tariff(self) -> Tariff:
        return self._tariff

    def walking_to(self, feeder: str) -> dict[FlightPair, list[Group]]:
        """A feeder's groups, by the departure that they are booked on, unless that is cancelled."""
        groups = PassengerGroups(self.situation).in_doubt(Scope({feeder}, is_narrow=True))
        return by_pair(group for group in groups if group.choices)

    def unheld(self, flight: Flight) -> int:
        inbound = self.situation.view(flight.inbound) if flight.inbound else None
        return max(flight.estimate, flight.earliest, self.gate_time(inbound) + flight.turnaround if inbound else 0)

    def gate_time(self, view: LegView) -> int:
        """An arrival that has not been reported is still to come, whatever its estimate says."""
        actuals = view.facts.actuals
        if not view.flight.arrival or "in_block" in actuals:
            return view.gate
        taxi = 0 if "landed" in actuals else view.gate - view.runway - 1
        return max(view.gate, self.situation.now + 1 + max(taxi, 0))

    def look(self, view: LegView, trips: Mapping[FlightPair, Trip], weighed: Collection[str] = ()) -> AtTheDoor:
        """`weighed` are the other departures in question, all of whose passengers may compete for seats."""
        passengers = PassengerGroups(self.situation)
        flight, situation = view.flight, self.situation
        unheld = self.unheld(flight)
        soonest = max(unheld, situation.now + self._config.transfer.door)
        booked = driven(passengers.in_doubt(Scope({flight.leg}, is_narrow=True)), trips, self._config)
        awaited = self.on_their_way(self._unscanned(booked))
        aboard = [group for group in booked if all(group is not each.group for each in awaited)]
        bags_to_come = [
            each
            for each in self.on_their_way(group for group in aboard if group.bags)
            if (bags_ready(each.group, each.on_blocks, self._config) or 0) > soonest
        ]

        if self._is_real and (awaited or bags_to_come):
            flight = replace(flight, knock_on=tuple(self._knock_on(passengers, view)))

        @cache
        def seats() -> tuple[Seating, dict[str, int]]:
            destination = booked[0].destination
            in_doubt = self._in_doubt(passengers, destination, {flight.leg, *weighed})
            rivals = self._unscanned(driven(in_doubt, trips, self._config))
            gates = {leg: self.gate_time(each) for leg in passengers.gates(rivals) if (each := situation.view(leg))}
            gates[flight.leg] = soonest
            seating = Seating(rivals, gates, {destination: self._onward(passengers, destination)}, self._tariff)
            # Nobody reaches a flight that left at minute 0, so each group is priced as if it were left behind.
            return seating, {**gates, flight.leg: 0}

        @cache
        def left_behind(group: Group) -> float:
            feeder = situation.view(group.inbound or "")
            key = group, feeder and self.gate_time(feeder)
            priced_at, price = self._miss_prices.get(key, (0, 0.0))
            if not self._is_real or situation.now >= priced_at + _PRICE_STANDS:
                seating, gates = seats()
                price = seating.price(group, gates, self._tariff)
                self._miss_prices[key] = situation.now, price
            return price

        return AtTheDoor(
            flight, situation.now, unheld, soonest, aboard, awaited, self._tariff, left_behind, bags_to_come
        )

    def on_their_way(self, groups: Iterable[Group]) -> list[AwaitedGroup]:
        return [
            AwaitedGroup(group, self.gate_time(feeder), "in_block" in feeder.facts.actuals, self._doubt(feeder))
            for group in groups
            if (feeder := self.situation.view(group.inbound or ""))
        ]

    def _doubt(self, feeder: LegView) -> ArrivalDoubt | None:
        transfer, actuals, now = self._config.transfer, feeder.facts.actuals, self.situation.now
        if not self._is_real or "in_block" in actuals or transfer.median is None:
            return None
        if "landed" in actuals:
            return ArrivalDoubt(self.gate_time(feeder), transfer.estimate_error / 2, now + 1)
        bias, spread = self._errors.at(now) if transfer.learn_errors else (0, transfer.estimate_error)
        first = now + max(feeder.gate - feeder.runway, 1)
        spread += transfer.estimate_error_growth * max(feeder.gate - now, 0) / 60
        return ArrivalDoubt(max(feeder.gate + bias, first), spread, first)

    def _knock_on(self, passengers: PassengerGroups, view: LegView) -> Iterator[KnockOn]:
        """The aircraft's next legs that a hold could delay, with all who are booked on them."""
        situation, flight = self.situation, view.flight
        for leg, lag in situation.rotations.following(flight.leg) if flight.own else ():
            later = situation.view(leg)
            if later is None or not later.to_come or not later.flight.own:
                return
            after = max(later.gate - lag, flight.earliest)
            if after < flight.latest:
                party = situation.party(origin_of(leg), later.facts, *passengers.on_board(later))
                yield KnockOn(leg, after, after + lag - later.flight.scheduled, party)

    def _in_doubt(self, passengers: PassengerGroups, destination: str, weighed: set[str]) -> list[Group]:
        """Those for one destination who are booked on a `weighed` flight, or whose connection is too short."""
        groups = passengers.in_doubt(Scope(self._flights_to[destination], is_narrow=True))
        gates = passengers.gates(groups)
        return [
            group
            for group in groups
            if group.destination == destination and (group.booked in weighed or not ride(group, gates))
        ]

    def _unscanned(self, groups: list[Group]) -> list[Group]:
        """Scans count heads off one feeder. Where it brings several groups, the quickest is taken to come first."""
        unscanned, counted = [], defaultdict[tuple[str, str | None], int](int)
        for group in sorted(groups, key=lambda each: each.mct):
            pair = group.booked, group.inbound
            if counted[pair] >= self._scanned.get(pair, 0):
                unscanned.append(group)
            counted[pair] += group.party.heads
        return unscanned

    def _onward(self, passengers: PassengerGroups, destination: str) -> list[OnwardFlight]:
        """With the flights that have left, since those who were stranded earlier had seats on them."""
        flights = []
        for view in filter(None, map(self.situation.view, self._flights_to[destination])):
            facts = view.facts
            carries = view.stage is not Stage.CANCELLED and not value_of(facts.cargo)
            if carries and value_of(facts.destination) == destination:
                fee = self._config.partners.fee if self._config.partners and not view.flight.own else 0
                flights.append(OnwardFlight(view.flight.leg, view.gate, passengers.free(view), fee=fee))
        return sorted(flights, key=lambda flight: (flight.gate, flight.leg))
