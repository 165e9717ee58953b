"""Event logs on disk, read as a stream so that their length costs no memory."""

import heapq
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from engine.core.clocks import FAR_AHEAD, FAR_AHEAD_CAUSE, time_reached
from replay.text import open_text
from schemas.decisions import DeadLetter, Position
from schemas.errors import InputError, RecordError
from schemas.events import Clock, Event, read_event
from schemas.hubfile import HubConfig
from schemas.times import MICROS_PER_MINUTE, to_micros

OnDeadLetter = Callable[[DeadLetter], None]
Located = tuple[Event, Path, int]


@dataclass
class LogTally:
    events: int = 0
    late: int = 0  # events that come after their step has run
    dead_letters: int = 0
    first_dead_letter: DeadLetter | None = None
    other_hubs: dict[str, int] = field(default_factory=dict)


def read_logs(
    paths: Sequence[Path],
    config: HubConfig,
    on_dead_letter: OnDeadLetter,
    *,
    sort: bool = False,
    tally: LogTally | None = None,
) -> Iterator[Event]:
    """This hub's events, merged by `at`. A file keeps its own order unless `sort`, which holds all in memory."""
    counts = LogTally() if tally is None else tally

    def reject(path: Path, line: int, cause: str) -> None:
        letter = DeadLetter.about(Position(file=str(path), line=line), cause)
        counts.dead_letters += 1
        counts.first_dead_letter = counts.first_dead_letter or letter
        on_dead_letter(letter)

    def order(located: Located) -> int:
        return time_reached(located[0]) * 2 + (not isinstance(located[0], Clock))

    files: list[Iterable[Located]] = [_read_file(path, config, reject, counts) for path in paths]
    if sort:
        files = [sorted((located for file in files for located in file), key=order)]
    step, reached = config.horizon.step * MICROS_PER_MINUTE, 0
    for event, _, _ in heapq.merge(*(_without_strays(file, reject) for file in files), key=order):
        counts.events += 1
        counts.late += not isinstance(event, Clock) and to_micros(event.at) <= reached // step * step
        reached = max(reached, time_reached(event))
        yield event
    if not counts.events:
        raise InputError(_why_empty(paths, config, counts))


def _read_file(
    path: Path, config: HubConfig, reject: Callable[[Path, int, str], None], counts: LogTally
) -> Iterator[Located]:
    zone = config.zone
    with open_text(path) as lines:
        for number, line in enumerate(lines, start=1):
            # Files that were joined end to end keep their byte-order marks.
            if not (record := line.strip("\ufeff\x1a\xa0 \t\n")):
                continue
            try:
                event = read_event(record, lambda _: zone)
            except RecordError as error:
                reject(path, number, str(error))
                continue
            if event.hub == config.hub:
                yield event, path, number
            else:
                counts.other_hubs[event.hub] = counts.other_hubs.get(event.hub, 0) + 1


def _without_strays(file: Iterable[Located], reject: Callable[[Path, int, str], None]) -> Iterator[Located]:
    """Drops each event whose `at` is far ahead of the few on either side of it."""
    rest = iter(file)
    ahead = deque(islice(rest, 2))
    behind: deque[int] = deque(maxlen=3)
    while ahead:
        event, path, line = located = ahead.popleft()
        ahead.extend(islice(rest, 1))
        at = to_micros(event.at)
        if not behind or at > behind[-1] + FAR_AHEAD:
            around = [*behind, *(to_micros(each[0].at) for each in islice(ahead, 1 if behind else 2))]
            if around and at > max(around) + FAR_AHEAD:
                reject(path, line, FAR_AHEAD_CAUSE)
                continue
        behind.append(at)
        yield located


def _why_empty(paths: Sequence[Path], config: HubConfig, counts: LogTally) -> str:
    names = ", ".join(map(str, paths))
    if counts.other_hubs:
        return f"There is no event for {config.hub} in {names}, only for {', '.join(sorted(counts.other_hubs))}."
    if letter := counts.first_dead_letter:
        return f"No event could be read. The first fault is in {letter.file}, line {letter.line}: {letter.cause}."
    return f"There is no event in {names}."
