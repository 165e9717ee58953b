"""Tells the worker's log and metrics of a hub's warnings, and of the messages that it skips."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from hubhold.engine.stream.health import Health
from hubhold.schemas.decisions import Position
from hubhold.schemas.warnings import FeedWarning, WarningGroup, Warnings

log = logging.getLogger(__name__)

QUIET_SECONDS = 600
_SKIPS = "skipped messages"  # takes its turn like a warning's code, none of which has a space


class FeedLog:
    """Metrics count at once. The log gets the first of each code at once, and then one line for each quiet period."""

    def __init__(self, hub: str, health: Health, clock: Callable[[], float] = time.monotonic) -> None:
        self._hub = hub
        self._health = health
        self._clock = clock
        self._quiet_until: dict[str, float] = {}
        self._unsaid = Warnings()
        self._skipped: Counter[str] = Counter()
        self._first_skipped: dict[str, Position] = {}

    def took_over(self, standing: Warnings) -> None:
        """The core gives a grave warning once, which may have been to another worker."""
        self._health.standing_warnings(self._hub, standing)
        for group in standing.groups():
            if group.severity == "grave":
                self._say(group)

    def stepped(self, new: Iterable[FeedWarning], standing: Warnings) -> None:
        self._health.standing_warnings(self._hub, standing)
        for warning in new:
            self._health.warned(self._hub, warning)
            self._unsaid.add(warning)
        self.write_due()

    def skipped(self, causes: Mapping[str, int], place: Position) -> None:
        for cause, count in causes.items():
            self._health.skipped_messages(self._hub, cause, count)
            self._skipped[cause] += count
            self._first_skipped.setdefault(cause, place)

    def write_due(self) -> None:
        for group in self._unsaid.groups():
            if self._takes_turn(group.code):
                self._say(group)
                self._unsaid = self._unsaid.without(group.code)
        if self._skipped and self._takes_turn(_SKIPS):
            causes = (f"{n:,} {cause} (first at {self._first_skipped[cause]})" for cause, n in self._skipped.items())
            fields = {"hub": self._hub, "count": self._skipped.total()}
            log.info("%s: skipped messages: %s.", self._hub, "; ".join(causes), extra=fields)
            self._skipped, self._first_skipped = Counter(), {}

    def close(self) -> None:
        """Writes what was held back."""
        self._quiet_until.clear()
        self.write_due()

    def _takes_turn(self, code: str) -> bool:
        now = self._clock()
        if now < self._quiet_until.get(code, now):
            return False
        self._quiet_until[code] = now + QUIET_SECONDS
        return True

    def _say(self, group: WarningGroup) -> None:
        fields = {
            "hub": self._hub,
            "code": group.code,
            "severity": group.severity,
            "count": group.count,
            "passengers": group.passengers,
        }
        level = logging.ERROR if group.severity == "grave" else logging.WARNING
        log.log(level, "%s: %s: %s", self._hub, group.code, group.text, extra=fields)
