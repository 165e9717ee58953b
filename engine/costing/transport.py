"""The cheapest way to share limited places among several needs, by successive shortest paths."""

from collections.abc import Mapping, Sequence
from math import inf

_ROUNDING = 1e-9


def share_out(
    needs: Sequence[int], prices: Sequence[Mapping[int, float]], room: Sequence[float]
) -> list[dict[int, int]]:
    """For each need, how many go to each place. Every need must have a price for some place with endless room."""
    left = list(room)
    shares: list[dict[int, int]] = [{} for _ in needs]
    holders: list[dict[int, None]] = [{} for _ in room]
    for need, wanted in enumerate(needs):
        while wanted:
            # A full place can still be had, by moving one of its holders on.
            cost = dict(prices[need])
            via: dict[int, tuple[int, int]] = {}
            queue = [place for place in cost if not left[place]]
            while queue:
                full = queue.pop(0)
                for other in holders[full]:
                    base = cost[full] - prices[other][full]
                    for place, price in prices[other].items():
                        if base + price < cost.get(place, inf) - _ROUNDING:
                            cost[place], via[place] = base + price, (other, full)
                            if not left[place] and place not in queue:
                                queue.append(place)
            place = end = min((each for each in cost if left[each]), key=lambda each: (cost[each], each))
            moves = []
            while place in via:
                other, source = via[place]
                moves += [(other, place, 1), (other, source, -1)]
                place = source
            count = int(min(wanted, left[end], *(shares[other][source] for other, source, _ in moves[1::2])))
            for who, where, sign in (*moves, (need, place, 1)):
                shares[who][where] = shares[who].get(where, 0) + sign * count
                holders[where][who] = None
                if not shares[who][where]:
                    del shares[who][where], holders[where][who]
            left[end] -= count
            wanted -= count
    return shares
