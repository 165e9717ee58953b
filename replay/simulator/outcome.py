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
    """The fields after `reason` are worked out by `accounts.holds.with_holds`."""

    leg: str
    minutes: int
    reason: str
    scheduled: int = 0  # minutes since the epoch
    off_block: int = 0
    destination: str = ""
    waits_for: tuple[str, ...] = ()  # the designators of the feeders whose passengers or bags it saved
    passengers_saved: int = 0
    passengers_delayed: int = 0  # those on board who would have made it anyway
    dollars: float | None = None  # saved, or lost, against this flight alone going unheld


@dataclass(frozen=True)
class Unavoidable:
    """Misconnected passengers whom no policy could have saved."""

    cancelled: int = 0  # their departure was
    too_late: int = 0  # for the longest hold allowed, even with a request and an escort

    @property
    def total(self) -> int:
        return self.cancelled + self.too_late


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
    gains: Mapping[str, int] = field(default_factory=dict)  # minutes, by the arrival that was asked for them
    trips: Mapping[FlightPair, Trip] = field(default_factory=dict)  # the escorts that took place
    # Each of these is None where the hub file leaves its section out.
    escorts: int | None = None
    failed_escorts: int | None = None
    missed_bags: int | None = None
    rebooked_on_partners: int | None = None
    goodwill: float = 0  # the soft cost, which is part of `cost.delay` and `cost.missed_connections`
    late_flights_cost: float = 0  # the part of `cost.delay` that is `costs.late_flight`
    unavoidable: Unavoidable = Unavoidable()
    breaches: Mapping[str, int] = field(default_factory=dict)  # `breach_points` by limit, with none that is kept
    by_lever: Mapping[str, float] | None = None  # the saving over never holding, from `accounts.levers.with_levers`
    closed_for: Mapping[str, int] = field(default_factory=dict)  # the off-block times for which doors closed
    held: Mapping[str, int] | None = None  # minutes by departure, where the doors' times show them

    @property
    def cash(self) -> float:
        return round(self.cost.total - self.goodwill, 2)

    @property
    def minutes_held(self) -> int:
        return sum(hold.minutes for hold in self.holds) if self.held is None else sum(self.held.values())
