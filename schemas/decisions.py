"""What hubhold publishes: decisions, dead letters and the summary of a run."""

import operator
from typing import Annotated, Literal, TypeAlias

from pydantic import Field, TypeAdapter

from hubhold.schemas.events import Cabins, Record, is_absent
from hubhold.schemas.events import Position as Position
from hubhold.schemas.legs import Leg, Station
from hubhold.schemas.times import FlightTime

Action = Literal["keep", "delay", "advance", "withdraw"]
Limit = Literal["window", "taxiway", "bays", "crew", "slot", "curfew", "pin"]
ReasonCode = Literal[
    "as_estimated",
    "connection",
    "missed_connection",
    "passenger_delay",
    "runway",
    "taxiway",
    "bays",
    "aircraft",
    "limit",
    "schedule",
    "too_late",
    "override",
    "revision",
    "cancelled",
    "fallback",
    "rebooking",
    "hold_ended",
    "request",
    "escort",
    "bags",
    "approval",
]
WithdrawalCause = Literal["accepted", "refused", "lapsed", "no_longer_needed"]


class Reason(Record):
    """Why: a sentence for a controller, with its facts beside it for a program."""

    code: ReasonCode
    text: str
    leg: Leg | None = Field(None, description="The other flight that it is about.")
    passengers: int | None = None
    cost: float | None = Field(None, description="Dollars as decided, of all that differs from the other choice.")
    otherwise: float | None = Field(None, description="Dollars without the hold, or with the one that was not made.")
    bags: int | None = Field(None, exclude_if=is_absent)
    odds: float | None = Field(
        None, exclude_if=is_absent, description="The chance that the passengers make the flight as decided, 0 to 1."
    )
    odds_otherwise: float | None = Field(None, exclude_if=is_absent, description="Their chance with the other choice.")


class Breach(Record):
    """A limit that the decision had to break."""

    limit: Limit
    minutes: int = Field(description="Minutes past the window or limit, or minutes in which it adds to an excess.")
    text: str


class BaseDecision(Record):
    type: str
    id: str
    hub: Station
    sequence: int = Field(description="1, 2, 3... per hub, without gaps.")
    at: FlightTime = Field(description="The step that decided it.")
    revision: int = Field(description="0 first; a higher one replaces the earlier word on the same subject.")
    shadow: bool = Field(False, exclude_if=operator.not_, description="Only in a shadow trial: it is no order.")


class TimeOfALeg(BaseDecision):
    """What a retime and a proposal have in common."""

    leg: Leg
    destination: Station | None = None
    tail: str | None = Field(None, description="The registration, without hyphens.")
    own: bool = Field(True, description="False for another carrier's flight: a request to air traffic control.")
    action: Action
    scheduled: FlightTime
    estimated: FlightTime
    gate_time: FlightTime
    runway_time: FlightTime
    runway: str | None = Field(None, description="Null where the hub file names no runways.")
    pinned_by: str | None = None
    reasons: tuple[Reason, ...]
    breaches: tuple[Breach, ...] = ()
    aircraft_ready: FlightTime | None = Field(
        None, exclude_if=is_absent, description="Only where a departure waits past `estimated` for its aircraft."
    )
    cancelled_inbound: Leg | None = Field(
        None, exclude_if=is_absent, description="Only where a departure has no aircraft: the leg that was to bring it."
    )
    waits_for: tuple[Leg, ...] = Field(
        (), exclude_if=is_absent, description="Only for a hold: its feeders. At `gate_time` it goes without them."
    )


class Retime(TimeOfALeg):
    """The fixed time of one leg. A `withdraw` repeats the times that it takes back."""

    type: Literal["retime"] = "retime"


class Proposal(TimeOfALeg):
    """A hold that waits for a controller's verdict, and is no order. A withdrawal repeats what it takes back."""

    type: Literal["proposal"] = "proposal"
    standing_time: FlightTime = Field(description="The gate time that stands without it.")
    answer_by: FlightTime = Field(description="When the door closes for `standing_time`. The proposal lapses then.")
    gain: float = Field(description="Dollars that it is expected to save against `standing_time`.")
    withdrawn: bool = False
    cause: WithdrawalCause | None = Field(None, exclude_if=is_absent, description="Why it is withdrawn.")
    answered_by: str | None = Field(None, exclude_if=is_absent)
    answer_reason: str | None = Field(None, exclude_if=is_absent)


class Onto(Record):
    """The seats that they take."""

    economy: int = 0
    business: int = 0
    downgraded: int = Field(0, description="Those among `economy` who had booked business.")
    leg: Leg | None = Field(description="Null when no flight is known.")


class Rebook(BaseDecision):
    """Where the passengers from `inbound` who miss `missed` go. An empty `onto` withdraws the rebooking."""

    type: Literal["rebook"] = "rebook"
    inbound: Leg | None
    missed: Leg
    onto: tuple[Onto, ...]
    reasons: tuple[Reason, ...] = ()


class Escort(BaseDecision):
    """A team meets `inbound` and drives these passengers, with their bags, to `to`. A withdrawal repeats the order."""

    type: Literal["escort"] = "escort"
    inbound: Leg
    to: Leg
    team: int = Field(description="From 1.")
    economy: int
    business: int
    bags: int = 0
    meet_at: FlightTime = Field(description="When the feeder is expected on blocks.")
    withdrawn: bool = False
    reasons: tuple[Reason, ...] = ()


Decision: TypeAlias = Retime | Rebook | Escort | Proposal
_DECISION: TypeAdapter[Decision] = TypeAdapter(Annotated[Decision, Field(discriminator="type")])


def read_decision(record: bytes | str) -> Decision:
    return _DECISION.validate_json(record)


def write_decision(decision: Decision) -> str:
    return decision.model_dump_json()


class DeadLetter(Position):
    """A record that could not be used. It points at the record and never quotes it."""

    cause: str
    hub: Station | None = None

    @classmethod
    def about(cls, position: Position, cause: str, hub: str | None = None) -> "DeadLetter":
        return cls(**position.model_dump(include=set(Position.model_fields)), cause=cause, hub=hub)


def write_dead_letter(letter: DeadLetter) -> str:
    return letter.model_dump_json(exclude_none=True)


class Passengers(Cabins):
    """A total over any number of flights."""

    economy: int = 0
    business: int = 0


class Cost(Record):
    """Dollars."""

    fuel: float
    delay: float
    missed_connections: float
    escorts: float = Field(0, exclude_if=operator.not_)
    bags: float = Field(0, exclude_if=operator.not_)
    total: float


class SummaryWarning(Record):
    """Something that makes the figures less than they seem."""

    code: str
    text: str


class Summary(Record):
    """A run, costed on actual times where the log has them, else on the standing decisions."""

    hub: Station
    note: str | None = Field(None, description="The hub file's note, which says what is made up.")
    flights: int
    steps: int
    decisions: int
    revisions: int
    dead_letters: int
    misconnected: Passengers
    escorts: int | None = Field(None, exclude_if=is_absent, description="Trips, with `[escorts]`.")
    missed_bags: int | None = Field(None, exclude_if=is_absent, description="Not with their owners, with `[bags]`.")
    rebooked_on_partners: int | None = Field(None, exclude_if=is_absent, description="Passengers, with `[partners]`.")
    otp15: float
    cost: Cost
    breaches: int = Field(description="Decisions that declare a breach.")
    fallbacks: int = Field(description="Steps whose solve was late, died or failed the audit.")
    slowest_step_seconds: float
    worst_gap: float
    warnings: tuple[SummaryWarning, ...] = ()
    shadow: bool = Field(
        False, exclude_if=operator.not_, description="Only in a shadow trial: costed on the feed alone."
    )
