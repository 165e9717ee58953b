"""The hub as it stands at one minute: a view of each leg, kept until it changes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from weakref import proxy

from hubhold.engine.core.situation.leg_times import work_out
from hubhold.engine.core.situation.manifests import ManifestIndex
from hubhold.engine.core.situation.rotations import Rotations
from hubhold.engine.core.situation.short_connections import ShortConnections
from hubhold.engine.core.situation.views import LegView, ManifestLines, Stage
from hubhold.engine.core.state.hub_state import ReadOnlyState
from hubhold.engine.core.state.records import LegState, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.window import RIGHTS, Party
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.stations import kilometres
from hubhold.schemas.times import FOR_EVER, MINUTES_PER_DAY

_REBOOKED_WITHIN = 36 * 60
_AND_BEYOND = 2  # flights, for a destination that is not served daily


def _setting(state: ReadOnlyState, now: int) -> object:
    """What every view depends on."""
    return state.ledger.airport, state.ledger.milestones, state.progress.resumed, now // MINUTES_PER_DAY


def _route(facts: LegState) -> str | None:
    """Where it takes passengers."""
    return None if value_of(facts.cargo) else value_of(facts.destination)


class _Views(dict[str, LegView | None]):
    """Works out a view that it lacks. One that it has costs no call of Python, and a step asks for very many."""

    def __init__(self, situation: "Situation") -> None:
        # Weak, so that a situation stops watching the state as soon as it is dropped.
        self._situation: Situation = proxy(situation)

    def __missing__(self, leg: str) -> LegView | None:
        view = self[leg] = self._situation._new_view(leg)
        return view


class Situation:
    """Reads the state and never changes it. A leg is worked out when first asked for, and kept until it changes."""

    counts_on_orders = True

    def __init__(self, config: HubConfig, state: ReadOnlyState, now: int) -> None:
        self.config = config
        self.state = state
        self.now = now
        self._setting = _setting(state, now)
        self.airfield = Airfield(config, [change.event for change in state.ledger.airport], now)
        self.rotations = Rotations(config, state)
        self.usual_mcts: dict[tuple[str | None, ...], int] = {}
        self._views = _Views(self)
        self.view: Callable[[str], LegView | None] = self._views.__getitem__  # None until the leg is scheduled
        self._goes_on_as: dict[str, str] = {}  # for an arrival, the departure whose view last rested on it
        self.short_connections = ShortConnections()
        self.with_escorts: set[str] = set()  # feeders
        self._routes: dict[str, str | None] = {}  # as `_departures` has them
        self.wake_of = cache(config.wake_of)
        self.soonest_in_block: dict[str | None, int] = {}
        taxi_in = max([config.airport.taxi_in, *(rule.taxi_in or 0 for rule in config.airport.taxi)])
        self.lead = max(config.windows.arrival_advance + taxi_in, config.windows.departure_advance)
        self._spans: dict[str, tuple[int, int]] = {}  # by these minutes `views` passes over legs without a look
        self._carried: dict[str, tuple[object, ManifestLines, object]] = {}
        self._by_the_feed: Situation | None = None
        for leg in state.legs:
            self._note_span(leg)
        state.watch(self)

    def __reduce__(self) -> tuple[type["Situation"], tuple[object, ...]]:
        """A copy has to watch the copy of the state."""
        return type(self), (self.config, self.state, self.now)

    def at(self, now: int) -> "Situation":
        """The situation at a later minute, which is this one again unless the airport has changed."""
        if self._setting != _setting(self.state, now):
            return type(self)(self.config, self.state, now)
        self.now = now
        self.soonest_in_block.clear()
        for leg in [leg for leg, view in self._views.items() if view is None or view.until < now]:
            del self._views[leg]
        return self

    def as_it_happens(self) -> "Situation":
        """The one to count costs and tell passengers by. It is this one, except in a shadow trial."""
        if not (self.config.control.shadow and self.counts_on_orders):
            return self
        self._by_the_feed = (self._by_the_feed or FeedSituation(self.config, self.state, self.now)).at(self.now)
        return self._by_the_feed

    def unpinned(self, leg: str) -> LegView | None:
        view = self.view(leg)
        return work_out(self, leg, view.facts, view.flight.scheduled, False) if view and view.flight.pinned_by else view

    def missed_by_outage(self, minute: int) -> bool:
        return minute < (self.state.progress.resumed or 0)

    def leg_changed(self, leg: str) -> None:
        """The state calls this."""
        for name in (leg, self._goes_on_as.pop(leg, leg), *self.rotations.leg_changed(leg)):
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
        horizon, door, approval = self.config.horizon, self.config.transfer.door, self.config.approval
        return self.now + max(horizon.fix, horizon.step + door + approval.notice * approval.required)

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
        return list(self._known(sorted([leg for leg, (a, b) in self._spans.items() if b >= since and a < end])))

    def views_to_come(self, before: int) -> list[LegView]:
        """As `views`, without any that have an actual time."""
        return self.views(before, since=FOR_EVER)

    def departures_to(self, destination: str) -> list[str]:
        return self._departures[destination]

    def _note_span(self, leg: str) -> None:
        facts = self.state.legs.get(leg)
        if facts and facts.escorts:
            self.with_escorts.add(leg)
        else:
            self.with_escorts.discard(leg)
        if facts is None or not facts.scheduled:
            self._spans.pop(leg, None)
            self._carried.pop(leg, None)
        elif facts.actuals:
            self._spans[leg] = 0, max(fact.value for fact in facts.actuals.values())
        else:
            self._spans[leg] = 0 if facts.fixed or facts.pin else facts.expected - self.lead, FOR_EVER

    def _new_view(self, leg: str) -> LegView | None:
        facts = self.state.legs.get(leg)
        if facts is None or not facts.scheduled:
            return None
        view = work_out(self, leg, facts, facts.scheduled.value)
        if view.flight.inbound:
            self._goes_on_as[view.flight.inbound] = leg
        return self._with_its_groups(view)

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
        was_feeder, lines, old_terms = self._carried.get(flight.leg, (None, ManifestLines(), None))
        lines, terms = lines if was_feeder == as_feeder else ManifestLines(), old_terms if old_terms == terms else terms
        self._carried[flight.leg] = as_feeder, lines, terms
        times = view.gate, view.runway, view.first_movement, view.until
        return LegView(flight, facts, view.stage, *times, view.awaited, lines, terms)

    def first_unfixed_movement(self) -> int | None:
        unfixed = sorted(
            (facts.expected, leg)
            for leg, (_, last) in self._spans.items()
            if last == FOR_EVER and not (facts := self.state.legs[leg]).fixed
        )
        best = None
        for estimate, leg in unfixed:
            if best is not None and estimate - self.lead >= best:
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
        return filter(None, map(self.view, legs))


class FeedSituation(Situation):
    """The hub by the feed alone: no flight has an order or a pin, and nobody is escorted or rebooked."""

    counts_on_orders = False

    def is_ordered(self, leg: str) -> bool:
        return False

    def is_provisional(self, view: LegView) -> bool:
        return view.to_come
