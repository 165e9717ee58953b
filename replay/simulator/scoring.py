"""Costs what happened, with the audit's own tariff and seating."""

from collections.abc import Mapping

from hubhold.engine.audit.check import Audit, audit
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import ON_TIME
from hubhold.replaying.simulator.accounts.bill import Bill
from hubhold.replaying.simulator.accounts.breaches import points_by_limit
from hubhold.replaying.simulator.accounts.held import evident_holds, minutes_at_the_door
from hubhold.replaying.simulator.accounts.unavoidable import unavoidable
from hubhold.replaying.simulator.desk.teams import EscortTeams
from hubhold.replaying.simulator.desk.trips import driven
from hubhold.replaying.simulator.outcome import LOAD_MINUTES, Outcome
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.board import CapacityLoad
from hubhold.schemas.decisions import Cost, Passengers
from hubhold.schemas.legs import carrier_of


def score(
    policy: str,
    truth: Truth,
    plan: Plan,
    closed_for: Mapping[str, int] | None = None,
    teams: EscortTeams | None = None,
    *,
    like_for_like: bool = True,
) -> Outcome:
    """Times that kept to other limits than the simulator's are not audited, and are charged no fuel.

    `closed_for` has the off-block times for which doors closed. A departure may then have queued, with its door shut.
    """
    window, tariff = truth.window, Tariff(truth.window.config)
    checked, gates = audit(window, plan) if like_for_like else None, {**window.settled, **plan.gates}
    config, closed_for, trips = truth.config, closed_for or {}, teams.trips if teams else {}
    flights, groups = [f for f in window.flights if truth.is_costed(f.leg)], driven(window.groups, trips, config)
    of_other_days = [group for group in groups if not truth.is_costed(group.booked)]
    groups = [group for group in groups if truth.is_costed(group.booked)]
    bill = Bill(truth, flights, groups, gates, closed_for, tariff, of_other_days)
    escorts, failed = (sum(truth.is_costed(to) for _, to in pairs) for pairs in (trips, teams.failed if teams else ()))
    breaches, held = points_by_limit(checked, truth) if checked else {}, minutes_at_the_door(truth, gates, closed_for)
    lost, seating = bill.lost, bill.seating
    on_partners = sum(
        place.economy + place.business
        for group in lost
        for place in seating.places[group]
        if place.leg and carrier_of(place.leg) in config.partner_carriers
    )
    parts = {
        "fuel": round(bill.fuel, 2) if like_for_like else 0,
        "delay": round(bill.delay, 2),
        "missed_connections": round(bill.missed_connections, 2),
        "escorts": round(escorts * config.escorts.cost, 2) if config.escorts else 0,
        "bags": round(bill.bags, 2),
    }
    own = [flight for flight in flights if flight.own]
    on_time = sum(gates[flight.leg] - flight.scheduled <= ON_TIME for flight in own)
    return Outcome(
        policy,
        flights=len(flights),
        own_flights=len(own),
        on_time=on_time,
        misconnected=Passengers(
            economy=sum(g.party.economy for g in lost), business=sum(g.party.business for g in lost)
        ),
        cost=Cost(**parts, total=round(sum(parts.values()), 2)),
        breach_points=sum(breaches.values()),
        shifts={f.leg: gates[f.leg] - max(f.estimate, f.earliest) for f in flights},
        own=frozenset(flight.leg for flight in own),
        plan=plan,
        loads=_loads(checked, truth) if checked else {},
        like_for_like=like_for_like,
        trips=trips,
        escorts=escorts if config.escorts else None,
        failed_escorts=failed if config.escorts else None,
        missed_bags=bill.missed_bags if config.bags else None,
        rebooked_on_partners=on_partners if config.partners else None,
        goodwill=round(bill.goodwill, 2),
        late_flights_cost=round((len(own) - on_time) * window.config.costs.late_flight, 2),
        unavoidable=unavoidable(truth, {**gates, **closed_for}),
        breaches=breaches,
        closed_for=closed_for,
        held=held and {leg: minutes for leg, minutes in held.items() if truth.is_costed(leg)},
        holds=evident_holds(truth, bill.made, {**gates, **window.settled}) if like_for_like else (),
    )


def _loads(checked: Audit, truth: Truth) -> dict[int, CapacityLoad]:
    numbers = [minute // LOAD_MINUTES for _, minute in checked.usage.on_runway]
    starts = range(min(numbers) * LOAD_MINUTES, (max(numbers) + 1) * LOAD_MINUTES, LOAD_MINUTES)
    return {
        start: checked.usage.during(range(start, start + LOAD_MINUTES)) for start in filter(truth.is_in_the_day, starts)
    }
