"""What a pin would do."""

from dataclasses import replace

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.outlook.bank import connections_at, window_of
from hubhold.engine.core.pins import refusal
from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.step import checked_plan
from hubhold.engine.costing.seating import Seating
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.milp.solve import solve_window
from hubhold.schemas.board import BoardConnection, Moved, Preview
from hubhold.schemas.times import from_minute


def preview(situation: Situation, leg: str, time: int) -> Preview:
    cause = refusal(situation, leg, time)
    window = None if cause else window_of(PassengerGroups(situation), news=True, including=leg)
    if window is None:
        return Preview(leg=leg, time=from_minute(time), refused=cause)
    free = {each.leg: each for each in window.flights}
    pinned = free[leg].pinned(time, "")
    flights = tuple(pinned if each.leg == leg else each for each in window.flights)
    before, after = (checked_plan(each, solve_window)[0] for each in (window, replace(window, flights=flights)))
    old, new = before.plan.gates, after.plan.gates
    pairs = list(zip(_connections(situation, before), _connections(situation, after), strict=True))
    return Preview(
        leg=leg,
        time=from_minute(time),
        extra_cost=round(_cost(after) - _cost(before), 2),
        lost=tuple(now for was, now in pairs if now.state == "lost" != was.state),
        saved=tuple(now for was, now in pairs if was.state == "lost" != now.state),
        moved=tuple(
            Moved(leg=other, before=from_minute(old[other]), after=from_minute(new[other]))
            for other in sorted(old, key=old.__getitem__)
            if other != leg and old[other] != new[other]
        ),
        breaches=tuple(
            breach.model_copy(update={"text": f"{flight.leg.partition('/')[0]}: {breach.text}"})
            for flight in flights
            for breach in after.breaches(flight)
            if breach not in before.breaches(free[flight.leg])
        ),
    )


def _connections(situation: Situation, audit: Audit) -> list[BoardConnection]:
    return list(connections_at(situation, audit.window.groups, audit.plan.gates))


def _cost(audit: Audit) -> float:
    window, tariff = audit.window, Tariff(audit.window.config)
    gates = {**window.settled, **audit.plan.gates}
    seating = Seating(window.groups, gates, window.onward, tariff)
    return seating.cost + sum(tariff.flight(flight, gates[flight.leg]) for flight in window.flights)
