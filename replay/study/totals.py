"""The figures of one policy, for one day or added up over days."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import fsum
from typing import Any

from pydantic import Field

from hubhold.replaying.simulator.outcome import Outcome
from hubhold.schemas.decisions import Cost, Passengers
from hubhold.schemas.events import Record, is_absent

DESK_COUNTS = ("escorts", "failed_escorts", "missed_bags", "rebooked_on_partners")
_COUNTS = ("flights", "own_flights", "steps", "revisions", "breach_points", "on_time", "minutes_held")
_DOLLARS = ("cash", "goodwill", "late_flights_cost")


class UnavoidableTotal(Record):
    """Misconnected passengers whom no policy could have saved, by cause."""

    cancelled: int
    too_late: int


class Total(Record):
    days: int
    flights: int
    own_flights: int
    steps: int
    revisions: int
    dead_letters: int
    misconnected: Passengers
    escorts: int | None = Field(None, exclude_if=is_absent)
    failed_escorts: int | None = Field(None, exclude_if=is_absent)
    missed_bags: int | None = Field(None, exclude_if=is_absent)
    rebooked_on_partners: int | None = Field(None, exclude_if=is_absent)
    otp15: float
    cost: Cost
    breach_points: int
    slowest_step_seconds: float
    worst_gap: float
    like_for_like: bool
    on_time: int
    minutes_held: int
    cash: float
    goodwill: float
    late_flights_cost: float
    unavoidable: UnavoidableTotal
    breaches: dict[str, int]  # `breach_points` by limit

    @property
    def missed(self) -> int:
        return self.misconnected.economy + self.misconnected.business


def total_of(outcome: Outcome, dead_letters: int) -> Total:
    """Nothing in it grows with the day's flights."""
    return _add([outcome], days=1, dead_letters=dead_letters)


def added(totals: Sequence[Total]) -> Total:
    return _add(totals, sum(each.days for each in totals), sum(each.dead_letters for each in totals))


def _sum_of_known(counts: Iterable[int | None]) -> int | None:
    known = [count for count in counts if count is not None]
    return sum(known) if known else None


def _add(parts: Sequence[Outcome | Total], days: int, dead_letters: int) -> Total:
    sums: dict[str, Any] = {name: sum(getattr(each, name) for each in parts) for name in _COUNTS}
    sums |= {name: round(fsum(getattr(each, name) for each in parts), 2) for name in _DOLLARS}
    sums |= {name: _sum_of_known(getattr(each, name) for each in parts) for name in DESK_COUNTS}
    return Total(
        days=days,
        dead_letters=dead_letters,
        misconnected=Passengers(
            economy=sum(each.misconnected.economy for each in parts),
            business=sum(each.misconnected.business for each in parts),
        ),
        unavoidable=UnavoidableTotal(
            cancelled=sum(each.unavoidable.cancelled for each in parts),
            too_late=sum(each.unavoidable.too_late for each in parts),
        ),
        breaches=dict(sum((Counter(each.breaches) for each in parts), Counter[str]())),
        otp15=round(sums["on_time"] / sums["own_flights"], 6) if sums["own_flights"] else 1,
        cost=Cost(**{kind: round(fsum(getattr(each.cost, kind) for each in parts), 2) for kind in Cost.model_fields}),
        slowest_step_seconds=max(each.slowest_step_seconds for each in parts),
        worst_gap=max(each.worst_gap for each in parts),
        like_for_like=all(each.like_for_like for each in parts),
        **sums,
    )
