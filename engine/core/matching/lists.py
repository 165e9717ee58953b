"""Connection lists that come in parts: PTM, and the PNL and ADLs that it replaces."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from hubhold.engine.core.matching.records import Lists, Part
from hubhold.schemas.messages.notices import Onward, Transfers

_ONE_SENDING = timedelta(minutes=10)


def add_part(lists: Lists, transfers: Transfers, at: datetime) -> None:
    if transfers.source == "adl":
        if all(part.transfers != transfers for part in lists.adl):
            lists.adl.append(Part(transfers, at))
        return
    parts = lists.ptm if transfers.source == "ptm" else lists.pnl
    held, first = parts.get(transfers.part), parts.get(1)
    if (held and at < held.at) or (first and at < first.at - _ONE_SENDING):
        return
    if transfers.part == 1 and (held is None or held.transfers != transfers):
        # A new first part starts a new list, but the rest of that list may have overtaken it.
        for number, part in list(parts.items()):
            if not (part.ahead and (held is None or at - part.at <= _ONE_SENDING)):
                del parts[number]
            part.ahead = False
        if held and transfers.source == "pnl":
            lists.adl = [part for part in lists.adl if part.at > at]
    parts[transfers.part] = Part(transfers, at, transfers.part > 1 and (first is None or _is_whole(parts)))
    if transfers.last:
        for number in [number for number in parts if number > transfers.part]:
            del parts[number]


def _is_whole(parts: dict[int, Part]) -> bool:
    return bool(parts) and len(parts) == max(parts) and parts[max(parts)].transfers.last


def onward_lines(lists: Lists) -> Iterator[Onward]:
    """Until the PTM is whole, the bookings still speak for the flights that it has not named."""
    checked_in = [line for _, part in sorted(lists.ptm.items()) for line in part.transfers.onward]
    yield from checked_in
    if not _is_whole(lists.ptm):
        named = {line.designator for line in checked_in}
        for part in (*(part for _, part in sorted(lists.pnl.items())), *lists.adl):
            yield from (line for line in part.transfers.onward if line.designator not in named)
