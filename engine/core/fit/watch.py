"""The gravest warnings: no own flight, no connections, and traffic that cannot fit the airport."""

import zlib
from collections import Counter
from dataclasses import replace

from hubhold.engine.core.fit import wording
from hubhold.engine.core.fit.capacity import Resource, ResourceLoad, measure_loads
from hubhold.engine.core.retirement import KEPT_FOR
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import LegState, value_of
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.times import MINUTES_PER_DAY
from hubhold.schemas.warnings import FeedWarning

_HALF_DAY = MINUTES_PER_DAY // 2
_AHEAD = 2 * MINUTES_PER_DAY  # of the timetable, from the start of the present half day
_FEEDERS_WITHOUT_LISTS = 5  # a few arrivals may bring nobody who connects
_FEEDERS_SINCE_THE_LAST_LIST = 20


class FitWatch:
    """Looks at the state before each solve. It passes over the legs, and measures capacity only for a new timetable."""

    def __init__(self, config: HubConfig, state: HubState) -> None:
        self._config = config
        self._state = state
        self._airport = zlib.crc32(f"{config.carriers}{config.airport.model_dump_json()}".encode())
        self._measured: tuple[int, int, int] | None = None
        self.worst: dict[Resource, ResourceLoad] = {}  # since this object was made

    def look(self, now: int) -> list[FeedWarning]:
        """The warnings that do not stand yet. One that has ceased to be true is taken out of the state."""
        found = [*self._own_flights_and_connections(now), *self._overloads(now)]
        return [warning for warning in found if warning.code not in self._state.ledger.warnings]

    def _own_flights_and_connections(self, now: int) -> list[FeedWarning]:
        state, carriers = self._state, self._config.carriers
        if not state.progress.had_connections and any(map(_brings_connections, state.legs.values())):
            state.progress.had_connections = True
            self._withdraw(wording.NO_CONNECTIONS)
        own = ((leg, facts) for leg, facts in state.legs.items() if facts.scheduled and carrier_of(leg) in carriers)
        if (first := next(own, None)) is None:
            return [] if state.ledger.retired.own_flights else self._no_own_flight(now)
        self._withdraw(wording.NO_OWN_FLIGHT)
        recent = (facts for facts in state.legs.values() if facts.connections and facts.present_time >= now - KEPT_FOR)
        return [] if any(map(_brings_connections, recent)) else self._no_connections(dict([first, *own]), now)

    def _no_own_flight(self, now: int) -> list[FeedWarning]:
        """Not before a flight comes into the window, since the airline's own timetable may be sent last."""
        legs, end = self._state.legs, now + self._config.horizon.window
        if wording.NO_OWN_FLIGHT in self._state.ledger.warnings:
            return []
        if not any(0 < facts.present_time < end for facts in legs.values()):
            return []
        scheduled = Counter(carrier_of(leg) for leg, facts in legs.items() if facts.scheduled)
        return [wording.no_own_flight(self._config, scheduled, set(map(carrier_of, legs)))]

    def _no_connections(self, own: dict[str, LegState], now: int) -> list[FeedWarning]:
        hub, horizon = self._config.hub, self._config.horizon
        flying = {leg: facts for leg, facts in own.items() if not facts.is_cancelled and not value_of(facts.cargo)}
        arrivals = [facts for leg, facts in flying.items() if origin_of(leg) != hub]
        if self._state.progress.had_connections:
            # A timetable that runs on past the end of a log is not a feed that has lost its lists.
            recent = (facts for facts in arrivals if now - KEPT_FOR <= facts.present_time <= now)
            heard_of = [facts for facts in recent if facts.local or facts.estimate or facts.actuals]
            if len(heard_of) < _FEEDERS_SINCE_THE_LAST_LIST:
                return []
            return [wording.connections_stopped(self._config, min(facts.present_time for facts in heard_of))]
        # A handful of flights that all go the same way could have no connection.
        if len(arrivals) in (0, len(flying)) and len(flying) < _FEEDERS_WITHOUT_LISTS:
            return []
        times = sorted(facts.present_time for facts in arrivals or flying.values())
        have_come = sum(time <= now for time in times) >= _FEEDERS_WITHOUT_LISTS
        half_are_near = times[(len(times) - 1) // 2] <= now + horizon.fix + horizon.step
        return [wording.no_connections(self._config)] if have_come or half_are_near else []

    def _overloads(self, now: int) -> list[FeedWarning]:
        state, start = self._state, now // _HALF_DAY * _HALF_DAY
        if state.progress.overloaded_under not in (None, self._airport):
            state.progress.overloaded_under = None
            self._withdraw(*wording.OVERLOADS.values())
        end = start + _AHEAD
        times = [f.scheduled.value for f in state.legs.values() if f.scheduled and start <= f.scheduled.value < end]
        if (timetable := (start, len(times), sum(times))) == self._measured:
            return []
        self._measured = timetable
        loads = measure_loads(self._config, state, now, end)
        for load in loads:
            self.worst[load.resource] = max(self.worst.get(load.resource, load), load, key=lambda each: each.strain)
        warnings = [wording.overload(self._config, load) for load in loads if not load.fits]
        if warnings:
            state.progress.overloaded_under = self._airport
        return warnings

    def _withdraw(self, *codes: str) -> None:
        ledger = self._state.ledger
        if any(code in ledger.warnings for code in codes):
            self._state.put_ledger(replace(ledger, warnings=ledger.warnings.without(*codes)))


def _brings_connections(facts: LegState) -> bool:
    return any(line.economy or line.business for line in value_of(facts.connections) or ())
