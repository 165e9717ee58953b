"""The window's plan with its connections."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.quiet import quietened
from hubhold.engine.core.decide.rebookings import within_reach
from hubhold.engine.core.outlook.connections import connections_at
from hubhold.engine.core.outlook.transfer_desk import bags_at_risk, ordered_escorts, planned_escorts, with_an_escort
from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.planning.escorts import open_pairs, standing_orders, take_seats
from hubhold.engine.core.planning.queues import QueueForecast
from hubhold.engine.core.planning.window import cut_window, flights_to_plan, with_aircraft
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.step import checked_plan
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Group, Window
from hubhold.schemas.board import BagsAtRisk, BoardConnection, BoardEscort


def window_of(
    passengers: PassengerGroups, news: bool, including: str | None = None, only: Collection[str] | None = None
) -> Window | None:
    """Without news, the escorts that were ordered stand, as the fixed times do.

    With `only`, it has just those flights and, if they could use an escort, the others that compete for the teams.
    """
    situation, pairs = passengers.situation, open_pairs(passengers)
    planned = flights_to_plan(situation, news=True, including=including, whole=True)
    if only is not None:
        planned = {leg: view for leg, view in planned.items() if leg in only}
        pairs = pairs if any(to in only for _, to in pairs) else {}
    standing = {(feeder.flight.leg, to): order for feeder, to, order in standing_orders(situation) if not news}
    if pairs := {pair: onward for pair, onward in pairs.items() if pair not in standing}:
        planned = with_aircraft(situation, planned | {to: onward for (_, to), onward in pairs.items()})
        passengers = PassengerGroups(situation, on_foot=pairs)
    if not planned:
        return None
    groups = within_reach(passengers, passengers.in_doubt(Scope(planned)))
    window = cut_window(passengers, planned, groups, news, pairs)
    if pairs and (settings := situation.config.escorts):
        trips = ((order.team, range(order.meets, order.meets + settings.busy)) for order in standing.values())
        return replace(window, busy_teams=(*window.busy_teams, *trips))
    return window


def plan_of(situation: Situation, window: Window) -> Audit:
    """As a step would publish it, without the holds that it would put off."""
    return quietened(situation, checked_plan(window, solve_window)[0])[0]


class PlannedBank:
    def __init__(self, situation: Situation, including: str | None = None) -> None:
        self.situation = situation
        self.passengers = PassengerGroups(situation)
        actual = situation.as_it_happens()
        self.actual_passengers = self.passengers if actual is situation else PassengerGroups(actual)
        window = window_of(self.passengers, news=False, including=including)
        self.audit: Audit | None = plan_of(situation, window) if window else None
        self.planned: Mapping[str, int] = self.audit.plan.gates if self.audit else {}
        self._planned_escorts = tuple(planned_escorts(self.audit)) if self.audit else ()

    def plan(self) -> Plan:
        return self.audit.plan if self.audit else Plan({})

    def gate(self, view: LegView) -> int:
        return self.planned.get(view.flight.leg, view.gate) if view.stage is Stage.OPEN else view.gate

    def connections(self, legs: Iterable[str]) -> list[BoardConnection]:
        """Those to or from these legs."""
        return list(connections_at(self.situation, *self.groups_and_gates(legs)))

    def escorts(self, legs: Collection[str]) -> tuple[BoardEscort, ...]:
        escorts = (*ordered_escorts(self.situation), *self._planned_escorts)
        wanted = (each for each in escorts if each.inbound in legs or each.outbound in legs)
        return tuple(sorted(wanted, key=lambda each: (each.meet_at, each.team)))

    def bags_at_risk(self, legs: Iterable[str]) -> tuple[BagsAtRisk, ...]:
        if self.situation.config.bags is None:
            return ()
        groups, gates = self.groups_and_gates(legs)
        flights = {flight.leg: flight for flight in self.audit.window.flights} if self.audit else {}
        return tuple(bags_at_risk(self.passengers, groups, flights, gates))

    def groups_and_gates(self, legs: Iterable[str]) -> tuple[list[Group], dict[str, int]]:
        wanted, gates = set(legs), dict[str, int]()
        feeders = (
            feeder
            for leg, feeder in self.passengers.feeders.items()
            if leg in wanted or any(line[0] in wanted for line in self.passengers.lines[leg])
        )
        groups = [g for g in self.passengers.groups(feeders) if g.inbound in wanted or g.booked in wanted]
        config = self.situation.config
        if config.transfer.is_uncertain:
            # The odds are those that the plan weighed.
            queueing = None if config.control.runway else QueueForecast(self.situation).of_feeders(groups)
            groups = self.passengers.with_allowances(groups, queueing)
        if config.escorts and (pairs := {(each.inbound, each.outbound) for each in self._planned_escorts}):
            driven, groups = take_seats(groups, pairs, config.escorts.seats)
            groups += (with_an_escort(self.passengers, group) for group in driven)
        for leg in {leg for group in groups for leg in (group.inbound, group.booked) if leg}:
            if view := self.situation.view(leg):
                # Passengers cannot count on a partner's wait for the runway.
                gates[leg] = view.gate if self.situation.is_partner(leg) else self.gate(view)
        return groups, gates
