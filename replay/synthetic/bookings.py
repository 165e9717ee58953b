"""Made-up passengers for a timetable: who is on each leg, and who connects to what."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.schemas.events import Cabins, Connection

CABINS = ("economy", "business")
LONGEST_CONNECTION = 360
_PARTY_SIZES = (1, 1, 1, 1, 1, 2, 2, 2, 3, 4)
_MOST_CONNECTING = 0.92  # of one leg's passengers
_BUSINESS_FILL = 0.7  # of the economy cabin's load factor
_TRIES = 8

# The minutes that a pair of legs needs where that is not the airport's MCT.
SpecialMct = Callable[[ScheduledMovement, ScheduledMovement], int | None]


@dataclass(slots=True)
class LegBookings:
    """The passengers of one leg by cabin. An arrival also lists those who connect, by onward leg."""

    local: Counter[str] = field(default_factory=Counter)
    onward: dict[str, Counter[str]] = field(default_factory=dict)
    mct: dict[str, int] = field(default_factory=dict)

    def local_cabins(self) -> Cabins:
        return Cabins(economy=self.local["economy"], business=self.local["business"])

    def connections(self) -> tuple[Connection, ...]:
        return tuple(
            Connection(to=leg, economy=group["economy"], business=group["business"], mct=self.mct.get(leg))
            for leg, group in sorted(self.onward.items())
            if group.total()
        )

    def after_no_shows(self, draws: Draws, rate: float = 0.03) -> "LegBookings":
        def show(group: Counter[str]) -> Counter[str]:
            return Counter({cabin: sum(not draws.chance(rate) for _ in range(group[cabin])) for cabin in CABINS})

        return LegBookings(show(self.local), {leg: show(group) for leg, group in self.onward.items()}, self.mct)


def book(
    movements: Sequence[ScheduledMovement],
    draws: Draws,
    *,
    mct: int,
    load_factor: float,
    connecting: float,
    special_mct: SpecialMct = lambda arrival, departure: None,
) -> dict[str, LegBookings]:
    """Loads for the own passenger legs: within their seats, and with every connection legal on the timetable.

    `connecting` is the share of those on board who change planes at the hub. Parties are drawn from all arrivals alike
    until it is reached, so legs inside a bank make up for those that have nothing to connect with.
    """
    loads = {m.leg: fill(m.seats, load_factor, draws) for m in movements if m.own and m.seats and not m.cargo}
    legs = sorted((m for m in movements if m.leg in loads), key=lambda m: (m.scheduled, m.leg))
    departures = [m for m in legs if not m.arrives]
    choices = {m.leg: _choices(m, departures, loads, mct, special_mct) for m in legs if m.arrives}
    room = {leg: {c: int(load.local[c] * _MOST_CONNECTING) for c in CABINS} for leg, load in loads.items()}
    wanted = connecting * sum(load.local.total() for load in loads.values()) / 2

    parties = [(m, cabin, size) for m in legs if m.arrives for cabin, size in parties_of(room[m.leg], draws)]
    for arrival, cabin, size in draws.shuffled(parties):
        if wanted <= 0:
            break
        onward, weights = choices[arrival.leg]
        picks = (draws.weighted(onward, weights) for _ in range(_TRIES if onward else 0))
        departure = next((m for m in picks if room[m.leg][cabin] >= size), None)
        if departure is None:
            continue
        wanted -= size
        room[departure.leg][cabin] -= size
        loads[departure.leg].local[cabin] -= size
        load = loads[arrival.leg]
        load.local[cabin] -= size
        load.onward.setdefault(departure.leg, Counter())[cabin] += size
    return loads


def fill(seats: Cabins, load_factor: float, draws: Draws) -> LegBookings:
    fill = min(1.0, max(0.1, load_factor + draws.noise(0.11)))
    return LegBookings(
        Counter(economy=round(seats.economy * fill), business=round(seats.business * fill * _BUSINESS_FILL))
    )


def parties_of(passengers: dict[str, int], draws: Draws) -> list[tuple[str, int]]:
    parties = []
    for cabin, left in passengers.items():
        while left > 0:
            size = min(left, _PARTY_SIZES[draws.between(0, len(_PARTY_SIZES) - 1)])
            parties.append((cabin, size))
            left -= size
    return parties


def _choices(
    arrival: ScheduledMovement,
    departures: list[ScheduledMovement],
    loads: dict[str, LegBookings],
    mct: int,
    special_mct: SpecialMct,
) -> tuple[list[ScheduledMovement], list[int]]:
    """The departures on sale with an arrival, and their running weights: large aircraft and short waits sell best."""
    first = bisect_left(departures, arrival.scheduled, key=lambda m: m.scheduled)
    last = bisect_right(departures, arrival.scheduled + mct + LONGEST_CONNECTION, key=lambda m: m.scheduled)
    onward, weights = [], []
    for departure in departures[first:last]:
        special = special_mct(arrival, departure)
        slack = departure.scheduled - arrival.scheduled - (mct if special is None else special)
        if slack >= 0 and departure.station != arrival.station:
            onward.append(departure)
            weights.append((1 + loads[departure.leg].local.total()) * appeal(slack))
    return onward, list(accumulate(weights))


def appeal(slack: int) -> int:
    """Travellers shun a connection with nothing to spare, as they do a long wait."""
    return 3 if slack < 15 else 10 if slack < 30 else 20 if slack < 120 else 8 if slack < 180 else 1
