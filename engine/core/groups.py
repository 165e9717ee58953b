"""Connecting passengers: which flights each group can still ride."""

from collections.abc import Iterator

from engine.core.picture import Picture, Stage, View, value_of
from engine.core.state import Booking
from engine.model.window import Group, Party
from schemas.hubfile import HubConfig
from schemas.legs import origin_of
from schemas.stations import is_domestic


def feeders(picture: Picture) -> Iterator[View]:
    """Arrivals with connections or rebookings, in order of name."""
    for leg in sorted(leg for leg, facts in picture.state.legs.items() if facts.connections or facts.rebookings):
        if view := picture.view(leg):
            yield view


def parties_of(feeder: View) -> dict[tuple[str, int | None], Party]:
    """By onward leg and own MCT. A manifest may list the same pair on several lines."""
    parties: dict[tuple[str, int | None], Party] = {}
    if feeder.stage is not Stage.CANCELLED and feeder.facts.connections:
        for line in feeder.facts.connections.value:
            if line.economy or line.business:
                known = parties.get((line.to, line.mct), Party())
                parties[line.to, line.mct] = Party(known.economy + line.economy, known.business + line.business)
    return parties


def booking_of(feeder: View, booked: str, mct: int | None) -> Booking | None:
    rebooking = feeder.facts.rebookings.get(booked)
    return next((booking for booking in rebooking.onto if booking.mct == mct), None) if rebooking else None


def group_of(picture: Picture, feeder: View, booked: str, own_mct: int | None, party: Party) -> Group | None:
    """None while the onward leg is unknown, and for another carrier's: its passengers are not ours to cost."""
    onward = picture.view(booked)
    if onward is None or not onward.flight.own or onward.facts.destination is None:
        return None
    arrives = feeder.gate if feeder.facts.actuals else feeder.flight.estimate
    booking = booking_of(feeder, booked, own_mct)
    rebooked = picture.view(booking.leg) if booking and booking.leg else None
    flights = [view for view in (onward, rebooked) if view and view.stage is not Stage.CANCELLED]
    if len(flights) > 1:
        flights.sort(key=lambda view: view.gate)
    choices = tuple(view.flight.leg for view in flights)
    later = tuple(each for each in picture.onward_flights(onward.facts.destination.value) if each[1] not in choices)
    mct = picture.airfield.mct(arrives, _usual_mct(picture.config, feeder, onward)) if own_mct is None else own_mct
    return Group(feeder.flight.leg, booked, onward.flight.scheduled, party, mct, choices, later)


def _usual_mct(config: HubConfig, feeder: View, onward: View) -> int:
    """From the first line of the hub file's table that matches."""

    def sector(station: str | None) -> str:
        return "domestic" if station and is_domestic(station, config) else "international"

    for line in config.airport.connection_times:
        if (
            line.from_terminal in (None, value_of(feeder.facts.terminal))
            and line.to_terminal in (None, value_of(onward.facts.terminal))
            and (line.arrival is None or line.arrival == sector(origin_of(feeder.flight.leg)))
            and (line.departure is None or line.departure == sector(value_of(onward.facts.destination)))
        ):
            return line.mct
    return config.airport.mct


def groups_of(picture: Picture, feeder: View) -> Iterator[Group]:
    for (booked, mct), party in parties_of(feeder).items():
        if group := group_of(picture, feeder, booked, mct, party):
            yield group


def onward_legs(feeder: View) -> set[str]:
    """Every leg that its passengers are booked or rebooked on."""
    lines = feeder.facts.connections.value if feeder.facts.connections else ()
    rebooked = (booking.leg for each in feeder.facts.rebookings.values() for booking in each.onto if booking.leg)
    return {*(line.to for line in lines), *rebooked}


def gates_of(picture: Picture, group: Group) -> dict[str, int]:
    return {leg: view.gate for leg in (group.inbound, *group.choices) if (view := picture.view(leg))}
