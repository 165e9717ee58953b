"""The records that the core remembers about one hub, as plain data.

Flight times are minutes since the epoch and `at` times are microseconds. Both are written as RFC 3339 in JSON, so that
a person can read a stored state. The field names are the stored format.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Generic, Literal, TypeVar

from pydantic import BeforeValidator, Field, PlainSerializer

from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Pace, Seats
from hubhold.schemas.connections import ConnectionState, ConnectionStatus
from hubhold.schemas.decisions import Breach, Onto, Position, Reason
from hubhold.schemas.events import Airport, Cabins, Cause, Connection, Event, Milestone
from hubhold.schemas.messages.notices import Notices
from hubhold.schemas.times import format_time, from_micros, from_minute, read_time, to_micros, to_minute
from hubhold.schemas.warnings import Warnings

Minute = Annotated[
    int,
    BeforeValidator(lambda value: value if isinstance(value, int) else to_minute(read_time(value))),
    PlainSerializer(lambda minute: format_time(from_minute(minute)), when_used="json"),
]
Micros = Annotated[
    int,
    BeforeValidator(lambda value: value if isinstance(value, int) else to_micros(read_time(value))),
    PlainSerializer(lambda micros: format_time(from_micros(micros)), when_used="json"),
]
Status = Literal["scheduled", "cancelled", "diverted"]
AnswerOutcome = Literal["accepted", "refused", "lapsed", "acknowledged", "overruled"]
T = TypeVar("T")


@dataclass(frozen=True)
class Fact(Generic[T]):
    """A value with its claim to be the latest: its `at`, then the name of the source that it came from."""

    value: T
    at: Micros
    source: str = ""


def value_of(fact: Fact[T] | None) -> T | None:
    return None if fact is None else fact.value


@dataclass(frozen=True, slots=True)
class Fixed:
    """The standing word on a leg's time. It last stood under this `estimate`, the leg's own, and `latest`."""

    gate: Minute
    runway: Minute
    estimate: Minute
    latest: Minute
    at: Minute
    runway_name: str | None = None
    pinned_by: str | None = None
    reasons: tuple[Reason, ...] = ()
    breaches: tuple[Breach, ...] = ()
    cancelled_inbound: str | None = None  # it was published without an aircraft, which this leg was to bring
    waits_for: tuple[str, ...] = ()  # the feeders of a hold
    was_eased: bool = False  # a hold of this flight has been shortened or ended
    was_stretched: bool = False  # its present hold has been made longer
    request: bool = False  # an arrival was asked to gain time, and only its estimate can say that it will
    said: Minute | None = None  # the published time, where `gate` has since drifted by too little to publish


@dataclass(frozen=True, slots=True)
class Pin:
    time: Minute | None  # None once it is released
    by: str
    lapsed: bool = False  # later facts ruled it out, and that was announced


@dataclass(frozen=True, slots=True)
class StandingProposal:
    """A hold that waits for a verdict. `standing` is the flight's gate time without it."""

    id: str
    at: Minute
    gate: Minute
    standing: Minute
    answer_by: Minute
    waits_for: tuple[str, ...]
    reasons: tuple[Reason, ...]
    gain: float  # dollars, expected, against `standing`
    runway: Minute
    runway_name: str | None = None
    breaches: tuple[Breach, ...] = ()

    @property
    def passengers(self) -> int:
        return sum(reason.passengers or 0 for reason in self.reasons if reason.code == "connection")


@dataclass(frozen=True, slots=True)
class Answer:
    """What became of a proposal or, where none is required, what a controller said to a hold."""

    at: Minute
    by: str | None  # None when it lapsed
    outcome: AnswerOutcome
    reason: str | None
    id: str  # of the proposal or retime
    old_gate: Minute
    new_gate: Minute
    answer_by: Minute
    waits_for: tuple[str, ...]
    passengers: int
    gain: float
    reasons: tuple[Reason, ...] = ()  # the hold's

    @classmethod
    def to(
        cls, hold: StandingProposal, at: int, outcome: AnswerOutcome, by: str | None, reason: str | None
    ) -> "Answer":
        times = hold.standing, hold.gate, hold.answer_by
        return cls(at, by, outcome, reason, hold.id, *times, hold.waits_for, hold.passengers, hold.gain, hold.reasons)


@dataclass(frozen=True, slots=True)
class FeederLoad:
    """What one feeder brings for a departure, and how many minutes before that is due to leave."""

    gap: int
    passengers: int
    bags: int


@dataclass(frozen=True, slots=True)
class Declined:
    """A hold was refused, overruled or left unanswered, and the flight is not held again without news."""

    why: str  # a clause for reasons
    waits_for: tuple[str, ...] = ()
    feeders: Mapping[str, FeederLoad] | None = None  # as they stood then. None if that is lost: nothing is news
    ends_the_hold: bool = False  # otherwise a hold that was accepted before may go on


@dataclass(frozen=True, slots=True)
class Booking:
    """Where one group was rebooked. `mct` and `assisted` tell apart the groups that share an onward flight."""

    leg: str | None
    economy: int
    business: int
    mct: int | None = None
    downgraded: int = 0  # of `business`
    assisted: bool = False

    @property
    def pace(self) -> Pace:
        return Pace(self.mct, self.assisted)


@dataclass(frozen=True, slots=True)
class EscortOrder:
    """The last word on the escort from one feeder to one departure."""

    team: int
    meets: Minute
    party: tuple[Booking, ...]
    bags: int = 0
    revision: int = 0
    withdrawn: bool = False
    is_adopted: bool = False  # it was read back from a decision, which does not divide `party` by manifest line
    told: Minute | None = None  # when this team was first given the job

    @property
    def seats(self) -> Seats:
        return Seats(sum(each.economy for each in self.party), sum(each.business for each in self.party))


@dataclass(frozen=True, slots=True)
class Rebooking:
    revision: int
    onto: tuple[Booking, ...]


@dataclass(frozen=True, slots=True)
class ConnectionWord:
    """What the passengers of one pair of flights were last told, as far as a change in it is news to them."""

    revision: int
    states: tuple[ConnectionState, ...]
    escorted: int = 0
    held_until: Minute | None = None
    onto: tuple[Onto, ...] = ()
    all_clears: int = 0  # times that it has gone from tight to safe

    @classmethod
    def of(cls, status: ConnectionStatus, before: "ConnectionWord | None") -> "ConnectionWord":
        return cls(
            status.revision,
            tuple(status.passengers),
            status.passengers.get("escorted", 0),
            to_minute(status.held_until) if status.held_until else None,
            status.onto,
            before.all_clears + ("tight" in before.states and "safe" in status.passengers) if before else 0,
        )

    def still_says(self, passengers: Mapping[ConnectionState, int], held_until: int | None, onto: list[Onto]) -> bool:
        said = self.states, self.escorted, self.held_until, set(self.onto)
        return said == (tuple(passengers), passengers.get("escorted", 0), held_until, set(onto))


@dataclass(frozen=True, slots=True)
class LegState:
    """What is known of one leg, and what was said about it. Until `scheduled` is known it only waits."""

    heard: Minute  # when its present estimate, or failing that its schedule, became known
    scheduled: Fact[Minute] | None = None
    destination: Fact[str] | None = None
    status: Fact[Status] | None = None
    aircraft_type: Fact[str] | None = None
    tail: Fact[str] | None = None
    seats: Fact[Cabins] | None = None
    cargo: Fact[bool] | None = None
    terminal: Fact[str] | None = None
    block: Fact[int] | None = None
    limits: Mapping[Cause, Fact[tuple[Minute | None, Minute | None]]] = field(default_factory=dict)
    estimate: Fact[Minute | None] | None = None
    echo: Minute | None = None  # the decided time that the latest estimate merely repeated
    asked_from: Minute | None = None  # the estimate from which it was asked to move, once it has begun to comply
    actuals: Mapping[Milestone, Fact[Minute]] = field(default_factory=dict)
    runway: Fact[str] | None = None
    returned: Micros | None = None  # actuals known before then are void
    local: Fact[Cabins] | None = None
    connections: Fact[tuple[Connection, ...]] | None = None
    pin: Fact[Pin] | None = None
    refused: Fact[str] | None = None  # why the last pin could not be flown
    fixed: Fixed | None = None
    retimes: int = 0  # published so far, and so the next one's revision
    rebookings: Mapping[str, Rebooking] = field(default_factory=dict)  # by missed leg
    in_bay_count: bool = False  # already part of `Ledger.bays`
    expected_block: Fact[int] | None = None  # a departure's minutes from gate to gate, by its last estimate of them
    boarded: Mapping[str, tuple[Fact[Cabins], ...]] = field(default_factory=dict)  # a feeder's scans, by departure
    escorts: Mapping[str, EscortOrder] = field(default_factory=dict)  # a feeder's, by departure
    told: Mapping[str, ConnectionWord] = field(default_factory=dict)  # to a feeder's passengers, by departure
    proposal: StandingProposal | None = None
    proposals: int = 0  # published so far, and so the next one's revision
    answers: tuple[Answer, ...] = ()  # oldest first. The leg is kept for a day after it leaves, and so are they
    declined: Declined | None = None

    @property
    def is_cancelled(self) -> bool:
        """Unless it has been seen to move since."""
        status = self.status
        return bool(status and status.value != "scheduled" and all(f.at <= status.at for f in self.actuals.values()))

    @property
    def standing_pin(self) -> Pin | None:
        pin = value_of(self.pin)
        return pin if pin and pin.time and not pin.lapsed else None

    @property
    def expected(self) -> int:
        """Its own estimate, or else its schedule."""
        return (self.estimate and self.estimate.value) or (self.scheduled and self.scheduled.value) or 0

    @property
    def present_time(self) -> int:
        return min((fact.value for fact in self.actuals.values()), default=self.expected)


@dataclass(frozen=True, slots=True)
class Pending:
    """An event that waits for its step, the first one at or after `due`."""

    event: Annotated[Event | Notices, Field(discriminator="type")]
    due: Micros
    source: str = ""
    place: Position | None = None  # for warnings


@dataclass(frozen=True, slots=True)
class Fallback:
    """The plan of a step whose solve failed. No second run would find it, so it has to be kept."""

    cause: str
    plan: Plan


@dataclass(frozen=True, slots=True)
class StepNote:
    """All that a step knew beyond the state before it, so that it can be run again."""

    at: Minute
    taken: tuple[Pending, ...] = ()
    resumed: bool = False
    fallback: Fallback | None = None
    # A step solves again to leave out holds that have no approval. Those solves count from 1.
    later_fallbacks: Mapping[int, Fallback] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class AirportChange:
    event: Airport
    source: str = ""


@dataclass(slots=True)
class BayCount:
    """Own aircraft at bays: those whose tail is not known, and where each known tail is."""

    unnamed: int = 0
    parked: dict[str, bool] = field(default_factory=dict)

    @property
    def total(self) -> int:
        return self.unnamed + sum(self.parked.values())


@dataclass(slots=True)
class Tally:
    """Outcomes of finished flights."""

    flights: int = 0
    own_flights: int = 0
    on_time: int = 0
    misconnected_economy: int = 0
    misconnected_business: int = 0
    fuel: float = 0
    delay: float = 0
    missed_connections: float = 0
    escorts: int = 0
    escort_cost: float = 0
    missed_bags: int = 0
    bag_cost: float = 0
    on_partners: int = 0


@dataclass(frozen=True, slots=True)
class Suspect:
    """A record far ahead of those before it, until the next shows whether it is alone. A mark has no `key`."""

    at: Micros
    position: Position
    key: int | None = None


@dataclass(slots=True)
class TopicClock:
    """How far one input topic has come, for the log clock."""

    mark: Minute | None = None
    recent: list[Micros] = field(default_factory=list)
    suspect: Suspect | None = None


@dataclass(slots=True)
class Progress:
    """Counters and clocks. It stays small, so a store may write it whole with every batch of events."""

    clock: Minute | None = None  # the last step time that the clock has reached
    stepped: Minute | None = None  # the last step that ran
    resumed: Minute | None = None  # the first step after the last outage: nothing is said about times before it
    received: int = 0  # events so far, and so the key of the last pending one
    sequence: int = 0
    steps: int = 0
    revisions: int = 0
    breaches: int = 0
    fallbacks: int = 0
    worst_gap: float = 0
    had_connections: bool = False  # a connecting passenger has been known, at any time
    overloaded_under: int | None = None  # a checksum of the airport settings that the timetable did not fit
    for_other_hubs: int = 0  # events that were skipped
    topics: dict[str, TopicClock] = field(default_factory=dict)
    told_connections: bool = False  # the last step did, so the next need look only at what it changes
    proposals_answered: int = 0
    proposals_lapsed: int = 0
    shadow: bool = False  # the decisions so far are those of a shadow trial


@dataclass(frozen=True, slots=True)
class Ledger:
    """What is not about one leg, and changes only in a step."""

    airport: tuple[AirportChange, ...] = ()
    bays: BayCount | None = None  # None until the first flight retires: the count is then `night_stays`
    counted_before: Minute | None = None  # `bays` is the count as it stood then
    retired: Tally = field(default_factory=Tally)
    retired_before: Minute | None = None  # a schedule older than this can only be a repeat
    milestones: tuple[Milestone, ...] = ()  # those that the feed has reported of own flights, with `react`
    warnings: Warnings = field(default_factory=Warnings)
    recent_warnings: Mapping[int, Warnings] = field(default_factory=dict)  # of those, the last two days', by UTC day
