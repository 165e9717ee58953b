"""Passengers or seats by cabin in a row. A count of `n/a` or `NaN` is unknown, which is not 0."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from hubhold.schemas.events import MAX_COUNT, Cabins
from hubhold.schemas.messages.tables.flights import read_count
from hubhold.schemas.text.tables import Row

Cabin = Literal["economy", "business"]


class CabinCount(NamedTuple):
    known: Cabins
    unknown: tuple[Cabin, ...] = ()  # cabins that may hold more


def known_count(row: Row, column: str) -> int | None:
    return None if row.is_unknown(column) else row.optional(column, read_count)


def cabin_count(row: Row, economy: Sequence[str], business: Sequence[str], total: str = "") -> CabinCount | None:
    """From each cabin's columns, or None if all are empty. A total makes up for a cabin that is not given."""
    back, front = (min(MAX_COUNT, sum(known_count(row, each) or 0 for each in side)) for side in (economy, business))
    back_unknown, front_unknown = (any(map(row.is_unknown, side)) for side in (economy, business))
    whole, back_given = known_count(row, total), known_count(row, economy[0]) is not None
    if whole is not None:
        # Vendors write 0 in every cabin where they know only the total.
        if back_unknown or not back_given or back + front == 0:
            back = max(back, whole - front)
        elif front_unknown:
            front = max(front, whole - back)
        return CabinCount(Cabins(economy=back, business=front))
    if row.is_unknown(total) and not back_given:
        back_unknown, front_unknown = True, known_count(row, business[0]) is None
    if not (back_unknown or front_unknown or any(map(row.text, (*economy, *business)))):
        return None
    sides: tuple[tuple[Cabin, bool], ...] = (("economy", back_unknown), ("business", front_unknown))
    return CabinCount(Cabins(economy=back, business=front), tuple(cabin for cabin, unknown in sides if unknown))
