"""Reads back from a generated log what no decision at the hub could have changed."""

from datetime import datetime, timedelta

from hubhold.replaying.day import Day
from hubhold.schemas.events import Cancel, Estimate, Schedule


def uncontrolled_times(day: Day) -> dict[str, datetime]:
    """For each leg that is not cancelled, its gate time if nothing at the hub were in its way.

    That is its last estimate, or else its schedule. The exception is a departure whose estimate only passes on the
    delay of its aircraft's inbound leg: it is taken to have been ready on schedule.
    """
    cancelled = {event.leg for event in day.events if isinstance(event, Cancel)}
    legs = [event for event in day.events if isinstance(event, Schedule) and event.leg not in cancelled]
    estimated = {event.leg: event.time for event in day.events if isinstance(event, Estimate)}
    turnaround = timedelta(minutes=day.config.airport.min_turnaround)
    times: dict[str, datetime] = {}
    turned_round: dict[str | None, datetime] = {}
    for leg in sorted(legs, key=lambda leg: leg.scheduled):
        time = estimated.get(leg.leg, leg.scheduled)
        if leg.departs and turned_round.pop(leg.tail, None) == time:
            time = leg.scheduled
        elif not leg.departs and leg.tail:
            turned_round[leg.tail] = time + turnaround
        times[leg.leg] = time
    return times
