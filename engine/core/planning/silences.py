"""Warnings of reports that never came, and of what was assumed in their place."""

from collections.abc import Iterable, Iterator

from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.overdue import LONGEST_OVERDUE
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time
from hubhold.schemas.warnings import FeedWarning


def unreported_flights(situation: Situation) -> Iterator[FeedWarning]:
    last = situation.state.progress.stepped
    if last is None or not situation.state.ledger.milestones:
        return
    for view in situation.views_to_come(situation.now):
        if view.awaited and view.awaited.is_given_up and view.awaited.since > last and not view.facts.actuals:
            name, moved = designator_of(view.flight.leg), "been on blocks" if view.flight.arrival else "left"
            yield FeedWarning(
                code="no_actual_time",
                text=f"{name} has no actual time {LONGEST_OVERDUE} minutes after it was due, though other flights have."
                f" It was taken to be late until now, and is now taken to have {moved} at {clock_time(view.gate)}.",
                advice="Have every own flight's actual times sent, or a new estimate when it is late.",
                flight=view.flight.leg,
            )


def unscanned_flights(passengers: PassengerGroups, leaving: Iterable[LegView]) -> Iterator[FeedWarning]:
    situation = passengers.situation
    for view in leaving if situation.config.transfer.boarding_feed else ():
        if (
            view.flight.own
            and view.gate > (situation.state.progress.stepped or 0)
            and passengers.boarding.is_a_hole(view)
        ):
            yield FeedWarning(
                code="no_scans",
                text=f"{designator_of(view.flight.leg)} leaves with no boarding scan at all, so its connecting"
                " passengers are taken to be on board if they were likely to make it.",
                advice="See that its gate sends `boarded` events. If no gate does, turn `boarding_feed` off.",
                flight=view.flight.leg,
                passengers=sum(situation.manifests.booked(view.flight.leg)),
            )
