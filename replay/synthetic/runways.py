"""The least runways that take a day's traffic. No source names its runways, so they get neutral names."""

from collections.abc import Iterable, Sequence
from itertools import count, product

from hubhold.replaying.synthetic.capacity import Passage
from hubhold.schemas.aircraft import Wake, usual_wake
from hubhold.schemas.hubfile import Operation, Runway, Separation
from hubhold.schemas.hubfile.runways import WakeSeparation

# ICAO's time-based minima for its four categories, and 2 minutes for the 4 miles between heavy arrivals.
# A pair that is not listed needs only the runway's own separation.
WAKE_SEPARATION = WakeSeparation(
    arrival={"J": {"H": 3, "M": 3, "L": 4}, "H": {"H": 2, "M": 2, "L": 3}, "M": {"L": 3}},
    departure={"J": {"H": 2, "M": 3, "L": 3}, "H": {"M": 2, "L": 2}, "M": {"L": 2}},
)
_MIXED_SEPARATIONS = (3, 2)
_DEDICATED_SEPARATIONS = (3, 2, 1)

# One version of a day, and the longest wait for a runway that it may be given.
Traffic = tuple[Sequence[Passage], int]


def dedicated(operation: Operation, runways: int, separation: int) -> tuple[Runway, ...]:
    """A1, A2 and so on for arrivals; D1, D2 for departures."""
    return tuple(
        Runway(name=f"{operation[0].upper()}{number}", serves=(operation,), separation=Separation.of(separation))
        for number in range(1, runways + 1)
    )


def least_runways(*days: Traffic, arrivals_an_hour: int = 0, departures_an_hour: int = 0) -> tuple[Runway, ...]:
    """One runway for everything if that will do. Otherwise each operation gets its own, as few as will do."""
    for separation in _MIXED_SEPARATIONS:
        if _suffice(1, separation, days, arrivals_an_hour + departures_an_hour):
            return (Runway(name="R1", separation=Separation.of(separation)),)
    return _least_for("arrivals", days, arrivals_an_hour) + _least_for("departures", days, departures_an_hour)


def longest_queue(passages: Iterable[Passage], runways: int, separation: int) -> int:
    """The longest wait in minutes, first come first served, each on the runway that can take it soonest."""
    last: list[dict[tuple[bool, Wake], int]] = [{} for _ in range(runways)]
    longest = 0
    for movement, _, wanted in sorted(passages, key=lambda p: (p.runway, p.movement.arrives, p.movement.leg)):
        kind = movement.arrives, usual_wake(movement.aircraft_type, None, recat=False)
        free = [
            max([wanted, *(time + max(separation, _wake_gap(leader, kind)) for leader, time in used.items())])
            for used in last
        ]
        last[free.index(min(free))][kind] = min(free)
        longest = max(longest, min(free) - wanted)
    return longest


def _least_for(operation: Operation, days: Iterable[Traffic], an_hour: int) -> tuple[Runway, ...]:
    arrives = operation == "arrivals"
    own = [([p for p in passages if p.movement.arrives == arrives], wait) for passages, wait in days]
    layouts = (layout for runways in count(1) for layout in product([runways], _DEDICATED_SEPARATIONS))
    return dedicated(operation, *next(layout for layout in layouts if _suffice(*layout, own, an_hour)))


def _suffice(runways: int, separation: int, days: Iterable[Traffic], an_hour: int) -> bool:
    return an_hour * separation <= 60 * runways and all(
        longest_queue(passages, runways, separation) <= wait for passages, wait in days
    )


def _wake_gap(leader: tuple[bool, Wake], follower: tuple[bool, Wake]) -> int:
    table = WAKE_SEPARATION.arrival if leader[0] else WAKE_SEPARATION.departure
    return table.get(leader[1], {}).get(follower[1], 0) if leader[0] == follower[0] else 0
