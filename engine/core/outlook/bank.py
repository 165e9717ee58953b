"""The window's plan with its connections."""

from collections.abc import Iterable, Iterator, Mapping

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.rebookings import within_reach
from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import LegView, Situation, Stage
from hubhold.engine.core.situation.window import cut_window, flights_to_plan
from hubhold.engine.core.step import checked_plan
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.window import Group, Window
from hubhold.schemas.board import BoardConnection

_AT_RISK = 5  # minutes to spare, with the feeder still on its way


def window_of(passengers: PassengerGroups, news: bool, including: str | None = None) -> Window | None:
    planned = flights_to_plan(passengers.situation, news=True, including=including)
    groups = within_reach(passengers, passengers.in_doubt(planned))
    return cut_window(passengers, planned, groups, news) if planned else None


class PlannedBank:
    def __init__(self, situation: Situation, including: str | None = None) -> None:
        self.situation = situation
        self.passengers = PassengerGroups(situation)
        window = window_of(self.passengers, news=False, including=including)
        self.audit: Audit | None = checked_plan(window, solve_window)[0] if window else None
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
        for leg in {leg for group in groups for leg in (group.inbound, group.booked) if leg}:
            if view := self.situation.view(leg):
                gates[leg] = self.gate(view)
        return list(connections_at(self.situation, groups, gates))


def connections_at(
    situation: Situation, groups: Iterable[Group], gates: Mapping[str, int]
) -> Iterator[BoardConnection]:
    """One for each pair of flights and MCT, however its passengers have been rebooked."""
    heads: dict[tuple[str, str, int], int] = {}
    for group in groups:
        if group.inbound:
            key = group.inbound, group.booked, group.mct - group.allowance
            heads[key] = heads.get(key, 0) + group.party.heads
    for (inbound, outbound, mct), count in heads.items():
        feeder, onward = situation.view(inbound), situation.view(outbound)
        if feeder is None or onward is None:
            continue
        slack = gates.get(outbound, onward.gate) - gates.get(inbound, feeder.gate) - mct
        unaided = max(onward.flight.estimate, onward.flight.earliest) - feeder.flight.estimate - mct
        was_moved = onward.facts.fixed or onward.to_come
        yield BoardConnection(
            inbound=inbound,
            outbound=outbound,
            passengers=count,
            slack=slack,
            state=(
                "lost"
                if slack < 0 or onward.stage is Stage.CANCELLED
                else "saved"
                if unaided < 0 and was_moved and not _only_left_late(feeder, onward, mct)
                else "at_risk"
                if slack < _AT_RISK and feeder.to_come
                else "safe"
            ),
        )


def _only_left_late(feeder: LegView, onward: LegView, mct: int) -> bool:
    """The times that were decided would have lost it, so it is not the decisions that saved it."""
    leaves, arrives = onward.facts.fixed, feeder.facts.fixed
    return bool(onward.facts.actuals and leaves and leaves.gate < (arrives.gate if arrives else feeder.gate) + mct)
