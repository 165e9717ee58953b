"""Timetables and connection lists as CSV. The header says which of the two a table is."""

from collections.abc import Iterable, Iterator

from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Parsed
from hubhold.schemas.messages.tables import connections, timetable
from hubhold.schemas.messages.tables.dates import with_date_order
from hubhold.schemas.text.tables import Table


def looks_like_table(head: str) -> bool:
    """Also where a needed column is missing, so that reading can say which."""
    table = Table(head.splitlines(), timetable.COLUMNS, connections.COLUMNS)
    legs, lists = table.places(timetable.COLUMNS), table.places(connections.COLUMNS)
    return len({*legs.values(), *lists.values()}) >= 3 or ("inbound" in lists and len({*lists.values()}) >= 2)


def read_table(lines: Iterable[str], config: HubConfig, day_first: bool | None = None) -> Iterator[Parsed]:
    """Raises `InputError` for a header that will not do, or dates that could be read two ways."""
    table = Table(lines, timetable.COLUMNS, connections.COLUMNS)
    legs, lists = table.places(timetable.COLUMNS), table.places(connections.COLUMNS)
    if table.empty:
        return
    if not legs and not lists:
        raise InputError("The table has no header row that names the columns of a timetable or a connection list.")
    # `from` and `to` head stations in a timetable, and flights in a connection list.
    if "inbound" in lists and lists["inbound"] == lists.get("inbound_origin"):
        del lists["inbound_origin"]
    timed = not legs.keys().isdisjoint(timetable.TIMES)
    if "onward" in lists:
        is_list = not timed or lists["onward"][1].casefold() != "to"
    else:
        is_list = not timed and not lists.keys().isdisjoint(connections.COUNTS)
    if lack := connections.lacking(lists) if is_list else timetable.lacking(legs):
        kind = "connection list" if is_list else "timetable"
        raise InputError(f"The header of the {kind}, on line {table.line}, lacks {lack}.")
    if is_list:
        yield from connections.read_rows(with_date_order(table.rows(lists), connections.DATES, day_first), config)
    else:
        yield from timetable.read_rows(with_date_order(table.rows(legs), timetable.DATES, day_first), config)
