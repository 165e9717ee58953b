"""The steps that a shadow trial adds.

Orders for what is still to come are weighed together, as they would be if they were followed. An order stops counting
once the time for following it has passed, and the feed's time takes its place. No event marks that minute, so it is
found here.
"""

from collections.abc import Iterator

from hubhold.engine.core.planning.escorts import standing_orders
from hubhold.engine.core.planning.reacting import News
from hubhold.engine.core.situation.leg_times import times_by_the_feed
from hubhold.engine.core.situation.manifests import onward_legs
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import Stage


def note_unfollowed(situation: Situation, news: News) -> None:
    """Adds the flights with an order whose last minute has passed since the last step."""
    last = situation.state.progress.stepped or 0
    for leg, minute, changes_the_plan in _last_minutes(situation):
        if changes_the_plan and last <= minute < situation.now:
            news.legs.add(leg)
            news.onward.update(onward_legs(situation.state.legs[leg]))


def next_look_in_shadow(situation: Situation) -> int | None:
    tick = situation.config.tick
    first = min((minute for _, minute, _ in _last_minutes(situation) if minute >= situation.now), default=None)
    return None if first is None else first // tick * tick + tick


def _last_minutes(situation: Situation) -> Iterator[tuple[str, int, bool]]:
    """Each with its leg, and whether the plan counted on the order. If not, only the passengers have news then."""
    if not situation.config.control.shadow:
        return
    for feeder, _, _ in standing_orders(situation):
        if feeder.stage is not Stage.CANCELLED:
            yield feeder.flight.leg, feeder.gate, True
    for view in situation.views_to_come(situation.now):
        leg, fixed = view.flight.leg, view.facts.fixed
        if fixed and view.stage is not Stage.CANCELLED and situation.is_ordered(leg):
            gate, runway = times_by_the_feed(situation, (situation.unpinned(leg) or view).flight)
            if gate != fixed.gate:
                yield leg, min(gate, runway), True
                yield leg, min(fixed.gate, fixed.runway), True
            elif not view.flight.arrival and situation.manifests.feeders_of(leg):
                yield leg, gate, False
