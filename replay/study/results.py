"""What goes into a study, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hubhold.replaying.day import Day
from hubhold.replaying.simulator.outcome import Outcome

NO_HOLD = "no-hold"
PAPER = "paper"
ENGINE = "engine"
HINDSIGHT = "hindsight"


@dataclass(frozen=True)
class NamedDay:
    name: str
    day: Day
    dead_letters: int = 0


@dataclass(frozen=True)
class DayResult:
    source: NamedDay
    policies: Mapping[str, Outcome]
    cases: Mapping[str, Outcome]  # the engine under each sensitivity case


@dataclass(frozen=True)
class Study:
    days: Sequence[DayResult]
    settings: Sequence[str] = ()  # as given to `--set`
