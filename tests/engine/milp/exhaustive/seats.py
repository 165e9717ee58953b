"""The cheapest seats for stranded passengers, by trying every seat for each in turn."""

from functools import cache

ECONOMY, BUSINESS = 0, 1


def cheapest_seats(passengers, free, downgrade):
    """A passenger is (cabin, {flight: price}), with None for no flight. `free` has seats by cabin where limited."""

    @cache
    def rest(index, taken):
        if index == len(passengers):
            return 0
        cabin, prices = passengers[index]
        totals = []
        for flight, price in prices.items():
            if free.get(flight) is None:
                totals.append(price + rest(index + 1, taken))
                continue
            for seat in range(cabin + 1):
                if taken.count((flight, seat)) < free[flight][seat]:
                    after = tuple(sorted((*taken, (flight, seat))))
                    totals.append(price + downgrade * (seat < cabin) + rest(index + 1, after))
        return min(totals)

    return rest(0, ())
