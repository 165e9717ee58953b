"""The hub as it stands at one minute: each leg's window, stage and present times."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache, cached_property

from hubhold.engine.core.situation.bounds import Span, bounded, by_estimate, by_the_door, still_open
from hubhold.engine.core.situation.manifests import ManifestIndex
from hubhold.engine.core.situation.overdue import AwaitedReport, awaited_report
from hubhold.engine.core.situation.rotations import Rotations
from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.core.state.records import Fact, Fixed, LegState, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.window import RIGHTS, Bound, Flight, Group, Pace, Party, Seats
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.stations import kilometres
from hubhold.schemas.times import FOR_EVER, MICROS_PER_MINUTE, MINUTES_PER_DAY

_REBOOKED_WITHIN = 36 * 60
_AND_BEYOND = 2  # flights, for a destination that is not served daily


class Stage(Enum):
    OPEN = auto()
    FIXED = auto()
    OVERDUE = auto()  # a departure whose time has passed, and which has not been reported to have left
    FLOWN = auto()
    CANCELLED = auto()


@dataclass(slots=True)
class ManifestLine:
    """One line of a manifest, with its group under those `terms` of the onward flight."""

    seats: Seats
    bags: int = 0
    terms: object = None
    group: Group | None = None
    aboard: tuple[object, list[Group]] | None = None  # its parts once all are scanned, after what those rest on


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
    awaited: AwaitedReport | None = None  # with `react`, where the feed gives actual times
    # These two outlive the view, for as long as nothing changes that its connecting groups depend on.
    manifest_lines: dict[tuple[str, Pace], ManifestLine] = field(default_factory=dict)
    terms: object = None  # as an onward flight; compared by identity

    @property
    def to_come(self) -> bool:
        return self.stage is Stage.OPEN or self.stage is Stage.FIXED

    @property
    def overdue(self) -> bool:
        return bool(self.awaited and self.awaited.slip)


def _setting(state: ReadOnlyState, now: int) -> object:
    """What every view depends on."""
    return state.ledger.airport, state.ledger.milestones, state.progress.resumed, now // MINUTES_PER_DAY


def _route(facts: LegState) -> str | None:
    """Where it takes passengers."""
    return None if value_of(facts.cargo) else value_of(facts.destination)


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
        self._routes: dict[str, str | None] = {}  # as `_departures` has them
        self._wake_of = cache(config.wake_of)
        self._soonest: dict[str | None, int] = {}
        taxi_in = max([config.airport.taxi_in, *(rule.taxi_in or 0 for rule in config.airport.taxi)])
        self._lead = max(config.windows.arrival_advance + taxi_in, config.windows.departure_advance)
        self._spans: dict[str, tuple[int, int]] = {}  # by these minutes `views` passes over legs without a look
        self._carried: dict[str, tuple[object, dict[tuple[str, Pace], ManifestLine], object]] = {}
        for leg in state.legs:
            self._note_span(leg)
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
            view = self._work_out(leg, facts, facts.scheduled.value) if facts and facts.scheduled else None
            self._views[leg] = view and self._with_its_groups(view)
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
        self._note_span(leg)
        if "manifests" in self.__dict__:
            self.manifests.leg_changed(leg)
        facts = self.state.legs.get(leg)
        if self._routes.get(leg) != (facts and _route(facts)):
            self.__dict__.pop("_departures", None)

    @cached_property
    def manifests(self) -> ManifestIndex:
        return ManifestIndex(self.state)

    @property
    def fixed_before(self) -> int:
        """A flight that could move before this minute is fixed now, which is always before its door closes."""
        horizon, door = self.config.horizon, self.config.transfer.door
        return self.now + max(horizon.fix, horizon.step + door)

    def is_ordered(self, leg: str) -> bool:
        """Whether its gate time is ours to give."""
        config = self.config
        return config.control.runway or (origin_of(leg) == config.hub and carrier_of(leg) in config.carriers)

    def is_partner(self, leg: str) -> bool:
        partners = self.config.partners
        return partners is not None and origin_of(leg) == self.config.hub and carrier_of(leg) in partners.carriers

    def is_provisional(self, view: LegView) -> bool:
        """A departure for which it is too early to say who misses it."""
        return view.stage is Stage.OPEN and not (self.is_partner(view.flight.leg) and view.gate < self.fixed_before)

    def is_to_decide(self, view: LegView) -> bool:
        """It is fixed, or is about to be."""
        is_near = view.stage is Stage.OPEN and (view.first_movement < self.fixed_before or bool(view.flight.pinned_by))
        return view.stage is Stage.FIXED or (is_near and self.is_ordered(view.flight.leg))

    def views(self, before: int | None = None, since: int = 0) -> list[LegView]:
        """In order of name. It may leave out open legs whose earliest moment is not before `before`, and legs whose
        actual times are all before `since`."""
        end = FOR_EVER if before is None else before
        return list(self._known(sorted([leg for leg, (a, b) in self._spans.items() if a < end and b >= since])))

    def views_to_come(self, before: int) -> list[LegView]:
        """As `views`, without any that have an actual time."""
        return self.views(before, since=FOR_EVER)

    def departures_to(self, destination: str) -> list[str]:
        return self._departures[destination]

    def _note_span(self, leg: str) -> None:
        facts = self.state.legs.get(leg)
        if facts is None or not facts.scheduled:
            self._spans.pop(leg, None)
            self._carried.pop(leg, None)
        elif facts.actuals:
            self._spans[leg] = 0, max(fact.value for fact in facts.actuals.values())
        else:
            self._spans[leg] = 0 if facts.fixed or facts.pin else facts.expected - self._lead, FOR_EVER

    def _with_its_groups(self, view: LegView) -> LegView:
        """A leg's times change far more often than its manifest, or what its passengers' costs and MCTs rest on."""
        flight, facts, is_cancelled = view.flight, view.facts, view.stage is Stage.CANCELLED
        terminal, arrives = value_of(facts.terminal), view.gate if facts.actuals else flight.estimate
        as_feeder = (
            is_cancelled,
            terminal,
            facts.connections,
            is_cancelled and flight.local,
            self.airfield.mct(arrives, -1),
        )
        slack = value_of(facts.block), value_of(facts.expected_block)
        terms: object = is_cancelled, terminal, flight.scheduled, value_of(facts.destination), slack
        was_feeder, lines, old_terms = self._carried.get(flight.leg, (None, {}, None))
        lines, terms = lines if was_feeder == as_feeder else {}, old_terms if old_terms == terms else terms
        self._carried[flight.leg] = as_feeder, lines, terms
        return replace(view, manifest_lines=lines, terms=terms)

    def first_unfixed_movement(self) -> int | None:
        unfixed = sorted(
            (facts.expected, leg)
            for leg, (_, last) in self._spans.items()
            if last == FOR_EVER and not (facts := self.state.legs[leg]).fixed
        )
        best = None
        for estimate, leg in unfixed:
            if best is not None and estimate - self._lead >= best:
                break
            view = self.view(leg) if self.is_ordered(leg) or self.is_partner(leg) else None
            if view and view.stage is Stage.OPEN:
                best = view.first_movement if best is None else min(best, view.first_movement)
        return best

    def onward_flights(self, destination: str) -> list[LegView]:
        """Own and partners' passenger flights there that have yet to leave, soonest first."""
        views = [
            v
            for v in self._known(self._departures[destination])
            if v.to_come and (v.flight.own or self.is_partner(v.flight.leg))
        ]
        views.sort(key=lambda view: (view.gate, view.flight.leg))
        return views[: sum(view.gate < self.now + _REBOOKED_WITHIN for view in views) + _AND_BEYOND]

    def party(self, origin: str, last_leg: LegState, economy: int, business: int) -> Party:
        """Passengers on a journey, which may be through the hub. An unknown distance is in the middle band."""
        costs, hub, band, destination = self.config.costs, self.config.hub, None, value_of(last_leg.destination)
        if costs.eu261 and destination:
            stated = [costs.eu261.kilometres.get(end) for end in (origin, destination) if end != hub]
            distance = (stated[0] if len(stated) == 1 else None) or kilometres(origin, destination)
            if distance is None and all(stated):
                distance = sum(filter(None, stated))
            band = 1 if distance is None else next(i for i, (up_to, _, _) in enumerate(RIGHTS) if distance <= up_to)
        slack = costs.made_up_en_route
        if costs.estimated_slack and last_leg.block and last_leg.expected_block:
            slack = max(last_leg.block.value - last_leg.expected_block.value, 0)
        return Party(economy, business, band, 0 if destination == hub else slack)

    @cached_property
    def _departures(self) -> dict[str, list[str]]:
        legs = defaultdict(list)
        self._routes = {leg: _route(facts) for leg, facts in self.state.legs.items()}
        for leg, destination in self._routes.items():
            if destination:
                legs[destination].append(leg)
        return legs

    def _known(self, legs: list[str]) -> Iterator[LegView]:
        return (view for leg in legs if (view := self.view(leg)))

    def _work_out(self, leg: str, facts: LegState, scheduled: int, with_pin: bool = True) -> LegView:
        view = self._as_told(leg, facts, scheduled, with_pin)
        if view.stage is Stage.CANCELLED:
            return view
        scans = (
            scan.at for each in facts.boarded.values() for scan in each if scan.value.economy or scan.value.business
        )
        if view.flight.arrival and "in_block" not in facts.actuals and (first := min(scans, default=None)):
            # Its passengers are boarding other flights, so it is in.
            gate = min(view.gate, first // MICROS_PER_MINUTE)
            return replace(view, stage=Stage.FLOWN, gate=gate, runway=min(view.runway, gate), until=FOR_EVER)
        if view.flight.own and self.config.horizon.react and self.state.ledger.milestones:
            return self._arrival_awaited(view) if view.flight.arrival else self._departure_awaited(view)
        return view

    def _arrival_awaited(self, view: LegView) -> LegView:
        """It has not landed, or reached its bay, until the feed says so."""
        flight, facts, reported = view.flight, view.facts, self.state.ledger.milestones
        landed, estimate = facts.actuals.get("landed"), facts.estimate
        if "landed" in reported and not facts.actuals:
            awaited = awaited_report(view.runway, self.now)
            if awaited.slip:
                late = replace(facts, estimate=Fact(view.gate + awaited.slip, 0), asked_from=None)
                view = replace(self._as_told(flight.leg, late, flight.scheduled, is_to_come=True), facts=facts)
        elif "in_block" in reported and "in_block" not in facts.actuals:
            is_newer = landed and estimate and estimate.at >= landed.at and facts.expected > landed.value
            gate = facts.expected if is_newer else view.gate
            awaited = awaited_report(gate, self.now)
            view = view if view.to_come else replace(view, gate=gate + awaited.slip)
        else:
            return view
        return replace(view, awaited=awaited, until=min(view.until, awaited.until))

    def _departure_awaited(self, view: LegView) -> LegView:
        reported = self.state.ledger.milestones
        if view.stage is not Stage.FLOWN or view.facts.actuals or not {"off_block", "airborne"} & set(reported):
            return view
        awaited = awaited_report(view.gate if "off_block" in reported else view.runway, self.now)
        stage = Stage.OVERDUE if awaited.slip else Stage.FLOWN
        return replace(view, stage=stage, awaited=awaited, until=min(view.until, awaited.until))

    def _as_told(
        self, leg: str, facts: LegState, scheduled: int, with_pin: bool = True, is_to_come: bool = False
    ) -> LegView:
        """By its estimate and its standing word, as if a flight moved when its time came."""
        arrival, own = origin_of(leg) != self.config.hub, carrier_of(leg) in self.config.carriers
        aircraft_type, estimate, is_ordered = value_of(facts.aircraft_type), facts.expected, self.is_ordered(leg)
        span = still_open(self.config, facts, arrival, own, scheduled) if is_ordered else Span(estimate, estimate)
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
        fixed, local = facts.fixed if is_ordered else None, value_of(facts.local)
        is_held, is_own_departure = bool(fixed and fixed.waits_for), own and not arrival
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
            local=self.party(origin_of(leg), facts, local.economy, local.business) if local else Party(),
            wake=self._wake_of(aircraft_type),
            fixed_runway=fixed.runway_name if fixed else None,
            inbound=inbound.flight.leg if inbound else None,
            turnaround=turnaround,
            bounds=bounds,
            is_held=is_held,
            sooner_is_free=is_own_departure
            and self.config.horizon.react
            and (is_held or not self.config.control.runway),
        )
        pin, door = facts.standing_pin if is_ordered else None, self.config.transfer.door * is_own_departure
        if with_pin and pin and pin.time and earliest <= pin.time <= max(flight.deadline or pin.time, earliest):
            flight = replace(flight.pinned(pin.time, pin.by), first_feasible=max(first, pin.time))
        elif fixed and fixed.pinned_by:
            # The time was never the engine's word, so leaving it has no price.
            flight = replace(flight, fixed=None)
        if door and not flight.pinned_by:
            flight = by_the_door(flight, self.now + door)
        stage, gate, runway = self._stage(flight, facts, fixed, is_to_come)
        until = inbound.until if inbound else FOR_EVER
        if stage is Stage.OPEN or stage is Stage.FIXED:
            until = min(until, moment - door, *((fixed.gate, fixed.runway) if fixed else ()))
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

    def _stage(self, flight: Flight, facts: LegState, fixed: Fixed | None, is_to_come: bool) -> tuple[Stage, int, int]:
        gate = max(flight.estimate, flight.earliest)
        runway = self.airfield.runway_time(flight.arrival, flight.aircraft_type, gate)
        if facts.is_cancelled:
            return Stage.CANCELLED, gate, runway
        if facts.actuals:
            return Stage.FLOWN, *self._actual_times(flight, facts)
        if is_to_come:
            return Stage.FIXED if fixed else Stage.OPEN, gate, runway
        if fixed is None:
            gone = gate < facts.heard or self.missed_by_outage(min(gate, runway))
            gone |= min(gate, runway) < self.now and not self.is_ordered(flight.leg)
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
