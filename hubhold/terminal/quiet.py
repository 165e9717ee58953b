"""What a terminal shows without --all: the decisions that someone must act on."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta

from hubhold.schemas.decisions import Decision, Rebook, Retime
from hubhold.schemas.legs import designator_of, origin_of

_REMEMBERED = timedelta(days=2)
# Bags that are left behind need action too: someone must send them on, and tell their owners.
_ABOUT_TRANSFERS = ("connection", "hold_ended", "request", "bags")


class QuietFilter:
    """Passes holds, escorts, requests, pins, rebookings, breaches and missing aircraft, and the next word on each."""

    def __init__(self) -> None:
        self.left_out = 0
        self._routine: dict[tuple[str, str], datetime] = {}  # flights whose last word needed no action, oldest first

    def passes(self, decision: Decision) -> bool:
        if not isinstance(decision, Retime):
            return True
        flight = decision.hub, decision.leg
        # A reader who joins late cannot know what a revision replaces, so it is shown.
        replaces_routine = self._routine.pop(flight, None) is not None or not decision.revision
        if _needs_action(decision):
            return True
        self._routine[flight] = decision.at
        while self._routine[oldest := next(iter(self._routine))] < decision.at - _REMEMBERED:
            del self._routine[oldest]
        self.left_out += replaces_routine
        return not replaces_routine


def _needs_action(retime: Retime) -> bool:
    if retime.action == "withdraw":
        return False
    is_hurried = retime.action == "advance" and origin_of(retime.leg) != retime.hub
    is_for_passengers = any(reason.code in _ABOUT_TRANSFERS for reason in retime.reasons)
    is_exception = retime.waits_for or retime.breaches or retime.cancelled_inbound or retime.pinned_by
    return bool(is_hurried or is_for_passengers or is_exception)


def shares_a_line(rebook: Rebook) -> bool:
    """A cancellation's rebookings do, and so do those that are withdrawn because their flight is made after all.

    A decision has no field for its cause, so this goes by its sentence.
    """
    name = designator_of(rebook.missed)
    causes = (f": {name} is cancelled", f": {name} flies after all", f" make {name} after all")
    return any(reason.text.endswith(causes) for reason in rebook.reasons)


def in_one_line(rebooks: Sequence[Rebook]) -> str:
    """One step's rebookings from one departure: all of them made, or all withdrawn."""
    missed = rebooks[0].missed
    if not rebooks[0].onto:
        return f"{len(rebooks)} rebookings are withdrawn: the passengers make {designator_of(missed)} after all"
    seats: Counter[str | None] = Counter()
    for rebook in rebooks:
        for onto in rebook.onto:
            seats[onto.leg] += onto.economy + onto.business

    def where(leg: str | None) -> str:
        if leg is None:
            return "with no flight known"
        day = leg.split("/")[1]
        return f"onto {designator_of(leg)}" + f" of {day}" * (day != missed.split("/")[1])

    if seats.keys() == {None}:
        return f"{designator_of(missed)} is cancelled. No flight is known for its {seats[None]} passengers"
    places = [f"{heads} {where(leg)}" for leg, heads in seats.most_common()]
    downgraded = sum(onto.downgraded for rebook in rebooks for onto in rebook.onto)
    again = " again" * all(rebook.revision for rebook in rebooks)
    text = f"{designator_of(missed)} is cancelled. Rebook {len(rebooks)} groups{again}: {', '.join(places)}"
    return text + f"; {downgraded} go from business to economy" * bool(downgraded)
