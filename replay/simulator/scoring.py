"""Costs what happened, with the audit's own tariff and seating."""

from collections.abc import Iterable, Iterator, Mapping

from hubhold.engine.audit.check import Audit, audit
from hubhold.engine.costing.seating import Seating, ready_at, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import ON_TIME, Group
from hubhold.replaying.simulator.desk.bags import bags_left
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
    # No policy can hold a partner's flight for its passengers, not even by the order of the runway.
    leaves = {**plan.gates, **window.settled}
    groups = list(_at_closed_doors(driven(window.groups, trips, config), leaves, closed_for))
    made = [group for group in groups if ride(group, leaves)]
    lost = [group for group in groups if not ride(group, leaves)]
    fuel = sum(tariff.fuel(flight, gates[flight.leg]) for flight in window.flights if like_for_like)
    delay = sum(tariff.local_delay(flight, gates[flight.leg]) for flight in window.flights)
    delay += Seating(made, leaves, window.onward, tariff).cost
    seating = Seating(lost, leaves, window.onward, tariff)
    taken = [(group, _flights_taken(group, leaves, seating)) for group in groups]
    onward = {f.leg: f.gate for flights in window.onward.values() for f in flights if not f.planned}
    loaded_by = {**onward, **leaves, **closed_for}
    bags = sum(bags_left(group, flights, loaded_by, config) for group, flights in taken)
    on_partners = sum(
        place.economy + place.business
        for group in lost
        for place in seating.places[group]
        if place.leg and carrier_of(place.leg) in config.partner_carriers
    )
    parts = {
        "fuel": round(fuel, 2),
        "delay": round(delay, 2),
        "missed_connections": round(seating.cost, 2),
        "escorts": round(len(trips) * config.escorts.cost, 2) if config.escorts else 0,
        "bags": round(bags * config.bags.cost, 2) if config.bags else 0,
    }
    own = [flight for flight in window.flights if flight.own]
    return Outcome(
        policy,
        flights=len(window.flights),
        own_flights=len(own),
        on_time=sum(gates[flight.leg] - flight.scheduled <= ON_TIME for flight in own),
        misconnected=Passengers(
            economy=sum(g.party.economy for g in lost), business=sum(g.party.business for g in lost)
        ),
        cost=Cost(**parts, total=round(sum(parts.values()), 2)),
        breach_points=checked.breach_points if checked else 0,
        shifts={f.leg: gates[f.leg] - max(f.estimate, f.earliest) for f in window.flights},
        own=frozenset(flight.leg for flight in own),
        plan=plan,
        loads=_loads(checked) if checked else {},
        like_for_like=like_for_like,
        trips=trips,
        escorts=len(trips) if config.escorts else None,
        failed_escorts=(teams.failed if teams else 0) if config.escorts else None,
        missed_bags=bags if config.bags else None,
        rebooked_on_partners=on_partners if config.partners else None,
    )


def _flights_taken(group: Group, gates: Mapping[str, int], seating: Seating) -> Mapping[str | None, int]:
    if leg := ride(group, gates):
        return {leg: group.party.heads}
    return {place.leg: place.economy + place.business for place in seating.places[group]}


def _at_closed_doors(
    groups: Iterable[Group], gates: Mapping[str, int], closed_for: Mapping[str, int]
) -> Iterator[Group]:
    """A group that finds the door shut is as late as one that finds the aircraft gone."""
    for group in groups:
        closed = closed_for.get(group.booked)
        if group.inbound and closed is not None and closed < ready_at(group, gates) <= gates[group.booked]:
            yield group._replace(mct=gates[group.booked] + 1 - gates[group.inbound])
        else:
            yield group


def _loads(checked: Audit) -> dict[int, CapacityLoad]:
    numbers = [minute // LOAD_MINUTES for _, minute in checked.usage.on_runway]
    starts = range(min(numbers) * LOAD_MINUTES, (max(numbers) + 1) * LOAD_MINUTES, LOAD_MINUTES)
    return {start: checked.usage.during(range(start, start + LOAD_MINUTES)) for start in starts}
