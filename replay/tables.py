"""Tables as people and spreadsheets save them: delimiters, titles, blank rows, and spellings of dates and numbers."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from replay.text import open_text
from schemas.errors import InputError
from schemas.times import MINUTES_PER_DAY

T = TypeVar("T")
Columns = Mapping[str, Sequence[str]]  # our name for a column, and the headings that it goes by, best first

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 50
_BLANKS = frozenset({"", "-", "NA", "N/A", "#N/A", "NAN", "NULL", "NONE", "\\N"})
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_TIME_AFTER_DATE = re.compile(r"(?:,?\s+|T)\d{1,2}:\d\d.*")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})[/.-] ?(\d{4}|\d\d)")
_WHOLE = re.compile(r"([+-]?(?:\d{1,3}(?:[,.'\s]\d{3})+|\d{1,9}))(?:[.,]0+)?")
_EXPONENT = re.compile(r"[+-]?\d(\.\d+)?[eE]\+?0?\d")
_CLOCK = re.compile(r"(\d{1,2})[:h](\d\d)(?::\d\d)?\s*(?:([ap])\.?m\.?)?")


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
class Row(Line):
    cells: Sequence[str]
    columns: Mapping[str, tuple[int, str]]  # by our name: its place, and its heading in this file

    def text(self, column: str) -> str:
        """Trimmed, and empty where the cell is blank or the table has no such column."""
        place = self.columns[column][0] if column in self.columns else len(self.cells)
        text = self.cells[place].strip() if place < len(self.cells) else ""
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text)
        if text.startswith('="'):
            text = text[1:].strip('"')
        return "" if text.upper() in _BLANKS else text.removeprefix("'")

    def optional(self, column: str, read: Callable[[str], T]) -> T | None:
        text = self.text(column)
        return self.parse(f"`{self.columns[column][1]}`", text, read) if text else None

    def required(self, column: str, read: Callable[[str], T]) -> T:
        value = self.optional(column, read)
        if value is None:
            raise self.fault(f"`{self.columns[column][1] if column in self.columns else column}` is empty")
        return value


def read_table(path: Path, columns: Columns, required: Collection[str]) -> Iterator[Row]:
    """The rows under the header, which is the line near the top that names most of `columns`."""
    with open_text(path) as text:
        top = list(islice(text, _LINES_ABOVE_HEADER))
        above, delimiter, header = _find_header(path, top, columns, required)
        places = _places(header, columns)
        reader = csv.reader(chain(top[above + 1 :], text), delimiter=delimiter, skipinitialspace=True, strict=False)
        line = above + 1
        try:
            for cells in reader:
                row = Row(path, line + 1, cells, places)
                line = above + 1 + reader.line_num
                if cells == header or not any(map(str.strip, cells)) or cells[0].startswith("#"):
                    continue
                if any(map(str.strip, cells[len(header) :])):
                    raise row.fault(f"it has {len(cells)} cells, and the header has {len(header)}")
                if line > row.line and any("\n" in row.text(column) for column in places):
                    raise row.fault("a quotation mark is not closed")
                yield row
        except csv.Error:
            raise Line(path, line + 1).fault("a quotation mark is not closed, or this is not a table") from None


def _find_header(path: Path, top: list[str], columns: Columns, required: Collection[str]) -> tuple[int, str, list[str]]:
    if not any(map(str.strip, top)):
        raise InputError(f"{path} is empty.")
    candidates = (
        (index, delimiter, next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True)))
        for index, line in enumerate(top)
        for delimiter in _DELIMITERS
    )
    index, delimiter, header = max(candidates, key=lambda candidate: len(_places(candidate[2], columns)))
    found = _places(header, columns)
    missing = ", ".join(f"`{columns[column][0]}`" for column in required if column not in found)
    if not found:
        raise InputError(f"{path} has no header row with the columns {missing}.")
    if missing:
        raise Line(path, index + 1).fault(f"the header lacks {missing}")
    return index, delimiter, header


def _places(header: Sequence[str], columns: Columns) -> dict[str, tuple[int, str]]:
    def bare(heading: str) -> str:
        return "".join(filter(str.isalnum, heading.casefold()))

    headings = {bare(heading): (place, heading.strip()) for place, heading in reversed(list(enumerate(header)))}
    return {
        column: headings[bare(name)]
        for column, names in columns.items()
        for name in reversed(names)
        if bare(name) in headings
    }


def read_words(path: Path) -> Iterator[tuple[Line, list[str]]]:
    """The words on each line of a table without a header, split at blanks or at a spreadsheet's delimiters."""
    with open_text(path) as text:
        for number, line in enumerate(text, 1):
            words = re.findall(r'[^\s,;"\x1a]+', line)
            if words and not (number == 1 and words[0].startswith("sep=")):
                yield Line(path, number), words


def read_whole(text: str) -> int:
    """Also as `12.00`, `12,0`, `1.2E+01` or `1,230`. A mark before three digits groups thousands."""
    text = text.replace("\N{MINUS SIGN}", "-")
    if _EXPONENT.fullmatch(text) and float(text).is_integer():
        return int(float(text))
    match = _WHOLE.fullmatch(text)
    if match is None:
        raise ValueError("should be a whole number")
    return int(re.sub(r"[,.'\s]", "", match[1]))


def read_flag(text: str) -> bool:
    word = re.sub(r"[.,]0+$", "", text.casefold())
    if word not in ("0", "false", "no", "n", "1", "true", "yes", "y"):
        raise ValueError("should be 0 or 1")
    return word[0] in "1ty"


def read_clock(text: str) -> int:
    """Minutes after midnight, from `730`, `07:30` or `7:30 AM`. `2400` is the end of the day."""
    wrong = ValueError("should be a time of day such as 0730 or 07:30")
    if match := _CLOCK.fullmatch(text.casefold()):
        hour, minute = int(match[1]), int(match[2])
        if match[3]:
            hour = hour % 12 + 12 * (match[3] == "p")
    elif _WHOLE.fullmatch(text) or _EXPONENT.fullmatch(text):
        hour, minute = divmod(read_whole(text), 100)
    else:
        raise wrong
    if minute > 59 or not 0 <= hour * 60 + minute <= MINUTES_PER_DAY:
        raise wrong
    return hour * 60 + minute


def day_comes_first(dates: Iterable[str]) -> bool | None:
    """What a column of dates shows about its own order: 13/1 or dots for day first, 1/13 for month first."""
    for text in dates:
        if match := _YEAR_LAST.fullmatch(_TIME_AFTER_DATE.sub("", text)):
            if int(match[1]) > 12 or match[2] == ".":
                return True
            if int(match[3]) > 12:
                return False
    return None


def read_date(text: str, day_first: bool | None = None) -> date:
    """From ISO, named months, a spreadsheet's day number, or `1/2/2024` if `day_first` settles what that means."""
    text = _TIME_AFTER_DATE.sub("", text).casefold()
    numbers = [int(digits) for digits in re.findall(r"\d{1,9}", text)]
    named = [_MONTHS.index(word[:3]) + 1 for word in re.findall(r"[a-z]+", text) if word[:3] in _MONTHS]
    year = month = day = 0
    if re.fullmatch(r"[2-7]\d{4}(\.0+)?", text):
        return _SPREADSHEET_EPOCH + timedelta(days=numbers[0])
    if match := re.fullmatch(r"(\d{4})[/.-](\d\d?)[/.-](\d\d?)", text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        year, month, day = map(int, match.groups())
    elif len(named) == 1 and len(numbers) == 2:
        month, (day, year) = named[0], numbers[::-1] if numbers[0] > 31 else numbers
    elif _YEAR_LAST.fullmatch(text):
        day_first = day_comes_first([text]) if day_first is None else day_first
        if day_first is None and numbers[0] != numbers[1]:
            raise ValueError("could have the day or the month first: say which with --day-first or --month-first")
        day, month, year = numbers if day_first else (numbers[1], numbers[0], numbers[2])
    try:
        return date(year + (0 if year > 99 else 2000 if year < 72 else 1900), month, day)
    except ValueError:
        raise ValueError("should be a date such as 2008-01-10") from None
