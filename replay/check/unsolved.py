"""The decision core without its solver, so that a check raises a replay's warnings from the same code."""

from dataclasses import replace

from hubhold.engine.core.fit.capacity import ResourceLoad
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.retirement import retire_finished
from hubhold.engine.core.state.records import Fixed, StepNote
from hubhold.engine.core.step import StepResult


class UnsolvedHub(Hub):
    """It decides nothing: each flight goes at its own estimate."""

    @property
    def loads(self) -> list[ResourceLoad]:
        return list(self._fit.worst.values())

    def _decide(self, note: StepNote, news: bool) -> StepResult:
        state, horizon = self.state, self.config.horizon
        end = note.at + horizon.fix + horizon.step
        due = [
            (leg, facts)
            for leg, facts in state.legs.items()
            if not facts.fixed and facts.scheduled and not facts.actuals and facts.expected < end
        ]
        for leg, facts in due:
            time = facts.expected
            state.put_leg(leg, replace(facts, fixed=Fixed(time, time, time, time, note.at)))
        retire_finished(state, self._situation)
        state.progress.stepped = note.at
        return StepResult(note, ())
