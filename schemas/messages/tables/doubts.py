"""Warnings about a table: what was not used, what is unknown, and what had to be assumed."""

from collections.abc import Sequence
from enum import Enum

from hubhold.schemas.events import Position
from hubhold.schemas.messages.notices import Parsed
from hubhold.schemas.text.tables import Row
from hubhold.schemas.warnings import FeedWarning, Severity


class Doubt(Enum):
    """Each name, in lower case, is a warning's code."""

    UNUSED_COLUMNS = "minor", "If one of them matters, give it a heading that the manual lists."
    UNKNOWN_COUNT = "serious", "Give the number, or 0 if there are none."
    UNKNOWN_STATUS = "serious", "Write `scheduled`, `confirmed`, `cancelled` or `diverted`."
    NOT_TRAVELLING = (
        "minor",
        "If it is the flight that is cancelled, say so in the timetable and clear the status here.",
    )
    PERIOD_ASSUMED = "minor", "Give a period as `date`, `until` and `days`, and a single leg as `date` alone."
    ROWS_WITH_STOPS = "minor", "See that each of their legs at the hub has a row of its own."
    LEG_GIVEN_TWICE = "serious", "Give each flight on that date a row and a `suffix` of its own."
    OPERATOR_UNKNOWN = "serious", "Give the operating flight under `operated_by`."
    OPERATED_BY_PARTNER = "minor", "If the operator's own flight is in another timetable, give it under `operated_by`."
    LONG_BLOCK_TIME = "serious", "Times are local at each airport: end their headings in `utc` if they are not."

    def __init__(self, severity: Severity, advice: str) -> None:
        self.severity = severity
        self.advice = advice

    def about(self, text: str, line: int, flight: str | None = None, passengers: int = 0) -> FeedWarning:
        return FeedWarning(
            code=self.name.lower(),
            text=text,
            advice=self.advice,
            severity=self.severity,
            flight=flight,
            passengers=passengers,
            place=Position(line=line),
        )


class Doubts:
    """Gathers the warnings of the row that is being read."""

    def __init__(self) -> None:
        self._line = 0
        self._pending: list[FeedWarning] = []
        self._said: set[str] = set()

    def begin(self, row: Row) -> None:
        """What was gathered for a row that was then refused is dropped."""
        self._line, self._pending = row.line, []

    def add(self, doubt: Doubt, text: str, flight: str | None = None, passengers: int = 0) -> None:
        if all(each.text != text for each in self._pending):
            self._pending.append(doubt.about(text, self._line, flight, passengers))

    def once(self, doubt: Doubt, text: str) -> None:
        """For what holds of the table, and not of one flight."""
        if text not in self._said:
            self.add(doubt, text)

    def unknown(self, row: Row, columns: Sequence[str], flight: str, outcome: str) -> None:
        if headings := [row.heading(column) for column in columns if row.is_unknown(column)]:
            self.add(Doubt.UNKNOWN_COUNT, f"The count under {' and '.join(headings)} is unknown, so {outcome}.", flight)

    def take(self) -> tuple[FeedWarning, ...]:
        warnings, self._pending = tuple(self._pending), []
        self._said.update(each.text for each in warnings if each.flight is None)
        return warnings

    def onto(self, parsed: Parsed) -> Parsed:
        return parsed._replace(warnings=self.take())
