"""A leg as the timetable has it, seen from the hub. Times are minutes since the epoch."""

from dataclasses import dataclass

from hubhold.schemas.events import Cabins


@dataclass(frozen=True, slots=True)
class ScheduledMovement:
    leg: str
    arrives: bool
    station: str  # the other end
    scheduled: int  # gate time at the hub
    block: int  # scheduled minutes from gate to gate
    own: bool
    aircraft_type: str | None = None
    tail: str | None = None
    seats: Cabins | None = None
    cargo: bool = False

    @property
    def leaves(self) -> int:
        """Its scheduled off-block time at its origin, which for a departure is the hub."""
        return self.scheduled - self.block if self.arrives else self.scheduled
