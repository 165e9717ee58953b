"""Numbers, dates and times as people and spreadsheets spell them. A fault is a `ValueError` that ends a sentence."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from hubhold.schemas.times import MINUTES_PER_DAY

AMBIGUOUS_DATE = "could have the day or the month first: say which with --day-first or --month-first"

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_TIME_AFTER_DATE = re.compile(r"(?:,?\s+|T)\d{1,2}:\d\d.*")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})[/.-] ?(\d{4}|\d\d)")
_WHOLE = re.compile(r"([+-]?(?:\d{1,3}(?:[,.'\s]\d{3})+|\d{1,9}))(?:[.,]0+)?")
_EXPONENT = re.compile(r"[+-]?\d(\.\d+)?[eE]\+?0?\d")
_CLOCK = re.compile(r"(\d{1,2})[:h](\d\d)(?::\d\d)?\s*(?:([ap])\.?m\.?)?")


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


def is_ambiguous(text: str) -> bool:
    """Whether a date is another one with its day and month swapped."""
    match = _YEAR_LAST.fullmatch(_TIME_AFTER_DATE.sub("", text))
    return match is not None and int(match[1]) != int(match[3]) and day_comes_first([text]) is None


def read_date(text: str, day_first: bool | None = None) -> date:
    """From ISO, named months, a spreadsheet's day number, or `1/2/2024` if `day_first` settles what that means."""
    text = _TIME_AFTER_DATE.sub("", text).casefold()
    if len(text) > 8 and _WHOLE.fullmatch(text):  # 20260513, which a spreadsheet took for a number
        text = str(read_whole(text))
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
        if day_first is None and is_ambiguous(text):
            raise ValueError(AMBIGUOUS_DATE)
        day_first = day_comes_first([text]) if day_first is None else day_first
        day, month, year = numbers if day_first else (numbers[1], numbers[0], numbers[2])
    try:
        return date(year + (0 if year > 99 else 2000 if year < 72 else 1900), month, day)
    except ValueError:
        raise ValueError("should be a date such as 2008-01-10") from None
