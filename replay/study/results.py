"""What goes into a study, and what comes out. None of it holds a day's events or plans, so a month stays small."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from hubhold.replaying.day import Day
from hubhold.replaying.simulator.outcome import Hold
from hubhold.replaying.simulator.world import World
from hubhold.replaying.study.currency import Currency
from hubhold.replaying.study.differences import Difference
from hubhold.replaying.study.totals import Total, added
from hubhold.schemas.board import CapacityLoad
from hubhold.schemas.events import Record
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.warnings import WarningCase, Warnings

NO_HOLD = "no-hold"
PAPER = "paper"
ENGINE = "engine"
HINDSIGHT = "hindsight"


@dataclass(frozen=True)
class NamedDay:
    """What was learnt by reading a day once. Whoever simulates it calls `load`, perhaps in another process."""

    name: str
    load: Callable[[], Day]
    config: HubConfig
    world: World
    event_count: int
    has_actuals: bool
    dead_letters: int
    warnings: Warnings
    nothing_to_measure: str | None  # the cause
    partial: str | None = None  # what the log lacks of it, as a clause


@dataclass
class LogFindings:
    """What is true of a long log as a whole, and of no one day in it."""

    warnings: Warnings = field(default_factory=Warnings)
    notes: list[str] = field(default_factory=list)  # sentences


class NewBreach(Record):
    """A limit that a flight breaks under the engine, and keeps under `no-hold`."""

    leg: str
    limit: str
    minutes: int


@dataclass(frozen=True)
class DayDetail:
    """How the day went under the one policy that the report describes: the engine, if it ran."""

    policy: str
    holds: Sequence[Hold]
    shifts: Mapping[tuple[int, bool], int]  # how many flights, by the minutes that they moved and whether they are own
    loads: Mapping[int, CapacityLoad]


@dataclass(frozen=True)
class DayResult:
    source: NamedDay
    policies: Mapping[str, Total]
    detail: DayDetail
    # These two need both the engine and `no-hold`.
    by_lever: Mapping[str, float] | None = None
    new_breaches: Sequence[NewBreach] | None = None
    variations: Mapping[str, Mapping[str, Total]] = field(default_factory=dict)  # by name, and then by policy
    differences: Sequence[Difference] | None = None  # with the engine and actual times


@dataclass(frozen=True)
class Study:
    days: Sequence[DayResult]
    settings: Sequence[str] = ()  # as given to `--set`
    currency: Currency = field(default_factory=Currency)
    of_logs: LogFindings = field(default_factory=LogFindings)

    @property
    def nothing_to_measure(self) -> str | None:
        return nothing_to_measure_on([day.source for day in self.days])

    @property
    def warnings(self) -> Warnings:
        return warnings_of([day.source for day in self.days]).plus(self.of_logs.warnings)

    @property
    def compared_with_flown(self) -> Sequence[DayResult]:
        return [day for day in self.days if day.differences is not None]

    @property
    def totalled(self) -> Sequence[DayResult]:
        """The days that are added up. One with nothing to measure would distort the others' saving."""
        return [day for day in self.days if not day.source.nothing_to_measure] or self.days

    @property
    def world(self) -> str:
        worlds = {day.source.world for day in self.totalled}
        return worlds.pop() if len(worlds) == 1 else "mixed"


def by_policy(days: Sequence[DayResult], variation: str | None = None) -> dict[str, Total]:
    """On the days as they are, or under one variation. That gives nothing if the variation was not run."""
    daily = [day.variations.get(variation, {}) if variation else day.policies for day in days]
    names = dict.fromkeys(name for totals in daily for name in totals)
    return {name: added([totals[name] for totals in daily if name in totals]) for name in names}


def engine_under(days: Sequence[DayResult], variations: Iterable[str]) -> dict[str, Total]:
    return {name: totals[ENGINE] for name in variations if (totals := by_policy(days, name))}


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
