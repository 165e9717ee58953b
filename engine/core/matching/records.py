"""What the matcher remembers, filed by flight and date. The field names are the stored format."""

from dataclasses import dataclass, field
from datetime import date
from typing import Annotated

from pydantic import Field

from hubhold.schemas.events import Cabins, Connection, Milestone, Position, is_absent
from hubhold.schemas.messages.notices import FlightKey, Notice, Transfers
from hubhold.schemas.times import Instant
from hubhold.schemas.warnings import FeedWarning


@dataclass(slots=True)
class Part:
    transfers: Transfers
    at: Instant
    ahead: bool = False  # it may belong to a list whose first part has not come yet


@dataclass(slots=True)
class Lists:
    """What one boarding point has sent about connections."""

    ptm: dict[int, Part] = field(default_factory=dict)
    pnl: dict[int, Part] = field(default_factory=dict)
    adl: list[Part] = field(default_factory=list)
    business: dict[str, bool] = field(default_factory=dict)  # by booking class, from the PNL's `RBD` line


@dataclass(slots=True)
class Loads:
    """Everyone on board, connecting or not."""

    flown: dict[str, Cabins] = field(default_factory=dict)  # by destination
    booked: dict[str, int] = field(default_factory=dict)  # by boarding point, destination and booking class
    seated: int | None = None
    checked_in: bool = False  # a count of those on board has come, which outranks any plan
    counted_by_cabin: bool = False  # and it gave cabins, which outrank a total
    at: dict[str, Instant] = field(default_factory=dict)  # of each of those


@dataclass(slots=True)
class Basis:
    """What a leg's estimate rests on."""

    gate: Instant
    milestone: Milestone  # the one nearest the hub's gate for which a time was stated
    at: Instant
    times: dict[Milestone, Instant] = field(default_factory=dict)  # those that were given with it


@dataclass(slots=True)
class Diversion:
    at: Instant
    to: str | None = None
    lands: Instant | None = None  # there
    was_expected: Instant | None = None  # at the hub
    resumed: bool = False  # it is on its way to the hub again


@dataclass(slots=True)
class Scanned:
    """The latest word from the gate on one passenger, or on one cabin's total."""

    at: Instant
    economy: int = 0
    business: int = 0


@dataclass(slots=True)
class Unlisted:
    """Those who have boarded a departure off a feeder whose list does not have them."""

    at: Instant
    passengers: int
    place: Position | None = None


@dataclass(slots=True)
class TaggedBag:
    """The latest word on one bag. Flights are written like `KQ101/2026-03-02`, with their local date at the hub."""

    at: Instant
    onward: str | None = None  # None once it is deleted
    left: str | None = None  # the flight that it was taken off, while a list's count may still include it


@dataclass(slots=True)
class FeederBags:
    tags: dict[str, TaggedBag] = field(default_factory=dict)
    listed: dict[str, int] = field(default_factory=dict)  # by departure: what its lists or its manifest say
    place: Position | None = None  # of the latest message


@dataclass(slots=True)
class LegEntry:
    """One leg. Until it is `scheduled`, it is known only by name."""

    leg: str
    destination: str | None = None
    scheduled: Instant | None = None
    departs: Instant | None = None
    at: Instant | None = None  # of the latest word on its schedule
    cancelled: bool = False
    by_asm: bool = False
    renamed: str | None = None  # the leg that it now flies as
    aircraft_type: str | None = None
    tail: str | None = None
    seats: Cabins | None = None
    cargo: bool | None = None
    terminal: str | None = None
    block: int | None = None
    expected: Instant | None = None
    expected_at: Instant | None = None  # when that became known
    moved: Instant | None = None
    basis: Basis | None = None
    diversion: Diversion | None = None
    unplanned: bool = False  # an arrival that was diverted to the hub
    slot: str | None = None  # the format that gave the slot that stands
    call_sign: str | None = None
    booked_onto: dict[str, Cabins] = field(default_factory=dict)  # by the departure whose PNL names this feeder
    lists: dict[str, Lists] = field(default_factory=dict)
    connections: tuple[Connection, ...] | None = None
    loads: Loads | None = None
    local: Cabins | None = None
    manifest_at: Instant | None = None
    place: Position | None = None  # of its latest connection list
    scans: dict[str, dict[str, Scanned]] = field(default_factory=dict)  # by feeder, and by passenger or cabin
    unlisted: dict[str, Unlisted] = field(default_factory=dict)  # by feeder
    bags: Annotated[FeederBags | None, Field(exclude_if=is_absent)] = None  # once a BSM or BTM names it
    assisted_onto: Annotated[dict[str, int] | None, Field(exclude_if=is_absent)] = None  # of those in `booked_onto`


@dataclass(slots=True)
class Waiting:
    notice: Notice
    at: Instant
    used: bool = False  # already applied to a leg known only by name
    place: Position | None = None
    feeder: FlightKey | None = None  # of a scan, where that is the flight that it waits for


@dataclass(slots=True)
class Unscheduled:
    """The events and passengers that name a leg which has no schedule."""

    events: int = 0
    place: Position | None = None  # of the first
    booked: dict[str, int] = field(default_factory=dict)  # passengers, by feeder
    booked_place: Position | None = None
    needed: Instant | None = None  # the earliest time at the hub that any of them speaks of


@dataclass(slots=True)
class FlightDay:
    """Under `KQ101/2026-03-02`, that flight on that UTC date. Under `KQ101`, the flights that it is a codeshare of."""

    legs: dict[str, LegEntry] = field(default_factory=dict)  # by origin
    waiting: list[Waiting] = field(default_factory=list)
    feeders: list[str] = field(default_factory=list)  # whose lists name this flight, before it is scheduled
    operating: dict[str, str] = field(default_factory=dict)  # by origin, or by "" for any
    configured: str | None = None  # the hub file's word on that, once it has been applied to what was waiting
    unscheduled: dict[str, Unscheduled] = field(default_factory=dict)  # by origin
    warnings: list[FeedWarning] = field(default_factory=list)  # that stand
    review_at: Instant | None = None  # when another may be due


@dataclass(slots=True)
class MatchingState:
    sheets: dict[str, FlightDay] = field(default_factory=dict)  # under the name that exports have always stored
    changed: set[str] | None = field(default=None, compare=False)  # None while no store takes them
    swept: date | None = field(default=None, compare=False)

    def note_changes(self, *keys: str) -> None:
        if self.changed is not None:
            self.changed.update(keys)
