"""The hub file: one airport's settings. docs/hub-file.md describes every key."""

import difflib
import re
import tomllib
from collections.abc import Iterator
from datetime import time
from itertools import pairwise
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_serializer,
    model_validator,
)

from schemas.aircraft import BODY_OF_TYPE, HOLDING_BURN, AircraftType, Body, Terminal
from schemas.errors import InputError, describe_fault, key_path
from schemas.legs import Carrier, Station
from schemas.times import MINUTES_PER_DAY

Minutes = Annotated[int, Field(ge=0, le=MINUTES_PER_DAY, strict=True)]
Period = Annotated[int, Field(ge=1, le=MINUTES_PER_DAY, strict=True)]
Aircraft = Annotated[int, Field(ge=0, le=10_000, strict=True)]
Amount = Annotated[float, Field(ge=0, le=1e9, allow_inf_nan=False)]
Spacing = Annotated[int, Field(ge=0, le=120, strict=True)]


def _read_time_of_day(value: object) -> object:
    if isinstance(value, time):
        return value.strftime("%H:%M")
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", value.strip()) if isinstance(value, str) else None
    if match is None or int(match[1]) * 60 + int(match[2]) > MINUTES_PER_DAY:
        raise ValueError('should be a time of day such as "08:30"')
    return f"{int(match[1]):02}:{match[2]}"


def _rising(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(later[0] <= earlier[0] for earlier, later in pairwise(points)):
        raise ValueError("should list [minutes, dollars] with the minutes rising")
    return points


TimeOfDay = Annotated[str, BeforeValidator(_read_time_of_day)]
Curve = Annotated[tuple[tuple[Amount, Amount], ...], AfterValidator(_rising)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", validate_by_name=True, serialize_by_alias=True)


class Separation(Section):
    """Minutes between two runway movements, named leader first. One number sets all four."""

    arrival_arrival: Annotated[Spacing, Field(ge=1)]
    arrival_departure: Spacing
    departure_arrival: Spacing
    departure_departure: Annotated[Spacing, Field(ge=1)]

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


class Hours(Section):
    """Part of every day in the hub's time zone. It may run through midnight."""

    from_: TimeOfDay = Field("00:00", validation_alias="from", serialization_alias="from")
    until: TimeOfDay = "24:00"

    def minutes(self) -> list[int]:
        """The minutes of the day that it covers."""
        start, end = (int(text[:2]) * 60 + int(text[3:]) for text in (self.from_, self.until))
        return [m % MINUTES_PER_DAY for m in range(start, end if end > start else end + MINUTES_PER_DAY)]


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


class Horizon(Section):
    window: Period = 180
    step: Period = 15
    fix: Period = 30
    revision_threshold: Amount = 250

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if not self.step <= self.fix <= self.window:
            raise ValueError(f"needs step <= fix <= window, and they are {self.step}, {self.fix} and {self.window}")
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


class Windows(Section):
    max_hold: Minutes = 120
    late_hold: Minutes = 15
    departure_advance: Minutes = 0
    arrival_advance: Minutes = 5
    arrival_holding: Minutes = 10
    other_departure_delay: Minutes = 10
    other_arrival_delay: Minutes = 5


# Dollars per economy passenger by minutes of delay; docs/model.md gives the source of each figure.
SOFT_CURVE = (
    (5, 0.15),
    (15, 1.85),
    (30, 10.55),
    (45, 30.05),
    (60, 57.95),
    (90, 111.65),
    (120, 155.75),
    (180, 234.35),
    (180 + (650 - 234.35) / 1.29, 650),
)
HARD_STEPS = ((60, 10), (480, 250))


class Costs(Section):
    fuel_price: Amount = 1.0
    fuel_burn: Amount = 40
    business_multiplier: Amount = 3
    soft: bool = True
    soft_curve: Curve = SOFT_CURVE
    hard_steps: Curve = HARD_STEPS

    @field_validator("soft_curve")
    @classmethod
    def _starts_free(cls, points: Curve) -> Curve:
        if points and points[0][0] == 0 and points[0][1] != 0:
            raise ValueError("should cost 0 at 0 minutes")
        return points


class AircraftSettings(Section):
    body: Body | None = None
    fuel_burn: Amount | None = None


def _known_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("should be an IANA time zone such as Africa/Nairobi") from None


def _read_classes(letters: str) -> str:
    if not re.fullmatch("[A-Za-z ,]*", letters):
        raise ValueError('should be booking class letters such as "FJC"')
    return re.sub("[ ,]", "", letters.upper())


Zone = Annotated[str, AfterValidator(_known_zone)]


class Messages(Section):
    business_classes: Annotated[str, AfterValidator(_read_classes)] = "FAPJCDIZ"
    carrier_codes: dict[Carrier, Carrier] = {}
    time_zones: dict[Station, Zone] = {}
    timetable_days: Annotated[int, Field(ge=1, le=400, strict=True)] = 60


class HubConfig(Section):
    hub: Station
    carriers: tuple[Carrier, ...]
    timezone: Zone | None = None
    note: str | None = Field(None, description="Where the day comes from, and what in it is made up.")
    horizon: Horizon = Horizon()
    airport: AirportSettings = AirportSettings()
    windows: Windows = Windows()
    costs: Costs = Costs()
    messages: Messages = Messages()
    aircraft: dict[AircraftType, AircraftSettings] = {}

    @field_validator("carriers", mode="before")
    @classmethod
    def _names_a_carrier(cls, value: object) -> object:
        if not isinstance(value, list | tuple) or not value:
            raise ValueError('should be a list of carrier codes such as ["KQ"]')
        return value

    @property
    def zone(self) -> ZoneInfo | None:
        return ZoneInfo(self.timezone) if self.timezone else None

    def fuel_burn_of(self, aircraft_type: str | None) -> float:
        """Kilograms a minute: the type's own figure, else its class's, else the default."""
        own = self.aircraft.get(aircraft_type or "")
        if own and own.fuel_burn is not None:
            return own.fuel_burn
        body = (own and own.body) or BODY_OF_TYPE.get(aircraft_type or "")
        return HOLDING_BURN[body] if body else self.costs.fuel_burn


def read_hub_file(text: str, name: str = "the hub file") -> HubConfig:
    """The settings in TOML text, or an `InputError` that names the key at fault."""
    try:
        return HubConfig.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    except ValidationError as error:
        faults = [
            _unknown_key(e["loc"]) if e["type"] == "extra_forbidden" else describe_fault(e["loc"], e["type"], e["msg"])
            for e in error.errors()
        ]
        raise InputError(f"{name}: {'; '.join(faults)}.") from None


def _unknown_key(location: tuple[int | str, ...]) -> str:
    """Names the nearest known key, which may be the same word in another section."""
    schema = HubConfig.model_json_schema()
    section = ".".join(part for part in location[:-1] if isinstance(part, str))

    def nearness(known: str) -> float:
        parent, _, word = known.rpartition(".")
        if location[0] == "aircraft":
            known, parent = (known.replace("<type>", str(location[1])) for known in (known, parent))
        return difflib.SequenceMatcher(None, str(location[-1]).lower(), word).ratio() + 0.1 * (parent == section)

    nearest = max(_keys(schema, schema["$defs"], ""), key=nearness)
    return f"unknown key `{key_path(location)}` (the nearest known one is `{nearest}`)"


def _keys(node: dict[str, Any], definitions: dict[str, Any], prefix: str) -> Iterator[str]:
    if "$ref" in node:
        node = definitions[node["$ref"].rpartition("/")[2]]
    for key, child in node.get("properties", {}).items():
        yield prefix + key
        yield from _keys(child, definitions, f"{prefix}{key}.")
    for option in node.get("anyOf", ()):
        yield from _keys(option, definitions, prefix)
    if isinstance(node.get("items"), dict):
        yield from _keys(node["items"], definitions, prefix)
    if isinstance(node.get("additionalProperties"), dict):
        yield from _keys(node["additionalProperties"], definitions, f"{prefix}<type>.")
