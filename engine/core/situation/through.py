"""Through flights: those that arrive at the hub and leave it again under one number."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.core.state.records import value_of
from hubhold.schemas.legs import designator_of, origin_of

_LONGEST_STOP = 6 * 60  # after a longer one, the departure is taken for the next day's flight


class ThroughFlights:
    def __init__(self, hub: str, state: ReadOnlyState) -> None:
        self._hub = hub
        self._legs = state.legs
        self._arrivals: dict[str, set[str]] = defaultdict(set)  # by designator, as are the next two
        self._departures: dict[str, set[str]] = defaultdict(set)
        self._pairs: dict[str, dict[str, str]] = {}

    def note(self, leg: str) -> None:
        designator, facts = designator_of(leg), self._legs.get(leg)
        side = self._departures if origin_of(leg) == self._hub else self._arrivals
        if facts and facts.scheduled:
            side[designator].add(leg)
        elif designator in side:
            side[designator].discard(leg)
            if not side[designator]:
                del side[designator]
        self._pairs.pop(designator, None)

    def namesakes(self, legs: Iterable[str]) -> set[str]:
        """Every leg that has the number of one of these, if that number both arrives and leaves."""
        both = (name for name in map(designator_of, legs) if name in self._arrivals and name in self._departures)
        return {leg for name in both for side in (self._arrivals, self._departures) for leg in side[name]}

    def other_leg(self, leg: str) -> str | None:
        """A through flight's departure for its arrival, and its arrival for its departure."""
        designator = designator_of(leg)
        if designator not in self._arrivals or designator not in self._departures:
            return None
        if designator not in self._pairs:
            pairs = self._pairs[designator] = {}
            in_order = sorted((value_of(self._legs[name].scheduled) or 0, name) for name in self.namesakes([leg]))
            for (arrives, arrival), (leaves, departure) in pairwise(in_order):
                is_a_stop = origin_of(arrival) != self._hub == origin_of(departure)
                if is_a_stop and 0 < leaves - arrives <= _LONGEST_STOP:
                    pairs[arrival], pairs[departure] = departure, arrival
        return self._pairs[designator].get(leg)
