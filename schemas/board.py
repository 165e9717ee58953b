"""What the board's API sends. Times are UTC, money is dollars, and text may come from a sender."""

import datetime
import operator
from typing import Literal

from pydantic import Field

from hubhold.schemas.decisions import Breach, Cost, Onto, Passengers, Reason
from hubhold.schemas.events import Record
from hubhold.schemas.legs import Leg, Station
from hubhold.schemas.times import FlightTime
from hubhold.schemas.warnings import Severity, Warnings

TimeSource = Literal["reported", "estimated", "planned", "fixed", "presumed"]


class BoardFlight(Record):
    leg: Leg
    arrival: bool
    own: bool
    station: str = Field(description="The other end.")
    tail: str | None
    aircraft_type: str | None
    state: Literal["provisional", "fixed", "flown", "cancelled"] = Field(description="`flown` needs an actual time.")
    scheduled: FlightTime
    estimated: FlightTime
    gate_time: FlightTime = Field(description="`time_source` says what kind of time it is.")
    runway: str | None
    pinned_by: str | None
    revision: int | None = Field(description="Of its last `retime`.")
    passengers: int = Field(description="All who are booked on it, local and connecting.")
    overdue: bool = Field(False, description="Its time has passed, and no actual time says that it has moved.")
    by_estimate: bool = Field(False, description="Air traffic control decides its time: `gate_time` is an estimate.")
    requested: FlightTime | None = Field(None, description="The on-block time that its crew was asked for.")
    time_source: TimeSource = Field(
        "estimated", description="Of `gate_time`. `presumed`: it has passed, and is taken as kept without a report."
    )
    runway_reported: FlightTime | None = Field(None, description="The actual time of its landing or take-off.")
    connecting: int = Field(0, description="Of `passengers`.")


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
    expected: bool = Field(False, description="`outbound` has yet to leave, so `state` is a forecast.")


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
        "breach",
        "hold",
        "lost",
        "revision",
        "pin",
        "refused",
        "aircraft",
        "request",
        "overdue",
        "escort",
        "bags",
        "feeder",
    ]
    leg: Leg
    text: str
    act_by: FlightTime = Field(description="When the flight lands or leaves, or would have left without its hold.")
    provisional: bool = Field(False, description="It is in the plan, and has not been published.")
    gain: float | None = Field(None, description="What a hold saves over the best plan without it, if worked out.")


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


AnswerOutcome = Literal["accepted", "refused", "lapsed", "acknowledged", "overruled"]


class AwaitedFeeder(Record):
    """Those off one feeder whom a hold is for. The counts are the present ones, and the odds are as it was decided."""

    leg: Leg
    passengers: int = Field(description="With those on board. 0 where the hold is only for their bags.")
    bags: int = 0
    boarded: int | None = Field(None, description="Of `passengers`. Null without boarding scans.")
    walking: int | None = Field(None, description="Not on board, once the feeder is in. Null without boarding scans.")
    on_blocks: FlightTime | None = Field(None, description="The feeder's time: an estimate, unless `has_arrived`.")
    has_arrived: bool = Field(False, description="The feeder is reported on blocks.")
    odds: float | None = Field(None, description="Their chance of making `new_time`. Null if not weighed.")
    odds_otherwise: float | None = Field(None, description="Their chance without the hold.")


class CardAnswer(Record):
    by: str | None = Field(description="Null for a lapse.")
    at: FlightTime
    outcome: AnswerOutcome
    reason: str | None = None
    pending: bool = Field(False, description="It is on the topic, and no step has taken it in yet.")


class HoldCard(Record):
    """A hold for a controller to answer, or one that has been answered."""

    id: str = Field(description="What a verdict gives as its `proposal`.")
    leg: Leg
    destination: str | None
    old_time: FlightTime = Field(description="Without the hold.")
    new_time: FlightTime
    answer_by: FlightTime = Field(description="On the hub's clock, which is the status's `now`.")
    is_proposal: bool = Field(description="False for a hold that stands already, to acknowledge or overrule.")
    stands: bool = Field(False, description="The flight is being held until `new_time`.")
    waits_for: tuple[AwaitedFeeder, ...]
    gain: float | None = Field(description="Expected of the hold.")
    gain_is_replanned: bool = Field(
        False, description="`gain` is over the best plan without it. Otherwise it takes other flights as planned."
    )
    text: str
    answer: CardAnswer | None = None


class AnswerRow(Record):
    """One answer or lapse. The costs are those of going without the hold, and are negative where that saved money."""

    id: str
    leg: Leg
    destination: str | None
    at: FlightTime
    by: str | None = Field(description="Null for a lapse.")
    outcome: AnswerOutcome
    reason: str | None
    old_time: FlightTime
    new_time: FlightTime
    waits_for: tuple[Leg, ...]
    passengers: int
    gain: float | None = Field(description="Expected of the hold when it was put to the controller.")
    cost: float | None = Field(None, description="As `basis` says. Null for a hold that was agreed to.")
    basis: Literal["expected", "scans", "actual_times"] | None = Field(
        None, description="`expected` until the flight has gone, and scans or actual times tell how it turned out."
    )
    missed: int | None = Field(None, description="Of those waited for. Null until it has turned out.")
    text: str = Field("", description="The cost and its basis, in a sentence.")


class Answers(Record):
    """One local day's."""

    hub: Station
    date: datetime.date
    timezone: str | None
    note: str | None = Field(None, description="Says so if some of the day's answers may no longer be kept.")
    rows: tuple[AnswerRow, ...] = Field(description="The earliest first.")
    counts: dict[AnswerOutcome, int]
    share_accepted: float | None = Field(description="Accepted or acknowledged, of all rows. Null without any.")
    refusals_cost: float = Field(description="The rows' `cost`, lapses included. It is the sum of the next two.")
    cost_turned_out: float
    cost_still_expected: float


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
    saved: int = Field(description="Passengers who made a flight that has left in the local day thanks to a decision.")
    misconnected: Passengers = Field(description="Of the local day's departures that have left or are cancelled.")
    cost: Cost = Field(description="Of the local day's flights that have moved, and of `misconnected`.")
    saved_expected: int = Field(0, description="Those of `connections` who are to be saved, and are not in `saved`.")
    misconnected_expected: int = Field(0, description="Likewise, those who look like missing a flight.")
    warnings: tuple[GroupedWarning, ...] = Field((), description="About the feed and the hub file, the worst first.")
    escorts: tuple[BoardEscort, ...] = Field((), description="To or from `flights`, the soonest first.")
    bags_at_risk: tuple[BagsAtRisk, ...] = ()
    cards: tuple[HoldCard, ...] = Field((), description="Those that wait for an answer first, the most pressing first.")
    approval_required: bool = False
    shadow: bool = Field(
        False, exclude_if=operator.not_, description="Only in a shadow trial: nothing here is an order."
    )
    refusal_reasons: tuple[str, ...] = Field((), description="To offer with a refusal. Any other text is taken too.")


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
    rebooked: tuple[Onto, ...] = Field(description="The flights that those who miss this departure are put on.")
    without_flight: int = Field(0, description="Those who miss it, and for whom no flight with seats is known.")
    gain: float | None = Field(None, description="What its hold saves over the best plan without it.")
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
