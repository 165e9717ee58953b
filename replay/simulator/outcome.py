"""What came of one day under one policy."""

from collections.abc import Mapping
from dataclasses import dataclass

from hubhold.engine.model.plan import Plan
from hubhold.schemas.decisions import Cost, Passengers


@dataclass(frozen=True)
class Hold:
    leg: str
    minutes: int
    reason: str


@dataclass(frozen=True)
class Period:
    """Fifteen minutes from `start`. Runway figures are totals, and the others are those of the tightest minute."""

    start: int  # minutes since the epoch
    movements: int
    runway_capacity: float
    taxiing: int
    taxiway_capacity: int
    parked: int
    bays: int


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
    periods: tuple[Period, ...] = ()
    steps: int = 0
    revisions: int = 0
    slowest_step_seconds: float = 0
    worst_gap: float = 0
    like_for_like: bool = True
