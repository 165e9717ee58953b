"""Reading logs for a command: progress on a terminal, and a word on what could not be used."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from rich.console import Console
from rich.status import Status

from hubhold.files import create_text, keep_apart
from replay.logs import LogTally, read_logs
from schemas.decisions import DeadLetter, write_dead_letter
from schemas.events import Event
from schemas.hubfile import HubConfig

_SHOWN = 5


class OpenLogs:
    def __init__(
        self, paths: Sequence[Path], config: HubConfig, sort: bool, letters: TextIO | None, status: Status | None
    ) -> None:
        self._tally = LogTally()
        self._letters = letters
        self._status = status
        self._first: list[DeadLetter] = []
        self._events = read_logs(paths, config, self._reject, sort=sort, tally=self._tally)

    @property
    def dead_letters(self) -> int:
        return self._tally.dead_letters

    def __iter__(self) -> Iterator[Event]:
        for event in self._events:
            if self._status and self._tally.events % 50 == 1:
                self._status.update(f"{self._tally.events:,} events, up to {event.at:%Y-%m-%d %H:%M}Z")
            yield event

    def remarks(self, letters_path: Path | None) -> Iterator[str]:
        tally = self._tally
        if tally.dead_letters:
            rest = f", written to {letters_path}" if letters_path else ""
            if not letters_path and tally.dead_letters > _SHOWN:
                rest = f"; these are the first {_SHOWN}, and --dead-letters FILE keeps them all"
            yield f"{_count(tally.dead_letters, 'dead letter')}{rest}:"
            yield from (f"  {letter.file}, line {letter.line}: {letter.cause}" for letter in self._first)
        if tally.other_hubs:
            hubs = ", ".join(sorted(tally.other_hubs))
            yield f"Skipped {_count(sum(tally.other_hubs.values()), 'event')} for other hubs ({hubs})."
        if tally.late:
            yield f"{_count(tally.late, 'event')} came out of order and counted from a later step; --sort avoids that."

    def _reject(self, letter: DeadLetter) -> None:
        if len(self._first) < _SHOWN:
            self._first.append(letter)
        if self._letters:
            print(write_dead_letter(letter), file=self._letters)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def open_logs(
    paths: Sequence[Path], config: HubConfig, sort: bool, dead_letters_path: Path | None, progress: bool = True
) -> Iterator[OpenLogs]:
    keep_apart(paths, [dead_letters_path])
    with ExitStack() as stack:
        letters = stack.enter_context(create_text(dead_letters_path)) if dead_letters_path else None
        status = None
        if progress and sys.stderr.isatty():
            status = stack.enter_context(Console(stderr=True).status("Reading"))
        logs = OpenLogs(paths, config, sort, letters, status)
        yield logs
    for remark in logs.remarks(dead_letters_path):
        print(remark, file=sys.stderr)
