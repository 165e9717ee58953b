"""Warnings for what a message says that no event can carry."""

from collections.abc import Iterable, Iterator

from hubhold.schemas.messages.notices import Notice, Slot, Transfers
from hubhold.schemas.warnings import FeedWarning


def warnings_of(notices: Iterable[Notice]) -> Iterator[FeedWarning]:
    for notice in notices:
        if isinstance(notice, Slot) and notice.suspended:
            yield FeedWarning(
                code="flight_suspended",
                text=(
                    f"Flow management has suspended {notice.flight.designator} of {notice.flight.day}. The FLS gives"
                    " no end, so the flight is still planned by its estimate, without a slot."
                ),
                advice="Send a new estimate, or cancel the flight, unless a DES or a SAM has followed.",
                flight=notice.flight.designator,
            )
        elif isinstance(notice, Transfers) and (names := [x.designator for x in notice.onward if x.unknown]):
            yield FeedWarning(
                code="uncounted_transfers",
                text=(
                    f"The PTM of {notice.flight.designator} of {notice.flight.day} gives no count for"
                    f" {', '.join(dict.fromkeys(names))}. The earlier count stands, if there is one."
                ),
                advice="Have the PTM sent again with its counts.",
                flight=notice.flight.designator,
            )
