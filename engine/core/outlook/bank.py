"""The window's plan with its connections."""

from collections.abc import Iterable, Mapping

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.quiet import quietened
from hubhold.engine.core.decide.rebookings import within_reach
from hubhold.engine.core.outlook.connections import connections_at
from hubhold.engine.core.planning.queues import QueueForecast
from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import LegView, Situation, Stage
from hubhold.engine.core.situation.window import cut_window, flights_to_plan
from hubhold.engine.core.step import checked_plan
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.window import Window
from hubhold.schemas.board import BoardConnection


def window_of(passengers: PassengerGroups, news: bool, including: str | None = None) -> Window | None:
    planned = flights_to_plan(passengers.situation, news=True, including=including, whole=True)
    groups = within_reach(passengers, passengers.in_doubt(planned))
    return cut_window(passengers, planned, groups, news) if planned else None


def plan_of(situation: Situation, window: Window) -> Audit:
    """As a step would publish it, without the holds that it would put off."""
    return quietened(situation, checked_plan(window, solve_window)[0])[0]


class PlannedBank:
    def __init__(self, situation: Situation, including: str | None = None) -> None:
        self.situation = situation
        self.passengers = PassengerGroups(situation)
        window = window_of(self.passengers, news=False, including=including)
        self.audit: Audit | None = plan_of(situation, window) if window else None
        self.planned: Mapping[str, int] = self.audit.plan.gates if self.audit else {}

    def gate(self, view: LegView) -> int:
        return self.planned.get(view.flight.leg, view.gate) if view.stage is Stage.OPEN else view.gate

    def connections(self, legs: Iterable[str]) -> list[BoardConnection]:
        """Those to or from these legs."""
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
        for leg in {leg for group in groups for leg in (group.inbound, group.booked) if leg}:
            if view := self.situation.view(leg):
                gates[leg] = self.gate(view)
        return list(connections_at(self.situation, groups, gates))
