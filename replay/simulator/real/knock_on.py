"""How a late departure delays its aircraft's return, and the departure after that."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from hubhold.engine.core.situation.rotations import Rotations
from hubhold.engine.core.state.records import LegState
from hubhold.engine.model.window import Flight
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of


class ReturnLeg(NamedTuple):
    """The arrival that brings a departure's aircraft back. It is a minute later for each that we leave `after` this."""

    leg: str
    after: int

    def delay(self, off_block: int) -> int:
        return max(off_block - self.after, 0)


def return_of(
    departure: str, ready: int, rotations: Rotations, legs: Mapping[str, LegState], config: HubConfig
) -> ReturnLeg | None:
    """The log's return already has the delay of a departure at `ready`, so only later minutes are passed on.

    The timetable's slack absorbs what it can of those. What befalls the return on its way comes on top, so the delay
    that is passed on is known as soon as the departure has left.
    """
    for leg, least in rotations.following(departure)[:1]:
        scheduled = legs[leg].scheduled
        if scheduled and carrier_of(departure) in config.carriers and carrier_of(leg) in config.carriers:
            return ReturnLeg(leg, max(ready, scheduled.value - least))
    return None


def later_arrival(arrival: Flight, minutes: int) -> Flight:
    """Minutes that were lost far from the hub burn no fuel in the stack, and use up none of its window."""
    moved = replace(
        arrival,
        estimate=arrival.estimate + minutes,
        earliest=arrival.earliest + minutes,
        first_feasible=arrival.first_feasible + minutes,
    )
    return _open_until(moved, arrival.latest + minutes)


def behind_its_aircraft(departure: Flight, arrival: Flight, config: HubConfig) -> Flight:
    """Waiting for its aircraft is no hold, and it has the window of any flight that is so late."""
    estimate = max(departure.estimate, max(arrival.estimate, arrival.earliest) + departure.turnaround)
    latest = max(estimate + config.windows.late_hold, arrival.latest + departure.turnaround)
    return _open_until(replace(departure, estimate=estimate), latest)


def _open_until(flight: Flight, minute: int) -> Flight:
    """A crew limit, slot or curfew stays where it is."""
    latest = max(flight.latest, min(minute, flight.deadline or minute))
    return replace(flight, latest=latest, latest_without_breach=max(flight.latest_without_breach, latest))
