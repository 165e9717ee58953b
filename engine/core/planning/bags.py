"""The bags that a window's gate times could part from their owners."""

from collections.abc import Mapping

from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.model.odds import Odds
from hubhold.engine.model.window import BagLoad, Flight, Group


def bag_load(
    passengers: PassengerGroups, group: Group, owners: Odds | None, flights: Mapping[str, Flight]
) -> BagLoad | None:
    """None if its bags are safe whatever the plan. Without `owners`, the group takes exactly its `mct`."""
    situation, settings = passengers.situation, passengers.situation.config.bags
    if not (settings and group.bags and group.inbound) or group.escorted or group.choices[:1] != (group.booked,):
        return None
    feeder, onward = situation.view(group.inbound), situation.view(group.booked)
    if feeder is None or onward is None:
        return None
    comes = max(feeder.gate, flights[group.inbound].latest_without_breach if group.inbound in flights else 0)
    leaves = min(onward.gate, flights[group.booked].first_feasible) if group.booked in flights else onward.gate
    odds = passengers.boarding.certain_odds(feeder, settings.mct)
    if odds.sure + group.allowance <= max(leaves - comes, owners.first if owners else group.mct):
        return None
    owners = owners or Odds(group.mct, (1.0,))
    return BagLoad(group.inbound, group.booked, group.bags, owners, odds.later(group.allowance))
