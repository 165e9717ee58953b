"""Counts own aircraft at bays: by tail where tails are known, so that a lost message does not make the count drift."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import eq

from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import BayCount
from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.times import to_minute


@dataclass
class BayChanges:
    """How the count gets from `start` to `end`."""

    start: int
    end: BayCount
    by_leg: dict[str, int] = field(default_factory=dict)
    by_recount: dict[int, int] = field(default_factory=dict)


def uses_a_bay(view: LegView) -> bool:
    return view.flight.own and view.stage is not Stage.CANCELLED and not view.facts.in_bay_count


def count_bays(situation: Situation, views: Iterable[LegView], before: int) -> BayChanges:
    """Carries the ledger's count through these flights, and through the recounts that fall before `before`."""
    ledger = situation.state.ledger
    stored = ledger.bays or BayCount(situation.config.airport.night_stays)
    changes = BayChanges(stored.total, BayCount(stored.unnamed, dict(stored.parked)))
    recounts = {to_minute(c.event.from_): c.event.parked for c in ledger.airport if c.event.parked is not None}

    now = situation.now

    def moves_at(view: LegView) -> int:
        return now + 1 if view.gate <= now and view.to_come else view.gate

    waiting = sorted(views, key=lambda view: (moves_at(view), not view.flight.arrival, view.flight.leg))
    for minute, parked in sorted(recounts.items()):
        if (ledger.counted_before or 0) <= minute < before:
            _move(changes, [view for view in waiting if moves_at(view) <= minute])
            waiting = [view for view in waiting if moves_at(view) > minute]
            changes.by_recount[minute] = parked - changes.end.total
            changes.end = BayCount(parked)
    _move(changes, waiting)
    return changes


def _move(changes: BayChanges, views: list[LegView]) -> None:
    count = changes.end
    tails: dict[str, list[LegView]] = defaultdict(list)
    for view in views:
        if view.facts.tail:
            tails[same_tail(view.facts.tail.value)].append(view)
    for tail, legs in tails.items():
        for view in _rotation(legs, count.parked.get(tail)):
            arrival, was_parked = view.flight.arrival, count.parked.get(tail)
            if arrival or was_parked is not None:
                changes.by_leg[view.flight.leg] = arrival - bool(was_parked)
            count.parked[tail] = arrival
    for view in views:
        if view.flight.leg not in changes.by_leg:
            # A tail first seen leaving was one of the night stays, if any is left for it to be.
            change = 1 if view.flight.arrival else -1 if not view.facts.tail or count.unnamed > 0 else 0
            changes.by_leg[view.flight.leg] = change
            count.unnamed += change


def _rotation(legs: list[LegView], parked: bool | None) -> list[LegView]:
    """One tail's legs in the order that it flies them: by timetable, unless present times alternate better."""

    def repeats(order: list[LegView]) -> int:
        arrivals = [view.flight.arrival for view in order]
        return sum(map(eq, [parked, *arrivals], arrivals))

    by_timetable = sorted(legs, key=lambda view: view.flight.scheduled)
    return legs if by_timetable == legs else min(by_timetable, legs, key=repeats)
