"""Warnings: what is wrong with a feed or a hub file, though nothing had to be refused.

A parser puts a `FeedWarning` in `Parsed.warnings`, and the core gives one to `Hub.warn`. They are collected in
`LogTally.warnings` and `Hub.warnings()`, and each step's new ones are in `StepResult.warnings`. docs/warnings.md lists
every code.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from hubhold.schemas.decisions import SummaryWarning
from hubhold.schemas.events import Position, Record
from hubhold.schemas.legs import designator_of

# Grave: the whole answer is wrong. Serious: some flights or passengers are missing from it. Minor: they may be.
Severity = Literal["grave", "serious", "minor"]
_WORST_FIRST: tuple[Severity, ...] = get_args(Severity)
MOST_CASES = 20  # kept for one code
_TOLD_IN_FULL = 3


class FeedWarning(Record):
    """It never quotes a passenger's name, or free text that might hold one."""

    code: str  # the kind of trouble, by which like warnings are grouped
    text: str  # whole sentences: what happened, to which flight, and the likely cause. The place is added to it
    advice: str = ""  # what to do, in words that hold for every warning of this code
    severity: Severity = "serious"
    flight: str | None = None  # a leg or a designator
    passengers: int = 0
    place: Position | None = None  # a parser leaves it out, or gives only `line`

    def found_at(self, place: Position | None) -> "FeedWarning":
        """In that file or Kafka record. A line that the parser gave is kept."""
        if place is None:
            return self
        if self.place and self.place.line and place.file:
            place = Position(file=place.file, line=self.place.line)
        return self.model_copy(update={"place": place})

    @property
    def placed_text(self) -> str:
        place = self.place
        return f"{self.text} See {place}." if place and (place.file or place.topic) else self.text

    def __str__(self) -> str:
        """For a line in a log."""
        return f"{self.placed_text} {self.advice}".rstrip()


@dataclass(frozen=True, slots=True)
class WarningCase:
    """The warnings of one code about one flight number, or without a flight, with one text."""

    example: FeedWarning  # the worst, and of equals the first
    count: int
    passengers: int

    @property
    def subject(self) -> str:
        return designator_of(self.example.flight) if self.example.flight else self.example.text


@dataclass(frozen=True, slots=True)
class WarningGroup:
    """The warnings of one code. The totals also count the cases for which there was no room."""

    code: str
    cases: tuple[WarningCase, ...]  # worst first
    count: int
    passengers: int

    @property
    def severity(self) -> Severity:
        return self.cases[0].example.severity

    @property
    def advice(self) -> str:
        return self.cases[0].example.advice

    def lines(self) -> list[str]:
        """The worst cases in full, then the other flights by name and the totals. The advice is not among them."""
        told, rest = self.cases[:_TOLD_IN_FULL], self.cases[_TOLD_IN_FULL:]
        lines = [
            case.example.placed_text + (f" The like happened {case.count:,} times." if case.count > 1 else "")
            for case in told
        ]
        if rest:
            names = ", ".join(case.subject for case in rest if case.example.flight)
            others = " and others" if self.count > sum(case.count for case in self.cases) else ""
            lines.append(f"Likewise {names}{others}." if names else "There are more like these.")
        if rest or (self.passengers and self.count > 1):
            passengers = f", with {self.passengers:,} passengers" if self.passengers else ""
            lines[-1] += f" That is {self.count:,} in all{passengers}."
        return lines

    @property
    def text(self) -> str:
        return " ".join([*self.lines(), self.advice]).rstrip()


def _rank(severity: Severity, passengers: int) -> tuple[int, int]:
    return _WORST_FIRST.index(severity), -passengers


@dataclass(slots=True)
class Warnings:
    """Collects any number of warnings in a bounded space. It is plain data, and is stored with a hub's state."""

    by_code: dict[str, WarningGroup] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.by_code)

    def __contains__(self, code: str) -> bool:
        return code in self.by_code

    def add(self, *warnings: FeedWarning) -> None:
        for each in warnings:
            self._join(WarningGroup(each.code, (WarningCase(each, 1, each.passengers),), 1, each.passengers))

    def plus(self, more: "Warnings | Iterable[FeedWarning]") -> "Warnings":
        """A new collection with both."""
        both = Warnings(dict(self.by_code))
        if isinstance(more, Warnings):
            for group in more.by_code.values():
                both._join(group)
        else:
            both.add(*more)
        return both

    def without(self, *codes: str) -> "Warnings":
        return Warnings({code: group for code, group in self.by_code.items() if code not in codes})

    def groups(self) -> list[WarningGroup]:
        """One for each code, worst first: by severity, and then by passengers."""
        return sorted(self.by_code.values(), key=lambda group: (_rank(group.severity, group.passengers), group.code))

    def for_summary(self) -> tuple[SummaryWarning, ...]:
        return tuple(SummaryWarning(code=group.code, text=group.text) for group in self.groups())

    def _join(self, new: WarningGroup) -> None:
        old = self.by_code.get(new.code) or replace(new, cases=(), count=0, passengers=0)
        cases = {case.subject: case for case in old.cases}
        for case in new.cases:
            if known := cases.get(case.subject):
                worst = min(known.example, case.example, key=lambda each: _rank(each.severity, each.passengers))
                case = WarningCase(worst, known.count + case.count, known.passengers + case.passengers)
            cases[case.subject] = case
        kept = sorted(cases.values(), key=lambda case: _rank(case.example.severity, case.passengers))[:MOST_CASES]
        self.by_code[new.code] = WarningGroup(
            new.code, tuple(kept), old.count + new.count, old.passengers + new.passengers
        )
