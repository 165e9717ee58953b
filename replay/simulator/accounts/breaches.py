"""A day's breach points, by the limit that was broken."""

from collections import Counter

from hubhold.engine.audit.check import Audit
from hubhold.engine.model.window import PAST_LIMIT_POINTS, PAST_WINDOW_POINTS
from hubhold.replaying.simulator.truth import Truth


def points_by_limit(checked: Audit, truth: Truth) -> dict[str, int]:
    """The keys are `crew`, `slot`, `curfew`, `window`, `taxiway` and `bays`.

    A minute past both the end of a window and a limit counts for the limit, and for the earliest if there are several.
    """
    window, usage, points = checked.window, checked.usage, Counter[str]()
    for flight in window.flights:
        over = checked.plan.gates[flight.leg] - flight.latest_without_breach
        if over <= 0 or not truth.is_costed(flight.leg):
            continue
        past_limit = 0
        if limits := [(bound.latest, bound.cause) for bound in flight.bounds if bound.latest is not None]:
            deadline, cause = min(limits)
            past_limit = min(max(checked.plan.gates[flight.leg] - deadline, 0), over)
            points[cause] += (PAST_WINDOW_POINTS + PAST_LIMIT_POINTS) * past_limit
        points["window"] += PAST_WINDOW_POINTS * (over - past_limit)
    bays = {minute: max(parked - window.airfield.bays(minute), 0) for minute, parked in usage.parked.items()}
    for limit, excess in (("bays", bays), ("taxiway", usage.taxiway_excess())):
        points[limit] = sum(count for minute, count in excess.items() if truth.is_in_the_day(minute))
    return {limit: count for limit, count in sorted(points.items()) if count}
