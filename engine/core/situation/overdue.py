"""Flights that should have moved by now, on a feed that would have said so."""

from typing import NamedTuple

from hubhold.schemas.times import FOR_EVER

LONGEST_OVERDUE = 60  # after that the message is taken to be lost, and the flight to have moved when expected
_NOTCH = 5


class AwaitedReport(NamedTuple):
    """An actual time that has not come."""

    slip: int  # the minutes by which the flight is taken to be late for want of it
    since: int  # the minute at which that last changed, or 0
    until: int  # the last minute for which it holds

    @property
    def is_given_up(self) -> bool:
        return self.until == FOR_EVER


def awaited_report(due: int, now: int) -> AwaitedReport:
    """The slip grows in notches, so that what waits for the flight is not revised every minute."""
    if now <= due:
        return AwaitedReport(0, 0, due)
    if now > due + LONGEST_OVERDUE:
        return AwaitedReport(0, due + LONGEST_OVERDUE + 1, FOR_EVER)
    slip = -((due - now) // _NOTCH) * _NOTCH
    return AwaitedReport(slip, due + slip - _NOTCH + 1, due + slip)
