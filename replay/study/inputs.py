"""What can be said of a day before it is simulated."""

from collections.abc import Callable

from hubhold.replaying.check import FeedCheck
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.truth import has_actuals, truth_of
from hubhold.replaying.simulator.world import World, world_of
from hubhold.replaying.study.results import NamedDay
from hubhold.schemas.errors import InputError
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
    check = FeedCheck(day.config)
    for _ in check.read(day.events):
        pass  # a refused pin is of no account, since the simulator leaves out every pin
    return NamedDay(
        name,
        load,
        day.config,
        world or world_of(day.config),
        event_count=len(day.events),
        has_actuals=has_actuals(day),
        dead_letters=dead_letters,
        warnings=check.warnings(of_reading or Warnings()).plus([_APPROVAL_ASSUMED] * day.config.approval.required),
        nothing_to_measure=cause,
    )


def _nothing_to_measure(day: Day) -> str | None:
    """Why no policy has a hold to decide. Their costs may still differ, by the order of the runway queue."""
    window = truth_of(day).window
    if not any(flight.own for flight in window.flights):
        return f"no flight belongs to a carrier that the hub file lists ({', '.join(day.config.carriers)})"
    if not any(group.inbound for group in window.groups):
        return "no passenger connects from an arrival to an own departure"
    return None
