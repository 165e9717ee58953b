"""One hub's decision core. The worker and the replay both drive this class."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from hubhold.engine.core.collector import collector_paused
from hubhold.engine.core.decide.connections import ConnectionWatch
from hubhold.engine.core.fit.watch import FitWatch
from hubhold.engine.core.matching import Matcher
from hubhold.engine.core.matching.accounts.books import EVENT_CODES
from hubhold.engine.core.pins import take_override
from hubhold.engine.core.planning.escorts import ordered_before
from hubhold.engine.core.planning.reacting import News, is_on_the_grid, next_look
from hubhold.engine.core.shadow import next_look_in_shadow
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Pending, StepNote
from hubhold.engine.core.step import StepResult, run_step
from hubhold.engine.core.summary import summarise
from hubhold.engine.core.verdicts import next_lapse, nobody_answered
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import Solver
from hubhold.schemas.decisions import DeadLetter, Position, Summary
from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import Actual, ControllerEvent, Event, LegEvent, Message, Override
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of
from hubhold.schemas.messages.notices import Notices
from hubhold.schemas.messages.records import read_message
from hubhold.schemas.times import MICROS_PER_MINUTE, MINUTES_PER_DAY, from_minute, to_micros
from hubhold.schemas.warnings import FeedWarning, Warnings

# The matcher has put its events in order already, whichever topics the messages came on.
_MESSAGES = "messages"


class Hub:
    """Takes events and the time, and gives decisions. The same calls always give the same decisions.

    `receive` and `advance` are cheap. `step` builds and solves a MILP; nothing else may touch the hub meanwhile.
    With `tells_connections` a step also says which connections have changed their state. That changes no decision.
    """

    def __init__(
        self,
        config: HubConfig,
        state: HubState | None = None,
        solve: Solver = solve_window,
        tells_connections: bool = False,
    ) -> None:
        self.config = config
        self.state = HubState() if state is None else state
        self._solve = solve
        self._tells_connections = tells_connections
        self._matcher = Matcher(config, self.state.matching)
        self._queue = [(pending.due, key) for key, pending in self.state.pending.items()]
        heapq.heapify(self._queue)
        self._from_controllers = {
            key for key, pending in self.state.pending.items() if isinstance(pending.event, ControllerEvent)
        }
        self._coming_minute = 0
        self._has_stepped = False
        self._new_warnings: list[FeedWarning] = []
        self._fit = FitWatch(config, self.state)
        # Hears of a feed that does not fit the hub file before the step's solve, which the misfit may make slow.
        self.forewarn: Callable[[FeedWarning], None] | None = None
        self._situation = Situation(config, self.state, self.state.progress.stepped or 0)
        self._wake, self._lapse = self._first_unfixed_step(), next_lapse(self.state)

    def receive(
        self, event: Event | Notices, source: str = "", after: int | None = None, place: Position | None = None
    ) -> int:
        """Keeps an event for its step, and returns its key among the pending ones.

        It counts from the first step at or after its `at` that is later than the clock, and than the minute `after`.
        On equal `at` the source whose name sorts last wins. A `message` is parsed at once, so that its text is never
        kept, and raises `RecordError` if any of it cannot be read. Another hub's event is skipped, with the key 0, and
        the summary says how many were. A warning about the event will name `place`.
        """
        if event.hub != self.config.hub:
            self.state.progress.for_other_hubs += 1
            return 0
        if isinstance(event, Message):
            reading = read_message(event.text, event.at, self.config)
            if reading.faults:
                raise RecordError(reading.faults[0])
            event = reading.notices or Notices(hub=event.hub, at=event.at, notices=())
        progress = self.state.progress
        due = max(to_micros(event.at), max(progress.clock or 0, after or 0) * MICROS_PER_MINUTE + 1)
        progress.received += 1
        self.state.put_pending(progress.received, Pending(event, due, source, place))
        heapq.heappush(self._queue, (due, progress.received))
        if isinstance(event, ControllerEvent):
            self._from_controllers.add(progress.received)
        return progress.received

    def discard(self, key: int) -> None:
        """Takes back a pending event."""
        self.state.put_pending(key, None)
        self._from_controllers.discard(key)

    def advance(self, micros: int) -> None:
        """Moves the clock, never backwards."""
        progress = self.state.progress
        progress.clock = max(self.tick_at_or_before(micros), progress.clock or 0)

    def catch_up(self, micros: int) -> None:
        """Moves the wall clock. Steps more than a minute overdue give way to one at the present minute."""
        self.advance(micros)
        overdue, now = self.next_step(), micros // MICROS_PER_MINUTE
        if overdue is not None and overdue < now:
            self.state.progress.resumed = now

    def hurry(self, micros: int) -> None:
        """On the wall clock a controller's step, and with `react` any event's, does not wait for its minute to come."""
        self._coming_minute = micros // MICROS_PER_MINUTE + 1

    hurry_pins = hurry  # its released name

    def tick_at_or_before(self, micros: int) -> int:
        """The clock moves by the minute with `react`, and otherwise by the grid."""
        tick = self.config.tick
        return micros // (tick * MICROS_PER_MINUTE) * tick

    def step_at_or_before(self, micros: int) -> int:
        step = self.config.horizon.step
        return micros // (step * MICROS_PER_MINUTE) * step

    def next_step(self) -> int | None:
        """The minute of the next step with work to do: an event to take in, or a flight to plan."""
        while self._queue and self._queue[0][1] not in self.state.pending:
            heapq.heappop(self._queue)
        times = [] if self._wake is None else [self._wake]
        if self._queue:
            times.append(self.tick_at_or_before(self._queue[0][0] - 1) + self.config.tick)
        progress = self.state.progress
        return (
            max(min(times + self._controllers_minutes()), progress.resumed or 0, progress.stepped or 0)
            if times
            else None
        )

    def step_is_due(self) -> bool:
        minute, progress = self.next_step(), self.state.progress
        is_hurried = any(each <= self._coming_minute for each in self._controllers_minutes())
        if self.config.horizon.react and self._queue:
            is_hurried |= self._queue[0][0] <= self._coming_minute * MICROS_PER_MINUTE
        return minute is not None and (is_hurried or minute <= max(progress.clock or 0, progress.resumed or 0))

    def step(self) -> StepResult:
        """Runs the step that `next_step` names, and brings the clock up to it."""
        now = self.next_step()
        if now is None:
            raise RuntimeError("no step has work to do")
        return self.repeat(StepNote(now, self._take_due(now), resumed=now == self.state.progress.resumed))

    @collector_paused()
    def repeat(self, note: StepNote) -> StepResult:
        """Runs a step from its note. On the state that it first ran on, it gives the same decisions."""
        # A hurried step runs before its minute, in which more news may come.
        self.advance((note.at - self.config.horizon.react) * MICROS_PER_MINUTE)
        if note.resumed:
            self.state.progress.resumed = note.at
        news = News()
        watch = ConnectionWatch(self.state) if self._tells_connections else None
        if not self._has_stepped:
            self._has_stepped = True
            for event in self._matcher.adopt_codeshares(from_minute(note.at)):
                self._apply(event, note.at * MICROS_PER_MINUTE, _MESSAGES, news)
        for pending in note.taken:
            for event in (
                () if isinstance(pending.event, ControllerEvent) else self._matcher.take(pending.event, pending.place)
            ):
                source = pending.source if event is pending.event or not pending.source else _MESSAGES
                self._apply(event, pending.due, source, news)
        self._situation = self._situation.at(note.at)
        self._review_accounts(note.at)
        refused = []
        for pending in note.taken:
            if isinstance(override := pending.event, Override):
                is_news, cause = take_override(self.state, self._situation, override, pending)
                news.is_wide |= is_news
                if cause:
                    refused.append(DeadLetter.about(override.position or Position(), cause, self.config.hub))
        for warning in self._fit.look(note.at) if is_on_the_grid(self._situation) else ():
            self.warn(warning)
            if self.forewarn:
                self.forewarn(warning)
        result = self._decide(note, news)
        result = replace(result, refused=(*refused, *result.refused))
        if watch:
            result = replace(result, connections=tuple(watch.tell(self._situation, result.decisions)))
        self.state.progress.told_connections = self._tells_connections
        self.warn(*result.warnings)
        self._wake, self._lapse = self._first_unfixed_step(), next_lapse(self.state)
        warnings, self._new_warnings = tuple(self._new_warnings), []
        return replace(result, warnings=warnings)

    def warn(self, *warnings: FeedWarning) -> None:
        """For checks that run within a step. The warnings are stored, and come out in that step's result.

        Each call counts, so a check that would repeat itself first asks `code in hub.state.ledger.warnings`.
        """
        self._keep(warnings)
        self._new_warnings += warnings
        # A grave one is shown until it is withdrawn, and no longer.
        self._keep_as_recent([warning for warning in warnings if warning.severity != "grave"])

    def warnings(self, of_reading: Warnings | None = None) -> Warnings:
        """All that stand, from the stored state. `of_reading` is `LogTally.warnings`, for events from logs."""
        warnings = self.state.ledger.warnings
        if of_reading is None:
            # With no step to come, nothing is left to wait for.
            ended = from_minute(self.state.progress.stepped or 0) if self.next_step() is None else None
            warnings = warnings.plus(self._matcher.accounts.standing(ended))
        else:
            # The reader has seen the same events, and knows their places.
            warnings = warnings.without(*EVENT_CODES).plus(of_reading)
        warnings.add(*nobody_answered(self.state))
        if count := self.state.progress.for_other_hubs:
            text = f"Events for a hub other than {self.config.hub} were skipped: {count:,}."
            warnings.add(FeedWarning(code="other_hub", text=text, severity="minor"))
        return warnings

    def current_warnings(self) -> Warnings:
        """For a live hub, where an old gap would hide a new one: the grave, and yesterday's and today's."""
        ledger, now = self.state.ledger, self.state.progress.stepped or 0
        warnings = Warnings({group.code: group for group in ledger.warnings.groups() if group.severity == "grave"})
        for recent in self._recent_warnings(now // MINUTES_PER_DAY).values():
            warnings = warnings.plus(recent)
        return warnings.plus(self._matcher.accounts.standing_since(from_minute(now - MINUTES_PER_DAY).date()))

    def due_steps(self) -> Iterator[StepResult]:
        while self.step_is_due():
            yield self.step()

    def last_steps(self) -> Iterator[StepResult]:
        """At the end of a log: steps on until every event is taken in and every flight is fixed."""
        while self.next_step() is not None:
            yield self.step()

    @collector_paused()
    def summary(
        self, dead_letters: int = 0, slowest_step_seconds: float = 0, of_reading: Warnings | None = None
    ) -> Summary:
        """The run so far. The core neither reads records nor has a clock, so the caller supplies those two figures."""
        situation, last = self._situation, self.state.progress.stepped or 0
        # A step that failed has left its situation at a later minute.
        situation = situation.at(last) if situation.now == last else Situation(self.config, self.state, last)
        summary = summarise(situation, dead_letters, slowest_step_seconds)
        return summary.model_copy(update={"warnings": self.warnings(of_reading).for_summary()})

    def _review_accounts(self, now: int) -> None:
        accounts = self._matcher.accounts
        settled = accounts.take_settled()
        self._keep([warning for warning, _ in settled])
        new = [warning for warning, is_new in settled if is_new]
        self._new_warnings += new
        self._keep_as_recent(new)
        self._new_warnings += accounts.review(from_minute(now))

    def _apply(self, event: Event, due: int, source: str, news: News) -> None:
        state, leg = self.state, event.leg if isinstance(event, LegEvent) else ""
        before = state.legs.get(leg)
        if apply_event(state, Pending(event, due, source), self.config.control.shadow):
            news.add(event, before, state.legs.get(leg))
        is_own_report = (
            isinstance(event, Actual) and self.config.horizon.react and carrier_of(leg) in self.config.carriers
        )
        if is_own_report and isinstance(event, Actual) and event.milestone not in state.ledger.milestones:
            state.put_ledger(replace(state.ledger, milestones=(*state.ledger.milestones, event.milestone)))
            news.is_wide = True

    def _decide(self, note: StepNote, news: News) -> StepResult:
        return run_step(self.state, self._situation, note, news, self._solve)

    def _keep(self, warnings: Sequence[FeedWarning]) -> None:
        if warnings:
            self.state.put_ledger(replace(self.state.ledger, warnings=self.state.ledger.warnings.plus(warnings)))

    def _keep_as_recent(self, warnings: Sequence[FeedWarning]) -> None:
        if warnings:
            today = self._situation.now // MINUTES_PER_DAY
            recent = self._recent_warnings(today)
            recent[today] = recent.get(today, Warnings()).plus(warnings)
            self.state.put_ledger(replace(self.state.ledger, recent_warnings=recent))

    def _recent_warnings(self, today: int) -> dict[int, Warnings]:
        return {day: warnings for day, warnings in self.state.ledger.recent_warnings.items() if day >= today - 1}

    def _controllers_minutes(self) -> list[int]:
        """The steps that pins, verdicts and the next lapse of a proposal add."""
        minutes = [-(-self.state.pending[key].due // MICROS_PER_MINUTE) for key in self._from_controllers]
        return minutes if self._lapse is None else [*minutes, self._lapse]

    def _take_due(self, now: int) -> tuple[Pending, ...]:
        """The events that the step knows, in the order in which they apply."""
        due: list[tuple[int, Pending]] = []
        while self._queue and self._queue[0][0] <= now * MICROS_PER_MINUTE:
            key = heapq.heappop(self._queue)[1]
            if key in self.state.pending:
                due.append((key, self.state.pending[key]))
                self.discard(key)
        due.sort(key=lambda item: (item[1].event.at, item[1].source, item[0]))
        return tuple(pending for _, pending in due)

    def _first_unfixed_step(self) -> int | None:
        last, horizon = self.state.progress.stepped, self.config.horizon
        if last is None:
            return None
        looks = next_look(self._situation), next_look_in_shadow(self._situation)
        moment, look = self._situation.first_unfixed_movement(), min(filter(None, looks), default=None)
        if moment is None:
            return look
        ahead = max(horizon.window, self._situation.fixed_before - self._situation.now)
        if self.config.escorts:
            # A team is ordered ahead of the feeder, which is itself a connection's time ahead of the departure.
            ahead = max(ahead, ordered_before(self._situation) - self._situation.now + self.config.airport.mct)
        regular = self.step_at_or_before(max(last, moment - ahead) * MICROS_PER_MINUTE) + horizon.step
        return min(regular, look or regular)
