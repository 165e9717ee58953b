"""What can be said of a day before it is simulated."""

from collections.abc import Callable, Iterable

from hubhold.replaying.check import FeedCheck
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.truth import has_actuals, truth_of
from hubhold.replaying.simulator.world import World, world_of
from hubhold.replaying.study.results import NamedDay
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.warnings import FeedWarning, Warnings

_APPROVAL_ASSUMED = FeedWarning(
    code="approval_assumed",
    text="The hub file requires approval of holds. The study plans as if every proposal were accepted at once.",
    advice="A controller's refusals, and the time taken to answer, are in none of its figures.",
    severity="minor",
)


def checked_day(
    name: str,
    day: Day,
    load: Callable[[], Day],
    world: World | None = None,
    dead_letters: int = 0,
    of_reading: Warnings | None = None,
) -> NamedDay:
    """`day` is not kept: `load` gives it again, and must be something that can be pickled.

    The warnings are those of `hubhold check`, so they do not depend on which policies run.
    """
    last_word = {e.leg: e.type for e in day.events if e.type == "schedule" or e.type == "cancel"}
    if "schedule" not in last_word.values():
        raise InputError(f"The day {name} has no flights: none is scheduled, or all are cancelled.")
    try:
        cause = _nothing_to_measure(day)
    except InputError as error:
        raise InputError(f"The day {name} cannot be studied. {error}") from None
    return NamedDay(
        name,
        load,
        day.config,
        world or world_of(day.config),
        event_count=len(day.events),
        has_actuals=has_actuals(day),
        dead_letters=dead_letters,
        warnings=feed_warnings(day.config, day.events, of_reading or Warnings()),
        nothing_to_measure=cause,
    )


def feed_warnings(config: HubConfig, events: Iterable[Event], of_reading: Warnings) -> Warnings:
    check = FeedCheck(config)
    for _ in check.read(events):
        pass  # a refused pin is of no account, since the simulator leaves out every pin
    return check.warnings(of_reading).plus([_APPROVAL_ASSUMED] * config.approval.required)


def _nothing_to_measure(day: Day) -> str | None:
    window = truth_of(day).window
    return why_nothing_to_measure(day.config, any(f.own for f in window.flights), any(g.inbound for g in window.groups))


def why_nothing_to_measure(config: HubConfig, has_own_flights: bool, has_connections: bool) -> str | None:
    """Why no policy has a hold to decide. Their costs may still differ, by the order of the runway queue."""
    if not has_own_flights:
        return f"no flight belongs to a carrier that the hub file lists ({', '.join(config.carriers)})"
    if not has_connections:
        return "no passenger connects from an arrival to an own departure"
    return None
