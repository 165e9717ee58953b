"""The bags and the assistance in a row of a connection list. Each is read only if the hub file turns it on."""

import re
from functools import partial

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.assistance import assisted_in
from hubhold.schemas.messages.tables.flights import read_count
from hubhold.schemas.text.tables import Columns, Row

BAGS: Columns = {"bags": ("bags", "bag_count", "checked_bags", "transfer_bags", "bag_pieces", "pieces")}
ASSISTANCE: Columns = {
    "assisted": ("assisted", "assistance", "special_assistance", "needs_assistance", "prm"),
    "wheelchairs": ("wheelchairs", "wheelchair", "wchr"),
    "minors": ("unaccompanied_minors", "unaccompanied_minor", "umnr", "um"),
    "requests": ("ssr", "ssrs", "ssr_codes"),
}
_FLAGS = dict.fromkeys(("Y", "YES", "TRUE", "X"), True) | dict.fromkeys(("N", "NO", "FALSE"), False)
_CODES = re.compile(r"[A-Z]{4}(?: ?(?:[A-Z]{2})?[0-9]{1,3})?(?:[ ,;]+[A-Z]{4}(?: ?(?:[A-Z]{2})?[0-9]{1,3})?)*")


def need_columns(config: HubConfig) -> Columns:
    return {**(BAGS if config.bags else {}), **(ASSISTANCE if config.assistance else {})}


def assisted_of(row: Row, passengers: int) -> int | None:
    """A total under `assisted` stands for the other columns, which are otherwise added up."""
    read = partial(_read_assisted, passengers=passengers)
    total, *kinds = (
        None if row.is_unknown(column) else row.optional(column, read)
        for column in ("assisted", "wheelchairs", "minors")
    )
    if total is None and any(each is not None for each in kinds):
        total = sum(filter(None, kinds))
    if requests := row.text("requests"):
        total = max(total or 0, assisted_in(re.sub("[/|+]", " ", requests.upper())))
    return None if total is None else min(total, passengers)


def _read_assisted(text: str, passengers: int) -> int:
    word = re.sub("[/|+]", " ", text.upper())
    if word in _FLAGS:
        return passengers * _FLAGS[word]
    if _CODES.fullmatch(word):
        return assisted_in(word)
    try:
        return read_count(text)
    except ValueError:
        raise ValueError("should be a number of passengers, yes or no, or a code such as WCHR") from None
