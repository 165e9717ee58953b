"""Notices that a worker makes no progress, whatever the cause, and says when it should give up its hubs.

A worker that cannot decide does three things in turn:

1. It repeats each call that fails, on new connections (`outages.py`).
2. After `PATIENCE_SECONDS` it leaves the group, which hands its hubs to a standby. It joins again with new clients,
   once Kafka and Redis both answer.
3. If it still stalls after `STUCK_SECONDS` of that, though both servers answer, it fails its liveness probe.
"""

import logging
import time
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from hubhold.engine.stream.health import STUCK_SECONDS, Health

log = logging.getLogger(__name__)

# Longer than Kafka takes, with its defaults, to replace a dead leader.
PATIENCE_SECONDS = 15
# A worker has recovered when for this long nothing has kept it waiting for more than a moment.
_RECOVERED_SECONDS = 30
_MOMENT_SECONDS = 5
# Time in which the process was paused says nothing about what it waits for.
_LONGEST_TICK_SECONDS = 1


class Wait(NamedTuple):
    """Something that should move on. It has stood still for as long as each check is given an equal `Wait`."""

    complaint: str  # such as "NBO has committed nothing"
    position: Hashable = None  # such as an offset or a count, which changes with any progress
    allowance: float = 0  # seconds that it may rightly take, on top of the patience


class Watchdog:
    def __init__(self, health: Health, clock: Callable[[], float] = time.monotonic) -> None:
        self._health = health
        self._clock = clock
        self._checked_at = clock()
        self._waited: dict[Wait, float] = {}
        self._smooth_seconds = 0.0
        self._first_left_at: float | None = None

    def must_leave(self, waits: Iterable[Wait]) -> bool:
        """Call it several times a second while the worker is in its group, with all that the worker waits for."""
        now = self._clock()
        tick, self._checked_at = min(now - self._checked_at, _LONGEST_TICK_SECONDS), now
        self._waited = {wait: self._waited[wait] + tick if wait in self._waited else 0 for wait in waits}
        self._note_recovery(tick)
        overdue = {wait: seconds - wait.allowance for wait, seconds in self._waited.items()}
        self._health.stalled(max([0, *overdue.values()]))
        stall = next((wait for wait, seconds in overdue.items() if seconds >= PATIENCE_SECONDS), None)
        if stall is not None:
            self._give_up(f"{stall.complaint} for {self._waited[stall]:.0f} s.", now)
        return stall is not None

    def _note_recovery(self, tick: float) -> None:
        is_smooth = all(seconds < _MOMENT_SECONDS for seconds in self._waited.values())
        self._smooth_seconds = self._smooth_seconds + tick if is_smooth else 0
        if self._smooth_seconds >= _RECOVERED_SECONDS:
            self._first_left_at = None
            self._health.stuck(None)

    def _give_up(self, cause: str, now: float) -> None:
        self._waited = {}
        log.warning("%s Leaving the group, so that another worker can take over.", cause)
        self._health.took_action("leave_group")
        if self._health.report().away:
            # A restart would not bring the server back.
            self._first_left_at = None
        elif self._first_left_at is None:
            self._first_left_at = now
        elif now - self._first_left_at >= STUCK_SECONDS:
            log.error("Joining the group again has not helped. Failing the liveness probe, to be restarted.")
            self._health.took_action("fail_liveness")
            self._health.stuck(cause)
