"""What goes into a study, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

from hubhold.replaying.day import Day
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.schemas.warnings import Warnings

NO_HOLD = "no-hold"
PAPER = "paper"
ENGINE = "engine"
HINDSIGHT = "hindsight"


@dataclass(frozen=True)
class NamedDay:
    name: str
    day: Day
    dead_letters: int = 0
    warnings: Warnings = field(default_factory=Warnings)


@dataclass(frozen=True)
class DayResult:
    source: NamedDay
    policies: Mapping[str, Outcome]
    cases: Mapping[str, Outcome]  # the engine under each sensitivity case

    @property
    def nothing_to_measure(self) -> str | None:
        """Why no policy has a hold to decide on this day. Their costs may still differ, by the order of the queues."""
        outcome = next(iter(self.policies.values()))
        if not outcome.own_flights:
            carriers = ", ".join(self.source.day.config.carriers)
            return f"no flight belongs to a carrier that the hub file lists ({carriers})"
        if not outcome.connecting:
            return "no passenger connects from an arrival to an own departure"
        return None


@dataclass(frozen=True)
class Study:
    days: Sequence[DayResult]
    settings: Sequence[str] = ()  # as given to `--set`

    @property
    def nothing_to_measure(self) -> str | None:
        """The causes, if every day has one."""
        causes = [cause for day in self.days if (cause := day.nothing_to_measure)]
        return ", or ".join(dict.fromkeys(causes)) if len(causes) == len(self.days) else None

    @property
    def warnings(self) -> Warnings:
        return reduce(Warnings.plus, (day.source.warnings for day in self.days), Warnings())

    @property
    def totalled(self) -> Sequence[DayResult]:
        """The days that are added up. One with nothing to measure would distort the others' saving."""
        return [day for day in self.days if not day.nothing_to_measure] or self.days
