"""Connection lists that come in parts: PTM, and the PNL and ADLs that it replaces."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from string import digits

from hubhold.engine.core.matching.records import Lists, Part
from hubhold.schemas.messages.notices import Onward, Transfers

_ONE_SENDING = timedelta(minutes=10)


def add_part(lists: Lists, transfers: Transfers, at: datetime) -> None:
    lists.business |= transfers.business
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
    parts[transfers.part] = Part(transfers, at, transfers.part > 1 and (first is None or is_whole(parts)))
    if transfers.last:
        for number in [number for number in parts if number > transfers.part]:
            del parts[number]


def is_whole(parts: dict[int, Part]) -> bool:
    return bool(parts) and len(parts) == max(parts) and parts[max(parts)].transfers.last


def checked_in(lists: Lists) -> Iterator[Onward]:
    return (line for _, part in sorted(lists.ptm.items()) for line in part.transfers.onward)


def booked(lists: Lists) -> Iterator[Onward]:
    """By the PNL and its ADLs: the onward flights of an arrival, or the feeders of a departure."""
    parts = [part.transfers for part in (*(part for _, part in sorted(lists.pnl.items())), *lists.adl)]
    for part in parts:
        yield from (*part.onward, *part.inbound)
    yield from _followers(parts)


def _followers(parts: Iterable[Transfers]) -> Iterator[Onward]:
    """The members of a group go where its first name does, in whichever part that stands."""
    groups = [group for part in parts for group in part.groups]
    flights = {group.mark: group.flight for group in groups if group.flight}
    by_letters = {mark.rstrip(digits): flight for mark, flight in flights.items()}
    for group in groups:
        # A mark holds the size of the group, so an ADL that deletes a member may give another number.
        fewer = by_letters.get(group.mark.rstrip(digits)) if group.followers < 0 else None
        if (count := group.followers) and (one := flights.get(group.mark) or fewer):
            counts = {"economy": one.economy * count, "business": one.business * count, "assisted": group.assisted}
            yield one.model_copy(update={**counts, "by_class": dict.fromkeys(one.by_class, count)})


def cabins_of(line: Onward, lists: Lists, business_classes: str) -> tuple[int, int]:
    """Economy and business. The parser went by the hub file, which the list's `RBD` line outranks."""
    moved_up = sum(
        count * (lists.business[letter] - (letter in business_classes))
        for letter, count in line.by_class.items()
        if letter in lists.business
    )
    return line.economy - moved_up, line.business + moved_up
