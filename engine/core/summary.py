"""What a run came to: costs, misconnections and punctuality."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Tally
from hubhold.engine.costing.seating import Seating, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import ON_TIME, Group, OnwardFlight
from hubhold.schemas.decisions import Cost, Passengers, Summary


def add_to_tally(
    tally: Tally, situation: Situation, views: Collection[LegView], groups: Sequence[Group] | None = None
) -> None:
    """A connecting group is counted with its feeder, unless the `groups` to count are given."""
    if situation.config.control.shadow:
        situation = situation.as_it_happens()
        views = [view for each in views if (view := situation.view(each.flight.leg))]
    tariff, passengers = Tariff(situation.config), PassengerGroups(situation)
    for view in views:
        if view.stage is not Stage.CANCELLED:
            flight = view.flight
            tally.flights += 1
            tally.own_flights += flight.own
            tally.on_time += flight.own and view.gate - flight.scheduled <= ON_TIME
            tally.fuel += _fuel(situation, tariff, view)
            tally.delay += tariff.local_delay(flight, view.gate)
        if situation.counts_on_orders and (escorts := situation.config.escorts):
            trips = sum(not order.withdrawn for order in view.facts.escorts.values())
            tally.escorts, tally.escort_cost = tally.escorts + trips, tally.escort_cost + trips * escorts.cost
    groups, bags = list(passengers.groups(views)) if groups is None else groups, situation.config.bags
    gates, displaced = passengers.gates(groups), []
    for group in groups:
        onto = ride(group, gates)
        if bags and onto and group.inbound and not group.escorted and gates[onto] - gates[group.inbound] < bags.mct:
            tally.missed_bags, tally.bag_cost = tally.missed_bags + group.bags, tally.bag_cost + group.bags * bags.cost
        if onto and onto != group.booked and situation.is_partner(onto):
            tally.on_partners += group.party.heads
        if onto == group.booked:
            tally.delay += tariff.delay(group.party, gates[group.booked] - group.due)
        else:
            displaced.append(group)
            tally.misconnected_economy += group.party.economy
            tally.misconnected_business += group.party.business
    tally.missed_connections += Seating(displaced, gates, _onward(passengers, displaced), tariff).cost


def _onward(passengers: PassengerGroups, displaced: Sequence[Group]) -> Mapping[str, Sequence[OnwardFlight]]:
    """No feed says where those who missed a flight went. Without our rebookings, they took the next with seats."""
    situation, onward = passengers.situation, passengers.onward(displaced)
    if situation.counts_on_orders:
        return onward
    fee = situation.config.partners.fee if situation.config.partners else 0
    for destination, to_come in onward.items():
        views = filter(None, map(situation.view, sorted(situation.departures_to(destination))))
        gone = (
            OnwardFlight(view.flight.leg, view.gate, passengers.free(view), False, 0 if view.flight.own else fee)
            for view in views
            if view.stage in (Stage.FLOWN, Stage.OVERDUE) and (view.flight.own or situation.is_partner(view.flight.leg))
        )
        onward[destination] = (*sorted(gone, key=lambda flight: flight.gate), *to_come)
    return onward


def _fuel(situation: Situation, tariff: Tariff, view: LegView) -> float:
    """Where air traffic control orders the runway, only a request burns fuel on our account."""
    if situation.config.control.runway:
        return tariff.fuel(view.flight, view.gate)
    asked = view.facts.fixed if situation.counts_on_orders else None
    return tariff.fuel(replace(view.flight, estimate=asked.estimate), asked.gate) if asked and asked.request else 0.0


def cost_of(tally: Tally) -> Cost:
    fuel, delay, missed = (round(amount, 2) for amount in (tally.fuel, tally.delay, tally.missed_connections))
    escorts, bags = round(tally.escort_cost, 2), round(tally.bag_cost, 2)
    total = round(fuel + delay + missed + escorts + bags, 2)
    return Cost(fuel=fuel, delay=delay, missed_connections=missed, escorts=escorts, bags=bags, total=total)


def summarise(situation: Situation, dead_letters: int, slowest_step_seconds: float) -> Summary:
    """`situation` is as of the last step."""
    config, state = situation.config, situation.state
    progress, tally = state.progress, replace(state.ledger.retired)
    add_to_tally(tally, situation, situation.views())
    return Summary(
        hub=config.hub,
        note=config.note,
        flights=tally.flights,
        steps=progress.steps,
        decisions=progress.sequence,
        revisions=progress.revisions,
        dead_letters=dead_letters,
        misconnected=Passengers(economy=tally.misconnected_economy, business=tally.misconnected_business),
        escorts=tally.escorts if config.escorts else None,
        missed_bags=tally.missed_bags if config.bags else None,
        rebooked_on_partners=tally.on_partners if config.partners else None,
        otp15=tally.on_time / tally.own_flights if tally.own_flights else 1.0,
        cost=cost_of(tally),
        breaches=progress.breaches,
        fallbacks=progress.fallbacks,
        slowest_step_seconds=round(slowest_step_seconds, 4),
        worst_gap=round(progress.worst_gap, 8),
        shadow=config.control.shadow,
    )
