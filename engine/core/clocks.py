"""The three ways in which time moves for a hub. Each takes an event in; the caller then runs the steps that are due."""

from datetime import datetime

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.state.records import Suspect, TopicClock
from hubhold.schemas.decisions import DeadLetter, Position
from hubhold.schemas.events import Clock, ControllerEvent, Event
from hubhold.schemas.messages.notices import Notices
from hubhold.schemas.times import MICROS_PER_MINUTE, MINUTES_PER_DAY, to_micros, to_minute

TOPICS = ("flights", "manifests")
FAR_AHEAD = 30 * MINUTES_PER_DAY * MICROS_PER_MINUTE
FAR_AHEAD_CAUSE = "`at` is more than 30 days ahead of the events around it"
_LIVE_AHEAD = 60 * MICROS_PER_MINUTE
_NEIGHBOURS = 3


def time_reached(event: Event | Notices) -> int:
    """How far an event in a log on disk takes the clock. More may follow with the same `at`, except after a mark."""
    return to_micros(event.at) - (0 if isinstance(event, Clock) else 1)


def follow_log(hub: Hub, event: Event | Notices) -> None:
    """A log on disk: the clock follows the `at` of this hub's events."""
    is_ours = event.hub == hub.config.hub
    if is_ours:
        hub.advance(time_reached(event))
    if not (is_ours and isinstance(event, Clock)):
        hub.receive(event)


def follow_wall(hub: Hub, event: Event | Notices, topic: str, position: Position, now: datetime) -> list[DeadLetter]:
    """Live: the caller moves the clock with `Hub.advance`, and marks mean nothing."""
    if to_micros(event.at) > to_micros(now) + _LIVE_AHEAD:
        return [DeadLetter.about(position, "`at` is more than an hour ahead of the wall clock", event.hub)]
    if isinstance(event, ControllerEvent):
        hub.receive(event.found_at(position), topic, after=to_minute(now))
    elif not isinstance(event, Clock):
        hub.receive(event, topic, place=position)
    return []


def follow_marks(hub: Hub, event: Event | Notices, topic: str, position: Position) -> list[DeadLetter]:
    """`--clock log`: the clock is the lowest mark over `TOPICS`.

    An event that breaks its own topic's mark counts from the step after that mark, however far the other topic has
    come, so the interleaving cannot matter.
    """
    event = event.found_at(position) if isinstance(event, ControllerEvent) else event
    topics = hub.state.progress.topics
    clock = topics.setdefault(topic, TopicClock())
    at = to_micros(event.at)
    letters = _settle_suspect(hub, clock, at)
    far = bool(clock.recent) and at > max(clock.recent) + FAR_AHEAD
    key = None if isinstance(event, Clock) else hub.receive(event, topic, after=clock.mark, place=position)
    if far:
        clock.suspect = Suspect(at, position, key)
    else:
        _accept(hub, clock, at, is_mark=key is None)
    # A jump that every topic's mark makes is not a lone one.
    jumps = [c.suspect.at for c in topics.values() if c.suspect and c.suspect.key is None]
    if len(jumps) == len(TOPICS) and max(jumps) - min(jumps) <= FAR_AHEAD:
        for each in topics.values():
            _settle_suspect(hub, each, max(jumps))
    marks = [c.mark for c in topics.values() if c.mark is not None]
    if len(marks) == len(TOPICS):
        hub.advance(min(marks) * MICROS_PER_MINUTE)
    return letters


def _settle_suspect(hub: Hub, clock: TopicClock, next_at: int) -> list[DeadLetter]:
    suspect, clock.suspect = clock.suspect, None
    if suspect is None:
        return []
    if suspect.at <= next_at + FAR_AHEAD:
        _accept(hub, clock, suspect.at, is_mark=suspect.key is None)
        return []
    if suspect.key is not None:
        hub.discard(suspect.key)
    return [DeadLetter.about(suspect.position, FAR_AHEAD_CAUSE, hub.config.hub)]


def _accept(hub: Hub, clock: TopicClock, at: int, is_mark: bool) -> None:
    clock.recent = [*clock.recent[1 - _NEIGHBOURS :], at]
    if is_mark:
        clock.mark = max(hub.tick_at_or_before(at), clock.mark or 0)
