"""What is known from the start: timetables, and connection lists without an `at`."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from itertools import count, groupby
from operator import itemgetter

from pydantic import TypeAdapter

from hubhold.replaying.logs.sources import day_of, midnight
from hubhold.schemas.messages.notices import Dated, Notice, Notices, Status
from hubhold.schemas.times import EPOCH

WHOLE_DAYS = 14
DAYS_AHEAD = 2

_NOTICE: TypeAdapter[Notice] = TypeAdapter(Notice)
_UNDATED = 0


class Timetables:
    """Kept by day in a temporary database, so that a season takes no more memory than a day."""

    def __init__(self, hub: str) -> None:
        self._hub = hub
        self._store = sqlite3.connect("", check_same_thread=False)
        self._store.executescript(
            "PRAGMA cache_size = -256;"
            "CREATE TABLE notices (file INTEGER, is_leg INTEGER, day INTEGER, notice BLOB);"
            "CREATE INDEX by_day ON notices (day);"
            "CREATE TABLE long_files (file INTEGER PRIMARY KEY);"
        )
        self._files = count()
        self._at = EPOCH
        self.has_long = False
        self.days_taken: tuple[date, date] | None = None

    def close(self) -> None:
        self._store.close()

    def add(self, notices: Iterable[Notice]) -> None:
        """All of one file."""
        file = next(self._files)
        self._store.executemany("INSERT INTO notices VALUES (?, ?, ?, ?)", self._rows(file, notices))
        query = "SELECT max(day) - min(day) FROM notices WHERE file = ? AND is_leg AND day"
        # Fourteen days of departures arrive over fifteen.
        if (self._store.execute(query, [file]).fetchone()[0] or 0) > WHOLE_DAYS:
            self._store.execute("INSERT INTO long_files VALUES (?)", [file])
            self.has_long = True

    def first_day(self, condition: str = "TRUE") -> date | None:
        """Of the legs, or without any, of the connection lists."""
        query = f"SELECT day - NOT is_leg FROM notices WHERE day AND {condition} ORDER BY is_leg DESC, day LIMIT 1"
        row = self._store.execute(query).fetchone()
        return date.fromordinal(row[0]) if row else None

    def start(self, log_start: datetime | None) -> Iterator[Notices]:
        """What goes before a log's first entry, or without a log, everything."""
        condition, days = "TRUE", []
        if log_start and self.has_long:
            condition, days = f"(day = {_UNDATED} OR (is_leg AND file NOT IN long_files))", [log_start.date()]
            self.days_taken = log_start.date(), log_start.date() - timedelta(days=1)
        moments = [midnight(day) - timedelta(days=1) for day in (*days, self.first_day(condition)) if day]
        if log_start:
            moments.append(log_start.replace(minute=0, second=0, microsecond=0) - timedelta(hours=1))
        if moments:
            self._at = min(moments)
            yield from self._release(condition)

    def up_to(self, at: datetime) -> Iterator[Notices]:
        """The days of a long timetable that a log has come near."""
        if self.days_taken and (last := at.date() + timedelta(days=DAYS_AHEAD)) > self.days_taken[1]:
            after, self.days_taken = self.days_taken[1], (self.days_taken[0], last)
            condition = "day > ? AND day <= ? AND (file IN long_files OR NOT is_leg)"
            yield from self._release(condition, after.toordinal(), last.toordinal())

    def _rows(self, file: int, notices: Iterable[Notice]) -> Iterator[tuple[int, bool, int, bytes]]:
        is_leg, ordinal = False, _UNDATED
        for notice in notices:
            # A status follows its leg in a table, and is released with it.
            if not (is_leg and isinstance(notice, Status)):
                day, is_leg = day_of(notice, self._hub), isinstance(notice, Dated)
                # A connection list waits a day, for the legs that its passengers go on to.
                ordinal = day.toordinal() + (not is_leg) if day else _UNDATED
            yield file, is_leg, ordinal, _NOTICE.dump_json(notice, exclude_none=True)

    def _release(self, condition: str, *values: int) -> Iterator[Notices]:
        query = f"SELECT day, notice FROM notices WHERE {condition} ORDER BY day, is_leg DESC, rowid"
        for _, rows in groupby(self._store.execute(query, values), itemgetter(0)):
            yield Notices(hub=self._hub, at=self._at, notices=tuple(_NOTICE.validate_json(row[1]) for row in rows))
