"""A table's rows that say when they became known, in order of that time."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from hubhold.replaying.logs.sources import LogEntry
from hubhold.replaying.logs.tally import RecordType
from hubhold.schemas.messages.notices import Notices
from hubhold.schemas.times import to_micros

MOST_IN_MEMORY = 2_000


class TimedRows:
    """A long table goes to a temporary database, so that a month of scans takes no more memory than a day."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._rows: list[tuple[Notices, int, RecordType]] = []
        self._store: sqlite3.Connection | None = None

    def add(self, notices: Notices, line: int, kind: RecordType) -> None:
        self._rows.append((notices, line, kind))
        if len(self._rows) >= MOST_IN_MEMORY:
            self._put_away()

    def in_order(self) -> Iterator[LogEntry]:
        """Rows of one time keep their order."""
        if self._store is None:
            for notices, line, kind in sorted(self._rows, key=lambda row: row[0].at):
                yield LogEntry(notices, self._path, line, (kind,))
            return
        with closing(self._put_away()) as store:
            for _, text, line, form, name in store.execute("SELECT * FROM rows ORDER BY at, rowid"):
                yield LogEntry(Notices.model_validate_json(text), self._path, line, ((form, name),))

    def _put_away(self) -> sqlite3.Connection:
        if self._store is None:
            self._store = sqlite3.connect("", check_same_thread=False)
            self._store.executescript(
                "PRAGMA cache_size = -256;"
                "CREATE TABLE rows (at INTEGER, notices TEXT, line INTEGER, format TEXT, type TEXT);"
                "CREATE INDEX by_time ON rows (at);"
            )
        rows = (
            (to_micros(notices.at), notices.model_dump_json(exclude_none=True), line, *kind)
            for notices, line, kind in self._rows
        )
        self._store.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?)", rows)
        self._rows = []
        return self._store
