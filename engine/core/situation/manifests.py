"""Which feeders bring passengers for which departures, kept up to date so that a step need not read every manifest."""

from collections import defaultdict
from collections.abc import Collection

from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.core.state.records import LegState, value_of
from hubhold.engine.model.window import Seats


def onward_legs(facts: LegState) -> set[str]:
    """Every leg that its passengers are booked or rebooked on."""
    rebooked = (booking.leg for each in facts.rebookings.values() for booking in each.onto if booking.leg)
    return {*(line.to for line in value_of(facts.connections) or ()), *rebooked}


def _rebookings(facts: LegState) -> set[tuple[str, str]]:
    return {(booking.leg, missed) for missed, each in facts.rebookings.items() for booking in each.onto if booking.leg}


class ManifestIndex:
    """A feeder is an arrival with connections, a cancelled departure with passengers, or any leg with rebookings."""

    def __init__(self, state: ReadOnlyState) -> None:
        self._legs = state.legs
        self.feeders: dict[str, LegState] = {}
        self.with_rebookings: set[str] = set()
        self._feeders_of: dict[str, set[str]] = defaultdict(set)
        self._rebooked_onto: dict[str, set[tuple[str, str]]] = defaultdict(set)
        self._booked: dict[str, list[int]] = defaultdict(lambda: [0, 0])
        for leg in state.legs:
            self.leg_changed(leg)

    def feeders_of(self, departure: str) -> Collection[str]:
        """In no order."""
        return self._feeders_of.get(departure, ())

    def departures(self) -> Collection[str]:
        """All that have a feeder, in no order."""
        return self._feeders_of.keys()

    def rebooked_onto(self, departure: str) -> Collection[tuple[str, str]]:
        """Each feeder, with the flight that its passengers miss."""
        return self._rebooked_onto.get(departure, ())

    def booked(self, departure: str) -> Seats:
        """Its connecting passengers, without those who were rebooked on it."""
        return Seats(*self._booked.get(departure, (0, 0)))

    def leg_changed(self, leg: str) -> None:
        old, new = self.feeders.get(leg), self._legs.get(leg)
        if new and not (new.scheduled and (new.connections or new.rebookings or (new.local and new.is_cancelled))):
            new = None
        is_alike = old and new and old.connections is new.connections and old.rebookings is new.rebookings
        if old and new and is_alike and old.is_cancelled == new.is_cancelled:
            return
        if old:
            self._remove(leg, old)
        if new:
            self._add(leg, new)

    def _add(self, leg: str, facts: LegState) -> None:
        self.feeders[leg] = facts
        if facts.rebookings:
            self.with_rebookings.add(leg)
        for onward in onward_legs(facts):
            self._feeders_of[onward].add(leg)
        for onto, missed in _rebookings(facts):
            self._rebooked_onto[onto].add((leg, missed))
        self._count(facts, 1)

    def _remove(self, leg: str, facts: LegState) -> None:
        del self.feeders[leg]
        self.with_rebookings.discard(leg)
        self._count(facts, -1)
        for onto, missed in _rebookings(facts):
            self._rebooked_onto[onto].discard((leg, missed))
            if not self._rebooked_onto[onto]:
                del self._rebooked_onto[onto]
        for onward in onward_legs(facts):
            self._feeders_of[onward].discard(leg)
            if not self._feeders_of[onward]:
                del self._feeders_of[onward]
                self._booked.pop(onward, None)

    def _count(self, facts: LegState, sign: int) -> None:
        for line in () if facts.is_cancelled else value_of(facts.connections) or ():
            booked = self._booked[line.to]
            booked[0] += sign * line.economy
            booked[1] += sign * line.business
