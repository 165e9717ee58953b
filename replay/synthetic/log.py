"""Writes what is known of movements as events."""

from collections.abc import Iterable
from typing import Literal

from hubhold.replaying.synthetic.bookings import LegBookings
from hubhold.replaying.synthetic.estimates import Word
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.schemas.events import Actual, Cancel, Estimate, Event, Manifest, Milestone, Schedule
from hubhold.schemas.times import MINUTES_PER_DAY, from_minute

TIMETABLE_LEAD = 24 * 60  # before the day starts: ahead of the bookings for the longest flight into it
_BOOKINGS_LEAD = 6 * 60
_TRANSFER_LIST_LAG = 10
_CHECK_IN_CLOSES = 45


class Log:
    def __init__(self, hub: str) -> None:
        self.hub = hub
        self.events: list[Event] = []

    def schedule(self, movement: ScheduledMovement, at: int) -> None:
        self.events.append(
            Schedule(
                hub=self.hub,
                at=from_minute(at),
                leg=movement.leg,
                destination=self.hub if movement.arrives else movement.station,
                scheduled=from_minute(movement.scheduled),
                aircraft_type=movement.aircraft_type,
                tail=movement.tail,
                seats=movement.seats,
                cargo=movement.cargo or None,
                block=movement.block if 0 < movement.block <= MINUTES_PER_DAY else None,
            )
        )

    def estimates(self, movement: ScheduledMovement, words: Iterable[Word]) -> None:
        for at, time in words:
            self.events.append(Estimate(hub=self.hub, at=from_minute(at), leg=movement.leg, time=from_minute(time)))

    def actual(self, movement: ScheduledMovement, milestone: Milestone, minute: int) -> None:
        time = from_minute(minute)
        self.events.append(Actual(hub=self.hub, at=time, leg=movement.leg, milestone=milestone, time=time))

    def cancel(
        self, movement: ScheduledMovement, at: int, reason: Literal["cancelled", "diverted"] = "cancelled"
    ) -> None:
        self.events.append(Cancel(hub=self.hub, at=from_minute(at), leg=movement.leg, reason=reason))

    def bookings(self, movement: ScheduledMovement, load: LegBookings) -> None:
        self._manifest(movement, load, movement.leaves - _BOOKINGS_LEAD)

    def final_load(self, movement: ScheduledMovement, load: LegBookings, left: int) -> None:
        """An arrival's transfer list follows its departure from its origin; a departure's follows check-in."""
        at = left + _TRANSFER_LIST_LAG if movement.arrives else movement.scheduled - _CHECK_IN_CLOSES
        self._manifest(movement, load, at)

    def _manifest(self, movement: ScheduledMovement, load: LegBookings, at: int) -> None:
        self.events.append(
            Manifest(
                hub=self.hub,
                at=from_minute(at),
                leg=movement.leg,
                local=load.local_cabins(),
                connections=load.connections() if movement.arrives else None,
            )
        )
