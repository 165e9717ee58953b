"""Arrivals that take the log's own time from the runway to the gate."""

from collections.abc import Mapping
from dataclasses import replace

from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.records import LegState
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.window import Window
from hubhold.schemas.hubfile import TaxiRule
from hubhold.schemas.hubfile.config import AircraftSettings


def logged_taxi_in(legs: Mapping[str, LegState]) -> dict[str, int]:
    """Minutes, for the arrivals that have both times."""
    return {
        leg: max(facts.actuals["in_block"].value - facts.actuals["landed"].value, 0)
        for leg, facts in legs.items()
        if "in_block" in facts.actuals and "landed" in facts.actuals
    }


def with_taxi_in(window: Window, minutes: Mapping[str, int], situation: Situation) -> Window:
    """The airfield knows taxi times by aircraft type, so each of these arrivals gets a variant of its type.

    The variant costs what the type costs. The tower, the audit and hindsight then all have the real landing.
    """
    config, flights = window.config, []
    aircraft, rules = dict(config.aircraft), list[TaxiRule]()
    for flight in window.flights:
        if flight.leg in minutes:
            usual, taxi = flight.aircraft_type, minutes[flight.leg]
            variant = f"{usual or ''} taxiing in for {taxi}"
            if variant not in aircraft:
                aircraft[variant] = AircraftSettings(
                    fuel_burn=config.fuel_burn_of(usual), aircraft_minute=config.aircraft_minute_of(usual)
                )
                rules.append(TaxiRule().model_copy(update={"types": (variant,), "taxi_in": taxi}))
            flight = replace(flight, aircraft_type=variant)
        flights.append(flight)
    airport = config.airport.model_copy(update={"taxi": (*rules, *config.airport.taxi)})
    config = config.model_copy(update={"aircraft": aircraft, "airport": airport})
    airfield = Airfield(config, [change.event for change in situation.state.ledger.airport], window.now)
    return replace(window, config=config, airfield=airfield, flights=tuple(flights))
