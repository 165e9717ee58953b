"""What a message says once it is parsed, and before it is matched to a leg. No notice holds a name or a remark.

Designators have no padding and an IATA carrier code where one is known. Stations are IATA codes, times are UTC, and
booking classes are already cabins.
"""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Annotated, Literal, NamedTuple, TypeAlias

from pydantic import Field

from hubhold.schemas.aircraft import AircraftType, Tail, Terminal
from hubhold.schemas.events import Cabins, Count, HubEvent, Milestone, Record, is_absent
from hubhold.schemas.times import MINUTES_PER_DAY, FlightTime, Instant, to_minute
from hubhold.schemas.warnings import FeedWarning


class FlightKey(Record):
    """As much of a leg's identity as a message gives."""

    designator: str
    day: date | None = None  # of the departure; on a flight with stops it may be the first leg's
    local: bool = False  # `day` is local at the origin, not UTC
    origin: str | None = None
    destination: str | None = None


class Expected(Record):
    time: FlightTime
    loose: bool = False  # only the time of day was given, so it moves by whole days to be nearest the leg


class Times(Record):
    """MVT, MVA, AIDX. Milestones at either end of the leg: the matcher picks those at the hub."""

    kind: Literal["times"] = "times"
    flight: FlightKey
    actual: dict[Milestone, FlightTime] = Field(default_factory=dict)
    loose: bool = False  # nothing dated `actual`, so its times move together by whole days to be nearest the leg
    expected: dict[Milestone, Expected] = Field(default_factory=dict)
    returned: bool = False  # back at its origin, so earlier departure times are void and `actual` holds none of them
    tail: Tail | None = None
    aircraft_type: AircraftType | None = None
    seated: Count | None = None

    @property
    def tells_of_arrival(self) -> bool:
        """It has taken off or has a stated arrival time, either of which says more than its slot does."""
        return not {"airborne", "landed", "in_block"}.isdisjoint(self.actual) or not (
            {"landed", "in_block"}.isdisjoint(self.expected)
        )


class Slot(Record):
    """SAM, SRM, SLC, FLS and DES, and AIDX's CTOT. In ADEXP, `flight.designator` is read from the call sign."""

    kind: Literal["slot"] = "slot"
    flight: FlightKey
    source: Literal["adexp", "aidx"]
    take_off: FlightTime | None = None  # the calculated time; None withdraws the slot
    off_block: FlightTime | None = None  # as in the flight plan
    taxi: Count | None = None
    suspended: bool = False


class Status(Record):
    """DIV, ASM and SSM CNL and RIN, AIDX. With no station in `flight`, it is about each of its legs at the hub."""

    kind: Literal["status"] = "status"
    flight: FlightKey
    status: Literal["cancelled", "diverted", "reinstated"]
    via: Literal["asm", "ssm"] | None = None  # an ASM outranks a later SSM; an SSM with XASM says None
    alternate: str | None = None  # the airport diverted to
    lands: FlightTime | None = None  # there


class Load(Record):
    """LDM, AIDX, PNL and ADL totals: everyone seated, connecting or not. Give `cabins`, `by_class` or `seated`."""

    kind: Literal["load"] = "load"
    flight: FlightKey
    cabins: Cabins | None = None
    seated: Count | None = None
    booked: bool = False  # before check-in: a flown load outranks it
    # PNL and ADL totals, which replace only those of the same booking classes.
    by_class: dict[str, Count] = Field(default_factory=dict)
    local: Cabins | None = None  # where the sender counts those who do not connect
    tail: Tail | None = None
    seats: Cabins | None = None


class Onward(Record):
    """Passengers for one onward flight, or from one feeder. Counts are negative where an ADL deletes them."""

    designator: str
    day_of_month: int | None = None  # local at the hub
    day: date | None = None  # where the whole date is given; local at the hub unless `utc`
    utc: bool = False
    economy: int = 0
    business: int = 0
    mct: Count | None = None
    unknown: tuple[Literal["economy", "business"], ...] = ()  # cabins for which an earlier, higher count stands
    origin: str | None = None  # where they board, if the flight is a feeder
    by_class: dict[str, int] = Field(default_factory=dict)  # those whose cabin a PNL's `RBD` line may yet change
    bags: int | None = Field(None, exclude_if=is_absent)  # only with `[bags]`
    assisted: int | None = Field(None, exclude_if=is_absent)  # only with `[assistance]`


class GroupMark(Record):
    """What one part of a PNL or ADL has of a group, whose connection is written only on its first name."""

    mark: str  # such as `A4`
    flight: Onward | None = None  # for one of its passengers, if this part has the first name
    followers: int = 0  # passengers here, if the first name is in another part or message
    assisted: int | None = Field(None, exclude_if=is_absent)  # of those followers


class Transfers(Record):
    """One part of a PTM, PNL or ADL, or a table's whole list for one feeder. `flight.origin` is the boarding point."""

    kind: Literal["transfers"] = "transfers"
    flight: FlightKey
    source: Literal["ptm", "pnl", "adl"]
    part: int = 1
    last: bool = True
    serial: str | None = None  # an ADL's ANA number, which tells a repeat from a like amendment
    onward: tuple[Onward, ...] = ()
    inbound: tuple[Onward, ...] = ()  # in place of `onward`, in the list of a departure from the hub
    groups: tuple[GroupMark, ...] = ()
    business: dict[str, bool] = Field(default_factory=dict)  # by booking class, from `RBD`


class BagTags(Record):
    """BSM and BTM: bags off the feeder `flight`. Where the message names no feeder, `flight` is the departure."""

    kind: Literal["bags"] = "bags"
    flight: FlightKey
    onward: FlightKey | None = None  # a deletion need not name it
    runs: tuple[tuple[int, int], ...]  # the first tag's number, and how many there are in a row
    deleted: bool = False

    def tags(self) -> Iterator[str]:
        """The last six digits are a serial number, which starts again without changing the airline's four."""
        for first, count in self.runs:
            airline, serial = divmod(first, 1_000_000)
            yield from (f"{airline:04}{(serial + step) % 1_000_000:06}" for step in range(count))


class Scan(Record):
    """A row of a boarding gate's export: passengers off `inbound` who are on board the departure `flight`."""

    kind: Literal["scan"] = "scan"
    flight: FlightKey
    inbound: FlightKey
    time: Instant
    economy: int | None = None  # None where a row of totals does not give that cabin
    business: int | None = None
    # A seat, a sequence number or the scan's place in time. Without it, the counts are of all on board so far.
    passenger: str | None = None


class Dated(Record):
    """SSIM, ASM and SSM NEW, RPL, TIM and RRT, AIDX, tables: one leg on one date, to or from the hub."""

    kind: Literal["dated"] = "dated"
    designator: str
    origin: str
    destination: str
    departs: FlightTime | None = None  # at least the end at the hub is given
    arrives: FlightTime | None = None
    day: date | None = None  # the UTC date in the leg's name, where `departs` is not given
    was: FlightKey | None = None  # the flight that this retimes, which keeps its name if it is known
    aircraft_type: AircraftType | None = None
    tail: Tail | None = None
    seats: Cabins | None = None
    cargo: bool | None = None
    terminal: Terminal | None = None  # at the hub
    marketing: tuple[str, ...] = ()
    reinstates: bool = True  # False for a passing mention, as in AIDX and TIM, which leaves a cancellation standing
    unplanned: bool = False  # it is at the hub only because of a diversion, so a leg that is known keeps its time
    via: Literal["asm", "ssm"] | None = None

    @property
    def block(self) -> int | None:
        minutes = to_minute(self.arrives) - to_minute(self.departs) if self.departs and self.arrives else 0
        return minutes if 0 < minutes <= MINUTES_PER_DAY else None


class Codeshare(Record):
    """`marketing` is another name for `operating` on the legs from `origin`, or from anywhere."""

    kind: Literal["codeshare"] = "codeshare"
    marketing: str
    operating: str
    origin: str | None = None


class Equipment(Record):
    """ASM and SSM EQT and CON."""

    kind: Literal["equipment"] = "equipment"
    flight: FlightKey
    aircraft_type: AircraftType | None = None
    tail: Tail | None = None
    seats: Cabins | None = None
    via: Literal["asm", "ssm"] | None = None


class Routing(Record):
    """RPL, RRT and SKD: of the flight's legs at the hub, any that is not among `legs` (origin, destination) is off."""

    kind: Literal["routing"] = "routing"
    flight: FlightKey
    legs: tuple[tuple[str, str], ...] = ()
    via: Literal["asm", "ssm"] | None = None


class Renamed(Record):
    """FLT."""

    kind: Literal["renamed"] = "renamed"
    flight: FlightKey
    designator: str
    via: Literal["asm", "ssm"] | None = None


Notice: TypeAlias = Annotated[
    Times | Slot | Status | Load | Transfers | BagTags | Scan | Dated | Codeshare | Equipment | Routing | Renamed,
    Field(discriminator="kind"),
]


class Notices(HubEvent):
    """A parsed message on its way to its step. It is stored, but is no part of the contract."""

    type: Literal["notices"] = "notices"
    notices: tuple[Notice, ...]
    warnings: tuple[FeedWarning, ...] = ()  # the parser's, where the text came as one record


class Parsed(NamedTuple):
    """One message of a file or record. With neither notices nor a fault, it is valid but of no use to this hub.

    One that has nothing but `warnings` stands for no message, and is not counted: it can speak of a table's header.
    """

    line: int  # where it starts, or where the fault is
    at: datetime | None  # its envelope's own time
    notices: tuple[Notice, ...] = ()
    fault: str | None = None  # the cause, which quotes nothing
    warnings: tuple[FeedWarning, ...] = ()  # whoever reads the file or record adds the place
    kind: str | None = None  # its type, such as MVT, where the format has several
    skipped: str | None = None  # why it has no notices, worded to follow "3 messages"; else it is not about this hub

    @property
    def is_record(self) -> bool:
        return bool(self.notices or self.fault or self.kind or self.skipped or not self.warnings)
