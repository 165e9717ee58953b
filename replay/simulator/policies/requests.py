"""A rule's requests to own arrivals to gain time, within the limits that the engine has."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from hubhold.engine.core.planning.requests import GAIN_PER_HOUR
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.records import value_of
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.replaying.simulator.policies.door import AwaitedGroup
from hubhold.replaying.simulator.policies.knowledge import Knowledge
from hubhold.replaying.simulator.policies.odds import least_expected_cost
from hubhold.replaying.simulator.policies.policy import Order
from hubhold.schemas.events import Actual, Event, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.stations import usual_block

_NEWS = 5  # minutes by which an estimate must move before its flight is weighed again


class ArrivalRequests:
    """An arrival is asked once, for all that it can gain, if its own delay and its connections save more than the fuel.

    The gain shrinks as it nears, so it is weighed as soon as it can be asked, and again when its estimate moves.
    """

    def __init__(self, config: HubConfig, known: Knowledge) -> None:
        self._config, self._known = config, known
        self._to_come: dict[str, int | None] = {}  # each with the estimate at which it was last weighed
        self._closed: set[str] = set()

    def hear(self, event: Event) -> None:
        if isinstance(event, Actual):
            self._close(event.leg)
        elif (
            isinstance(event, Schedule)
            and not event.departs
            and event.leg not in self._closed
            and carrier_of(event.leg) in self._config.carriers
        ):
            self._to_come.setdefault(event.leg)

    def decide(self, now: int, trips: Mapping[FlightPair, Trip]) -> Iterator[tuple[str, Order]]:
        for view in list(self._with_news(now)):
            flight = view.flight
            self._to_come[flight.leg] = flight.estimate
            if (gain := self._most_to_gain(view, now)) > 0 and self._pays(view, gain, trips):
                self._close(flight.leg)
                yield flight.leg, Order(flight.estimate - gain, flight.estimate)

    def _close(self, leg: str) -> None:
        self._to_come.pop(leg, None)
        self._closed.add(leg)

    def _with_news(self, now: int) -> Iterator[LegView]:
        """Of those that are on their way, and can be given notice."""
        config, legs = self._config, self._known.legs
        for leg, weighed_at in self._to_come.items():
            facts = legs[leg]
            to_go = facts.expected - now
            if not config.control.arrival_notice <= to_go < config.horizon.window or facts.is_cancelled:
                continue
            if weighed_at is None or abs(facts.expected - weighed_at) >= _NEWS:
                block = value_of(facts.block) or usual_block(origin_of(leg), config.hub)
                if (block is None or to_go <= block) and (view := self._known.situation.view(leg)):
                    yield view

    def _most_to_gain(self, view: LegView, now: int) -> int:
        to_fly = view.runway - now
        if to_fly < self._config.control.arrival_notice:
            return 0
        return min(int(GAIN_PER_HOUR * to_fly / 60), view.flight.estimate - view.flight.earliest)

    def _pays(self, feeder: LegView, gain: int, trips: Mapping[FlightPair, Trip]) -> bool:
        known, config, flight = self._known, self._config, feeder.flight
        saving = known.tariff.flight(flight, flight.estimate) - known.tariff.flight(flight, flight.estimate - gain)
        for (_, booked), groups in known.walking_to(flight.leg).items():
            if saving > 0:
                break
            onward = known.situation.view(booked)
            slowest = max(*(group.mct for group in groups), config.bags.mct if config.bags else 0)
            if onward and onward.to_come and onward.gate - slowest < flight.estimate < onward.flight.latest:
                door = known.look(onward, trips)
                sooner = [_sooner(each, gain) if each.group.inbound == flight.leg else each for each in door.awaited]
                saving += least_expected_cost(door, config, "real")
                saving -= least_expected_cost(replace(door, awaited=sooner), config, "real")
        return saving > 0


def _sooner(awaited: AwaitedGroup, minutes: int) -> AwaitedGroup:
    doubt = awaited.doubt and awaited.doubt._replace(mean=awaited.doubt.mean - minutes)
    return awaited._replace(on_blocks=awaited.on_blocks - minutes, doubt=doubt)
