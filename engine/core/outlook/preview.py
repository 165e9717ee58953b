"""What a pin would do."""

from dataclasses import replace

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.outlook.bank import plan_of, window_of
from hubhold.engine.core.outlook.connections import connections_at
from hubhold.engine.core.pins import refusal
from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.costing.seating import Seating
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Window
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
    before, after = (plan_of(situation, each) for each in (window, replace(window, flights=flights)))
    old, new = before.plan.gates, after.plan.gates
    pairs = list(zip(_connections(situation, before), _connections(situation, after), strict=True))
    return Preview(
        leg=leg,
        time=from_minute(time),
        extra_cost=round(_cost(window, after) - _cost(window, before), 2),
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
    groups = (*audit.window.groups, *(each.group for each in audit.window.transfers))
    return list(connections_at(situation, groups, audit.plan.gates))


def _cost(window: Window, audit: Audit) -> float:
    """Both plans are costed on the window without the pin, as a pinned flight has no forecast queue."""
    tariff, gates = Tariff(window.config), audit.gates
    passengers = Seating(window.groups, gates, window.onward, tariff).cost
    passengers += sum(tariff.transfer(each, gates) for each in window.transfers)
    return passengers + sum(tariff.flight(flight, gates[flight.leg]) for flight in window.flights)
