"""What the board's API sends. Times are UTC, money is dollars, and text may come from a sender."""

from typing import Literal

from pydantic import Field

from hubhold.schemas.decisions import Breach, Cost, Onto, Passengers, Reason
from hubhold.schemas.events import Record
from hubhold.schemas.legs import Leg, Station
from hubhold.schemas.times import FlightTime
from hubhold.schemas.warnings import Severity, Warnings


class BoardFlight(Record):
    leg: Leg
    arrival: bool
    own: bool
    station: str = Field(description="The other end.")
    tail: str | None
    aircraft_type: str | None
    state: Literal["provisional", "fixed", "flown", "cancelled"]
    scheduled: FlightTime
    estimated: FlightTime
    gate_time: FlightTime = Field(description="Planned, fixed or actual, by `state`.")
    runway: str | None
    pinned_by: str | None
    revision: int | None = Field(description="Of its last `retime`.")
    passengers: int
    overdue: bool = Field(False, description="Its time has passed, and no actual time says that it has moved.")
    by_estimate: bool = Field(False, description="Air traffic control decides its time: `gate_time` is an estimate.")
    requested: FlightTime | None = Field(None, description="The on-block time that its crew was asked for.")


class BoardConnection(Record):
    inbound: Leg
    outbound: Leg
    passengers: int
    slack: int = Field(description="Minutes beyond the MCT. Without odds or scans, negative when it is lost.")
    state: Literal["safe", "at_risk", "saved", "lost"] = Field(description="`saved` would be lost at the estimates.")
    odds: float | None = Field(None, description="The chance that those not yet on board make it. Null if not weighed.")
    boarded: int | None = Field(None, description="Of `passengers`. Null without boarding scans.")
    escorted: int = Field(0, description="Of `passengers`, by an escort that is published or planned.")
    assisted: int = Field(0, description="Of `passengers`: those who need assistance.")
    partner: bool = Field(False, description="`outbound` is a partner's flight, which is never held.")


class BoardEscort(Record):
    """A team's trip from a feeder to a departure."""

    inbound: Leg
    outbound: Leg
    team: int
    passengers: int
    bags: int
    meet_at: FlightTime
    state: Literal["provisional", "fixed"] = Field(description="`fixed` once it is published.")
    text: str


class BagsAtRisk(Record):
    """Bags that may miss a departure which their owners make."""

    inbound: Leg
    outbound: Leg
    bags: int
    odds: float = Field(description="The chance that they are left behind by a flight that their owners take.")
    cost: float = Field(description="Expected.")
    text: str


class PartnerRebooking(Record):
    """Passengers who miss a departure, and are rebooked on a partner's flight."""

    missed: Leg
    onto: Leg
    passengers: int
    fee: float = Field(description="For all of them.")
    text: str


class Attention(Record):
    kind: Literal[
        "breach", "hold", "lost", "revision", "pin", "refused", "aircraft", "request", "overdue", "escort", "bags"
    ]
    leg: Leg
    text: str
    act_by: FlightTime = Field(description="When the flight lands or leaves, or would have left without its hold.")


class CapacityLoad(Record):
    """Over some minutes: runway figures are totals, and the others are those of the tightest minute."""

    movements: int
    runway_capacity: float
    taxiing: int
    taxiway_capacity: int
    parked: int
    bays: int


class Use(CapacityLoad):
    """The load in the five minutes from `start`."""

    start: FlightTime


class GroupedWarning(Record):
    """All the warnings of one code."""

    code: str
    severity: Severity
    text: str = Field(description="The worst cases, each with its place in the input, and the totals.")
    advice: str
    count: int
    passengers: int


def grouped(warnings: Warnings) -> tuple[GroupedWarning, ...]:
    return tuple(
        GroupedWarning(
            code=group.code,
            severity=group.severity,
            text=" ".join(group.lines()),
            advice=group.advice,
            count=group.count,
            passengers=group.passengers,
        )
        for group in warnings.groups()
    )


class Board(Record):
    hub: Station
    timezone: str | None
    note: str | None
    step: FlightTime | None = Field(description="The last step, which all of this is as of. Null before the first.")
    step_minutes: int
    reacts: bool = Field(False, description="News adds steps between those.")
    sequence: int
    flights: tuple[BoardFlight, ...] = Field(
        description="From half an hour ago to the end of the window, by gate time."
    )
    connections: tuple[BoardConnection, ...]
    attention: tuple[Attention, ...] = Field(description="The most pressing first.")
    use: tuple[Use, ...]
    saved: int = Field(description="Passengers so far in the local day who made a connection thanks to a decision.")
    misconnected: Passengers = Field(description="So far in the local day, like `cost`.")
    cost: Cost
    warnings: tuple[GroupedWarning, ...] = Field((), description="About the feed and the hub file, the worst first.")
    escorts: tuple[BoardEscort, ...] = Field((), description="To or from `flights`, the soonest first.")
    bags_at_risk: tuple[BagsAtRisk, ...] = ()


class Option(Record):
    """One gate time for the flight, with every other flight where it is."""

    time: FlightTime
    cost: float = Field(description="The sum of the parts: the next four, and `bags`.")
    fuel: float
    delay: float
    missed_connections: float
    knock_on: float
    bags: float = Field(0, description="The expected cost of `bags_left_behind`.")
    bags_left_behind: int = Field(0, description="Bags that would miss a flight which their owners make.")
    left_behind: int = Field(
        description="Connecting passengers who would miss their flight. With odds, the expected number."
    )
    blocked: str | None = Field(description="What another flight would have to give up for it.")


class Explanation(Record):
    leg: Leg
    step: FlightTime
    gate_time: FlightTime
    sentence: str
    takes_as_fixed: str
    reasons: tuple[Reason, ...]
    breaches: tuple[Breach, ...]
    options: tuple[Option, ...] = Field(
        description="Empty once it has moved or is cancelled, or if its time is not ours to set."
    )
    connections: tuple[BoardConnection, ...]
    rebooked: tuple[Onto, ...] = Field(description="Where those who miss this departure go.")
    escorts: tuple[BoardEscort, ...] = ()
    bags_at_risk: tuple[BagsAtRisk, ...] = ()
    partner_rebookings: tuple[PartnerRebooking, ...] = Field((), description="From this departure, or onto it.")


class Moved(Record):
    leg: Leg
    before: FlightTime
    after: FlightTime


class Preview(Record):
    """The window planned again around a pin, against the same window planned again without it."""

    leg: Leg
    time: FlightTime
    refused: str | None = Field(None, description="Why it cannot be flown. The other fields are then empty.")
    extra_cost: float = 0
    lost: tuple[BoardConnection, ...] = ()
    saved: tuple[BoardConnection, ...] = ()
    moved: tuple[Moved, ...] = Field((), description="Other flights.")
    breaches: tuple[Breach, ...] = ()
    escorts_added: tuple[BoardEscort, ...] = ()
    escorts_dropped: tuple[BoardEscort, ...] = ()
    extra_bags_left_behind: int = Field(0, description="The expected number. Negative for fewer.")
    replanned: int | None = Field(
        None, description="How many flights were planned again, where a large hub's others kept their times."
    )
