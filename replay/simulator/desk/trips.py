"""An escort's trip, and what it does to the groups whom it drives."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from hubhold.engine.core.passengers.lines import with_seats
from hubhold.engine.model.window import Group, Seats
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
        waiting = sum(group.party[cabin] or 0 for group in groups if group.assisted == assisted)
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
    parts, left = list[Group](), {pair: Seats(trip.economy, trip.business) for pair, trip in trips.items()}
    for group in sorted(groups, key=lambda each: not each.assisted):
        pair = group.inbound or "", group.booked
        if pair not in left:
            parts.append(group)
            continue
        aboard, rest = with_seats(group, left[pair])
        left[pair] = Seats(left[pair].economy - aboard.party.economy, left[pair].business - aboard.party.business)
        parts += (part for part in (aboard._replace(escorted=True), rest) if part.party.heads)
    return parts
