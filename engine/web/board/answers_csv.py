"""The day's answers for a spreadsheet."""

from datetime import UTC, datetime, tzinfo

from hubhold.schemas.board import AnswerRow, Answers
from hubhold.schemas.legs import designator_of
from hubhold.schemas.text.spreadsheet import csv_table, typed_text

_COLUMNS = (
    *("at", "time_zone", "flight", "destination", "outcome", "by", "reason", "old_time", "new_time", "waits_for"),
    *("passengers", "gain", "cost", "basis", "missed", "text", "leg", "id"),
)


def answers_csv(answers: Answers, zone: tzinfo | None) -> bytes:
    """With a byte order mark, without which Excel garbles a name such as Wanjirũ."""
    return csv_table(_COLUMNS, (_cells(row, zone or UTC) for row in answers.rows)).encode("utf-8-sig")


def _cells(row: AnswerRow, zone: tzinfo) -> dict[str, object]:
    cells = {name: f"{c.astimezone(zone):%Y-%m-%d %H:%M}" if isinstance(c, datetime) else c for name, c in row}
    return cells | {
        "time_zone": str(zone),
        "flight": designator_of(row.leg),
        "by": typed_text(row.by),
        "reason": typed_text(row.reason),
        "waits_for": " ".join(map(designator_of, row.waits_for)),
    }
