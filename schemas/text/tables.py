"""Tables as people and spreadsheets save them: delimiters, titles above the header, blank rows and stray quotes."""

import csv
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from hubhold.schemas.errors import InputError, RecordError

T = TypeVar("T")
Columns = Mapping[str, Sequence[str]]  # our name for a column, and the headings that it goes by, best first
Places = Mapping[str, tuple[int, str]]  # by our name for a column: its place, and its heading in this file

MAX_ROW_LENGTH = 100_000

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 50
_LINES_IN_A_ROW = 50
_BLANKS = frozenset({"", "-", "NA", "N/A", "#N/A", "NAN", "NULL", "NONE", "\\N"})
# A cell that says that its value is not known. Some are airport codes too, so they are not all blanks.
_UNKNOWN = re.compile(
    r"N[./]?A\.?|<NA>|[+-]?NAN|NULL|NONE|\\N|\?+|UNK|UNKNOWN|MISSING|TB[ACD]|NOT (?:AVAILABLE|KNOWN)|#[A-Z/0]+[!?]?",
    re.IGNORECASE,
)
# A flight, a date or a time, which no header holds.
_DATA = re.compile(r"\b(?:[A-Z][A-Z0-9]|[0-9][A-Z])[A-Z]? ?[0-9]{2,4}[A-Z]?\b|[0-9][-/.:][0-9]")
_NAME = re.compile(r"[A-Z]{2} ?/ ?[A-Z]{2}|[,@]|(?i:\b(?:MRS?|MS|MISS|MSTR|DR)\b)")
_UNCLOSED = "a quotation mark is not closed"


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: Sequence[str]
    columns: Places
    flaw: str | None  # why it has no cells

    def fault(self, cause: str) -> InputError:
        return RecordError(cause)

    def parse(self, what: str, text: str, read: Callable[[str], T]) -> T:
        """`read` raises `ValueError` with the rest of a sentence, such as "should be a whole number"."""
        try:
            return read(text)
        except ValueError as error:
            raise self.fault(f"{what} {error}") from None

    def text(self, column: str) -> str:
        """Trimmed, and empty where the cell is blank or the table has no such column."""
        if column not in self.columns:
            return ""
        text = self._written(column)
        is_nadi = text == "NAN" and column.endswith(("origin", "destination"))
        return "" if text.upper() in _BLANKS and not is_nadi else text.removeprefix("'")

    def is_unknown(self, column: str) -> bool:
        """Whether the cell says `n/a`, `NaN` or the like. An empty cell or a dash may mean none, and these do not."""
        return column in self.columns and _UNKNOWN.fullmatch(self._written(column)) is not None

    def _written(self, column: str) -> str:
        place = self.columns[column][0]
        text = self.cells[place].strip() if place < len(self.cells) else ""
        if not text.isascii():
            text = _visible(text)
        if text.startswith('="'):
            text = text[1:].strip('"')
        return text

    def heading(self, column: str) -> str:
        return f"`{self.columns[column][1] if column in self.columns else column}`"

    def optional(self, column: str, read: Callable[[str], T]) -> T | None:
        text = self.text(column)
        return self.parse(self.heading(column), text, read) if text else None

    def required(self, column: str, read: Callable[[str], T]) -> T:
        value = self.optional(column, read)
        if value is None:
            raise self.fault(f"{self.heading(column)} is {'unknown' if self.is_unknown(column) else 'empty'}")
        return value


class Table:
    """Lines of text under a header, which is the line near the top that names most of the columns of one layout."""

    def __init__(self, lines: Iterable[str], *layouts: Columns) -> None:
        self._lines = iter(lines)
        top = list(islice(self._lines, _LINES_ABOVE_HEADER))
        known = {_bare(name) for columns in layouts for names in columns.values() for name in names}
        candidates = (
            (number, delimiter, _split(line[:MAX_ROW_LENGTH], delimiter))
            for number, line in enumerate(top or [""], 1)
            for delimiter in _DELIMITERS
        )
        self.line, self._delimiter, self._header = max(
            candidates, key=lambda candidate: len(known.intersection(map(_bare, candidate[2])))
        )
        self.empty = not any(map(str.strip, top))
        self._ahead = deque(top[self.line :])

    def places(self, columns: Columns) -> dict[str, tuple[int, str]]:
        headings = {_bare(name): (place, name.strip()) for place, name in reversed(list(enumerate(self._header)))}
        return {
            column: headings[_bare(name)]
            for column, names in columns.items()
            for name in reversed(names)
            if _bare(name) in headings
        }

    def unused(self, places: Places) -> list[str]:
        """The columns outside `places`. One goes by its number if its heading is blank, or could be someone's name."""
        used = {place for place, _ in places.values()}
        below = [_split(line[:MAX_ROW_LENGTH], self._delimiter) for line in self._ahead]
        holds_data = any(map(_DATA.search, self._header))
        names = []
        for place, heading in enumerate(map(str.strip, self._header)):
            if place in used or not (heading or any("".join(cells[place : place + 1]).strip() for cells in below)):
                continue
            plain = 0 < len(heading) <= 40 and heading.isprintable() and not (holds_data or _NAME.search(heading))
            names.append(f"`{heading}`" if plain else f"column {place + 1}")
        return names

    def rows(self, places: Places) -> Iterator[Row]:
        """A flawed row costs only its own line."""
        last, width = self.line, len(self._header)
        while (text := self._ahead.popleft() if self._ahead else next(self._lines, None)) is not None:
            line = last = last + 1
            if len(text) > MAX_ROW_LENGTH:
                yield Row(line, (), places, f"it is longer than {MAX_ROW_LENGTH:,} characters")
                continue
            cells = _split(text, self._delimiter)
            if cells and cells[0].startswith("#"):
                continue
            if cells and cells[-1].endswith("\n"):
                cells, more = self._continued(text, places)
                last += more
                if not cells:
                    yield Row(line, (), places, _UNCLOSED)
            if cells == self._header or not any(map(str.strip, cells)):
                continue
            if any(map(str.strip, cells[width:])):
                yield Row(line, (), places, f"it has {len(cells)} cells, and the header has {width}")
            else:
                yield Row(line, cells, places, None)

    def _continued(self, first: str, places: Places) -> tuple[list[str], int]:
        """The cells of a row whose free text runs over more lines, and how many more. None of ours may do so."""
        self._ahead.extend(islice(self._lines, max(0, _LINES_IN_A_ROW - len(self._ahead))))
        lines = (line.rstrip("\r\n") + "\n" for line in (first, *self._ahead))
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error:
            return [], 0
        if any("\n" in cells[place].strip() for place, _ in places.values() if place < len(cells)):
            return [], 0
        for _ in range(reader.line_num - 1):
            self._ahead.popleft()
        return cells, reader.line_num - 1


def _split(line: str, delimiter: str) -> list[str]:
    """The last cell ends in a newline if its quotation mark is still open."""
    line = line.rstrip("\r\n\x1a").removeprefix("\ufeff").replace("\r", " ").replace("\n", " ")
    return next(csv.reader([line + "\n"], delimiter=delimiter, skipinitialspace=True))


def _bare(heading: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading).casefold()))


def _visible(text: str) -> str:
    """Text pasted from a page brings wide letters, other dashes and marks of no width."""
    kinds = ((letter, unicodedata.category(letter)) for letter in unicodedata.normalize("NFKC", text))
    return "".join("-" if kind == "Pd" else letter for letter, kind in kinds if kind != "Cf").strip()
