"""The odds rule, with a transfer desk that gives its teams to the connections where they save most."""

from collections.abc import Mapping
from dataclasses import replace

from hubhold.engine.core.state.records import value_of
from hubhold.replaying.simulator.desk.teams import EscortTeams
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip, driven, fullest_trip, seated
from hubhold.replaying.simulator.policies.gate import GateRule
from hubhold.replaying.simulator.policies.odds import least_expected_cost, on_the_odds
from hubhold.replaying.simulator.world import World
from hubhold.schemas.events import Actual, Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.transfer_desk import Escorts
from hubhold.schemas.times import to_minute

# Minutes beyond a group's MCT from which it is not worth weighing an escort.
_SAFE = 15


class GreedyEscorts(GateRule):
    """It looks every minute at the feeders that are as near as the engine's are when it publishes their escorts.

    An escort's saving is the fall in its departure's expected cost, at the best hold with it and without it. The
    largest saving gets a team first. An order is changed for free, for as long as a team could still be given notice.

    In the real world it looks one trip further, as the engine does, and weighs a feeder again when one of its onward
    flights moves. It works out from the on-block times which escorts have failed, and waits for those groups on foot.
    """

    def __init__(self, config: HubConfig, world: World = "paper") -> None:
        super().__init__(config, on_the_odds(config, world), world)
        self._world: World = world
        self._teams = EscortTeams(config)  # its own reckoning of them, not the simulator's
        self._on_blocks: set[str] = set()
        self._onward: dict[str, list[int]] = {}  # the times of each feeder's onward flights when it was last weighed
        self._expected: dict[str, int] = {}  # the on-block time at which each feeder was last weighed
        self._savings: dict[str, list[tuple[float, FlightPair, Trip]]] = {}

    def hear(self, event: Event) -> None:
        super().hear(event)
        if self._is_real and isinstance(event, Actual) and event.milestone == "in_block":
            self._on_blocks.add(event.leg)
            self._teams.drive(event.leg, to_minute(event.time))

    def decide(self, now: int) -> None:
        if settings := self._config.escorts:
            self._known.advance(now)
            self._hand_out(now, settings)
            self._teams.take_orders(now, self.escorts)
        super().decide(now)

    @property
    def _trips(self) -> Mapping[FlightPair, Trip]:
        return {pair: trip for pair, trip in self.escorts.items() if not self._has_failed(pair)}

    def _has_failed(self, pair: FlightPair) -> bool:
        return pair[0] in self._on_blocks and pair not in self._teams.trips

    def _onward_times(self, feeder: str) -> list[int]:
        legs = self._known.legs
        return [legs[line.to].expected for line in value_of(legs[feeder].connections) or () if line.to in legs]

    def _hand_out(self, now: int, settings: Escorts) -> None:
        known, situation = self._known, self._known.situation
        sight = now + settings.notice + self._config.horizon.fix + settings.busy * self._is_real
        near = {
            leg: known.gate_time(view)
            for leg in sorted(situation.manifests.feeders)
            if leg in self._expected or known.legs[leg].expected <= sight
            if not known.legs[leg].is_cancelled and (view := situation.view(leg)) and view.flight.arrival
        }
        onward = {leg: self._onward_times(leg) for leg in near if self._is_real and near[leg] >= now + settings.notice}
        changed = [
            leg
            for leg, gate in near.items()
            if self._expected.get(leg) != gate or (leg in onward and onward[leg] != self._onward.get(leg))
        ]
        if not changed and near.keys() == self._expected.keys():
            return
        self._expected, self._onward, before = near, onward, self.escorts
        self.escorts = {
            pair: trip for pair, trip in before.items() if pair[0] in near and near[pair[0]] < now + settings.notice
        }
        for leg in changed:
            self._savings[leg] = self._weigh(leg, settings) if near[leg] >= now + settings.notice else []
        wanted = (each for leg, gate in near.items() if gate >= now + settings.notice for each in self._savings[leg])
        for _, pair, trip in sorted(wanted, reverse=True):
            taken = {t.team for p, t in self._trips.items() if abs(near[p[0]] - near[pair[0]]) < settings.busy}
            if free := [team for team in range(1, settings.teams + 1) if team not in taken]:
                stays = pair in before and before[pair].team in free
                self.escorts[pair] = trip._replace(team=before[pair].team if stays else free[0])

    def _weigh(self, feeder: str, settings: Escorts) -> list[tuple[float, FlightPair, Trip]]:
        known, config, on_blocks = self._known, self._config, self._expected[feeder]
        situation, pairs, savings = known.situation, known.walking_to(feeder), []
        for pair, groups in pairs.items():
            onward = situation.view(pair[1])
            if onward is None or not onward.to_come:
                continue
            slowest = max(*(group.mct + _SAFE for group in groups), config.bags.mct if config.bags else 0)
            latest = onward.flight.latest if onward.flight.own else onward.gate
            if on_blocks + slowest <= onward.gate or on_blocks + settings.transfer > latest:
                continue
            trip = fullest_trip(groups, settings.seats)
            door = known.look(onward, self._trips, [booked for _, booked in pairs])
            costs = []
            others = [each for each in door.awaited if each.group.inbound != feeder]
            for parts in (
                [part._replace(escorted=False) for part in seated(groups, {pair: trip})],
                driven(groups, {pair: trip}, config),
            ):
                awaited = others + known.on_their_way(parts)
                costs.append(least_expected_cost(replace(door, awaited=awaited), config, self._world))
            if (saving := costs[0] - costs[1] - settings.cost) > 0:
                savings.append((saving, pair, trip))
        return savings
