"""What became of the input: every record is used, skipped for a cause, or refused."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from hubhold.schemas.decisions import DeadLetter, Position
from hubhold.schemas.errors import InputError
from hubhold.schemas.messages.notices import Parsed
from hubhold.schemas.outcomes import Outcomes
from hubhold.schemas.warnings import Warnings

OnDeadLetter = Callable[[DeadLetter], None]
RecordType = tuple[str, str]  # a format and a type in it, such as ("typeb", "MVT") or ("json", "estimate")
NOT_THIS_HUB = "not about this hub"
OTHER_HUB = "for other hubs"
_TYPE_OF_NOTICE = {"dated": "timetable", "transfers": "connections"}


def type_of(form: str, message: Parsed) -> RecordType:
    """Where the format has no types of its own, it goes by what the message says."""
    said = message.notices[0].kind if message.notices else "other"
    return form, message.kind or _TYPE_OF_NOTICE.get(said, said)


@dataclass
class RecordedRun:
    """The worker's run that exports of its record cover."""

    first_step: datetime
    last_step: datetime
    is_shadow: bool  # in every export
    steps: int = 0
    gaps: list[tuple[datetime, datetime]] = field(default_factory=list)  # between exports


@dataclass
class LogTally:
    """Give one to `read_logs`. It is complete once the last event has been taken."""

    events: int = 0
    late: int = 0  # events and messages that come after their step has run
    dead_letters: int = 0
    first_dead_letter: DeadLetter | None = None
    other_hubs: dict[str, int] = field(default_factory=dict)
    skipped: int = 0  # valid messages that are of no use to this hub
    unmatched: int = 0  # notices that found no leg
    empty_files: list[Path] = field(default_factory=list)
    days_taken: tuple[date, date] | None = None  # of a long timetable
    assumed_date: date | None = None  # for messages without a month, where only a long timetable's start gave one
    run: RecordedRun | None = None  # if the log is a worker's record
    warnings: Warnings = field(default_factory=Warnings)  # the parsers' and the matcher's
    # A record is an event, a message, a timetable's row or one feeder's rows. It is used if it reaches the matcher.
    records: dict[RecordType, Outcomes] = field(default_factory=lambda: defaultdict(Outcomes))
    notices: Outcomes = field(default_factory=Outcomes)  # and events about a leg: whether they found it
    passengers: Outcomes = field(default_factory=Outcomes)  # who connect, by each feeder's last list
    bags: Outcomes = field(default_factory=Outcomes)  # that transfer, with `[bags]`

    def count(self, form: str, message: Parsed) -> None:
        if not message.is_record:
            return
        outcomes = self.records[type_of(form, message)]
        if message.fault is not None:
            outcomes.refused += 1
        elif message.notices:
            outcomes.used += 1
        else:
            outcomes.skipped[message.skipped or NOT_THIS_HUB] += 1


@dataclass(frozen=True)
class Rejects:
    tally: LogTally
    on_dead_letter: OnDeadLetter

    def add(self, path: Path, line: int, cause: str) -> None:
        letter = DeadLetter.about(Position(file=str(path), line=line), cause)
        self.tally.dead_letters += 1
        self.tally.first_dead_letter = self.tally.first_dead_letter or letter
        self.on_dead_letter(letter)

    def sift(self, path: Path, form: str, messages: Iterable[Parsed]) -> Iterator[Parsed]:
        """Passes every message on, counted and with its warnings kept. A parser's refusal gains the file's name."""
        for message in _named(path, messages):
            self.tally.count(form, message)
            for warning in message.warnings:
                self.tally.warnings.add(warning.found_at(Position(file=str(path), line=message.line)))
            if message.fault is not None:
                self.add(path, message.line, message.fault)
            elif message.is_record and not message.notices:
                self.tally.skipped += 1
            yield message


def _named(path: Path, messages: Iterable[Parsed]) -> Iterator[Parsed]:
    try:
        yield from messages
    except InputError as error:
        if str(path) in str(error):
            raise
        raise InputError(f"{path}: {str(error).rstrip('.')}.") from None
