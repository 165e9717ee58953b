"""What a worker says of itself. The worker writes it from any thread, and the HTTP server reads copies."""

import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from threading import Lock
from typing import Literal, get_args

from hubhold.schemas.warnings import FeedWarning, Severity, Warnings

Server = Literal["kafka", "redis"]
RecoveryAction = Literal["reconnect_kafka", "reconnect_redis", "leave_group", "rejoin_group", "fail_liveness"]

Loss = Literal["redis_state", "topic_replaced", "partition_truncated", "records_dropped"]
SetupCheck = Literal["eviction", "compaction", "replication", "retention", "missing_topic", "hidden"]
SERVERS: tuple[Server, ...] = ("kafka", "redis")
RECOVERY_ACTIONS: tuple[RecoveryAction, ...] = get_args(RecoveryAction)
STEP_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 30, 60, float("inf"))
STUCK_SECONDS = 120


@dataclass
class HubHealth:
    """Counts are since this process started. Times are on the health's own clock."""

    owned: bool = False
    caught_up: bool = False
    received: int = 0
    last_received: float | None = None
    last_stepped: float | None = None
    steps_by_bucket: Counter[float] = field(default_factory=Counter)
    step_seconds: float = 0
    unsolved_steps: int = 0
    gap: float | None = None
    fallbacks: int = 0
    decisions: int = 0
    connections: Counter[str] = field(default_factory=Counter)  # messages, by state
    rebuilds: int = 0
    warnings: Counter[tuple[str, Severity]] = field(default_factory=Counter)  # by code, as are the next two
    warned_passengers: Counter[str] = field(default_factory=Counter)
    standing_warnings: dict[str, Severity] = field(default_factory=dict)
    skipped_messages: Counter[str] = field(default_factory=Counter)  # by cause


@dataclass
class Report:
    now: float
    last_beat: float
    faults: dict[Server, str | None] = field(default_factory=dict)
    joined: bool = False
    stalled_since: float | None = None
    stuck: str | None = None  # the stall that leaving the group has not cured
    actions: Counter[RecoveryAction] = field(default_factory=Counter)
    hubs: dict[str, HubHealth] = field(default_factory=dict)
    lag: dict[tuple[str, int], int] = field(default_factory=dict)
    dead_letters: Counter[str] = field(default_factory=Counter)
    skipped: int = 0
    losses: Counter[Loss] = field(default_factory=Counter)
    dropped: Counter[str] = field(default_factory=Counter)
    setup_warnings: set[SetupCheck] = field(default_factory=set)

    @property
    def away(self) -> list[str]:
        return [fault for fault in self.faults.values() if fault is not None]

    @property
    def alive(self) -> bool:
        """Silence while a server is away is waiting, which a restart would not shorten."""
        return bool(self.away) or (self.stuck is None and self.now - self.last_beat < STUCK_SECONDS)

    @property
    def not_ready(self) -> list[str]:
        """Each cause as a sentence. A standby owns nothing, so it has nothing to catch up on."""
        if not self.alive:
            return ["The worker is stuck.", *filter(None, [self.stuck])]
        if self.away:
            return self.away
        if not self.joined:
            return ["The worker is joining its consumer group."]
        return [f"{name} is catching up." for name, hub in sorted(self.hubs.items()) if hub.owned and not hub.caught_up]


class Health:
    """Every `count` is an addition to what was told before."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = Lock()
        self._report = Report(now=clock(), last_beat=clock())

    def report(self) -> Report:
        with self._lock:
            self._report.now = self._clock()
            return deepcopy(self._report)

    def beat(self) -> None:
        """The worker's own loop has come round."""
        self._report.last_beat = self._clock()

    def server(self, name: Server, fault: str | None) -> None:
        """`fault` is shown to whoever can reach the HTTP port. None says that the server answers."""
        with self._lock:
            if fault is None and self._report.faults.get(name) is not None:
                self.beat()
            self._report.faults[name] = fault

    def stalled(self, seconds: float) -> None:
        """The longest of the worker's present waits. It counts on from there until the next call."""
        with self._lock:
            self._report.stalled_since = self._clock() - seconds if seconds else None

    def stuck(self, cause: str | None) -> None:
        with self._lock:
            self._report.stuck = cause

    def took_action(self, action: RecoveryAction) -> None:
        with self._lock:
            self._report.actions[action] += 1

    def joined(self, joined: bool) -> None:
        with self._lock:
            self._report.joined = joined
            if not joined:
                # The partitions may go to another worker, and their last lag would be shown here for ever.
                self._report.lag.clear()

    def owns(self, hub: str, owned: bool) -> None:
        with self._lock:
            state = self._hub(hub)
            state.owned = owned
            if not owned:
                state.caught_up = False
                state.last_received = state.last_stepped = state.gap = None
                state.standing_warnings = {}
            elif state.last_received is None:
                # A feed that has been silent ever since the takeover must show an age too.
                state.last_received = self._clock()

    def caught_up(self, hub: str, caught_up: bool) -> None:
        with self._lock:
            self._hub(hub).caught_up = caught_up

    def received(self, hub: str, count: int) -> None:
        with self._lock:
            state = self._hub(hub)
            state.received += count
            if count:
                state.last_received = self._clock()

    def lag(self, topic: str, partition: int, records: int) -> None:
        with self._lock:
            self._report.lag[topic, partition] = max(records, 0)

    def stepped(self, hub: str, seconds: float, gap: float | None, fallback: bool, decisions: int) -> None:
        with self._lock:
            state = self._hub(hub)
            state.last_stepped = self._clock()
            state.steps_by_bucket[STEP_BUCKETS[bisect_left(STEP_BUCKETS, seconds)]] += 1
            state.step_seconds += seconds
            state.gap = gap
            state.fallbacks += fallback
            state.decisions += decisions

    def stepped_without_solving(self, hub: str, decisions: int) -> None:
        """Most steps of a reacting hub. Their times and gaps would hide those of the solves."""
        with self._lock:
            state = self._hub(hub)
            state.last_stepped = self._clock()
            state.unsolved_steps += 1
            state.decisions += decisions

    def told(self, hub: str, states: list[str]) -> None:
        with self._lock:
            self._hub(hub).connections.update(states)

    def dead_letters(self, lane: str, count: int) -> None:
        with self._lock:
            self._report.dead_letters[lane] += count

    def skipped(self, count: int) -> None:
        with self._lock:
            self._report.skipped += count

    def skipped_messages(self, hub: str, cause: str, count: int) -> None:
        with self._lock:
            self._hub(hub).skipped_messages[cause] += count

    def warned(self, hub: str, warning: FeedWarning) -> None:
        with self._lock:
            state = self._hub(hub)
            state.warnings[warning.code, warning.severity] += 1
            state.warned_passengers[warning.code] += warning.passengers

    def standing_warnings(self, hub: str, warnings: Warnings) -> None:
        with self._lock:
            self._hub(hub).standing_warnings = {group.code: group.severity for group in warnings.groups()}

    def rebuilt(self, hub: str) -> None:
        with self._lock:
            self._hub(hub).rebuilds += 1

    def lost(self, kind: Loss) -> None:
        with self._lock:
            self._report.losses[kind] += 1

    def dropped(self, topic: str, count: int) -> None:
        with self._lock:
            self._report.dropped[topic] += count

    def setup_warnings(self, checks: set[SetupCheck]) -> None:
        with self._lock:
            self._report.setup_warnings = checks

    def _hub(self, name: str) -> HubHealth:
        return self._report.hubs.setdefault(name, HubHealth())
