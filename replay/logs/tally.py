"""What became of the input that gave no event."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from hubhold.schemas.decisions import DeadLetter, Position
from hubhold.schemas.errors import InputError
from hubhold.schemas.messages.notices import Parsed

OnDeadLetter = Callable[[DeadLetter], None]


@dataclass
class LogTally:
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


@dataclass(frozen=True)
class Rejects:
    tally: LogTally
    on_dead_letter: OnDeadLetter

    def add(self, path: Path, line: int, cause: str) -> None:
        letter = DeadLetter.about(Position(file=str(path), line=line), cause)
        self.tally.dead_letters += 1
        self.tally.first_dead_letter = self.tally.first_dead_letter or letter
        self.on_dead_letter(letter)

    def sift(self, path: Path, messages: Iterable[Parsed]) -> Iterator[Parsed]:
        """Passes every message on, having counted the bad and the useless. A parser's refusal gains the file's name."""
        for message in _named(path, messages):
            if message.fault is not None:
                self.add(path, message.line, message.fault)
            elif not message.notices:
                self.tally.skipped += 1
            yield message


def _named(path: Path, messages: Iterable[Parsed]) -> Iterator[Parsed]:
    try:
        yield from messages
    except InputError as error:
        if str(path) in str(error):
            raise
        raise InputError(f"{path}: {str(error).rstrip('.')}.") from None
