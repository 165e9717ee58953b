"""Several files as one log: merged by `at`, behind their timetables, through one matcher."""

import heapq
import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from datetime import UTC, date, datetime, timedelta
from itertools import chain, groupby
from pathlib import Path

from hubhold.engine.core.clocks import time_reached
from hubhold.engine.core.matching import Matcher
from hubhold.replaying.logs.exports import exported_events
from hubhold.replaying.logs.sources import (
    LogEntry,
    Source,
    json_entries,
    message_entries,
    midnight,
    needs_date,
    without_strays,
)
from hubhold.replaying.logs.tally import LogTally, OnDeadLetter, Rejects, type_of
from hubhold.replaying.logs.timed_rows import TimedRows
from hubhold.replaying.logs.timetables import Timetables
from hubhold.replaying.recorded import is_recording
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Clock, Event, Position
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.aidx import read_aidx
from hubhold.schemas.messages.notices import (
    Codeshare,
    Dated,
    Equipment,
    FlightKey,
    Load,
    Notice,
    Notices,
    Parsed,
    Renamed,
    Routing,
    Status,
    Transfers,
)
from hubhold.schemas.messages.ssim import read_ssim
from hubhold.schemas.messages.tables import read_table
from hubhold.schemas.messages.typeb import first_full_date, read_typeb
from hubhold.schemas.text.cells import read_date
from hubhold.schemas.times import MICROS_PER_MINUTE, to_micros

# For messages that turn out to need no date. January has every day of the month.
_ANY_TIME = datetime(2020, 1, 16, tzinfo=UTC)
_SCHEDULE_CHANGE = re.compile(r"^\W*[AS]SM\b", re.IGNORECASE | re.MULTILINE)
_CHANGES = (Codeshare, Dated, Equipment, Renamed, Routing, Status)
_NOON = timedelta(hours=12)

_Placed = tuple[Event | Notices, Position | None]


class LogEvents(Iterator[Event]):
    """Events as they are read. Once all are taken, `tally` says what became of the input."""

    def __init__(self, events: Generator[Event, None, None], tally: LogTally) -> None:
        self._events = events
        self.tally = tally

    def __next__(self) -> Event:
        return next(self._events)

    def close(self) -> None:
        self._events.close()


def read_logs(
    paths: Sequence[Path],
    config: HubConfig,
    on_dead_letter: OnDeadLetter,
    *,
    sort: bool = False,
    tally: LogTally | None = None,
    start: date | None = None,
    day_first: bool | None = None,
    may_be_empty: bool = False,
) -> LogEvents:
    """This hub's events, merged by `at`. A file keeps its own order unless `sort`, which holds all in memory.

    `start` is the first day of messages that name no month. With `may_be_empty`, valid input need give no event.
    """
    counts = LogTally() if tally is None else tally
    return LogEvents(
        _read(paths, config, Rejects(counts, on_dead_letter), sort, start, day_first, may_be_empty), counts
    )


def _read(
    paths: Sequence[Path],
    config: HubConfig,
    rejects: Rejects,
    sort: bool,
    start: date | None,
    day_first: bool | None,
    may_be_empty: bool,
) -> Generator[Event, None, None]:
    if any(map(is_recording, paths)):
        yield from exported_events(paths, config, rejects.tally)
        return
    counts, matcher = rejects.tally, Matcher(config)
    counts.notices, counts.passengers = matcher.accounts.notices, matcher.accounts.passengers
    counts.bags = matcher.accounts.bags

    def counted(events: list[Event]) -> list[Event]:
        counts.events += len(events)
        for warning, _ in matcher.accounts.take_settled():
            counts.warnings.add(warning)
        return events

    with closing(Timetables(config.hub)) as timetables:
        files = _Files(config, rejects, timetables, start, day_first)
        entries = files.merge([Source.open(path) for path in paths], sort)
        for content, place in _behind(timetables, files, _counting_late(entries, config, counts)):
            yield from counted(matcher.take(content, place))
        yield from counted(matcher.finish())
        counts.days_taken, counts.unmatched = timetables.days_taken, matcher.unmatched()
    if not counts.events and not (may_be_empty and (counts.skipped or counts.unmatched or files.any_entry)):
        raise InputError(_why_empty(paths, config, counts))


class _Files:
    """Reads those that carry their own dates first, since they can date the others."""

    def __init__(
        self, config: HubConfig, rejects: Rejects, timetables: Timetables, start: date | None, day_first: bool | None
    ) -> None:
        self._config = config
        self._rejects = rejects
        self._timetables = timetables
        self._start = start
        self._day_first = day_first
        self._starts: list[datetime] = []  # the first `at` of each file that is begun
        self._teletype_start: datetime | None = None
        self._rows: dict[FlightKey, tuple[Path, int]] = {}  # where each feeder's list without an `at` begins

    @property
    def any_entry(self) -> bool:
        return bool(self._starts)

    def placed(self, released: Iterable[Notices]) -> Iterator[_Placed]:
        """What is known from the start, with each connection list back at its row."""

        def row_of(notice: Notice) -> tuple[Path, int] | None:
            return self._rows.get(notice.flight) if isinstance(notice, Transfers | Load) else None

        for each in released:
            for row, notices in groupby(each.notices, row_of):
                place = Position(file=str(row[0]), line=row[1]) if row else None
                yield each.model_copy(update={"notices": tuple(notices)}), place

    def merge(self, sources: Sequence[Source], sort: bool) -> Iterator[LogEntry]:
        begun: dict[int, Iterable[LogEntry]] = {}
        for index, source in sorted(enumerate(sources), key=lambda item: _needs_dating(item[1])):
            if not source.head.strip():
                self._rejects.tally.empty_files.append(source.path)
            entries = self._entries(source)
            entries = without_strays(sorted(entries, key=_order) if sort else entries, self._rejects)
            if (first := next(entries, None)) is not None:
                begun[index] = chain([first], entries)
                self._starts.append(first.content.at)
                if _needs_dating(source):
                    self._teletype_start = first.content.at
        return heapq.merge(*(begun[index] for index in sorted(begun)), key=_order)

    def _entries(self, source: Source) -> Iterator[LogEntry]:
        config, start = self._config, source.sent or (midnight(self._start) if self._start else None)
        match source.format:
            case "typeb":
                return self._teletype(source)
            case "aidx":
                messages = self._rejects.sift(source.path, "aidx", read_aidx(source.lines, start or _ANY_TIME, config))
                return message_entries(source.path, "aidx", messages, config.hub, start)
            case "ssim":
                return self._table(source.path, "ssim", read_ssim(source.lines, config))
            case "table":
                return self._table(source.path, "table", read_table(source.lines, config, self._day_first))
            case "json" | None:
                return json_entries(source, config, self._rejects)

    def _teletype(self, source: Source) -> Iterator[LogEntry]:
        if self._start is not None:
            start, reference = midnight(self._start), midnight(self._start) + _NOON
            if source.sent and source.sent.date() == self._start:
                start = source.sent
        elif known := source.sent or first_full_date(source.head):
            start = reference = known
        elif self._starts:
            start = reference = min(self._starts)
        elif day := self._timetables.first_day():
            start, reference = midnight(day), midnight(day) + _NOON
            self._rejects.tally.assumed_date = day if self._timetables.has_long else None
        else:
            return self._undated(source)
        # An archive with a file for each day runs on past the half month that one reference can reach.
        if self._teletype_start and _needs_dating(source):
            reference = self._teletype_start
        messages = read_typeb(source.lines, reference, self._config, received=False)
        return message_entries(
            source.path, "typeb", self._rejects.sift(source.path, "typeb", messages), self._config.hub, start
        )

    def _undated(self, source: Source) -> Iterator[LogEntry]:
        """Only two kinds of file can do without: schedule changes that spell out every date, and useless messages."""
        path, config = source.path, self._config
        if not _SCHEDULE_CHANGE.search(source.head):
            messages = self._rejects.sift(path, "typeb", read_typeb(source.lines, _ANY_TIME, config, received=False))
            if any(message.notices for message in messages):
                raise needs_date(path)
            return
        if (day := min(_whole_dates(source.head), default=None)) is None:
            raise needs_date(path)
        start = midnight(day) - timedelta(days=1)
        for message in self._rejects.sift(path, "typeb", read_typeb(source.lines, start, config, received=False)):
            if message.at or not all(isinstance(notice, _CHANGES) for notice in message.notices):
                raise needs_date(path)
            yield from message_entries(path, "typeb", [message], config.hub, start)

    def _table(self, path: Path, form: str, rows: Iterable[Parsed]) -> Iterator[LogEntry]:
        """Rows with an `at` are a log, in whatever order the table has them. The rest are known from the start."""
        timed = TimedRows(path)

        def untimed() -> Iterator[Notice]:
            for row in self._rejects.sift(path, form, rows):
                if row.at is None:
                    for notice in row.notices:
                        if isinstance(notice, Transfers | Load):
                            self._rows[notice.flight] = path, row.line
                    yield from row.notices
                elif row.notices:
                    timed.add(
                        Notices(hub=self._config.hub, at=row.at, notices=row.notices), row.line, type_of(form, row)
                    )

        self._timetables.add(untimed())
        return timed.in_order()


def _whole_dates(text: str) -> Iterator[date]:
    for day_and_month, year in re.findall(r"\b([0-9]{2}[A-Z]{3})([0-9]{2})\b", text.upper()):
        with suppress(ValueError):
            yield read_date(f"{day_and_month}20{year}")


def _needs_dating(source: Source) -> bool:
    return source.format == "typeb" and source.sent is None and first_full_date(source.head) is None


def _order(entry: LogEntry) -> int:
    return time_reached(entry.content) * 2 + (not isinstance(entry.content, Clock))


def _counting_late(entries: Iterable[LogEntry], config: HubConfig, counts: LogTally) -> Iterator[_Placed]:
    tick, reached = config.tick * MICROS_PER_MINUTE, 0
    for content, path, line, _ in entries:
        counts.late += not isinstance(content, Clock) and to_micros(content.at) <= reached // tick * tick
        reached = max(reached, time_reached(content))
        yield content, Position(file=str(path), line=line)


def _behind(timetables: Timetables, files: _Files, log: Iterator[_Placed]) -> Iterator[_Placed]:
    first = next(log, None)
    yield from files.placed(timetables.start(first[0].at if first else None))
    for content, place in chain([first], log) if first else ():
        yield from files.placed(timetables.up_to(content.at))
        yield content, place


def _why_empty(paths: Sequence[Path], config: HubConfig, counts: LogTally) -> str:
    names = ", ".join(map(str, paths))
    if counts.unmatched:
        worst = "".join(f" {group.cases[0].example.placed_text}" for group in counts.warnings.groups()[:1])
        return f"The messages in {names} are about no known leg of {config.hub}: give their timetable too.{worst}"
    if counts.other_hubs:
        return f"There is no event for {config.hub} in {names}, only for {', '.join(sorted(counts.other_hubs))}."
    if letter := counts.first_dead_letter:
        return f"No event could be read. The first fault is in {letter.file}, line {letter.line}: {letter.cause}."
    if counts.skipped:
        return f"There is no event in {names}: every message is about another airport, or of a type that is not used."
    return f"There is no event in {names}."
