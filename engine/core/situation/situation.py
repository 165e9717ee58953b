"""The hub as it stands at one minute: each leg's window, stage and present times."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache, cached_property

from hubhold.engine.core.situation.bounds import Span, bounded, by_estimate, still_open
from hubhold.engine.core.situation.rotations import Rotations
from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.core.state.records import LegState, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.window import RIGHTS, Bound, Flight, Group, Party, Seats
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.stations import kilometres
from hubhold.schemas.times import FOR_EVER, MINUTES_PER_DAY

_REBOOKED_WITHIN = 36 * 60
_AND_BEYOND = 2  # flights, for a destination that is not served daily


class Stage(Enum):
    OPEN = auto()
    FIXED = auto()
    FLOWN = auto()
    CANCELLED = auto()


@dataclass(slots=True)
class ManifestLine:
    """One line of a manifest, with its group as of the last view of the onward flight."""

    seats: Seats
    onward: "LegView | None" = None
    group: Group | None = None


@dataclass(frozen=True, slots=True, eq=False)
class LegView:
    """One scheduled leg. Its times are the actual ones, else the fixed ones, else by its estimate."""

    flight: Flight
    facts: LegState
    stage: Stage
    gate: int
    runway: int
    first_movement: int  # the first landing or off-block time that its window allows
    until: int  # the last minute at which it is still right, if nothing new is heard
    manifest_lines: dict[tuple[str, int | None], ManifestLine] = field(
        default_factory=dict
    )  # worked out from it, and dropped with it

    @property
    def to_come(self) -> bool:
        return self.stage is Stage.OPEN or self.stage is Stage.FIXED


def _setting(state: ReadOnlyState, now: int) -> object:
    """What every view depends on."""
    return state.ledger.airport, state.progress.resumed, now // MINUTES_PER_DAY


class Situation:
    """Reads the state and never changes it. A leg is worked out when first asked for, and kept until it changes."""

    def __init__(self, config: HubConfig, state: ReadOnlyState, now: int) -> None:
        self.config = config
        self.state = state
        self.now = now
        self._setting = _setting(state, now)
        self.airfield = Airfield(config, [change.event for change in state.ledger.airport], now)
        self.rotations = Rotations(config, state)
        self.usual_mcts: dict[tuple[str | None, ...], int] = {}
        self._views: dict[str, LegView | None] = {}
        self._wake_of = cache(config.wake_of)
        self._soonest: dict[str | None, int] = {}
        taxi_in = max([config.airport.taxi_in, *(rule.taxi_in or 0 for rule in config.airport.taxi)])
        self._lead = max(config.windows.arrival_advance + taxi_in, config.windows.departure_advance)
        state.watch(self)

    def __reduce__(self) -> tuple[type["Situation"], tuple[object, ...]]:
        """A copy has to watch the copy of the state."""
        return Situation, (self.config, self.state, self.now)

    def at(self, now: int) -> "Situation":
        """The situation at a later minute, which is this one again unless the airport has changed."""
        if self._setting != _setting(self.state, now):
            return Situation(self.config, self.state, now)
        self.now = now
        self._soonest.clear()
        self._views = {leg: view for leg, view in self._views.items() if view and view.until >= now}
        return self

    def view(self, leg: str) -> LegView | None:
        """None until the leg is scheduled."""
        try:
            return self._views[leg]
        except KeyError:
            facts = self.state.legs.get(leg)
            self._views[leg] = self._work_out(leg, facts, facts.scheduled.value) if facts and facts.scheduled else None
            return self._views[leg]

    def unpinned(self, leg: str) -> LegView | None:
        view = self.view(leg)
        return self._work_out(leg, view.facts, view.flight.scheduled, False) if view and view.flight.pinned_by else view

    def missed_by_outage(self, minute: int) -> bool:
        return minute < (self.state.progress.resumed or 0)

    def leg_changed(self, leg: str) -> None:
        """The state calls this."""
        for name in (leg, *self.rotations.leg_changed(leg)):
            self._views.pop(name, None)
        self.__dict__.pop("_departures", None)

    def views(self, before: int | None = None) -> list[LegView]:
        """In order of name. With `before`, it may leave out open legs whose earliest moment is not before that."""
        names = [
            leg
            for leg, facts in self.state.legs.items()
            if facts.scheduled
            and (before is None or facts.fixed or facts.actuals or facts.pin or facts.expected - self._lead < before)
        ]
        return list(self._known(sorted(names)))

    def first_unfixed_movement(self) -> int | None:
        unfixed = sorted(
            (facts.expected, leg)
            for leg, facts in self.state.legs.items()
            if facts.scheduled and not facts.fixed and not facts.actuals
        )
        best = None
        for estimate, leg in unfixed:
            if best is not None and estimate - self._lead >= best:
                break
            view = self.view(leg)
            if view and view.stage is Stage.OPEN:
                best = view.first_movement if best is None else min(best, view.first_movement)
        return best

    def onward_flights(self, destination: str) -> list[LegView]:
        """Own passenger flights there that have yet to leave, soonest first."""
        views = [view for view in self._known(self._departures[destination]) if view.to_come and view.flight.own]
        views.sort(key=lambda view: (view.gate, view.flight.leg))
        return views[: sum(view.gate < self.now + _REBOOKED_WITHIN for view in views) + _AND_BEYOND]

    def party(self, origin: str, destination: str | None, economy: int, business: int) -> Party:
        """Passengers on a journey, which may be through the hub. An unknown distance is in the middle band."""
        costs, hub, band = self.config.costs, self.config.hub, None
        if costs.eu261 and destination:
            stated = [costs.eu261.kilometres.get(end) for end in (origin, destination) if end != hub]
            distance = (stated[0] if len(stated) == 1 else None) or kilometres(origin, destination)
            if distance is None and all(stated):
                distance = sum(filter(None, stated))
            band = 1 if distance is None else next(i for i, (up_to, _, _) in enumerate(RIGHTS) if distance <= up_to)
        return Party(economy, business, band, 0 if destination == hub else costs.made_up_en_route)

    @cached_property
    def _departures(self) -> dict[str, list[str]]:
        legs = defaultdict(list)
        for leg, facts in self.state.legs.items():
            if facts.destination and not value_of(facts.cargo):
                legs[facts.destination.value].append(leg)
        return legs

    def _known(self, legs: list[str]) -> Iterator[LegView]:
        return (view for leg in legs if (view := self.view(leg)))

    def _work_out(self, leg: str, facts: LegState, scheduled: int, with_pin: bool = True) -> LegView:
        arrival, own = origin_of(leg) != self.config.hub, carrier_of(leg) in self.config.carriers
        aircraft_type, estimate = value_of(facts.aircraft_type), facts.expected
        span = still_open(self.config, facts, arrival, own, scheduled)
        inbound, turnaround = None, 0
        if not arrival and (inbound := self.view(self.rotations.inbound(leg) or "")):
            turnaround = self.rotations.turnaround(facts, inbound.facts)
            came = inbound.flight
            soonest, usual, last = (inbound.gate,) * 3
            if inbound.to_come:
                soonest, usual, last = (
                    came.first_feasible,
                    max(came.estimate, came.earliest),
                    max(came.first_feasible, came.latest_without_breach),
                )
            latest = span.latest
            if usual + turnaround > estimate:
                estimate = usual + turnaround
                latest = by_estimate(self.config, arrival, own, scheduled, estimate).latest
            span = Span(max(span.earliest, soonest + turnaround), max(latest, last + turnaround))
        (earliest, latest), bounds = bounded(self.config, self.airfield, facts, arrival, own, span)
        if not arrival and facts.tail and (passed_on := tuple(self._limits_down_the_line(leg, earliest))):
            bounds += passed_on
            latest = min(latest, *(bound.latest or latest for bound in passed_on))
        moment, first = earliest, max(earliest, self.now)
        if arrival:
            moment = int(self.airfield.runway_times(True, aircraft_type, earliest, latest).min())
            first = max(earliest, self._first_in_block(aircraft_type))
            while self.airfield.runway_time(True, aircraft_type, first) < self.now:
                first += 1
        fixed, local = facts.fixed, value_of(facts.local)
        flight = Flight(
            leg,
            arrival,
            own,
            aircraft_type,
            scheduled,
            estimate,
            earliest,
            latest,
            first,
            # A wait past the window that was already decided stands, unless the window has since shrunk.
            latest_without_breach=max(latest, fixed.gate) if fixed and latest >= fixed.latest else latest,
            fixed=fixed.gate if fixed else None,
            local=self.party(origin_of(leg), value_of(facts.destination), local.economy, local.business)
            if local
            else Party(),
            wake=self._wake_of(aircraft_type),
            fixed_runway=fixed.runway_name if fixed else None,
            inbound=inbound.flight.leg if inbound else None,
            turnaround=turnaround,
            bounds=bounds,
        )
        pin = facts.standing_pin
        if with_pin and pin and pin.time and earliest <= pin.time <= max(flight.deadline or pin.time, earliest):
            flight = replace(flight.pinned(pin.time, pin.by), first_feasible=max(first, pin.time))
        elif fixed and fixed.pinned_by:
            # The time was never the engine's word, so leaving it has no price.
            flight = replace(flight, fixed=None)
        stage, gate, runway = self._stage(flight, facts)
        until = inbound.until if inbound else FOR_EVER
        if stage is Stage.OPEN or stage is Stage.FIXED:
            until = min(until, moment, *((fixed.gate, fixed.runway) if fixed else ()))
        return LegView(flight, facts, stage, gate, runway, moment, until)

    def _limits_down_the_line(self, leg: str, earliest: int) -> Iterator[Bound]:
        """No hold may take the aircraft's next legs past their limits. If it is too late already, it is not held."""
        for later, lag in self.rotations.following(leg):
            for cause, fact in sorted(self.state.legs[later].limits.items()):
                if fact.value[1] is not None:
                    yield Bound(cause, None, max(fact.value[1] - lag, earliest))

    def _first_in_block(self, aircraft_type: str | None) -> int:
        """The first gate time whose landing is still to come."""
        if aircraft_type not in self._soonest:
            landings = self.airfield.runway_times(True, aircraft_type, self.now, self.now + self._lead)
            self._soonest[aircraft_type] = self.now + int((landings >= self.now).argmax())
        return self._soonest[aircraft_type]

    def _stage(self, flight: Flight, facts: LegState) -> tuple[Stage, int, int]:
        gate = max(flight.estimate, flight.earliest)
        runway = self.airfield.runway_time(flight.arrival, flight.aircraft_type, gate)
        fixed = facts.fixed
        if facts.is_cancelled:
            return Stage.CANCELLED, gate, runway
        if facts.actuals:
            return Stage.FLOWN, *self._actual_times(flight, facts)
        if fixed is None:
            gone = gate < facts.heard or self.missed_by_outage(min(gate, runway))
            return Stage.FLOWN if gone else Stage.OPEN, gate, runway

        moves_at = min(fixed.gate, fixed.runway)
        if moves_at >= self.now:
            return Stage.FIXED, fixed.gate, fixed.runway
        ruled_out = fixed.gate < flight.earliest
        if min(gate, runway) < self.now:
            return (Stage.FLOWN, gate, runway) if ruled_out else (Stage.FLOWN, fixed.gate, fixed.runway)
        if ruled_out or (facts.expected != fixed.estimate and facts.heard > fixed.gate):
            return Stage.FIXED, gate, runway
        return Stage.FLOWN, fixed.gate, fixed.runway

    def _actual_times(self, flight: Flight, facts: LegState) -> tuple[int, int]:
        """Gate and runway time. While only one is known, the other lies a taxi time from it."""
        gate = facts.actuals.get("in_block" if flight.arrival else "off_block")
        runway = facts.actuals.get("landed" if flight.arrival else "airborne")
        if gate and runway:
            return gate.value, runway.value
        known = next(iter(facts.actuals.values())).value
        derived = self.airfield.runway_time(flight.arrival, flight.aircraft_type, known)
        return (known, derived) if gate else (2 * known - derived, known)
