"""What every policy has in common."""

from typing import NamedTuple

from hubhold.engine.model.runways import RunwayId
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.schemas.events import Event


class Order(NamedTuple):
    """A gate time, and the estimate against which it was given."""

    gate: int
    estimate: int
    runway: RunwayId = None
    hold: str | None = None  # the reason, if it waits for passengers or their bags
    waits_for: tuple[str, ...] = ()  # the feeders that a hold is for, or was for until it ended


class Policy:
    """This one gives no orders, which leaves first come, first served."""

    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}
        self.escorts: dict[FlightPair, Trip] = {}
        self.steps = self.revisions = 0
        self.slowest_step_seconds = self.worst_gap = 0.0

    def hear(self, event: Event) -> None:
        pass

    def decide(self, now: int) -> None:
        """Is called every minute, before anything moves in it."""
