"""The importers' tables: files in which the first bad row stops the work, and is named with its value."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from hubhold.replaying.text import open_text
from hubhold.schemas.errors import InputError
from hubhold.schemas.text import tables

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Line:
    """A place in a file, for faults to name."""

    path: Path
    line: int

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}.")

    def parse(self, what: str, text: str, read: Callable[[str], T]) -> T:
        """`read` raises `ValueError` with the rest of a sentence, such as "should be a whole number"."""
        try:
            return read(text)
        except ValueError as error:
            raise self.fault(f"{what} is {text[:40]!r}, and {error}") from None


@dataclass(frozen=True, slots=True)
class StrictRow(tables.Row):
    path: Path

    def fault(self, cause: str) -> InputError:
        return Line(self.path, self.line).fault(cause)

    def optional(self, column: str, read: Callable[[str], T]) -> T | None:
        # TBC and UNK are also airports.
        if self.is_unknown(column) and column not in ("origin", "destination"):
            return None
        return tables.Row.optional(self, column, read)

    def parse(self, what: str, text: str, read: Callable[[str], T]) -> T:
        return Line(self.path, self.line).parse(what, text, read)


def read_table(path: Path, columns: tables.Columns, required: Collection[str]) -> Iterator[StrictRow]:
    """The rows under the header, which is the line near the top that names most of `columns`."""
    with open_text(path) as text:
        table = tables.Table(text, columns)
        found = table.places(columns)
        missing = ", ".join(f"`{columns[column][0]}`" for column in required if column not in found)
        if table.empty:
            raise InputError(f"{path} is empty.")
        if not found:
            raise InputError(f"{path} has no header row with the columns {missing}.")
        if missing:
            raise Line(path, table.line).fault(f"the header lacks {missing}")
        for row in table.rows(found):
            if row.flaw:
                raise Line(path, row.line).fault(row.flaw)
            yield StrictRow(row.line, row.cells, found, None, path)


def read_words(path: Path) -> Iterator[tuple[Line, list[str]]]:
    """The words on each line of a table without a header, split at blanks or at a spreadsheet's delimiters."""
    with open_text(path) as text:
        for number, line in enumerate(text, 1):
            words = re.findall(r'[^\s,;"\x1a]+', line)
            if words and not (number == 1 and words[0].startswith("sep=")):
                yield Line(path, number), words
