"""What came of one day under one policy."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hubhold.engine.model.plan import Plan
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.schemas.board import CapacityLoad
from hubhold.schemas.decisions import Cost, Passengers

LOAD_MINUTES = 15


@dataclass(frozen=True)
class Hold:
    leg: str
    minutes: int
    reason: str


@dataclass(frozen=True)
class Outcome:
    policy: str
    flights: int
    own_flights: int
    on_time: int  # own flights at most 15 minutes late
    misconnected: Passengers
    cost: Cost
    breach_points: int
    shifts: Mapping[str, int]  # by leg: its gate time, less what it would be with nothing in its way
    own: frozenset[str]
    plan: Plan
    holds: tuple[Hold, ...] = ()  # for connecting passengers, longest first
    loads: Mapping[int, CapacityLoad] = field(default_factory=dict)  # for `LOAD_MINUTES` from each minute, in order
    steps: int = 0
    revisions: int = 0
    slowest_step_seconds: float = 0
    worst_gap: float = 0
    like_for_like: bool = True
    trips: Mapping[FlightPair, Trip] = field(default_factory=dict)  # the escorts that took place
    # Each of these is None where the hub file leaves its section out.
    escorts: int | None = None
    failed_escorts: int | None = None
    missed_bags: int | None = None
    rebooked_on_partners: int | None = None
