"""Events: what the hub is told. One JSON object per Kafka record, or per line of a log."""

import json
from collections.abc import Callable, Mapping
from datetime import tzinfo
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from hubhold.schemas.aircraft import AircraftType, RunwayName, Tail, Terminal
from hubhold.schemas.errors import RecordError, describe_faults
from hubhold.schemas.hubfile import HubConfig, Operation, RunwaySeparation, Separation
from hubhold.schemas.legs import Leg, Station, origin_of
from hubhold.schemas.times import FlightTime, Instant

MAX_RECORD_BYTES = 1_000_000
MAX_CONNECTIONS = 2_000
MAX_COUNT = 10_000
MAX_REASON = 200  # characters


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def is_absent(value: object) -> bool:
    return value is None or value == ()


Count = Annotated[int, Field(ge=0, le=MAX_COUNT), BeforeValidator(_not_a_flag)]
Cause = Literal["crew", "slot", "curfew"]
Milestone = Literal["off_block", "airborne", "landed", "in_block"]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="ignore", validate_by_name=True, serialize_by_alias=True)


class Cabins(Record):
    """Passengers or seats by cabin."""

    economy: Count = 0
    business: Count = 0


class Connection(Cabins):
    """Passengers of an inbound leg who are booked on the departure `to`."""

    to: Leg
    mct: Count | None = Field(None, description="Minutes that they need, where it is not the airport's MCT.")
    bags: Count | None = Field(None, exclude_if=is_absent, description="Checked bags that transfer with them.")
    assisted: Count | None = Field(
        None, exclude_if=is_absent, description="How many of them need assistance, such as a wheelchair."
    )

    @model_validator(mode="after")
    def _assists_its_own(self) -> Self:
        if (self.assisted or 0) > self.economy + self.business:
            raise ValueError("`assisted` should be no more than `economy` and `business` together")
        return self


class Position(Record):
    """Where a record stands: topic, partition and offset, or file and line."""

    topic: str | None = None
    partition: int | None = None
    offset: int | None = None
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        if self.topic is not None:
            return f"{self.topic}, partition {self.partition}, offset {self.offset}"
        return f"{self.file}, line {self.line}"


class HubEvent(Record):
    type: str
    hub: Station
    at: Instant = Field(description="When it became known.")


class LegEvent(HubEvent):
    leg: Leg

    @property
    def departs(self) -> bool:
        return origin_of(self.leg) == self.hub


class Schedule(LegEvent):
    """Adds, changes or reinstates a leg. An optional field that is left out keeps what was known."""

    type: Literal["schedule"] = "schedule"
    destination: Station
    scheduled: FlightTime = Field(description="Gate time at the hub.")
    aircraft_type: AircraftType | None = None
    tail: Tail | None = None
    seats: Cabins | None = None
    cargo: bool | None = None
    block: Count | None = Field(None, description="Scheduled minutes from gate to gate.")
    terminal: Terminal | None = Field(None, description="Its terminal or pier at the hub.")

    @model_validator(mode="after")
    def _uses_the_hub_once(self) -> Self:
        if self.departs == (self.destination == self.hub):
            raise ValueError("the hub should be either the leg's origin or its `destination`")
        return self


class Estimate(LegEvent):
    """The expected gate time."""

    type: Literal["estimate"] = "estimate"
    time: FlightTime
    returned: bool | None = Field(None, description="It is back on stand, so its earlier actual times are void.")
    arrival: FlightTime | None = Field(
        None, description="For a departure: when it would be on blocks at its destination, if it leaves at `time`."
    )

    @model_validator(mode="after")
    def _arrives_after_it_leaves(self) -> Self:
        if self.arrival and not self.departs:
            raise ValueError("`arrival` is for a departure: an arrival's estimate is its `time`")
        if self.arrival and self.arrival <= self.time:
            raise ValueError("`arrival` should be later than `time`")
        return self


class Actual(LegEvent):
    """What happened at the hub."""

    type: Literal["actual"] = "actual"
    milestone: Milestone
    time: FlightTime
    runway: RunwayName | None = None

    @model_validator(mode="after")
    def _happens_at_the_hub(self) -> Self:
        if self.departs != (self.milestone in ("off_block", "airborne")):
            kind = "a departure" if self.departs else "an arrival"
            raise ValueError(f"`{self.milestone}` does not happen at the hub for {kind}")
        return self


class Cancel(LegEvent):
    """The leg will not use the hub."""

    type: Literal["cancel"] = "cancel"
    reason: Literal["cancelled", "diverted"] = "cancelled"


class Manifest(LegEvent):
    """Who is on board. Each field given replaces what was known."""

    type: Literal["manifest"] = "manifest"
    local: Cabins | None = None
    connections: Annotated[tuple[Connection, ...], Field(max_length=MAX_CONNECTIONS)] | None = None

    @model_validator(mode="after")
    def _connects_at_the_hub(self) -> Self:
        if self.connections and self.departs:
            raise ValueError("`connections` belong on the inbound leg, and this leg leaves the hub")
        for index, connection in enumerate(self.connections or ()):
            if origin_of(connection.to) != self.hub:
                raise ValueError(f"`connections[{index}].to` is not a departure from the hub")
        return self


class Boarded(Cabins, LegEvent):
    """So many passengers off one feeder are on board this departure, in all. `at` is the time of the last scan."""

    type: Literal["boarded"] = "boarded"
    inbound: Leg

    @model_validator(mode="after")
    def _connects_at_the_hub(self) -> Self:
        if not self.departs:
            raise ValueError("`leg` should be a departure from the hub")
        if origin_of(self.inbound) == self.hub:
            raise ValueError("`inbound` should be an arrival at the hub")
        return self


class Limit(LegEvent):
    """Bounds a gate time. With neither bound, it clears that cause."""

    type: Literal["limit"] = "limit"
    cause: Cause
    earliest: FlightTime | None = None
    latest: FlightTime | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.earliest and self.latest and self.latest < self.earliest:
            raise ValueError("`latest` should not be before `earliest`")
        return self


def _read_name(text: str) -> str:
    if not 0 < len(name := text.strip()) <= 80 or not name.isprintable():
        raise ValueError("should be 1 to 80 printable characters")
    return name


class Override(LegEvent):
    """A controller pins a gate time. A `time` of null releases it."""

    type: Literal["override"] = "override"
    time: FlightTime | None
    by: Annotated[str, AfterValidator(_read_name)]
    # Only its step can tell that it cannot be flown, and the dead letter then has to say where it stood.
    position: SkipJsonSchema[Position | None] = None

    def found_at(self, position: Position) -> "Override":
        return self.model_copy(update={"position": position})


def _read_reason(text: str | None) -> str | None:
    reason = " ".join((text or "").split())
    if len(reason) > MAX_REASON or not reason.isprintable():
        raise ValueError(f"should be at most {MAX_REASON} printable characters")
    return reason or None


class Verdict(LegEvent):
    """A controller's answer to the proposal that stands for a flight or, where none is required, to its hold."""

    type: Literal["verdict"] = "verdict"
    accept: Annotated[bool, Field(strict=True)]
    by: Annotated[str, AfterValidator(_read_name)]
    reason: Annotated[str | None, AfterValidator(_read_reason)] = None
    proposal: str | None = Field(
        None, max_length=200, description="The `id` of the proposal or retime that it answers, and no later one."
    )
    position: SkipJsonSchema[Position | None] = None

    def found_at(self, position: Position) -> "Verdict":
        return self.model_copy(update={"position": position})


# What a controller sends adds a step, and is taken or refused there.
ControllerEvent: TypeAlias = Override | Verdict


class RunwayChange(Record):
    """What differs from the hub file for one runway. One that serves nothing is closed."""

    serves: tuple[Operation, ...] | None = None
    arrivals_per_hour: Count | None = None
    departures_per_hour: Count | None = None
    movements_per_hour: Count | None = None


class Airport(HubEvent):
    """Capacity for a period. `parked` recounts the own aircraft at bays at `from`."""

    type: Literal["airport"] = "airport"
    from_: FlightTime = Field(validation_alias="from", serialization_alias="from")
    until: FlightTime | None = None
    runway_separation: RunwaySeparation | None = None
    taxiway_capacity: Count | None = None
    bays: Count | None = None
    mct: Count | None = None
    parked: Count | None = None
    runways: dict[RunwayName, RunwayChange] | None = None
    arrivals_per_hour: Count | None = Field(None, description="Over all runways. 0 closes the airport to arrivals.")
    departures_per_hour: Count | None = None

    @field_validator("runway_separation", mode="before")
    @classmethod
    def _known_pairs(cls, value: object) -> object:
        """Unknown fields are an error in the hub file, but are ignored in an event."""
        return {k: v for k, v in value.items() if k in Separation.model_fields} if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.until is not None and self.until <= self.from_:
            raise ValueError("`until` should be later than `from`")
        return self


class Message(HubEvent):
    """An airline message as it was received, at `at`."""

    type: Literal["message"] = "message"
    text: str = Field(repr=False)


class Clock(HubEvent):
    """Nothing earlier than or at `at` is still to come on this topic."""

    type: Literal["clock"] = "clock"


Event: TypeAlias = (
    Schedule | Estimate | Actual | Cancel | Manifest | Boarded | Airport | Limit | Override | Verdict | Message | Clock
)

EVENT_TYPES: Mapping[str, type[Event]] = {
    "schedule": Schedule,
    "estimate": Estimate,
    "actual": Actual,
    "cancel": Cancel,
    "manifest": Manifest,
    "boarded": Boarded,
    "airport": Airport,
    "limit": Limit,
    "override": Override,
    "verdict": Verdict,
    "message": Message,
    "clock": Clock,
}


def read_event(record: bytes | str, zone_of: Callable[[str], tzinfo | None] | None = None) -> Event:
    """The event in one JSON record, or a `RecordError`. `zone_of` gives a hub's zone, for times without an offset."""
    if len(record) > MAX_RECORD_BYTES:
        raise RecordError(f"the record is longer than {MAX_RECORD_BYTES:,} bytes")
    try:
        fields = json.loads(record)
    except json.JSONDecodeError as error:
        raise RecordError(f"not JSON: {error.msg.removesuffix(' at')} at character {error.pos + 1}") from None
    except (ValueError, RecursionError):
        raise RecordError("not JSON: it is not Unicode text, nests too deeply or holds an endless number") from None
    if not isinstance(fields, dict):
        raise RecordError("an event is a JSON object")
    hub = fields.get("hub")
    return make_event(fields, zone_of(hub.strip().upper()) if zone_of and isinstance(hub, str) else None)


def make_event(fields: Mapping[str, Any], zone: tzinfo | None = None) -> Event:
    kind = fields.get("type")
    model = EVENT_TYPES.get(kind) if isinstance(kind, str) else None
    if model is None:
        raise RecordError(f"`type` should be one of {', '.join(EVENT_TYPES)}")
    try:
        return model.model_validate(fields, context={"zone": zone})
    except ValidationError as error:
        raise RecordError(f"{kind}: {describe_faults(error)}") from None


def check_runways(event: Event, config: HubConfig) -> None:
    """A closure under a misspelt name would otherwise close nothing, and nobody would know."""
    known = [runway.name for runway in config.airport.runways]
    if isinstance(event, Airport) and not set(event.runways or ()) <= set(known):
        has = ", ".join(known) or "none by name"
        raise RecordError(f"airport: `runways` names one that is not in the hub file, which has {has}")


def write_event(event: Event) -> str:
    if isinstance(event, Override):
        return event.model_dump_json(exclude={"position"})
    return event.model_dump_json(exclude_none=True, exclude={"position"} if isinstance(event, Verdict) else None)
