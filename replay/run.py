"""Runs the core over a log, with no servers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from time import perf_counter

from engine.core.clocks import follow_log
from engine.core.hub import Hub
from engine.core.step import StepResult
from schemas.decisions import Decision, Summary
from schemas.events import Event
from schemas.hubfile import HubConfig


class Replayer:
    """Gives each step as it runs, so that a long log needs no more memory than a short one."""

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.slowest_step_seconds = 0.0

    def steps(self, events: Iterable[Event]) -> Iterator[StepResult]:
        for event in events:
            follow_log(self.hub, event)
            while self.hub.step_is_due():
                yield self._step()
            # Nothing stores this state, so its list of changes would only grow.
            self.hub.state.take_changes()
        while self.hub.next_step() is not None:
            yield self._step()

    def summary(self, dead_letters: int = 0) -> Summary:
        return self.hub.summary(dead_letters, self.slowest_step_seconds)

    def _step(self) -> StepResult:
        start = perf_counter()
        result = self.hub.step()
        self.slowest_step_seconds = max(self.slowest_step_seconds, perf_counter() - start)
        return result


@dataclass(frozen=True)
class Replay:
    decisions: list[Decision]
    summary: Summary


def replay(events: Iterable[Event], config: HubConfig) -> Replay:
    """The decisions that the worker would publish for these events, taken in the order given."""
    replayer = Replayer(Hub(config))
    decisions = [decision for step in replayer.steps(events) for decision in step.decisions]
    return Replay(decisions, replayer.summary())
