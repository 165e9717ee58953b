"""The lane of one hub: the only task that touches its `Hub`."""

import logging
import time
from collections.abc import Mapping, Sequence

from hubhold.engine.core.clocks import TOPICS, follow_marks, follow_wall
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.step import StepResult
from hubhold.engine.stream.journal.adoption import adopt, adopt_connections
from hubhold.engine.stream.journal.journal import LAST_PAGE, Journal
from hubhold.engine.stream.journal.restore import restored, unknown_pages
from hubhold.engine.stream.kafka.cluster import CONNECTIONS, DEAD_LETTERS, DECISIONS, RECORD
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.backlog import Backlog
from hubhold.engine.stream.lanes.feed_log import FeedLog
from hubhold.engine.stream.lanes.lane import Delivery, Lane, Work
from hubhold.engine.stream.lanes.marks import WaitingMarks
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.outbox import OutboxEntry
from hubhold.engine.stream.processes.memory import release_free_memory
from hubhold.engine.stream.shadow import refuse_a_change_of_mode
from hubhold.engine.stream.solver import DeadlineSolver
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents, LaneLostError, Write
from hubhold.schemas.connections import ConnectionStatus
from hubhold.schemas.decisions import DeadLetter, Decision, Position, write_decision
from hubhold.schemas.errors import HubholdError
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Notices
from hubhold.schemas.times import format_time, from_minute, to_micros

log = logging.getLogger(__name__)

PENDING_LIMIT = 20_000
# On a busy feed, the news of this long shares a step. That leaves three seconds of the five for the step itself.
HURRIED_STEP_SECONDS = 2
_PUT_OFF_SECONDS = 1  # well within the watchdog's patience
_SLOW_SECONDS = 1


class HubLane(Lane):
    def __init__(self, config: HubConfig, services: Services, routed: Mapping[Partition, int]) -> None:
        super().__init__(config.hub, services, routed)
        self.published_to: int | None = None  # every step up to this minute has its decisions on the topic
        self.next_step: int | None = None  # the first step after those, as far as was known then
        self.marks = WaitingMarks(services, routed)
        self._config = config
        self._solver = DeadlineSolver(self._settings.solver_deadline)
        self._tells_connections = CONNECTIONS in self._settings.emit
        self._hub = Hub(config)
        self._journal: Journal = Journal(config, Contents.of({}))
        self._record = self._outbox.place(RECORD, self.name)
        self._backlog = Backlog(services, routed)
        self._feed_log = FeedLog(self.name, services.health)
        self._caught_up = False
        self._slowest = 0.0
        self._hurry_from = 0.0  # on the monotonic clock
        self._released_in: int | None = None  # the grid step in which memory was last given back
        self._forgotten: dict[int, str] = {}  # published decisions that the state has yet to reach, by sequence

    async def open(self) -> None:
        outages = self._services.outages
        contents = await outages.redis(self._lane_store.claim)
        await outages.kafka(self._fence)
        contents = await self._up_to_date(contents)
        inputs = self._settings.cluster.inputs
        outputs = [topic for topic in self._services.partitions if topic not in inputs]
        contents = await self._aligned(contents, self._services.partitions_of(inputs), outputs)
        self._record = self._outbox.place(RECORD, self.name)
        self._load(contents)
        published = await outages.kafka(lambda: self._look(self._left_over))
        state = read_state(self.name, contents)
        self._journal = Journal(self._config, contents)
        self._slowest = float(contents.head.get("slowest_step_seconds", 0))
        self._hub = Hub(self._config, state, self._solver, self._tells_connections)
        told = [each for each in published if isinstance(each, ConnectionStatus)]
        decided = [each for each in published if not isinstance(each, ConnectionStatus)]
        if decided or state.progress.sequence:
            refuse_a_change_of_mode(self._config, decided[-1].shadow if decided else state.progress.shadow)
        # On the log clock they come out again byte for byte, and the outbox skips them.
        if self._settings.clock == "wall" and adopt_connections(state, told):
            await self._store_adopted()
        if forgotten := [each for each in decided if each.sequence > state.progress.sequence]:
            await self._honour(forgotten)
        self._feed_log.took_over(self._hub.current_warnings())

    def close(self) -> None:
        super().close()
        self._solver.close()
        self._feed_log.close()

    @property
    def awaited_topic(self) -> str | None:
        """On the log clock, the topic whose mark is behind the other's."""
        topics = self._hub.state.progress.topics
        marks = {name: (topics[name].mark or 0) if name in topics else 0 for name in TOPICS}
        return min(marks, key=marks.__getitem__) if len(set(marks.values())) > 1 else None

    @property
    def is_crowded(self) -> bool:
        return len(self._hub.state.pending) >= PENDING_LIMIT

    async def _up_to_date(self, stored: Contents) -> Contents:
        cluster = self._settings.cluster
        contents = await self._services.outages.kafka(
            lambda: self._off_loop(lambda: restored(cluster, self.name, self._services.partitions[RECORD], stored))
        )
        if contents is None:
            return stored
        await self._store(Write.between(stored, contents))
        self._services.health.rebuilt(self.name)
        log.warning("Redis was behind the record for %s, and has been rebuilt from it.", self.name)
        return contents

    async def _honour(self, forgotten: Sequence[Decision]) -> None:
        self._services.health.rebuilt(self.name)
        what = f"Neither Redis nor the record knows {len(forgotten)} published decisions of {self.name}"
        if self._settings.clock == "log":
            log.warning("%s. They will be worked out again, and not repeated.", what)
            self._forgotten = {each.sequence: write_decision(each) for each in forgotten}
            return
        log.warning("%s. They stand, and the input is read again around them.", what)
        adopt(self._hub.state, forgotten)
        await self._store_adopted()

    async def _store_adopted(self) -> None:
        self._hub = Hub(self._config, self._hub.state, self._solver, self._tells_connections)
        write = self._changes()
        # No replay leads from the last page to this state, so the next page must not claim to follow it.
        write.head[LAST_PAGE] = None
        await self._store(write)

    async def _reopen(self, waiting: Sequence[OutboxEntry]) -> None:
        await self._fence()
        # Redis may have gone back to the very moment at which this owner stopped, and so forgotten a successor.
        place, last_page = self._record, self._journal.last_page
        offset = self.next_offset(place)
        if await self._off_loop(lambda: unknown_pages(self._settings.cluster, self.name, place, offset, last_page)):
            raise LaneLostError(f"Another worker has published for {self.name}.")
        await self._look(waiting)

    async def _look(self, waiting: Sequence[OutboxEntry]) -> list[Decision | ConnectionStatus]:
        topics = [DECISIONS, DEAD_LETTERS, *([CONNECTIONS] if self._tells_connections else [])]
        watched = [self._outbox.place(topic, self.name) for topic in topics]
        return await self._off_loop(lambda: self._outbox.look(watched, waiting, self._offsets))

    async def _turn(self) -> None:
        await (self._turn_by_wall() if self._settings.clock == "wall" else self._turn_by_marks())
        self._feed_log.write_due()
        if not self._stopping and not self._hub.step_is_due():
            self.published_to, self.next_step = self._hub.state.progress.clock, self._hub.next_step()

    async def _turn_by_marks(self) -> None:
        read = not self._caught_up and await self._backlog.read_to()
        await self._take_inbox()
        while not self._stopping and self._hub.step_is_due():
            await self._step()
        if read:
            self._set_caught_up(True)

    async def _turn_by_wall(self) -> None:
        hub, now = self._hub, to_micros(self._settings.now())
        hub.hurry(now)
        has_ticked = hub.tick_at_or_before(now) > (hub.state.progress.clock or 0)
        if self._caught_up and not has_ticked and not (time.monotonic() >= self._hurry_from and hub.step_is_due()):
            await self._take_inbox()
            return
        # It is asked before the inbox is read, so that a step knows every record that came before its time.
        moment = await self._backlog.read_to()
        await self._take_inbox()
        if moment:
            # A step that had to wait for Redis would come out late.
            await self._confirm()
        if not self._backlog.is_fresh:
            self._set_caught_up(False)
        elif moment and not self._stopping:
            hub.catch_up(to_micros(moment))
            # One at most, as there is no telling how long its commit takes.
            if hub.step_is_due():
                await self._step()
            self._set_caught_up(True)

    async def _take_inbox(self) -> None:
        await super()._turn()

    async def _collect(self) -> list[Delivery]:
        if self._settings.clock == "wall":
            return await self._empty_inbox()
        self.marks.add(await self._empty_inbox())
        await self.marks.ask_for_ends()
        self.marks.add(await self._empty_inbox())
        return self.marks.release()

    async def _empty_inbox(self) -> list[Delivery]:
        self._services.health.received(self.name, len(self._inbox))
        return await super()._collect()

    def _passed(self) -> dict[Partition, int]:
        offsets = super()._passed() | self.marks.first_offsets()
        return {place: offset for place, offset in offsets.items() if offset > self.next_offset(place)}

    def _set_caught_up(self, caught_up: bool) -> None:
        self._caught_up = caught_up
        self._services.health.caught_up(self.name, caught_up)

    def _take(self, delivery: Delivery) -> list[DeadLetter]:
        self._feed_log.skipped(delivery.payload.skipped, delivery.position)
        return super()._take(delivery)

    def _take_event(self, event: Event | Notices, topic: str, position: Position) -> list[DeadLetter]:
        if self._settings.clock == "log":
            return follow_marks(self._hub, event, topic, position)
        return follow_wall(self._hub, event, topic, position, self._settings.now())

    def _changes(self) -> Write:
        write = write_changes(self._hub.state)
        write.head["slowest_step_seconds"] = f"{self._slowest:.3f}"
        return write

    async def _step(self) -> None:
        if self._config.horizon.react:
            self._hurry_from = time.monotonic() + HURRIED_STEP_SECONDS
        started, self.is_solving = time.perf_counter(), True
        result = await self._off_loop(self._hub.step)
        seconds, self.is_solving = time.perf_counter() - started, False
        self._slowest = max(self._slowest, seconds)
        decisions = self._unpublished(result.decisions)
        work = Work([*decisions, *result.connections, *result.refused], {}, result.note)
        await (self._add_to_next_commit(work) if self._can_put_off(result) else self._commit(work))
        self._report(result, seconds, len(decisions))
        if (grid_step := result.at // self._config.horizon.step) != self._released_in:
            self._released_in = grid_step
            await self._off_loop(release_free_memory)

    def _can_put_off(self, result: StepResult) -> bool:
        """With `react` on the log clock, a step with nothing to say shares the commit of the step due after it."""
        return (
            self._settings.clock == "log"
            and self._config.horizon.react
            and not (result.decisions or result.connections or result.refused or result.warnings or result.fallback)
            and not self._stopping
            and time.monotonic() < self._committed_at + _PUT_OFF_SECONDS
            and self._hub.step_is_due()
        )

    def _report(self, result: StepResult, seconds: float, decisions: int) -> None:
        health, reacts = self._services.health, self._config.horizon.react
        if reacts and result.audit is None:
            health.stepped_without_solving(self.name, decisions)
        else:
            health.stepped(self.name, seconds, result.gap, result.fallback is not None, decisions)
        if result.connections:
            health.told(self.name, [each.state for each in result.connections])
        step = f"{self.name} {format_time(from_minute(result.at))}"
        level = logging.DEBUG if reacts and not decisions and seconds < _SLOW_SECONDS else logging.INFO
        log.log(level, "%s: %d planned, %d decisions, %.2f s", step, result.planned, decisions, seconds)
        if result.fallback:
            log.warning("%s: planned %s", step, result.fallback)
        self._feed_log.stepped(result.warnings, self._hub.current_warnings())

    def _unpublished(self, decisions: Sequence[Decision]) -> list[Decision]:
        last = max(self._forgotten, default=0)
        for each in decisions:
            if each.sequence in self._forgotten and self._forgotten[each.sequence] != write_decision(each):
                raise HubholdError(
                    f"Decision {each.sequence} of {self.name} is published, and the input now gives another."
                    " Neither Redis nor the record has the state behind it. Restore one of them, or use another prefix."
                )
        if self._hub.state.progress.sequence >= last:
            self._forgotten = {}
        return [each for each in decisions if each.sequence > last]
