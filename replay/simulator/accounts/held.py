"""Which departures of a flown day were held, and for how long."""

from collections.abc import Iterable, Mapping

from hubhold.engine.costing.seating import ready_at
from hubhold.engine.model.window import Flight, Group
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.outcome import Hold
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.legs import designator_of


def unheld(truth: Truth, departure: Flight, gates: Mapping[str, int]) -> int:
    """When it would have asked to go with no order. Waiting for its aircraft is no hold."""
    aircraft = gates[departure.inbound] + departure.turnaround if departure.inbound else 0
    return max(truth.unhindered[departure.leg], aircraft)


def minutes_at_the_door(truth: Truth, gates: Mapping[str, int], closed_for: Mapping[str, int]) -> dict[str, int] | None:
    """By departure, how long its door stayed open after it was ready.

    None where no doors close, or where a policy also orders the runway: a hold then looks like a wait for the runway.
    """
    if not closed_for or truth.config.control.runway:
        return None
    minutes = {leg: closed - unheld(truth, truth.flights[leg], gates) for leg, closed in closed_for.items()}
    return {leg: held for leg, held in minutes.items() if held > 0}


def feeders_waited_for(
    truth: Truth, groups: Iterable[Group], gates: Mapping[str, int], after: int, until: int
) -> tuple[str, ...]:
    """The designators of those whose passengers or bags were ready between two off-block times."""
    feeders = {
        designator_of(group.inbound)
        for group in groups
        if group.inbound
        for ready in (ready_at(group, gates), bags_ready(group, gates[group.inbound], truth.config) or 0)
        if after < ready <= until
    }
    return tuple(sorted(feeders))


def evident_holds(truth: Truth, made: Iterable[Group], gates: Mapping[str, int]) -> tuple[Hold, ...]:
    """For a plan that gives no reasons: the departures that left late with passengers or bags that needed it."""
    aboard: dict[str, list[Group]] = {}
    for group in made:
        aboard.setdefault(group.booked, []).append(group)
    holds = []
    for leg, flight in truth.flights.items():
        if flight.own and not flight.arrival and (ready := unheld(truth, flight, gates)) < gates[leg]:
            feeders = feeders_waited_for(truth, aboard.get(leg, ()), gates, ready, gates[leg])
            if feeders:
                holds.append(Hold(leg, gates[leg] - ready, f"Hold {designator_of(leg)} for {', '.join(feeders)}"))
    return tuple(sorted(holds, key=lambda hold: (-hold.minutes, hold.leg)))
