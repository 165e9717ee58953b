"""Costs what happened, with the audit's own tariff and seating."""

from collections.abc import Iterator, Mapping

from hubhold.engine.audit.check import Audit, audit
from hubhold.engine.costing.seating import Seating, ready_at, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import ON_TIME, Group
from hubhold.replaying.simulator.outcome import LOAD_MINUTES, Outcome
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.board import CapacityLoad
from hubhold.schemas.decisions import Cost, Passengers


def score(
    policy: str, truth: Truth, plan: Plan, closed_for: Mapping[str, int] | None = None, *, like_for_like: bool = True
) -> Outcome:
    """Times that kept to other limits than the simulator's are not audited, and are charged no fuel.

    `closed_for` has the off-block times for which doors closed. A departure may then have queued, with its door shut.
    """
    window, tariff = truth.window, Tariff(truth.window.config)
    checked, gates = audit(window, plan) if like_for_like else None, {**window.settled, **plan.gates}
    groups = list(_at_closed_doors(truth, gates, closed_for or {}))
    made = [group for group in groups if ride(group, gates)]
    lost = [group for group in groups if not ride(group, gates)]
    fuel = sum(tariff.fuel(flight, gates[flight.leg]) for flight in window.flights if like_for_like)
    delay = sum(tariff.local_delay(flight, gates[flight.leg]) for flight in window.flights)
    delay += Seating(made, gates, window.onward, tariff).cost
    fuel, delay, missed = (round(each, 2) for each in (fuel, delay, Seating(lost, gates, window.onward, tariff).cost))
    own = [flight for flight in window.flights if flight.own]
    return Outcome(
        policy,
        flights=len(window.flights),
        own_flights=len(own),
        on_time=sum(gates[flight.leg] - flight.scheduled <= ON_TIME for flight in own),
        misconnected=Passengers(
            economy=sum(g.party.economy for g in lost), business=sum(g.party.business for g in lost)
        ),
        cost=Cost(fuel=fuel, delay=delay, missed_connections=missed, total=round(fuel + delay + missed, 2)),
        breach_points=checked.breach_points if checked else 0,
        shifts={f.leg: gates[f.leg] - max(f.estimate, f.earliest) for f in window.flights},
        own=frozenset(flight.leg for flight in own),
        plan=plan,
        loads=_loads(checked) if checked else {},
        like_for_like=like_for_like,
    )


def _at_closed_doors(truth: Truth, gates: Mapping[str, int], closed_for: Mapping[str, int]) -> Iterator[Group]:
    """A group that finds the door shut is as late as one that finds the aircraft gone."""
    for group in truth.window.groups:
        closed = closed_for.get(group.booked)
        if group.inbound and closed is not None and closed < ready_at(group, gates) <= gates[group.booked]:
            yield group._replace(mct=gates[group.booked] + 1 - gates[group.inbound])
        else:
            yield group


def _loads(checked: Audit) -> dict[int, CapacityLoad]:
    numbers = [minute // LOAD_MINUTES for _, minute in checked.usage.on_runway]
    starts = range(min(numbers) * LOAD_MINUTES, (max(numbers) + 1) * LOAD_MINUTES, LOAD_MINUTES)
    return {start: checked.usage.during(range(start, start + LOAD_MINUTES)) for start in starts}
