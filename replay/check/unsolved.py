"""The decision core without its solver, so that a check raises a replay's warnings from the same code."""

from dataclasses import replace

from hubhold.engine.core.fit.capacity import ResourceLoad
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.planning.reacting import News
from hubhold.engine.core.retirement import retire_finished
from hubhold.engine.core.state.records import Fixed, StepNote
from hubhold.engine.core.step import StepResult
from hubhold.engine.core.verdicts import unknown_flight
from hubhold.schemas.decisions import DeadLetter, Position
from hubhold.schemas.events import Verdict
from hubhold.schemas.times import MICROS_PER_MINUTE, MINUTES_PER_DAY


class UnsolvedHub(Hub):
    """It decides nothing: each flight goes at its own estimate."""

    _next_flight: int | None = None  # the first expected time of those that have yet to go

    @property
    def loads(self) -> list[ResourceLoad]:
        return list(self._fit.worst.values())

    def _decide(self, note: StepNote, news: News) -> StepResult:
        state, horizon = self.state, self.config.horizon
        unfixed = [
            (facts.expected, leg)
            for leg, facts in state.legs.items()
            if not facts.fixed and facts.scheduled and not facts.actuals
        ]
        end = note.at + horizon.fix + horizon.step
        for time, leg in unfixed:
            if time < end:
                state.put_leg(leg, replace(state.legs[leg], fixed=Fixed(time, time, time, time, note.at)))
        self._next_flight = min((time for time, _ in unfixed if time >= end), default=None)
        # Once a day is enough to keep the memory flat, and every hour would take as long as all the reading.
        if note.at // MINUTES_PER_DAY != (state.progress.stepped or 0) // MINUTES_PER_DAY:
            retire_finished(state, self._situation, costed=False)
        state.progress.stepped = note.at
        # Whether a verdict finds a hold to answer is more than can be told without solving.
        refused = tuple(
            DeadLetter.about(event.position or Position(), cause, self.config.hub)
            for event in (pending.event for pending in note.taken)
            if isinstance(event, Verdict) and (cause := unknown_flight(self._situation, event.leg))
        )
        return StepResult(note, (), refused=refused)

    def _first_unfixed_step(self) -> int | None:
        if self._next_flight is None:
            return None
        horizon = self.config.horizon
        minute = max(self.state.progress.stepped or 0, self._next_flight - horizon.window)
        return self.step_at_or_before(minute * MICROS_PER_MINUTE) + horizon.step
