"""The steps between those of the grid: when they fall, and which flights they look at."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from hubhold.engine.core.planning.escorts import standing_orders
from hubhold.engine.core.situation.manifests import onward_legs
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import LegState, value_of
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.events import Actual, Boarded, Estimate, Event, Manifest, Schedule
from hubhold.schemas.times import to_minute

LAST_MINUTES = 2  # before its door closes, in which a held flight is looked at each minute
_FAR_OFF = 120  # minutes


@dataclass
class News:
    """What a step has heard."""

    is_wide: bool = False  # it could matter to any flight, as a closure, a cancellation or a swap can
    legs: set[str] = field(default_factory=set)  # those with a new time or manifest
    onward: set[str] = field(default_factory=set)  # the departures that their passengers were or are booked on
    scanned: set[str] = field(default_factory=set)  # departures with new scans
    tails: set[str] = field(default_factory=set)  # aircraft that were given a far-off leg, or taken off one

    def __bool__(self) -> bool:
        return bool(self.is_wide or self.legs or self.scanned)

    def add(self, event: Event, *before_and_after: LegState | None) -> None:
        if isinstance(event, Boarded):
            self.scanned.add(event.leg)
        elif isinstance(event, Estimate | Actual | Manifest):
            self.legs.add(event.leg)
            self.onward.update(*(onward_legs(facts) for facts in before_and_after if facts))
        elif isinstance(event, Schedule) and _changes_only_a_later_aircraft(event, *before_and_after):
            self.legs.add(event.leg)
            self.tails.update(same_tail(facts.tail.value) for facts in before_and_after if facts and facts.tail)
        else:
            self.is_wide = True


def _changes_only_a_later_aircraft(event: Schedule, before: LegState | None, after: LegState | None) -> bool:
    """A large hub assigns one nearly every minute."""
    if not (before and before.scheduled and after) or after.expected - to_minute(event.at) < _FAR_OFF:
        return False
    kept = "scheduled", "destination", "status", "cargo", "terminal"
    return all(value_of(getattr(before, name)) == value_of(getattr(after, name)) for name in kept)


def is_on_the_grid(situation: Situation) -> bool:
    """The first step in each period of the grid plans everything."""
    horizon, last = situation.config.horizon, situation.state.progress.stepped
    return not horizon.react or last is None or situation.now // horizon.step > last // horizon.step


def concerned(situation: Situation, news: News) -> dict[str, LegView]:
    """The flights, fixed or about to be, whose word the news or the passing of time could change."""
    now, last, door = situation.now, situation.state.progress.stepped or 0, situation.config.transfer.door

    def is_concerned(view: LegView) -> bool:
        flight = view.flight
        if view.stage is Stage.FIXED and not flight.could_stand and not flight.pinned_by:
            return True
        if flight.first_feasible == flight.latest_without_breach == flight.fixed:
            return False
        if flight.leg in news.legs or flight.leg in news.onward or flight.inbound in news.legs:
            return True
        if view.facts.tail and same_tail(view.facts.tail.value) in news.tails:
            return True
        if (flight.is_held or view.facts.proposal) and (news.legs or flight.leg in news.scanned):
            return True
        if view.stage is Stage.OPEN:
            return False
        return any(
            last < minute <= now or minute == now == view.gate - door for minute in _looks(situation, view)
        ) or any(each.awaited and each.awaited.since > last for each in _awaited_arrivals(situation, view))

    near = (view for view in situation.views_to_come(situation.fixed_before) if situation.is_to_decide(view))
    return {view.flight.leg: view for view in near if is_concerned(view)}


def to_the_same_places(situation: Situation, planned: Mapping[str, LegView]) -> frozenset[str]:
    """The departures to the planned ones' destinations that can wait no longer. A hold may be for those who miss one.

    One that can still wait, or be delayed, may well take its own passengers after all.
    """
    places = {value_of(view.facts.destination) for view in planned.values() if not view.flight.arrival}
    views = (situation.view(leg) for place in places if place for leg in situation.departures_to(place))
    closed = situation.now + situation.config.transfer.door
    return frozenset(view.flight.leg for view in views if view and (not view.to_come or view.gate < closed))


def leaving(situation: Situation) -> list[LegView]:
    """Own and partners' departures whose time has come since the last step. Whoever is not aboard is left behind."""
    now, last = situation.now, situation.state.progress.stepped or 0
    near = (view for view in situation.views(now + 1, since=last) if last <= view.gate <= now)
    return [
        view for view in near if (view.flight.own and not view.flight.arrival) or situation.is_partner(view.flight.leg)
    ]


def next_look(situation: Situation) -> int | None:
    """The next minute at which time alone could change a word. Without `react` it waits for the grid."""
    config, now = situation.config, situation.now
    if not config.horizon.react and not config.transfer.is_uncertain:
        return None
    # A step between those of the grid has not looked at everything.
    minutes = [now - now % config.horizon.step + config.horizon.step] if now % config.horizon.step else []
    for view in situation.views_to_come(now):
        if view.stage is Stage.FIXED and view.flight.own and not view.flight.arrival:
            minutes += [view.gate] if config.transfer.is_uncertain else []
            if config.horizon.react:
                minutes += _looks(situation, view)
                awaited = (each.awaited for each in _awaited_arrivals(situation, view))
                minutes += (each.until + 1 for each in awaited if each and each.until < view.gate)
    if config.partners and config.transfer.is_uncertain:
        near = (
            view for view in situation.views_to_come(situation.fixed_before) if situation.is_partner(view.flight.leg)
        )
        minutes += (view.gate for view in near if view.to_come and situation.manifests.feeders_of(view.flight.leg))
    if config.horizon.react and config.escorts:
        waiting = (feeder.awaited for feeder, _, _ in standing_orders(situation) if feeder.gate >= now)
        minutes += (each.until + 1 for each in waiting if each and not each.is_given_up)
    first = min((minute for minute in minutes if minute > now), default=None)
    return None if first is None else -(-first // config.tick) * config.tick


def _looks(situation: Situation, view: LegView) -> range:
    """The minute at which a departure's door is about to close, and those before it to end or propose a hold."""
    flight, fixed, transfer = view.flight, view.facts.fixed, situation.config.transfer
    if flight.arrival or not flight.own or not (flight.is_held or transfer.is_uncertain or (fixed and fixed.was_eased)):
        return range(0)
    closes = view.gate - transfer.door
    approval = situation.config.approval
    asks_from = closes - approval.notice * approval.required
    if flight.is_held and transfer.is_uncertain:
        return range(min(max(flight.estimate, flight.earliest) - transfer.door, asks_from), closes + 1)
    return range(min(closes - LAST_MINUTES * flight.is_held, asks_from), closes + 1)


def _awaited_arrivals(situation: Situation, view: LegView) -> Iterator[LegView]:
    """Its feeders, and the arrival of its aircraft, where their actual times have yet to come."""
    if situation.state.ledger.milestones:
        for leg in (view.flight.inbound, *situation.manifests.feeders_of(view.flight.leg)):
            if leg and (arrival := situation.view(leg)) and arrival.awaited:
                yield arrival
