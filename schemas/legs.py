"""The name of a leg, `KQ101/2026-03-02/LHR`, and its parts."""

import re
from datetime import date
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator, Field

# Two characters, which may hold a digit, unless the third is a letter too.
_CARRIER = r"[A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z]"
_STATION = r"[A-Z0-9]{3,4}"
_LEG = re.compile(rf"({_CARRIER}) *([0-9]{{1,5}})([A-Z]?) */ *([0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}) */ *({_STATION})")
_LONGEST = 64


def leg_name(carrier: str, number: int, day: date, origin: str, suffix: str = "") -> str:
    """`day` is the UTC date of the scheduled departure from `origin`."""
    return f"{carrier}{number}{suffix}/{day.isoformat()}/{origin}"


# Names hold dates, so room for more than the few days in play would only fill with legs that have flown.
@lru_cache(maxsize=1024)
def read_leg(text: str) -> str:
    """The one spelling of a leg: upper case, without padding."""
    match = _LEG.fullmatch(text.strip().upper()) if len(text) <= _LONGEST else None
    if match is None:
        raise ValueError("should be a leg such as KQ101/2026-03-02/LHR")
    carrier, number, suffix, day, origin = match.groups()
    try:
        return leg_name(carrier, int(number), date.fromisoformat(day), origin, suffix)
    except ValueError:
        raise ValueError("has a date that is not in the calendar") from None


def _read_designator(text: str) -> str:
    match = re.fullmatch(rf"({_CARRIER}) *([0-9]{{1,5}})([A-Z]?)", text.strip().upper())
    if match is None:
        raise ValueError("should be a flight such as KQ101")
    return f"{match[1]}{int(match[2])}{match[3]}"


def designator_of(leg: str) -> str:
    return leg.partition("/")[0]


def carrier_of(leg: str) -> str:
    return leg[:2] if leg[2].isdigit() else leg[:3]


def origin_of(leg: str) -> str:
    return leg.rpartition("/")[2]


def _code(pattern: str, expected: str) -> AfterValidator:
    compiled = re.compile(pattern)

    def read(text: str) -> str:
        code = text.strip().upper()
        if not compiled.fullmatch(code):
            raise ValueError(f"should be {expected}")
        return code

    return AfterValidator(read)


Leg = Annotated[str, AfterValidator(read_leg), Field(examples=["KQ101/2026-03-02/LHR"])]
Designator = Annotated[str, AfterValidator(_read_designator)]
Station = Annotated[str, _code(_STATION, "an airport code such as NBO")]
Carrier = Annotated[str, _code(_CARRIER, "a carrier code such as KQ")]
