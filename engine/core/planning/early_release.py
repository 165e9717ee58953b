"""With scans, a hold seldom runs its full length. Priced as if it did, many a good hold would not be made.

A departure's groups with odds are put in the order in which they reach even odds. Holding for the first few of them,
S, means leaving as soon as all of S are on board, and at some minute T at the latest. With cost(t) the expected cost
of leaving at exactly t, rest(t) the same without the risk of missing any of S, and Q(t) the chance that all make t:

    holding(S,T) = cost(T) - sum over t < T of Q(t) * (rest(t + 1) - rest(t))

The minutes from S's even odds up to the next group's are all a hold for S. Each gets the same credit, which brings the
cheapest of them down to the least holding(S,T). So the credit decides whom a flight waits for, and the published time
is still the one that would be best if it could not change.

That time is too short where it is only the first of those minutes, or where the hold has been stretched once already:
it would be stretched again and again. Each minute T then costs holding(S,T), so that the flight is given the time at
which it would really give up. The credit stops growing at Q(T) = 0.9, so that no time is set by a rare straggler.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from hubhold.engine.core.passengers.boarding import LIKELY
from hubhold.engine.costing.seating import ride
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.arrays import Floats
from hubhold.engine.model.window import Flight, Group, Party, Transfer

_NEARLY_SURE = 0.9


def early_release(
    flight: Flight,
    groups: Sequence[Group],
    transfers: Sequence[Transfer],
    gates: Mapping[str, int],
    tariff: Tariff,
    was_stretched: bool = False,
) -> tuple[float, ...]:
    """Dollars for each gate time from the first feasible one, with every feeder at its time in `gates`."""
    first, mine = flight.first_feasible, [each for each in transfers if each.group.booked == flight.leg]
    last = min(flight.latest_without_breach, max((gates[each.feeder] + each.odds.sure for each in mine), default=0))
    at_stake = sum((1 - each.odds.of(first - gates[each.feeder])) * each.missed for each in mine)
    if last <= first or (not flight.is_held and at_stake <= tariff.config.costs.min_gain):
        return ()
    minutes = range(first, last + 1)

    @cache
    def rates(journey: Party, due: int) -> Floats:
        return np.array([tariff.rates(journey, minute - due) for minute in minutes])

    @cache
    def fares_of(party: Party, due: int) -> Floats:
        return np.asarray(rates(Party(0, 0, *party[2:]), due) @ (party.economy, party.business))

    def fares(group: Group) -> Floats:
        return fares_of(group.party, group.due)

    unheld = {**gates, flight.leg: first}
    cost = np.array([tariff.flight(flight, minute) for minute in minutes])
    aboard = (group for group in groups if flight.leg in group.choices and ride(group, unheld) == flight.leg)
    cost += sum(fares(group) for group in aboard)
    awaited = []
    for each in mine:
        fare, chances = fares(each.group), each.odds.of_each(np.arange(first, last + 1) - gates[each.feeder])
        risk = (1 - chances) * np.maximum(each.missed - fare, 0)
        cost += fare + risk
        if chances[-1] >= LIKELY:
            awaited.append((int(chances.searchsorted(LIKELY)), chances, risk))
    awaited.sort(key=lambda each: each[0])

    credits, rest, all_aboard = np.zeros(len(minutes)), cost, np.ones(len(minutes))
    ends = [start for start, _, _ in awaited[1:]] + [len(minutes)]
    for (start, chances, risk), end in zip(awaited, ends, strict=False):
        rest, all_aboard = rest - risk, all_aboard * chances
        if start < end:
            holding = cost - np.append(0, (all_aboard[:-1] * np.diff(rest)).cumsum())
            if was_stretched or (start > 0 and cost[start:end].argmin() == 0):
                enough = max(int(all_aboard.searchsorted(_NEARLY_SURE)), start)
                credits[start:end] = np.maximum(cost - holding, 0)[np.minimum(np.arange(start, end), enough)]
            else:
                credits[start:end] = max(cost[start:end].min() - holding[start:].min(), 0)
    # Rounded, so that every machine has the same figures.
    return tuple(credits.round(2).tolist()) if credits.any() else ()
