"""The `[airport]` section."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from hubhold.schemas.aircraft import AircraftType, Terminal
from hubhold.schemas.hubfile.runways import Operations, Rate, Runway, RunwaySeparation, Separation, WakeSeparation
from hubhold.schemas.hubfile.values import Aircraft, Hours, Minutes, Section
from hubhold.schemas.legs import Station
from hubhold.schemas.times import MINUTES_PER_DAY


class TaxiRule(Hours):
    types: tuple[AircraftType, ...] = ()
    taxi_in: Minutes | None = None
    taxi_out: Minutes | None = None


class BayPeriod(Hours):
    bays: Aircraft


class ConnectionTime(Section):
    """The MCT of the connections that match every condition given."""

    arrival: Literal["domestic", "international"] | None = None
    departure: Literal["domestic", "international"] | None = None
    from_terminal: Terminal | None = None
    to_terminal: Terminal | None = None
    mct: Minutes


class Curfew(Hours):
    """No landing or take-off in these hours."""

    applies_to: Operations = ("arrivals", "departures")

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if len(self.minutes()) == MINUTES_PER_DAY:
            raise ValueError("`from` and `until` should leave part of the day open")
        return self


class AirportSettings(Section):
    mct: Minutes = 50
    runway_separation: RunwaySeparation = Separation.of(2)
    taxiway_capacity: Aircraft = 10
    bays: Aircraft = 28
    night_stays: Aircraft = 0
    taxi_in: Minutes = 5
    taxi_out: Minutes = 10
    min_turnaround: Minutes = 30
    taxi: tuple[TaxiRule, ...] = ()
    bay_periods: tuple[BayPeriod, ...] = ()
    connection_times: tuple[ConnectionTime, ...] = ()
    domestic: tuple[Station, ...] | None = None
    runways: tuple[Runway, ...] = ()
    wake_separation: WakeSeparation = WakeSeparation()
    arrivals_per_hour: Rate | None = None
    departures_per_hour: Rate | None = None
    curfews: tuple[Curfew, ...] = ()

    @field_validator("runways")
    @classmethod
    def _make_an_airport(cls, runways: tuple[Runway, ...]) -> tuple[Runway, ...]:
        if len({runway.name for runway in runways}) < len(runways):
            raise ValueError("should each have a `name` of their own")
        for operation in ("arrivals", "departures"):
            if runways and all(operation not in runway.serves for runway in runways):
                raise ValueError(f"should include one that `serves` {operation}")
        return runways
