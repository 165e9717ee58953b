"""Reading logs for a command: progress on a terminal, and a word on what could not be used."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import TextIO

from rich.console import Console
from rich.status import Status

from hubhold.engine.core.hub import Hub
from hubhold.files import create_text, keep_apart
from hubhold.replaying.logs import LogTally, OnDeadLetter, read_logs
from hubhold.replaying.logs.tally import OTHER_HUB
from hubhold.schemas.decisions import DeadLetter, write_dead_letter
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.warnings import Warnings

_SHOWN = 5


class OpenLogs:
    def __init__(
        self, read: Callable[[OnDeadLetter, LogTally], Iterator[Event]], letters: TextIO | None, status: Status | None
    ) -> None:
        self._tally = LogTally()
        self._refused = 0
        self._letters = letters
        self._status = status
        self._first: list[DeadLetter] = []
        self._events = read(self._reject, self._tally)
        self.hub: Hub | None = None  # the one that the events go to, whose warnings are then shown too

    def warnings(self) -> Warnings:
        return self.hub.warnings(self._tally.warnings) if self.hub else self._tally.warnings

    @property
    def tally(self) -> LogTally:
        return self._tally

    @property
    def dead_letters(self) -> int:
        return self._tally.dead_letters

    def refuse(self, letter: DeadLetter) -> None:
        """For a record that could be read, and that its step could not use."""
        self._refused += 1
        self._reject(letter)

    def __iter__(self) -> Iterator[Event]:
        for number, event in enumerate(self._events, 1):
            if self._status and number % 50 == 1:
                self._status.update(f"{number:,} events, up to {event.at:%Y-%m-%d %H:%M}Z")
            yield event

    def remarks(self, letters_path: Path | None) -> Iterator[str]:
        tally, dead_letters = self._tally, self._tally.dead_letters + self._refused
        if dead_letters:
            rest = f", written to {letters_path}" if letters_path else ""
            if not letters_path and dead_letters > _SHOWN:
                rest = f"; these are the first {_SHOWN}, and --dead-letters FILE keeps them all"
            yield f"{_count(dead_letters, 'dead letter')}{rest}:"
            yield from (f"  {letter.file}, line {letter.line}: {letter.cause}" for letter in self._first)
        if tally.other_hubs:
            hubs = ", ".join(sorted(tally.other_hubs))
            yield f"Skipped {_count(sum(tally.other_hubs.values()), 'event')} for other hubs ({hubs})."
        yield from (f"{path} is empty." for path in tally.empty_files)
        skipped = sum((each.skipped for each in tally.records.values()), Counter[str]())
        del skipped[OTHER_HUB]
        for noun, causes in (("message", skipped), ("notice", tally.notices.skipped)):
            yield from (f"Skipped {_count(count, noun)} {cause}." for cause, count in causes.most_common())
        if tally.assumed_date:
            yield f"Messages were dated from the timetable's first day, {tally.assumed_date}; --date names another."
        if tally.days_taken:
            first, last = tally.days_taken
            yield f"The timetable is long, so only its legs from {first} to {last} were taken."
        if tally.late:
            yield f"{_count(tally.late, 'event')} came out of order and counted from a later step; --sort avoids that."

    def _reject(self, letter: DeadLetter) -> None:
        if len(self._first) < _SHOWN:
            self._first.append(letter)
        if self._letters:
            print(write_dead_letter(letter), file=self._letters)


def warning_lines(warnings: Warnings) -> Iterator[str]:
    for group in warnings.groups():
        first, *rest = group.lines()
        yield f"Warning ({group.code}): {first}"
        yield from (f"  {line}" for line in (*rest, group.advice) if line)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def open_logs(
    paths: Sequence[Path],
    config: HubConfig,
    sort: bool,
    dead_letters_path: Path | None,
    progress: bool = True,
    *,
    date: datetime | None = None,
    day_first: bool | None = None,
    may_be_empty: bool = False,
    quiet: bool = False,
) -> Iterator[OpenLogs]:
    """With `quiet`, the remarks and warnings are left for the caller to show."""

    def read(reject: OnDeadLetter, tally: LogTally) -> Iterator[Event]:
        start = date.date() if date else None
        return read_logs(
            paths, config, reject, sort=sort, tally=tally, start=start, day_first=day_first, may_be_empty=may_be_empty
        )

    if date and not 1971 < date.year < 2999:
        raise InputError("--date should lie between the years 1972 and 2998.")
    keep_apart(paths, [dead_letters_path])
    with ExitStack() as stack:
        letters = stack.enter_context(create_text(dead_letters_path)) if dead_letters_path else None
        status = None
        if progress and sys.stderr.isatty():
            status = stack.enter_context(Console(stderr=True).status("Reading"))
        logs = OpenLogs(read, letters, status)
        yield logs
    for remark in () if quiet else (*logs.remarks(dead_letters_path), *warning_lines(logs.warnings())):
        print(remark, file=sys.stderr)
