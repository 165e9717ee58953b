"""Timetables, connection lists and boarding scans as CSV. The header says which of them a table is."""

from collections.abc import Iterable, Iterator

from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Parsed
from hubhold.schemas.messages.tables import connections, scans, timetable
from hubhold.schemas.messages.tables.dates import with_date_order
from hubhold.schemas.messages.tables.doubts import Doubt, Doubts
from hubhold.schemas.messages.tables.needs import need_columns
from hubhold.schemas.messages.tables.timetable import columns
from hubhold.schemas.messages.tables.timetable.periods import Span
from hubhold.schemas.text.tables import Places, Table

_MOST_NAMED = 40


def looks_like_table(head: str) -> bool:
    """Also where a needed column is missing, so that reading can say which."""
    table = Table(head.splitlines(), columns.TELLING, connections.TELLING, scans.TELLING)
    legs, lists = table.places(columns.TELLING), table.places(connections.TELLING)
    if len(gate := table.places(scans.TELLING)) >= 2 and scans.is_export(gate, is_a_connection_list=False):
        return True
    return len({*legs.values(), *lists.values()}) >= 3 or ("inbound" in lists and len({*lists.values()}) >= 2)


def read_table(
    lines: Iterable[str], config: HubConfig, day_first: bool | None = None, span: Span | None = None
) -> Iterator[Parsed]:
    """Raises `InputError` for a header that will not do, or dates that could be read two ways.

    With a `span`, a period gives only the legs of about those dates.
    """
    table = Table(lines, columns.COLUMNS, connections.COLUMNS, scans.COLUMNS)
    legs, lists = columns.settled(table.places(columns.COLUMNS)), connections.settled(table.places(connections.COLUMNS))
    if table.empty:
        return
    gate = table.places(scans.COLUMNS)
    if scans.is_export(gate, not connections.lacking(lists)) and ("inbound" in gate or columns.lacking(legs)):
        gate = scans.settled(gate)
        yield from _header(table, "scan export", gate, scans.lacking(gate))
        yield from scans.read_rows(with_date_order(table.rows(gate), scans.DATES, day_first), config, Doubts())
        return
    if not legs and not lists:
        raise InputError("The table has no header row that names the columns of a timetable or a connection list.")
    timed = not legs.keys().isdisjoint(columns.TIMES)
    # `from` and `to` head stations in a timetable, and flights in a connection list.
    if "onward" in lists:
        is_list = not timed or lists["onward"][1].casefold() != "to"
    else:
        is_list = not timed and "destination" not in legs and not lists.keys().isdisjoint(connections.COUNTS)
    if is_list:
        lists = {**lists, **table.places(need_columns(config))}
        yield from _header(table, "connection list", lists, connections.lacking(lists))
        rows = with_date_order(table.rows(lists), connections.DATES, day_first)
        yield from connections.read_rows(rows, config, Doubts())
    else:
        yield from _header(table, "timetable", legs, columns.lacking(legs))
        rows = with_date_order(table.rows(legs), columns.DATES, day_first)
        yield from timetable.read_rows(rows, config, span, Doubts())


def _header(table: Table, kind: str, places: Places, lack: str | None) -> Iterator[Parsed]:
    """Refuses one that lacks something, and warns of the columns that are not used."""
    if lack:
        raise InputError(f"The header of the {kind}, on line {table.line}, lacks {lack}.")
    if unused := table.unused(places):
        more = f" and {len(unused) - _MOST_NAMED:,} more" if len(unused) > _MOST_NAMED else ""
        text = f"These columns of the {kind} are not used: {', '.join(unused[:_MOST_NAMED])}{more}."
        yield Parsed(table.line, None, warnings=(Doubt.UNUSED_COLUMNS.about(text, table.line),))
