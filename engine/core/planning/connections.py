"""Puts a window's groups in the form in which the plan weighs them: sure, with odds, with bags, or to be escorted."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.planning.bags import bag_load
from hubhold.engine.core.planning.early_release import early_release
from hubhold.engine.core.planning.escorts import Pair, offers, take_seats
from hubhold.engine.core.planning.transfers import split_by_odds
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import BagLoad, EscortOffer, Flight, Group, OnwardFlight, Transfer


class WeighedConnections(NamedTuple):
    groups: Sequence[Group]
    transfers: tuple[Transfer, ...] = ()
    bags: tuple[BagLoad, ...] = ()
    escorts: tuple[EscortOffer, ...] = ()


def weigh_connections(
    passengers: PassengerGroups,
    groups: Sequence[Group],
    flights: Mapping[str, Flight],
    gates: Mapping[str, int],
    onward: Mapping[str, Sequence[OnwardFlight]],
    pairs: Collection[Pair],
) -> WeighedConnections:
    situation, config = passengers.situation, passengers.situation.config
    escortable: list[Group] = []
    transfers: tuple[Transfer, ...] = ()
    if config.escorts and pairs:
        escortable, groups = take_seats(groups, pairs, config.escorts.seats)
    if config.transfer.is_uncertain or escortable:
        groups, transfers = split_by_odds(groups, flights, gates, onward, Tariff(config, planning=True), escortable)
    count, loads = len(escortable), list[BagLoad | None]()
    if config.bags:
        planned = (group for group in groups if group.booked in flights or group.inbound in flights)
        loads += (bag_load(passengers, each.group, each.odds, flights) for each in transfers)
        loads += (bag_load(passengers, group, None, flights) for group in planned)
    escorts = offers(situation, passengers.boarding, transfers[:count], loads[:count])
    return WeighedConnections(groups, transfers, tuple(filter(None, loads)), escorts)


def with_early_release(
    passengers: PassengerGroups, flights: Mapping[str, Flight], weighed: WeighedConnections, gates: Mapping[str, int]
) -> dict[str, Flight]:
    """The departures whose holds would end with a scan. Those who may yet be escorted are left out of that."""
    situation, config = passengers.situation, passengers.situation.config
    if not (config.horizon.react and config.transfer.boarding_feed):
        return {}
    walking = weighed.transfers[sum(len(offer.transfers) for offer in weighed.escorts) :]
    walking = tuple(each for each in walking if not each.group.escorted)
    tariff, found = Tariff(config, planning=True), {}
    riding, waited_for = defaultdict(list), defaultdict(list)
    for group in weighed.groups:
        for leg in group.choices:
            riding[leg].append(group)
    for each in walking:
        waited_for[each.group.booked].append(each)
    for leg in flights.keys() & waited_for.keys():
        if (view := situation.view(leg)) and not passengers.boarding.is_a_hole(view):
            # Where each stretch would have to be asked for, the first time proposed is the one at which to give up.
            was_stretched = config.approval.required or bool(view.facts.fixed and view.facts.fixed.was_stretched)
            credits = early_release(flights[leg], riding[leg], waited_for[leg], gates, tariff, was_stretched)
            found[leg] = replace(flights[leg], early_release=credits)
    return found
