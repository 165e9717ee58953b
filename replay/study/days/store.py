"""A log in a temporary database, since a leg's day is known only once its last schedule has been read."""

import sqlite3
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Pending, value_of
from hubhold.schemas.events import ControllerEvent, Event, LegEvent, Manifest, read_event, write_event
from hubhold.schemas.times import MICROS_PER_MINUTE, to_micros

_TABLES = """
    PRAGMA cache_size = -1024; PRAGMA temp_store = FILE; PRAGMA journal_mode = OFF;
    CREATE TABLE events (at INTEGER, type TEXT, leg TEXT, text TEXT);
    CREATE INDEX by_leg ON events (leg, at);
    CREATE TABLE connections (departure TEXT, feeder TEXT, PRIMARY KEY (departure, feeder)) WITHOUT ROWID;
    CREATE TABLE legs (
        leg TEXT PRIMARY KEY, scheduled, gate, destination, tail, is_cancelled, has_actuals, has_times, has_manifest
    );
    CREATE INDEX by_scheduled ON legs (scheduled);
    CREATE INDEX by_gate ON legs (gate);
"""


class StoredLeg(NamedTuple):
    """The log's last word on a leg that it schedules. Times are minutes since the epoch."""

    leg: str
    scheduled: int
    gate: int  # its actual time, or else its last estimate
    destination: str
    tail: str | None
    is_cancelled: bool
    has_actuals: bool
    has_times: bool  # an estimate or an actual time
    has_manifest: bool


class LogStore:
    """It keeps events, which have no passenger's name. Controllers' have a name and no part in a simulation."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._db = sqlite3.connect("")
        try:
            self._db.executescript(_TABLES)
            for event in events:
                if not isinstance(event, ControllerEvent):
                    self._add(event)
            self._db.executemany("INSERT INTO legs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", self._last_words())
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._db.close()

    def as_read(self) -> Iterator[Event]:
        return map(read_event, self.lines())

    def lines(self) -> Iterator[str]:
        return (text for (text,) in self._db.execute("SELECT text FROM events ORDER BY rowid"))

    def lines_about(self, legs: Iterable[str]) -> list[str]:
        """Without the boarding scans, since the simulator makes its own."""
        query = "SELECT rowid, text FROM events WHERE leg = ? AND type != 'boarded'"
        return [text for _, text in sorted(row for leg in legs for row in self._db.execute(query, [leg]))]

    def airport_changes(self) -> Iterator[Event]:
        query = "SELECT text FROM events WHERE leg IS NULL AND type = 'airport' ORDER BY at, rowid"
        return (read_event(text) for (text,) in self._db.execute(query))

    def heard(self, *types: str) -> range | None:
        """The minutes from the first event of these types to the last."""
        query = f"SELECT min(at), max(at) FROM events WHERE type IN ({', '.join('?' * len(types))})"
        first, last = self._db.execute(query, types).fetchone()
        return None if first is None else range(first // MICROS_PER_MINUTE, last // MICROS_PER_MINUTE + 1)

    def scheduled_times(self) -> Iterator[int]:
        return (minute for (minute,) in self._db.execute("SELECT scheduled FROM legs ORDER BY scheduled"))

    def scheduled_in(self, minutes: range) -> list[StoredLeg]:
        return self._legs("scheduled >= ? AND scheduled < ?", minutes.start, minutes.stop)

    def at_the_gate_in(self, minutes: range) -> list[StoredLeg]:
        return self._legs("gate >= ? AND gate < ?", minutes.start, minutes.stop)

    def feeders_of(self, departure: str) -> list[StoredLeg]:
        """Those that list passengers for it, or once did."""
        return self._legs("leg IN (SELECT feeder FROM connections WHERE departure = ?)", departure)

    def _legs(self, condition: str, *values: object) -> list[StoredLeg]:
        return [StoredLeg(*row) for row in self._db.execute(f"SELECT * FROM legs WHERE {condition}", values)]

    def _add(self, event: Event) -> None:
        leg = event.leg if isinstance(event, LegEvent) else None
        self._db.execute(
            "INSERT INTO events VALUES (?, ?, ?, ?)", (to_micros(event.at), event.type, leg, write_event(event))
        )
        if isinstance(event, Manifest) and event.connections:
            pairs = ((line.to, leg) for line in event.connections if line.economy or line.business)
            self._db.executemany("INSERT OR IGNORE INTO connections VALUES (?, ?)", pairs)

    def _last_words(self) -> Iterator[StoredLeg]:
        query = "SELECT leg, type, text FROM events WHERE leg IS NOT NULL ORDER BY leg, at, rowid"
        for leg, rows in groupby(self._db.execute(query), itemgetter(0)):
            state, types = HubState(), set()
            for _, kind, text in rows:
                types.add(kind)
                if kind in ("schedule", "cancel", "estimate", "actual"):
                    apply_event(state, Pending(read_event(text), due=0))
            if (facts := state.legs.get(leg)) and facts.scheduled and facts.destination:
                gate = value_of(facts.actuals.get("in_block")) or facts.present_time
                plan = facts.scheduled.value, gate, facts.destination.value, value_of(facts.tail), facts.is_cancelled
                yield StoredLeg(
                    leg, *plan, bool(facts.actuals), bool(types & {"estimate", "actual"}), "manifest" in types
                )
