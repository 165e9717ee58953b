"""The lane of one hub: the only task that touches its `Hub`."""

import logging
import time
from collections.abc import Mapping

from engine.core.clocks import follow_marks, follow_wall
from engine.core.hub import Hub
from engine.stream.kafka.reader import Partition
from engine.stream.lanes.lane import Lane
from engine.stream.outbox import Outbox
from engine.stream.settings import Settings
from engine.stream.store.hubs import read_state, write_changes
from engine.stream.store.shelf import Contents, Shelf, Write
from schemas.decisions import DeadLetter, Position
from schemas.events import Event
from schemas.hubfile import HubConfig
from schemas.messages.notices import Notices
from schemas.times import format_time, from_minute, to_micros

log = logging.getLogger(__name__)


class HubLane(Lane):
    """`backlog` has the offsets to reach before any step runs on the wall clock."""

    def __init__(
        self,
        shelf: Shelf,
        contents: Contents,
        outbox: Outbox,
        routed: Mapping[Partition, int],
        config: HubConfig,
        settings: Settings,
        backlog: Mapping[Partition, int],
    ) -> None:
        super().__init__(shelf, contents, outbox, routed)
        self.published_to: int | None = None  # every step up to this minute has its decisions on the topic
        self._hub = Hub(config, read_state(config.hub, contents))
        self._settings = settings
        self._backlog = backlog
        self._slowest = float(contents.head.get("slowest_step_seconds", 0))

    async def _turn(self) -> None:
        # Both are read before the inbox is, so that a step knows every record that came before its time.
        now = self._settings.now()
        caught_up = all(self._routed[partition] >= end for partition, end in self._backlog.items())
        await super()._turn()
        if not caught_up:
            return
        if self._settings.clock == "wall":
            self._hub.advance(to_micros(now))
        while not self._stopping and self._hub.step_is_due():
            await self._step()
        if not self._stopping:
            self.published_to = self._hub.state.progress.clock

    def _take_event(self, event: Event | Notices, topic: str, position: Position) -> list[DeadLetter]:
        if self._settings.clock == "log":
            return follow_marks(self._hub, event, topic, position)
        return follow_wall(self._hub, event, topic, position, self._settings.now())

    def _changes(self) -> Write:
        write = write_changes(self._hub.state)
        write.head["slowest_step_seconds"] = f"{self._slowest:.3f}"
        return write

    async def _step(self) -> None:
        started = time.perf_counter()
        result = await self._off_loop(self._hub.step)
        seconds = time.perf_counter() - started
        self._slowest = max(self._slowest, seconds)
        await self._commit(result.decisions, {})
        step = f"{self.name} {format_time(from_minute(result.at))}"
        log.info("%s: %d planned, %d decisions, %.2f s", step, result.planned, len(result.decisions), seconds)
        if result.fallback:
            log.warning("%s: first come, first served, because %s", step, result.fallback)
