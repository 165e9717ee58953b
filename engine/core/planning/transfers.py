"""Sorts a window's groups into those whose connection the gate times settle, and those who have odds."""

from collections.abc import Mapping, Sequence

from hubhold.engine.core.passengers.boarding import LIKELY
from hubhold.engine.costing.seating import Seating, ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Flight, Group, OnwardFlight, Transfer

NEEDS_NO_REQUEST = 0.75  # odds from which no arrival is hurried for a group
_STILL_SLOWER = 0.05  # the share of those who miss a flight who may also miss the one by which that is priced


def split_by_odds(
    groups: Sequence[Group],
    flights: Mapping[str, Flight],
    gates: Mapping[str, int],
    onward: Mapping[str, Sequence[OnwardFlight]],
    tariff: Tariff,
    escortable: Sequence[Group] = (),
) -> tuple[list[Group], tuple[Transfer, ...]]:
    """`gates` has every flight's present time. At those times the likely misses share the free seats, and each
    transfer's miss is priced with all the others in theirs.

    The `escortable` are the first transfers, whatever their odds.
    """

    def span(leg: str) -> tuple[int, int]:
        if flight := flights.get(leg):
            return flight.first_feasible, max(flight.first_feasible, flight.latest_without_breach)
        return gates[leg], gates[leg]

    certain, doubtful, unlikely = [], [], []
    for place, group in enumerate((*escortable, *groups)):
        can_be_sure = place >= len(escortable)
        odds, feeder, booked = group.odds, group.inbound, group.booked
        if odds is None or feeder is None or group.choices[0] != booked:
            certain.append(group)
            continue
        if can_be_sure and not (booked in flights or feeder in flights):
            # Those who find the door shut are stranded, though their rebooking waits for the off-block time.
            has_no_chance = gates[booked] - gates[feeder] < odds.first
            needs = max(group.mct, (group.usual_mct or 0) + group.allowance, odds.first)
            certain.append(group._replace(mct=needs) if has_no_chance else group)
            continue
        (comes_first, comes_last), (leaves_first, leaves_last) = span(feeder), span(booked)
        usual = (group.usual_mct or 0) + group.allowance
        gap = gates[booked] - gates[feeder]
        is_safe = booked not in flights and odds.of(gap) >= NEEDS_NO_REQUEST
        if can_be_sure and feeder in flights and not tariff.config.control.runway and is_safe:
            # No arrival is hurried for them. Should they be late after all, a short hold can be decided then.
            certain.append(group._replace(mct=min(group.mct, gap)))
        elif can_be_sure and (odds.sure == odds.first or odds.sure <= leaves_first - comes_last):
            certain.append(group._replace(mct=odds.sure))
        elif can_be_sure and odds.first > leaves_last - comes_first:
            certain.append(group._replace(mct=max(usual, odds.first)))
        else:
            # Those who miss it are the slow ones, and a flight just after it is of no use to them.
            needs = odds.lag_for(1 - _STILL_SLOWER * (1 - odds.of(gap)))
            stranded = group._replace(choices=group.choices[1:], mct=max(usual, gap + 1, needs))
            doubtful.append((group, odds, stranded))
            unlikely += [stranded] if odds.of(gap) < LIKELY else []
    places = {group.destination for group, _, _ in doubtful}
    rivals = [group for group in certain if group.destination in places and not ride(group, gates)]
    seating = Seating([*rivals, *unlikely], gates, onward, tariff)
    return certain, tuple(Transfer(group, odds, seating.price(lost, gates, tariff)) for group, odds, lost in doubtful)
