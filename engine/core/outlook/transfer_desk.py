"""Escorts, bags at risk and rebookings onto partners, as the board and `explain` show them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.words import bags, dollars, percent
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.planning.bags import bag_load
from hubhold.engine.core.planning.escorts import Pair, standing_orders
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.model.odds import better_of
from hubhold.engine.model.window import Flight, Group
from hubhold.schemas.board import BagsAtRisk, BoardEscort, PartnerRebooking
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, designator_of
from hubhold.schemas.times import clock_time, from_minute

_AT_RISK = 0.05  # the chance that a bag is left behind


def ordered_escorts(situation: Situation) -> Iterator[BoardEscort]:
    for feeder, to, order in standing_orders(situation):
        yield _escort((feeder.flight.leg, to), order.team, order.meets, sum(order.seats), order.bags, "fixed")


def planned_escorts(audit: Audit) -> Iterator[BoardEscort]:
    for number, team in sorted(audit.plan.escorts.items()):
        offer = audit.window.escorts[number]
        groups = [audit.window.transfers[each].group for each in offer.transfers]
        heads, count = sum(group.party.heads for group in groups), sum(group.bags for group in groups)
        yield _escort((offer.inbound, offer.booked), team, audit.gates[offer.inbound], heads, count, "provisional")


def _escort(
    pair: Pair, team: int, meets: int, heads: int, count: int, state: Literal["provisional", "fixed"]
) -> BoardEscort:
    (inbound, outbound), load = pair, heads_of(heads) + (f" and {bags(count)}" if count else "")
    text = f"Team {team} meets {designator_of(inbound)} at {clock_time(meets)}"
    text += f" and takes {load} to {designator_of(outbound)}"
    return BoardEscort(
        inbound=inbound,
        outbound=outbound,
        team=team,
        passengers=heads,
        bags=count,
        meet_at=from_minute(meets),
        state=state,
        text=text if state == "fixed" else f"{text} (planned, not yet ordered)",
    )


def with_an_escort(passengers: PassengerGroups, group: Group) -> Group:
    """A group on foot, as it would stand if a planned escort were ordered."""
    settings, feeder = passengers.situation.config.escorts, passengers.situation.view(group.inbound or "")
    if settings is None or feeder is None:
        return group
    driven = passengers.boarding.certain_odds(feeder, settings.transfer).later(group.allowance)
    return group._replace(
        escorted=True,
        odds=better_of(driven, group.odds or driven),
        mct=min(group.mct, settings.transfer + group.allowance),
        usual_mct=group.usual_mct and min(group.usual_mct, settings.transfer),
    )


def bags_at_risk(
    passengers: PassengerGroups, groups: Iterable[Group], flights: Mapping[str, Flight], gates: Mapping[str, int]
) -> Iterator[BagsAtRisk]:
    """One for each pair of flights."""
    if (settings := passengers.situation.config.bags) is None:
        return
    counts: Counter[Pair] = Counter()
    left: dict[Pair, float] = {}
    for group in groups:
        load = bag_load(passengers, group, group.odds, flights)
        if load and (expected := load.left_behind(gates)) >= _AT_RISK * load.count:
            pair = load.inbound, load.booked
            counts[pair] += load.count
            left[pair] = left.get(pair, 0) + expected
    for (inbound, outbound), count in counts.items():
        odds, cost = round(left[inbound, outbound] / count, 3), round(left[inbound, outbound] * settings.cost, 2)
        whose, name = f"{bags(count)} off {designator_of(inbound)}", designator_of(outbound)
        text = f"{name} is {percent(odds)} likely to take the passengers and leave {whose}: an expected {dollars(cost)}"
        if odds == 1:
            text = f"{name} takes the passengers and leaves {whose}: {dollars(cost)}"
        yield BagsAtRisk(inbound=inbound, outbound=outbound, bags=count, odds=odds, cost=cost, text=text)


def partner_rebookings(config: HubConfig, state: ReadOnlyState, leg: str) -> tuple[PartnerRebooking, ...]:
    """Of the passengers who come on this leg, miss it, or are put on it."""
    if config.partners is None:
        return ()
    counts: Counter[tuple[str, str]] = Counter()
    for feeder, facts in state.legs.items():
        for missed, rebooking in facts.rebookings.items():
            for each in rebooking.onto:
                if each.leg and carrier_of(each.leg) in config.partners.carriers and leg in (feeder, missed, each.leg):
                    counts[missed, each.leg] += each.economy + each.business
    return tuple(
        PartnerRebooking(
            missed=missed,
            onto=onto,
            passengers=heads,
            fee=heads * config.partners.fee,
            text=f"{heads_of(heads)} from {designator_of(missed)} onto {designator_of(onto)}, "
            f"for a fee of {dollars(heads * config.partners.fee)}",
        )
        for (missed, onto), heads in sorted(counts.items())
    )
