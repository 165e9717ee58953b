"""The `[airport]` section."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from hubhold.schemas.aircraft import AircraftType, Terminal
from hubhold.schemas.hubfile.runways import Operations, Rate, Runway, RunwaySeparation, Separation, WakeSeparation
from hubhold.schemas.hubfile.values import Aircraft, Hours, Minutes, Section
from hubhold.schemas.legs import Station
from hubhold.schemas.times import MINUTES_PER_DAY


class TaxiRule(Hours):
    types: tuple[AircraftType, ...] = Field(
        (), description="The aircraft types that it applies to. With none, it applies to all."
    )
    taxi_in: Minutes | None = Field(None, description="Minutes from landing to on-block.")
    taxi_out: Minutes | None = Field(None, description="Minutes from off-block to take-off.")


class BayPeriod(Hours):
    bays: Aircraft = Field(description="Bays for own aircraft in these hours.")


class ConnectionTime(Section):
    """The MCT of the connections that match every condition given."""

    arrival: Literal["domestic", "international"] | None = Field(
        None, description="Applies only if the feeder is `domestic`, or only if it is `international`."
    )
    departure: Literal["domestic", "international"] | None = Field(
        None, description="Applies only if the onward flight is `domestic`, or only if it is `international`."
    )
    from_terminal: Terminal | None = Field(None, description="Applies only if the feeder uses this terminal.")
    to_terminal: Terminal | None = Field(None, description="Applies only if the onward flight uses this terminal.")
    mct: Minutes = Field(description="The minimum connecting time of these connections, in minutes.")


class Curfew(Hours):
    """No landing or take-off in these hours."""

    applies_to: Operations = Field(
        ("arrivals", "departures"), description="What is forbidden: `arrivals`, `departures` or both."
    )

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if len(self.minutes()) == MINUTES_PER_DAY:
            raise ValueError("`from` and `until` should leave part of the day open")
        return self


class AirportSettings(Section):
    mct: Minutes = Field(50, description="The minimum connecting time (MCT), in minutes from on-block to off-block.")
    runway_separation: RunwaySeparation = Field(
        Separation.of(2),
        description="Minutes between two movements on one runway: one number, or a table with one for each pair of "
        "operations.",
    )
    taxiway_capacity: Aircraft = Field(10, description="The most aircraft that can taxi at once.")
    bays: Aircraft = Field(28, description="Bays (parking stands) for own aircraft.")
    night_stays: Aircraft = Field(0, description="Own aircraft that are at bays before the first event.")
    taxi_in: Minutes = Field(5, description="Minutes from landing to on-block.")
    taxi_out: Minutes = Field(10, description="Minutes from off-block to take-off.")
    min_turnaround: Minutes = Field(30, description="The fewest minutes between two legs of one aircraft.")
    taxi: tuple[TaxiRule, ...] = Field(
        (), description="Other taxi times for some aircraft types or gate times. The first entry that matches wins."
    )
    bay_periods: tuple[BayPeriod, ...] = Field(
        (), description="Another number of bays for part of each day. The first entry that matches wins."
    )
    connection_times: tuple[ConnectionTime, ...] = Field(
        (),
        description="Another MCT for some connections. The first entry whose conditions all hold wins. An `airport`"
        " event outranks it, and a connection's own `mct` outranks both.",
    )
    domestic: tuple[Station, ...] | None = Field(
        None, description="The airports that count as domestic. Without it, those in the hub's country."
    )
    runways: tuple[Runway, ...] = Field(
        (),
        description="One entry for each runway. Runways do not affect one another. With no entry, there is one for "
        "everything.",
    )
    wake_separation: WakeSeparation = Field(
        WakeSeparation(),
        description="Longer separations behind heavier aircraft. The categories are J, H, M and L, or A to F.",
    )
    arrivals_per_hour: Rate | None = Field(
        None, description="The most landings in each hour of the local clock, over all runways."
    )
    departures_per_hour: Rate | None = Field(
        None, description="The most take-offs in each hour of the local clock, over all runways."
    )
    curfews: tuple[Curfew, ...] = Field((), description="Hours of each day with no landing or take-off.")

    @field_validator("runways")
    @classmethod
    def _make_an_airport(cls, runways: tuple[Runway, ...]) -> tuple[Runway, ...]:
        if len({runway.name for runway in runways}) < len(runways):
            raise ValueError("should each have a `name` of their own")
        for operation in ("arrivals", "departures"):
            if runways and all(operation not in runway.serves for runway in runways):
                raise ValueError(f"should include one that `serves` {operation}")
        return runways
