"""Writes CSV that a spreadsheet reads as it was meant."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

# A spreadsheet would run the first as a formula, and read a flight such as 9E123 as a power of ten.
_MISREAD = re.compile(r"[=+\-@].*|\d+[Ee]\d+")
# What people type can also pass for a number, a date, a time, a sum of money or a truth value.
_LIKE_A_VALUE = re.compile(
    r"[\W\d].*|true|false|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d[\W\d]*", re.IGNORECASE
)


def csv_table(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {name: _as_text(cell, _MISREAD) if isinstance(cell, str) else cell for name, cell in row.items()}
        for row in rows
    )
    return text.getvalue()


def typed_text(text: str | None) -> str:
    """For a cell that a person filled in, where `007` or `1-2` is a name and no number or date."""
    return _as_text(text or "", _LIKE_A_VALUE)


def _as_text(text: str, misread: re.Pattern[str]) -> str:
    """Quotes do not make a spreadsheet take a cell as text, and a leading apostrophe does."""
    line = " ".join(text.split())
    return f"'{line}" if misread.fullmatch(line) else line
