"""The odds rule, with a transfer desk that gives its teams to the connections where they save most."""

from dataclasses import replace

from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.model.window import Group
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip, by_pair, driven, fullest_trip, seated
from hubhold.replaying.simulator.policies.gate import GateRule
from hubhold.replaying.simulator.policies.odds import least_expected_cost, on_the_odds
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.transfer_desk import Escorts

# Minutes beyond a group's MCT from which it is not worth weighing an escort.
_SAFE = 15


class GreedyEscorts(GateRule):
    """It looks every minute at the feeders that are as near as the engine's are when it publishes their escorts.

    An escort's saving is the fall in its departure's expected cost, at the best hold with it and without it. The
    largest saving gets a team first. An order is changed for free, for as long as a team could still be given notice.
    """

    def __init__(self, config: HubConfig) -> None:
        super().__init__(config, on_the_odds(config))
        self._expected: dict[str, int] = {}  # the on-block time at which each feeder was last weighed
        self._savings: dict[str, list[tuple[float, FlightPair, Trip]]] = {}

    def decide(self, now: int) -> None:
        if settings := self._config.escorts:
            self._situation = self._situation.at(now)
            self._hand_out(now, settings)
        super().decide(now)

    def _hand_out(self, now: int, settings: Escorts) -> None:
        situation, sight = self._situation, now + settings.notice + self._config.horizon.fix
        near = {
            leg: self._gate_time(view)
            for leg in sorted(situation.manifests.feeders)
            if self._state.legs[leg].expected <= sight or leg in self._expected
            if not self._state.legs[leg].is_cancelled and (view := situation.view(leg)) and view.flight.arrival
        }
        changed = [leg for leg, gate in near.items() if self._expected.get(leg) != gate]
        if not changed and near.keys() == self._expected.keys():
            return
        self._expected, before = near, self.escorts
        self.escorts = {
            pair: trip for pair, trip in before.items() if pair[0] in near and near[pair[0]] < now + settings.notice
        }
        for leg in changed:
            self._savings[leg] = self._weigh(leg, settings) if near[leg] >= now + settings.notice else []
        wanted = (each for leg, gate in near.items() if gate >= now + settings.notice for each in self._savings[leg])
        for _, pair, trip in sorted(wanted, reverse=True):
            taken = {t.team for p, t in self.escorts.items() if abs(near[p[0]] - near[pair[0]]) < settings.busy}
            if free := [team for team in range(1, settings.teams + 1) if team not in taken]:
                stays = pair in before and before[pair].team in free
                self.escorts[pair] = trip._replace(team=before[pair].team if stays else free[0])

    def _weigh(self, feeder: str, settings: Escorts) -> list[tuple[float, FlightPair, Trip]]:
        situation, config, on_blocks = self._situation, self._config, self._expected[feeder]
        passengers, savings = PassengerGroups(situation), []
        in_doubt: list[Group] | None = None
        pairs = by_pair(group for group in passengers.in_doubt(Scope({feeder}, is_narrow=True)) if group.choices)
        for pair, groups in pairs.items():
            onward = situation.view(pair[1])
            if onward is None or not onward.to_come:
                continue
            slowest = max(*(group.mct + _SAFE for group in groups), config.bags.mct if config.bags else 0)
            latest = onward.flight.latest if onward.flight.own else onward.gate
            if on_blocks + slowest <= onward.gate or on_blocks + settings.transfer > latest:
                continue
            if in_doubt is None:
                in_doubt = driven(passengers.in_doubt(Scope({booked for _, booked in pairs})), self.escorts, config)
            trip = fullest_trip(groups, settings.seats)
            door = self._look(onward, passengers, in_doubt)
            costs = []
            others = [each for each in door.awaited if each.group.inbound != feeder]
            for parts in (
                [part._replace(escorted=False) for part in seated(groups, {pair: trip})],
                driven(groups, {pair: trip}, config),
            ):
                costs.append(least_expected_cost(replace(door, awaited=others + self._on_their_way(parts)), config))
            if (saving := costs[0] - costs[1] - settings.cost) > 0:
                savings.append((saving, pair, trip))
        return savings
