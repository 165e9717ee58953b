"""What goes into a study, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from hubhold.replaying.day import Day
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.schemas.warnings import WarningCase, Warnings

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
    nothing_to_measure: str | None = None  # the cause


@dataclass(frozen=True)
class DayResult:
    source: NamedDay
    policies: Mapping[str, Outcome]
    cases: Mapping[str, Outcome]  # the engine under each sensitivity case


@dataclass(frozen=True)
class Study:
    days: Sequence[DayResult]
    settings: Sequence[str] = ()  # as given to `--set`

    @property
    def nothing_to_measure(self) -> str | None:
        return nothing_to_measure_on([day.source for day in self.days])

    @property
    def warnings(self) -> Warnings:
        return warnings_of([day.source for day in self.days])

    @property
    def totalled(self) -> Sequence[DayResult]:
        """The days that are added up. One with nothing to measure would distort the others' saving."""
        return [day for day in self.days if not day.source.nothing_to_measure] or self.days


def nothing_to_measure_on(days: Sequence[NamedDay]) -> str | None:
    """The causes, if every day has one."""
    causes = [day.nothing_to_measure for day in days if day.nothing_to_measure]
    return ", or ".join(dict.fromkeys(causes)) if len(causes) == len(days) else None


def warnings_of(days: Sequence[NamedDay]) -> Warnings:
    return reduce(Warnings.plus, (_named(day) if len(days) > 1 else day.warnings for day in days), Warnings())


def _named(day: NamedDay) -> Warnings:
    """A warning about a whole day has no flight or place to tell which day it is."""

    def named(case: WarningCase) -> WarningCase:
        warning = case.example
        if warning.flight or warning.place:
            return case
        return replace(case, example=warning.model_copy(update={"text": f"{day.name}: {warning.text}"}))

    groups = day.warnings.groups()
    return Warnings({group.code: replace(group, cases=tuple(map(named, group.cases))) for group in groups})
