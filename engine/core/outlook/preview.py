"""What a pin would do."""

from dataclasses import replace

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.outlook.bank import plan_of, window_of
from hubhold.engine.core.outlook.connections import connections_at
from hubhold.engine.core.outlook.transfer_desk import planned_escorts, with_an_escort
from hubhold.engine.core.pins import refusal
from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.costing.seating import Seating
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Window
from hubhold.schemas.board import BoardConnection, BoardEscort, Moved, Preview
from hubhold.schemas.times import from_minute


def preview(situation: Situation, leg: str, time: int) -> Preview:
    cause, passengers = refusal(situation, leg, time), PassengerGroups(situation)
    window = None if cause else window_of(passengers, news=True, including=leg)
    if window is None:
        return Preview(leg=leg, time=from_minute(time), refused=cause)
    free = {each.leg: each for each in window.flights}
    pinned = free[leg].pinned(time, "")
    flights = tuple(pinned if each.leg == leg else each for each in window.flights)
    before, after = (plan_of(situation, each) for each in (window, replace(window, flights=flights)))
    old, new = before.plan.gates, after.plan.gates
    pairs = list(zip(_connections(passengers, before), _connections(passengers, after), strict=True))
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
        escorts_added=_escorts_only_in(after, before),
        escorts_dropped=_escorts_only_in(before, after),
        extra_bags_left_behind=round(_bags_left_behind(after) - _bags_left_behind(before)),
    )


def _connections(passengers: PassengerGroups, audit: Audit) -> list[BoardConnection]:
    """Those whom an escort could take stand apart, so that any two plans of a window give lists that match."""
    situation, transfers = passengers.situation, audit.window.transfers
    offered = {number: place for place, offer in enumerate(audit.window.escorts) for number in offer.transfers}
    groups = (*audit.window.groups, *(each.group for number, each in enumerate(transfers) if number not in offered))
    connections = list(connections_at(situation, groups, audit.gates))
    for number, place in offered.items():
        group = transfers[number].group
        group = with_an_escort(passengers, group) if place in audit.plan.escorts else group
        connections += connections_at(situation, [group], audit.gates)
    return connections


def _escorts_only_in(one: Audit, other: Audit) -> tuple[BoardEscort, ...]:
    shared = {(each.inbound, each.outbound) for each in planned_escorts(other)}
    return tuple(each for each in planned_escorts(one) if (each.inbound, each.outbound) not in shared)


def _bags_left_behind(audit: Audit) -> float:
    return sum(load.left_behind(audit.gates) for load in audit.bags)


def _cost(window: Window, audit: Audit) -> float:
    """Both plans are costed on the window without the pin, as a pinned flight has no forecast queue."""
    tariff, gates, escorts = Tariff(window.config), audit.gates, window.config.escorts
    passengers = Seating(window.groups, gates, window.onward, tariff).cost
    passengers += sum(tariff.transfer(each, gates) for each in audit.transfers)
    desk = sum(tariff.bags(load, gates) for load in audit.bags) + len(audit.plan.escorts) * (
        escorts.cost if escorts else 0
    )
    return passengers + desk + sum(tariff.flight(flight, audit.plan.gates[flight.leg]) for flight in window.flights)
