"""Runs the core over a log, with no servers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter

from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.state.records import StepNote
from hubhold.engine.core.step import StepResult
from hubhold.replaying.logs import LogEvents
from hubhold.schemas.connections import ConnectionStatus
from hubhold.schemas.decisions import Decision, Summary
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.warnings import Warnings


class Replayer:
    """Gives each step as it runs, so that a long log needs no more memory than a short one."""

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.slowest_step_seconds = 0.0
        self._refused = 0

    def steps(self, events: Iterable[Event]) -> Iterator[StepResult]:
        for event in events:
            follow_log(self.hub, event)
            while self.hub.step_is_due():
                yield self._timed(self.hub.step)
        while self.hub.next_step() is not None:
            yield self._timed(self.hub.step)

    def repeat(self, notes: Iterable[StepNote]) -> Iterator[StepResult]:
        """The steps of a live run, from the worker's record."""
        for note in notes:
            yield self._timed(partial(self.hub.repeat, note))

    def summary(self, dead_letters: int = 0, of_reading: Warnings | None = None) -> Summary:
        """The dead letters and warnings are those of reading. The hub's own are added to them."""
        return self.hub.summary(dead_letters + self._refused, self.slowest_step_seconds, of_reading)

    def _timed(self, step: Callable[[], StepResult]) -> StepResult:
        start = perf_counter()
        result = step()
        self.slowest_step_seconds = max(self.slowest_step_seconds, perf_counter() - start)
        self._refused += len(result.refused)
        return result


@dataclass(frozen=True)
class Replay:
    decisions: list[Decision]
    summary: Summary
    connections: list[ConnectionStatus] = field(default_factory=list)


def replay(events: Iterable[Event], config: HubConfig, *, connections: bool = False) -> Replay:
    """The decisions that the worker would publish for these events, taken in the order given.

    If the events come straight from `load_log`, the summary's warnings name their files and lines.
    With `connections`, the result also has what `run --emit connections` would publish.
    """
    replayer = Replayer(Hub(config, tells_connections=connections))
    decisions: list[Decision] = []
    told: list[ConnectionStatus] = []
    for step in replayer.steps(events):
        decisions += step.decisions
        told += step.connections
    of_reading = events.tally.warnings if isinstance(events, LogEvents) else None
    return Replay(decisions, replayer.summary(of_reading=of_reading), told)
