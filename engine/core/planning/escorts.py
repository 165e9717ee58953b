"""Which pairs of flights a step weighs an escort for, and which of their passengers it would take."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from hubhold.engine.core.passengers.boarding import Boarding
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.passengers.lines import with_seats
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import EscortOrder
from hubhold.engine.model.odds import Odds, better_of
from hubhold.engine.model.window import BagLoad, EscortOffer, Group, Seats, Transfer

Pair = tuple[str, str]  # a feeder and an onward flight
_LONGEST_TAXI = 180  # minutes after landing in which a feeder may still be on its way to a bay
_SAFE = 0.9  # odds that need no escort
_SAFE_WITH_SCANS = 0.75  # there a straggler is seen at the door, and costs only a short hold


def ordered_before(situation: Situation) -> int:
    """An escort for a feeder that is due before this minute is published now, so that its team has notice."""
    config = situation.config
    return situation.now + max(
        config.horizon.fix, config.horizon.step + (config.escorts.notice if config.escorts else 0)
    )


def standing_orders(situation: Situation) -> Iterator[tuple[LegView, str, EscortOrder]]:
    for leg in sorted(situation.with_escorts):
        if feeder := situation.view(leg):
            yield from (
                (feeder, to, order) for to, order in sorted(feeder.facts.escorts.items()) if not order.withdrawn
            )


def has_met(situation: Situation, feeder: LegView) -> bool:
    return feeder.stage is not Stage.CANCELLED and feeder.gate < situation.now


def open_pairs(passengers: PassengerGroups) -> dict[Pair, LegView]:
    """Those with an order that can still change, or with a use for one, each with its onward flight.

    It looks one trip further than it orders, so that a team is not sent on a small job just before a large one.
    """
    situation, pairs = passengers.situation, {}
    settings, bags = situation.config.escorts, situation.config.bags
    if settings is None:
        return {}
    for feeder, to, _ in standing_orders(situation):
        onward = situation.view(to)
        if onward and onward.to_come and feeder.stage is not Stage.CANCELLED and not has_met(situation, feeder):
            pairs[feeder.flight.leg, to] = onward
    end = ordered_before(situation) + settings.busy
    near = (
        v
        for v in situation.views(end, since=situation.now - _LONGEST_TAXI)
        if v.flight.arrival and situation.now + settings.notice <= v.gate < end
    )
    for group in passengers.groups(near if settings.teams else (), tight=True):
        coming, onward = situation.view(group.inbound or ""), situation.view(group.booked)
        if coming and onward and onward.to_come and not group.on_board:
            gap = max(onward.flight.estimate, onward.flight.earliest) - coming.gate
            longest = max(onward.gate, onward.flight.latest if onward.flight.own else 0) - coming.flight.first_feasible
            safe = _SAFE_WITH_SCANS if situation.config.transfer.boarding_feed and onward.flight.own else _SAFE
            is_in_doubt = _walking_odds(group).of(gap) < safe or bool(bags and group.bags and gap < bags.mct)
            if is_in_doubt and passengers.boarding.certain_odds(coming, settings.transfer).first <= longest:
                pairs[coming.flight.leg, group.booked] = onward
    return pairs


def take_seats(groups: Sequence[Group], pairs: Collection[Pair], seats: int) -> tuple[list[Group], list[Group]]:
    """The passengers whom each pair's escort would take, and all the others.

    Those who need assistance come first, and then business class.
    """
    taken, others, waiting = list[Group](), list[Group](), defaultdict[object, list[Group]](list)
    for group in groups:
        is_open = (group.inbound, group.booked) in pairs and not group.on_board and group.choices[:1] == (group.booked,)
        (waiting[group.inbound, group.booked] if is_open else others).append(group)
    for each in waiting.values():
        room = seats
        for group in sorted(each, key=lambda g: (not g.assisted, g.held is not None, -g.party.business)):
            business = min(group.party.business, room)
            first, rest = with_seats(group, Seats(min(group.party.economy, room - business), business))
            room -= first.party.heads
            taken += [first._replace(odds=_walking_odds(first))] if first.party.heads else []
            others += [rest] if rest.party.heads else []
    return taken, others


def offers(
    situation: Situation, boarding: Boarding, transfers: Sequence[Transfer], loads: Sequence[BagLoad | None]
) -> tuple[EscortOffer, ...]:
    """`transfers` are the window's first, and `loads` has the bags of each, which are the window's first too."""
    settings, numbers, found = situation.config.escorts, defaultdict(list), []
    for number, each in enumerate(transfers):
        numbers[each.feeder, each.group.booked].append(number)
    places = {number: place for place, number in enumerate(n for n, load in enumerate(loads) if load)}
    for (leg, to), mine in numbers.items():
        if settings and (feeder := situation.view(leg)):
            driven = boarding.certain_odds(feeder, settings.transfer).later(transfers[mine[0]].group.allowance)
            order = feeder.facts.escorts.get(to)
            team, said = (order.team, order.meets) if order and not order.withdrawn else (None, None)
            odds = tuple(better_of(driven, transfers[number].odds) for number in mine)
            found.append(
                EscortOffer(leg, to, tuple(mine), odds, tuple(places[n] for n in mine if n in places), team, said)
            )
    return tuple(found)


def busy_teams(situation: Situation) -> tuple[tuple[int, range], ...]:
    """Those that have met their feeders. Each is taken from the time that it was given, or from the real one."""
    busy = situation.config.escorts.busy if situation.config.escorts else 0
    met = ((order, feeder.gate) for feeder, _, order in standing_orders(situation) if has_met(situation, feeder))
    jobs = ((order.team, range(min(order.meets, gate), max(order.meets, gate) + busy)) for order, gate in met)
    return tuple(job for job in jobs if job[1].stop > situation.now)


def _walking_odds(group: Group) -> Odds:
    return group.odds or Odds(group.mct, (1.0,))
