"""Orders escorts, and revises or withdraws those already ordered."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.numbering import next_heading
from hubhold.engine.core.decide.words import bags, dollars, passengers, percent
from hubhold.engine.core.planning.escorts import Pair, has_met, ordered_before, standing_orders
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Booking, EscortOrder, value_of
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import SLIGHT, EscortOffer, is_free
from hubhold.schemas.decisions import Escort, Reason
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time, from_minute


def order_escorts(
    state: HubState, situation: Situation, audit: Audit | None, weighed: Collection[Pair]
) -> Iterator[Escort]:
    """Withdrawals come first, so that no team is ever told to be in two places."""
    if situation.config.escorts is None:
        return
    offers = {(each.inbound, each.booked): each for each in audit.window.escorts} if audit else {}
    chosen = (
        {audit.window.escorts[number][:2]: team for number, team in sorted(audit.plan.escorts.items())} if audit else {}
    )
    for feeder, to, order in list(standing_orders(situation)):
        pair, onward = (feeder.flight.leg, to), situation.view(to)
        is_pointless = feeder.stage is Stage.CANCELLED or onward is None or not onward.to_come
        if not has_met(situation, feeder) and (is_pointless or (pair in weighed and pair not in chosen)):
            why = _why_not(situation, feeder, to, audit, offers.get(pair))
            text = f"Team {order.team} need not meet {designator_of(pair[0])} for {designator_of(to)}: {why}"
            yield _publish(state, situation, pair, replace(order, withdrawn=True), Reason(code="escort", text=text))
    for pair, team in chosen.items():
        if audit and (new := _new_word(situation, audit, offers[pair], team)):
            yield _publish(state, situation, pair, new, _why(audit, offers[pair], new))


def _new_word(situation: Situation, audit: Audit, offer: EscortOffer, team: int) -> EscortOrder | None:
    """None if the last word stands, or if it is too early for one."""
    groups = [audit.window.transfers[number].group for number in offer.transfers]
    party = tuple(Booking(g.booked, g.party.economy, g.party.business, g.own_mct, 0, g.assisted) for g in groups)
    order = EscortOrder(team, audit.gates[offer.inbound], party, sum(group.bags for group in groups))
    old, onward = situation.state.legs[offer.inbound].escorts.get(offer.booked), situation.view(offer.booked)
    order = replace(order, told=old.told if old and not old.withdrawn and old.team == team else situation.now)
    if old and not old.withdrawn:
        return (
            None if (old.team, old.seats) == (team, order.seats) and abs(old.meets - order.meets) <= SLIGHT else order
        )
    # A departure's word may rest on the escort.
    is_due = order.meets < ordered_before(situation) or bool(onward and situation.is_to_decide(onward))
    return order if is_due else None


def _publish(state: HubState, situation: Situation, pair: Pair, order: EscortOrder, reason: Reason) -> Escort:
    (leg, to), facts = pair, state.legs[pair[0]]
    order = replace(order, revision=facts.escorts[to].revision + 1 if to in facts.escorts else 0)
    state.put_leg(leg, replace(facts, escorts={**facts.escorts, to: order}))
    return Escort(
        **next_heading(state, situation, f"escort:{leg}:{to}", order.revision),
        inbound=leg,
        to=to,
        team=order.team,
        economy=order.seats[0],
        business=order.seats[1],
        bags=order.bags,
        meet_at=from_minute(order.meets),
        withdrawn=order.withdrawn,
        reasons=(reason,),
    )


def _odds(audit: Audit, offer: EscortOffer) -> tuple[float, float]:
    """On foot and escorted, at the plan's times."""
    transfers, lag = (
        [audit.window.transfers[n] for n in offer.transfers],
        audit.gates[offer.booked] - audit.gates[offer.inbound],
    )
    heads = [each.group.party.heads for each in transfers]
    walking = sum(count * each.odds.of(lag) for count, each in zip(heads, transfers, strict=True))
    driven = sum(count * odds.of(lag) for count, odds in zip(heads, offer.odds, strict=True))
    return round(walking / sum(heads), 3), round(driven / sum(heads), 3)


def _why(audit: Audit, offer: EscortOffer, order: EscortOrder) -> Reason:
    window, gates, tariff = audit.window, audit.gates, Tariff(audit.window.config)
    cost = window.config.escorts.cost if window.config.escorts else 0
    cost += sum(tariff.transfer(audit.transfers[number], gates) for number in offer.transfers)
    otherwise = sum(tariff.transfer(window.transfers[number], gates) for number in offer.transfers)
    otherwise += sum(tariff.bags(window.bags[number], gates) for number in offer.bags)
    (walking, driven), heads = _odds(audit, offer), sum(order.seats)
    who = passengers(heads) + (f" and {bags(order.bags)}" if order.bags else "")
    if assisted := sum(each.economy + each.business for each in order.party if each.assisted):
        who += f" ({assisted} needing assistance)"
    text = f"Team {order.team} meets {designator_of(offer.inbound)} at {clock_time(order.meets)} and takes {who}"
    text += f" to {designator_of(offer.booked)}, now planned for {clock_time(gates[offer.booked])}"
    text += f": {percent(walking)} likely to make it on foot, {percent(driven)} escorted"
    text += f". With that time held fixed, {dollars(cost)} against {dollars(otherwise)}"
    return Reason(
        code="escort",
        text=text,
        leg=offer.booked,
        passengers=heads,
        bags=order.bags or None,
        cost=round(cost, 2),
        otherwise=round(otherwise, 2),
        odds=driven,
        odds_otherwise=walking,
    )


def _why_not(situation: Situation, feeder: LegView, to: str, audit: Audit | None, offer: EscortOffer | None) -> str:
    onward = situation.view(to)
    for view in (feeder, onward):
        if view and view.stage is Stage.CANCELLED:
            return f"{designator_of(view.flight.leg)} is {value_of(view.facts.status)}"
    if onward is None or not onward.to_come:
        return f"{designator_of(to)} has left"
    if audit is None or offer is None:
        return "it brings nobody for that flight now"
    walking, driven = _odds(audit, offer)
    if walking >= 0.5 and driven - walking < 0.1:
        return "they can make it on foot"
    if offer.team and _is_wanted_elsewhere(audit, offer, offer.team):
        return "no team can be spared for them"
    return "they would be too late all the same" if driven < 0.5 else "an escort would now gain them too little"


def _is_wanted_elsewhere(audit: Audit, offer: EscortOffer, team: int) -> bool:
    window, gates = audit.window, audit.gates
    minutes = window.config.escorts.busy if window.config.escorts else 0
    chosen = ((window.escorts[number], each) for number, each in audit.plan.escorts.items())
    jobs = [(each, other.busy(each, gates[other.inbound], minutes)) for other, each in chosen]
    return not is_free(team, offer.busy(team, gates[offer.inbound], minutes), (*jobs, *window.busy_teams))
