"""The order in which each aircraft flies its legs, from tails, or without them from through flights."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from hubhold.engine.core.situation.through import ThroughFlights
from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.core.state.records import LegState, value_of
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import origin_of
from hubhold.schemas.stations import kilometres, usual_block

_FASTEST = 16  # kilometres a minute
_FOLLOWED = 4  # legs down the line; a delay rarely outlives two round trips


class _Leg(NamedTuple):
    scheduled: int
    departs: bool
    name: str
    station: str  # the other end
    facts: LegState


def _footing(facts: LegState | None) -> object:
    """What other legs of its aircraft read of a leg, apart from the times that put them in order."""
    if facts is None:
        return None
    plan = facts.scheduled, facts.destination, facts.tail, facts.aircraft_type, facts.block
    return plan, facts.limits, facts.is_cancelled


class Rotations:
    def __init__(self, config: HubConfig, state: ReadOnlyState) -> None:
        self._config = config
        self._names: dict[str, list[str]] = defaultdict(list)
        self._legs = state.legs
        self._orders: dict[str, list[_Leg]] = {}
        self._tails: dict[str, str] = {}
        self._noted = dict(state.legs)  # each leg as it was when last heard of
        self._following: dict[str, list[tuple[str, int]]] = {}
        self._through = ThroughFlights(config.hub, state)
        for name in state.legs:
            self._note(name)

    def leg_changed(self, leg: str) -> list[str]:
        """Returns the departures whose place in a rotation may be new. Most news of a leg leaves them all alone."""
        old, new = self._noted.pop(leg, None), self._legs.get(leg)
        if new:
            self._noted[leg] = new
        if old and new and _footing(old) == _footing(new) and self._keeps_its_order(leg, old, new):
            return []
        namesakes = self._through.namesakes([leg])
        legs = self._note(leg)
        namesakes |= self._through.namesakes([leg, *legs])
        tails = {self._tails[name] for name in namesakes if name in self._tails}
        names = [leg, *legs, *namesakes, *(name for tail in tails for name in self._names[tail])]
        for name in names:
            self._following.pop(name, None)
        return [name for name in names if origin_of(name) == self._config.hub]

    def _keeps_its_order(self, leg: str, old: LegState, new: LegState) -> bool:
        if leg not in self._tails or (old.actuals is new.actuals and old.estimate is new.estimate):
            return True
        # An order that was never worked out is one that nothing rests on.
        before = self._orders.pop(self._tails[leg], None)
        return before is None or [each.name for each in before] == [each.name for each in self._order(leg)]

    def _note(self, leg: str) -> list[str]:
        if self._config.rules.rotations:
            self._through.note(leg)
        facts, old = self._legs.get(leg), self._tails.pop(leg, None)
        if old:
            self._names[old].remove(leg)
        if self._config.rules.rotations and facts and facts.tail and facts.scheduled and same_tail(facts.tail.value):
            self._tails[leg] = same_tail(facts.tail.value)
            self._names[self._tails[leg]].append(leg)
        tails = [tail for tail in (old, self._tails.get(leg)) if tail]
        for tail in tails:
            self._orders.pop(tail, None)
        return [name for tail in tails for name in self._names[tail]]

    def inbound(self, departure: str) -> str | None:
        """The arrival that brings its aircraft, if the aircraft's last leg is known to be one."""
        if arrival := self._inbound_by_tail(departure):
            return arrival
        arrival = self._inbound_by_number(departure)
        return arrival if arrival and not self._legs[arrival].is_cancelled else None

    def _inbound_by_tail(self, departure: str) -> str | None:
        before = next((a for a, b in pairwise(self._order(departure)) if b.name == departure), None)
        return before.name if before and not before.departs else None

    def _inbound_by_number(self, departure: str) -> str | None:
        """One flight number through the hub is one aircraft, unless tails or aircraft types say otherwise."""
        arrival = self._through.other_leg(departure)
        if arrival is None or (arrival in self._tails and departure in self._tails):
            return None
        types = {value_of(self._legs[leg].aircraft_type) for leg in (arrival, departure)} - {None}
        is_taken = any(a.name == arrival and b.departs for a, b in pairwise(self._order(arrival)))
        return None if len(types) > 1 or is_taken else arrival

    def cancelled_inbound(self, departure: str) -> str | None:
        """The arrival that was to bring its aircraft, if that will not come and the aircraft is not here otherwise."""
        if self.inbound(departure):
            return None
        if departure not in self._tails:
            return self._inbound_by_number(departure)
        earlier = takewhile(
            lambda leg: leg.name != departure, sorted(map(self._leg, self._names[self._tails[departure]]))
        )
        missing, is_here = None, None
        for leg in earlier:
            if not leg.facts.is_cancelled:
                missing, is_here = None, not leg.departs
            elif is_here is None and leg.departs:
                is_here = True  # the whole round trip is off, so the aircraft has not left
            elif not is_here and not leg.departs:
                missing, is_here = leg.name, False
        return missing

    def turnaround(self, departure: LegState, arrival: LegState) -> int:
        return self._config.turnaround_of(value_of(departure.aircraft_type) or value_of(arrival.aircraft_type))

    def following(self, departure: str) -> Sequence[tuple[str, int]]:
        """The aircraft's next legs at the hub, each with the least minutes by which it can follow this one."""
        if departure not in self._following:
            self._following[departure] = list(self._next_legs(departure))
        return self._following[departure]

    def _next_legs(self, departure: str) -> Iterator[tuple[str, int]]:
        order, lag = self._order(departure), 0
        start = next((index for index, leg in enumerate(order) if leg.name == departure), len(order))
        legs = order[start : start + _FOLLOWED + 1]
        if 0 < len(legs) <= _FOLLOWED and not legs[-1].departs:
            onward = self._through.other_leg(legs[-1].name)
            if onward and self.inbound(onward) == legs[-1].name and not self._legs[onward].is_cancelled:
                legs.append(self._leg(onward))
        for before, leg in pairwise(legs):
            if before.departs == leg.departs:
                return
            least = self.turnaround(leg.facts, before.facts) if leg.departs else self._round_trip(before, leg)
            if least is None:
                return
            # The timetable can be flown, so a guess that says otherwise is too long.
            lag += least if leg.departs else min(least, leg.scheduled - before.scheduled)
            yield leg.name, lag

    def _round_trip(self, out: _Leg, back: _Leg) -> int | None:
        hub, turnaround = self._config.hub, self.turnaround(out.facts, back.facts)
        blocks = [value_of(leg.facts.block) or usual_block(hub, leg.station) for leg in (out, back)]
        if out.station != back.station:
            blocks.append(usual_block(out.station, back.station))
        return None if None in blocks else sum(filter(None, blocks)) + turnaround * (len(blocks) - 1)

    def _order(self, leg: str) -> list[_Leg]:
        tail = self._tails.get(leg, "")
        if tail not in self._orders:
            legs = sorted(self._leg(name) for name in self._names.get(tail, ()) if not self._legs[name].is_cancelled)
            # A swap shows as two departures or arrivals in a row by the timetable, and not by the present times.
            order = legs
            if _repeats(legs):
                order = min(legs, sorted(legs, key=lambda each: each.facts.present_time), key=_repeats)
            for index in range(len(order) - 1):
                is_away = index == 0 or order[index - 1].departs
                if is_away and self._must_wait_for(order[index], order[index + 1]):
                    order[index], order[index + 1] = order[index + 1], order[index]
            self._orders[tail] = order
        return self._orders[tail]

    def _must_wait_for(self, departure: _Leg, arrival: _Leg) -> bool:
        """The arrival is due so soon after the departure that it cannot be its return."""
        if not departure.departs or arrival.departs or departure.facts.actuals:
            return False
        distance = sum(kilometres(self._config.hub, leg.station) or 0 for leg in (departure, arrival))
        quickest = max(distance / _FASTEST, self.turnaround(departure.facts, arrival.facts))
        return arrival.scheduled - departure.scheduled <= min(quickest, self._config.windows.max_hold)

    def _leg(self, name: str) -> _Leg:
        facts, origin = self._legs[name], origin_of(name)
        departs = origin == self._config.hub
        station = (value_of(facts.destination) or "") if departs else origin
        return _Leg(value_of(facts.scheduled) or 0, departs, name, station, facts)


def _repeats(order: list[_Leg]) -> int:
    return sum(a.departs == b.departs for a, b in pairwise(order))
