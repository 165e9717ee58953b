"""The money in which people read a study. Everything is worked out in dollars, and converted only when written."""

import re

from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Record

MINUS = "\N{MINUS SIGN}"
_DOLLAR = "USD"
_LEAST_RATE, _MOST_RATE = 0.001, 10_000_000


class Currency(Record):
    code: str = _DOLLAR
    rate: float = 1  # units for one dollar

    @property
    def is_dollar(self) -> bool:
        return self.code == _DOLLAR

    def convert(self, dollars: float) -> float:
        return round(dollars * self.rate, 2)

    def text(self, dollars: float, decimals: int = 0) -> str:
        return self.written(dollars * self.rate, decimals)

    def written(self, amount: float, decimals: int = 0) -> str:
        """Of an amount that is in this currency already."""
        sign = MINUS if round(amount, decimals) < 0 else ""
        unit = "$" if self.is_dollar else f"{self.code}\N{NO-BREAK SPACE}"
        return f"{sign}{unit}{abs(amount):,.{decimals}f}"


def read_currency(code: str | None, rate: float | None) -> Currency:
    if code is None:
        if rate is not None:
            raise InputError("--rate needs --currency, as in --currency EUR --rate 0.92.")
        return Currency()
    if not re.fullmatch("[A-Za-z]{3}", code := code.strip()):
        raise InputError(f"--currency takes a code of three letters, such as EUR or KES, and not {code!r}.")
    if (code := code.upper()) == _DOLLAR:
        if rate not in (None, 1):
            raise InputError("Costs are in USD already, so --rate can only be 1.")
        return Currency()
    if rate is None:
        raise InputError(f"--currency {code} needs --rate: how many {code} one US dollar buys.")
    if not _LEAST_RATE <= rate <= _MOST_RATE:
        raise InputError(f"--rate is how many {code} one US dollar buys, from {_LEAST_RATE} to {_MOST_RATE:,}.")
    return Currency(code=code, rate=rate)
