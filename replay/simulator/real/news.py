"""Arrivals' estimates as the real world changes them. They rest only on what has been heard."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta

from hubhold.engine.core.situation.rotations import Rotations
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Pending, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.replaying.simulator.news import SimulatedFeed
from hubhold.replaying.simulator.policies.policy import Order
from hubhold.replaying.simulator.real.knock_on import return_of
from hubhold.replaying.simulator.truth import Truth, block_of, gain_within
from hubhold.replaying.simulator.world import Beliefs
from hubhold.schemas.events import Actual, Cancel, Estimate, Event, Schedule
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.times import from_minute, to_minute


class RealFeed(SimulatedFeed):
    """An estimate is the log's, plus the delay that the aircraft took with it from the hub, less what it is to gain.

    The aircraft's return is the one that the timetable has at the time, so no later swap or cancellation shows.
    """

    def __init__(self, log: Iterable[Event], truth: Truth, beliefs: Beliefs) -> None:
        super().__init__(log, truth, beliefs)
        self._logged = HubState()
        self._rotations = Rotations(truth.window.config, self._logged)
        self._airfield = Airfield(truth.config)  # with the usual taxi times
        self._left_late: dict[str, int] = {}  # off-block times, of departures whose return may be still to come
        self._passed_on: dict[str, int] = {}  # minutes, by return
        self._landed: set[str] = set()
        self._closing: dict[int, list[str]] = defaultdict(list)  # own departures, by when their doors could close
        for flight in truth.window.flights:
            if flight.own and not flight.arrival:
                self._closing[truth.ready(flight.leg) - truth.config.transfer.door].append(flight.leg)
        self._ready: set[str] = set()

    def until(self, now: int) -> Iterator[Event]:
        changed = set[str]()
        for at, event in self._due(now):
            if isinstance(event, Estimate) and event.leg in self._ready:
                event = event.model_copy(update={"time": from_minute(self._truth.ready(event.leg))})
            if isinstance(event, Estimate) and not event.departs:
                if at == event.at and (late := self._passed_on.get(event.leg)):
                    # The whole flight is so much later, and so is each thing that is learnt on its way.
                    self._send(at + timedelta(minutes=late), event)
                    continue
                self._note(event)
                if at != event.at or self._shift(event.leg):
                    event = event.model_copy(update={"at": at, "time": from_minute(self._expected(event.leg))})
            elif isinstance(event, Schedule | Cancel | Estimate):
                self._note(event)
                changed.update(() if isinstance(event, Estimate) else [event.leg])
            elif isinstance(event, Actual) and self._note_actual(event):
                changed.add(event.leg)
            yield self._beliefs.as_heard(event)
        yield from self._from_the_gates(now)
        if changed:
            # A new timetable time voids the last estimate, so that is said again.
            for leg in sorted(self._pass_on() | set(filter(self._shift, changed))):
                if self._is_on_its_way(leg):
                    yield self._beliefs.as_heard(self._estimate(now, leg, self._expected(leg)))

    def answers(self, now: int, orders: Mapping[str, Order], gained: Mapping[str, int]) -> Iterator[Event]:
        """A crew goes by its estimate. What it truly gains depends on a landing time that it does not know yet."""
        config = self._truth.config
        for leg, order in orders.items():
            said = self._gains.get(leg, 0)
            if order.estimate - order.gate > said and carrier_of(leg) in config.carriers and self._is_on_its_way(leg):
                facts = self._logged.legs[leg]
                lands = self._airfield.runway_time(True, value_of(facts.aircraft_type), self._expected(leg) + said)
                most = gain_within(config, lands - now, block_of(leg, facts, config))
                if (gain := min(order.estimate - order.gate, config.windows.arrival_advance, most)) > said:
                    self._gains[leg] = gain
                    yield self._beliefs.as_heard(self._estimate(now, leg, self._expected(leg)))

    def _from_the_gates(self, now: int) -> Iterator[Estimate]:
        """A gate knows when it could close the door, whatever the last estimate said."""
        for leg in self._closing.pop(now, ()):
            self._ready.add(leg)
            facts, ready = self._logged.legs.get(leg), self._truth.ready(leg)
            if facts and facts.scheduled and facts.expected != ready:
                self._note(estimate := self._estimate(now, leg, ready))
                yield estimate

    def _note(self, event: Schedule | Cancel | Estimate) -> None:
        apply_event(self._logged, Pending(event, due=0))
        self._rotations.leg_changed(event.leg)

    def _note_actual(self, actual: Actual) -> bool:
        """Says whether a departure has left later than the log has it."""
        if not actual.departs:
            self._landed.add(actual.leg)
        elif actual.milestone == "off_block" and to_minute(actual.time) > self._truth.ready(actual.leg):
            self._left_late[actual.leg] = to_minute(actual.time)
            return True
        return False

    def _pass_on(self) -> set[str]:
        """Returns the arrivals whose delay is new."""
        before, self._passed_on = self._passed_on, {}
        for leg, off_block in list(self._left_late.items()):
            back = return_of(leg, self._truth.ready(leg), self._rotations, self._logged.legs, self._truth.config)
            if back and back.leg in self._landed:
                del self._left_late[leg]
            elif back and back.delay(off_block):
                self._passed_on[back.leg] = back.delay(off_block)
        return {leg for leg, _ in before.items() ^ self._passed_on.items()}

    def _is_on_its_way(self, leg: str) -> bool:
        facts = self._logged.legs.get(leg)
        if facts is None or not facts.scheduled or facts.is_cancelled:
            return False
        return origin_of(leg) != self._truth.config.hub and leg not in self._landed

    def _shift(self, leg: str) -> int:
        return self._passed_on.get(leg, 0) - self._gains.get(leg, 0)

    def _expected(self, leg: str) -> int:
        return self._logged.legs[leg].expected + self._shift(leg)
