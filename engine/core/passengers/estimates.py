"""How far a feeder's estimate can be trusted, judging by the last arrivals."""

from math import copysign, sqrt
from typing import NamedTuple

from hubhold.engine.core.situation.situation import Situation

_RECENT = 120  # minutes
_USUAL_ARRIVALS = 5  # the hub file's figures count for this many arrivals, so that one or two do not sway the rest
_EARLIEST, _LATEST = -30, 45  # minutes: a greater error is that flight's own trouble, and not the weather
_CHANCE = 3  # minutes of mean error, which an ordinary two hours show by chance


class RecentErrors(NamedTuple):
    """Minutes by which arrivals reached their gates after their last estimates."""

    mean: float
    spread: float


def recent_errors(situation: Situation) -> RecentErrors:
    """Fog or a queue for the stands makes all of an hour's arrivals late, and their estimates seldom show it."""
    errors, usual = [], situation.config.transfer.estimate_error
    for view in situation.views(before=1, since=situation.now - _RECENT):
        facts = view.facts
        if view.flight.own and view.flight.arrival and (came := facts.actuals.get("in_block")):
            errors.append(min(max(came.value - facts.expected, _EARLIEST), _LATEST))
    weight = len(errors) + _USUAL_ARRIVALS
    mean = sum(errors) / weight
    squares = sum((error - mean) ** 2 for error in errors) + _USUAL_ARRIVALS * usual**2
    return RecentErrors(copysign(max(abs(mean) - _CHANCE, 0), mean), max(sqrt(squares / weight), usual))
