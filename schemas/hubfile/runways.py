"""Runways, and the time that movements need between them."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_serializer, model_validator

from hubhold.schemas.aircraft import RECAT, RunwayName, Wake
from hubhold.schemas.hubfile.values import Section, Spacing

Operation = Literal["arrivals", "departures"]
Rate = Annotated[int, Field(ge=1, le=10_000, strict=True)]


def _not_empty(operations: tuple[Operation, ...]) -> tuple[Operation, ...]:
    if not operations:
        raise ValueError('should name "arrivals", "departures" or both')
    return operations


Operations = Annotated[tuple[Operation, ...], AfterValidator(_not_empty)]


class Separation(Section):
    """Minutes between two runway movements, named leader first. One number sets all four."""

    arrival_arrival: Annotated[Spacing, Field(ge=1)] = Field(description="Minutes from a landing to the next landing.")
    arrival_departure: Spacing = Field(
        description="Minutes from a landing to the next take-off. It may be 0 if `departure_arrival` is too."
    )
    departure_arrival: Spacing = Field(description="Minutes from a take-off to the next landing.")
    departure_departure: Annotated[Spacing, Field(ge=1)] = Field(
        description="Minutes from a take-off to the next take-off."
    )

    @classmethod
    def of(cls, minutes: int) -> Self:
        return cls.model_validate(dict.fromkeys(cls.model_fields, minutes))

    def between(self, leader_arrives: bool, follower_arrives: bool) -> int:
        if leader_arrives:
            return self.arrival_arrival if follower_arrives else self.arrival_departure
        return self.departure_arrival if follower_arrives else self.departure_departure

    @model_validator(mode="after")
    def _independent_both_ways(self) -> Self:
        if (self.arrival_departure == 0) != (self.departure_arrival == 0):
            raise ValueError("`arrival_departure` and `departure_arrival` should both be 0, or neither")
        return self

    @model_serializer
    def _shortest_form(self) -> int | dict[str, int]:
        pairs = dict(self)
        return self.arrival_arrival if len(set(pairs.values())) == 1 else pairs


def _read_separation(value: object) -> object:
    if isinstance(value, dict | Separation):
        return value
    if type(value) is not int or not 1 <= value <= 120:
        raise ValueError("should be whole minutes from 1 to 120, or a table by pair of operations")
    return Separation.of(value)


RunwaySeparation = Annotated[Separation, BeforeValidator(_read_separation, json_schema_input_type=int | Separation)]


class Runway(Section):
    name: RunwayName = Field(description="The runway's name, as events and decisions give it.")
    serves: Operations = Field(
        ("arrivals", "departures"), description="What it is used for: `arrivals`, `departures` or both."
    )
    separation: RunwaySeparation | None = Field(
        None, description="Its own separation, in place of `airport.runway_separation` and in the same form."
    )
    arrivals_per_hour: Rate | None = Field(None, description="The most landings on it in each hour of the local clock.")
    departures_per_hour: Rate | None = Field(
        None, description="The most take-offs from it in each hour of the local clock."
    )
    movements_per_hour: Rate | None = Field(
        None, description="The most landings and take-offs together in each hour of the local clock."
    )


class WakeSeparation(Section):
    """Minutes between two arrivals, or two departures, by the leader's category and then the follower's."""

    arrival: dict[Wake, dict[Wake, Spacing]] = Field(
        default_factory=dict,
        description="Minutes between two landings, by the leader's category and then the follower's, as `{ H = { M "
        "= 2 } }`.",
    )
    departure: dict[Wake, dict[Wake, Spacing]] = Field(
        default_factory=dict,
        description="Minutes between two take-offs, by the leader's category and then the follower's.",
    )

    @property
    def categories(self) -> set[Wake]:
        tables = (self.arrival, self.departure)
        return {wake for table in tables for leader, followers in table.items() for wake in (leader, *followers)}

    @model_validator(mode="after")
    def _one_scheme(self) -> Self:
        if self.categories & RECAT and self.categories - RECAT:
            raise ValueError("should use either J, H, M and L, or A to F")
        return self
