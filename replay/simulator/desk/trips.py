"""An escort's trip, and what it does to the groups whom it drives."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from hubhold.engine.model.window import Group
from hubhold.schemas.hubfile import HubConfig

FlightPair: TypeAlias = tuple[str, str]  # a feeder, and a departure that some of its passengers are booked on


class Trip(NamedTuple):
    team: int
    economy: int
    business: int


def by_pair(groups: Iterable[Group]) -> dict[FlightPair, list[Group]]:
    pairs = defaultdict(list)
    for group in groups:
        if group.inbound:
            pairs[group.inbound, group.booked].append(group)
    return dict(pairs)


def fullest_trip(groups: Sequence[Group], seats: int) -> Trip:
    """For one pair's groups, with no team yet. Those who need assistance come first, and then business."""
    taken = [0, 0]
    for assisted, cabin in ((True, 1), (True, 0), (False, 1), (False, 0)):
        waiting = sum(group.party[cabin] or 0 for group in groups if bool(group.assisted) == assisted)
        taken[cabin] += min(waiting, seats - sum(taken))
    return Trip(0, *taken)


def driven(groups: Iterable[Group], trips: Mapping[FlightPair, Trip], config: HubConfig) -> list[Group]:
    """The same passengers, of whom those on a trip are `escorted` and take just its time."""
    if config.escorts is None or not trips:
        return list(groups)
    minutes = config.escorts.transfer
    return [group._replace(mct=minutes) if group.escorted else group for group in seated(groups, trips)]


def seated(groups: Iterable[Group], trips: Mapping[FlightPair, Trip]) -> list[Group]:
    """Marks those on a trip as `escorted`. A group that does not fit is split, and its bags by heads."""
    parts, left = [], {pair: (trip.economy, trip.business) for pair, trip in trips.items()}
    for group in sorted(groups, key=lambda each: not each.assisted):
        pair, party = (group.inbound or "", group.booked), group.party
        seats = left.get(pair, (0, 0))
        economy, business = min(party.economy, seats[0]), min(party.business, seats[1])
        if not economy and not business:
            parts.append(group)
            continue
        left[pair] = seats[0] - economy, seats[1] - business
        bags = group.bags * (economy + business) // party.heads
        parts.append(group._replace(party=party._replace(economy=economy, business=business), bags=bags, escorted=True))
        rest = party._replace(economy=party.economy - economy, business=party.business - business)
        if rest.heads:
            parts.append(group._replace(party=rest, bags=group.bags - bags))
    return parts
