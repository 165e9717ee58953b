"""Outcomes added up over days, and what the engine saves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import fsum

from pydantic import Field

from hubhold.replaying.simulator import RIVALS
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.study.results import ENGINE, HINDSIGHT, NO_HOLD, PAPER, DayResult
from hubhold.schemas.decisions import Cost, Passengers
from hubhold.schemas.events import Record, is_absent

DESK_COUNTS = ("escorts", "failed_escorts", "missed_bags", "rebooked_on_partners")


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

    @property
    def missed(self) -> int:
        return self.misconnected.economy + self.misconnected.business


class Saving(Record):
    """The engine against `policy`. A loss is negative, and a share of nothing is None."""

    policy: str
    dollars: float
    share: float | None
    misconnected: int
    otp15_change: float


class Savings(Record):
    no_hold: Saving | None = None
    best_rival: Saving | None = None
    paper: Saving | None = None
    share_of_hindsight: float | None = None


def by_policy(days: Sequence[DayResult]) -> dict[str, Total]:
    return _totals(days, lambda day: day.policies)


def by_case(days: Sequence[DayResult]) -> dict[str, Total]:
    return _totals(days, lambda day: day.cases)


def savings(totals: Mapping[str, Total]) -> Savings:
    rival = min((name for name in RIVALS if name in totals), key=lambda name: totals[name].cost.total, default=None)
    no_hold, share = saving(totals, NO_HOLD), None
    if no_hold and HINDSIGHT in totals:
        share = _share(no_hold.dollars, totals[NO_HOLD].cost.total - totals[HINDSIGHT].cost.total)
    return Savings(
        no_hold=no_hold,
        best_rival=saving(totals, rival) if rival else None,
        paper=saving(totals, PAPER),
        share_of_hindsight=share,
    )


def saving(totals: Mapping[str, Total], policy: str) -> Saving | None:
    if ENGINE not in totals or policy not in totals:
        return None
    engine, other = totals[ENGINE], totals[policy]
    dollars = round(other.cost.total - engine.cost.total, 2)
    return Saving(
        policy=policy,
        dollars=dollars,
        share=_share(dollars, other.cost.total),
        misconnected=other.missed - engine.missed,
        otp15_change=round(engine.otp15 - other.otp15, 6),
    )


def _share(part: float, whole: float) -> float | None:
    return round(part / whole, 6) if whole > 0 else None


def _totals(days: Sequence[DayResult], outcomes: Callable[[DayResult], Mapping[str, Outcome]]) -> dict[str, Total]:
    totals = {}
    for name in dict.fromkeys(name for day in days for name in outcomes(day)):
        having = [day for day in days if name in outcomes(day)]
        totals[name] = _add([outcomes(day)[name] for day in having], sum(day.source.dead_letters for day in having))
    return totals


def _sum_of_known(counts: Iterable[int | None]) -> int | None:
    known = [count for count in counts if count is not None]
    return sum(known) if known else None


def _add(outcomes: Sequence[Outcome], dead_letters: int) -> Total:
    own = sum(each.own_flights for each in outcomes)
    cost = {part: round(fsum(getattr(each.cost, part) for each in outcomes), 2) for part in Cost.model_fields}
    return Total(
        days=len(outcomes),
        flights=sum(each.flights for each in outcomes),
        own_flights=own,
        steps=sum(each.steps for each in outcomes),
        revisions=sum(each.revisions for each in outcomes),
        dead_letters=dead_letters,
        misconnected=Passengers(
            economy=sum(each.misconnected.economy for each in outcomes),
            business=sum(each.misconnected.business for each in outcomes),
        ),
        **{name: _sum_of_known(getattr(each, name) for each in outcomes) for name in DESK_COUNTS},
        otp15=round(sum(each.on_time for each in outcomes) / own, 6) if own else 1,
        cost=Cost(**cost),
        breach_points=sum(each.breach_points for each in outcomes),
        slowest_step_seconds=max(each.slowest_step_seconds for each in outcomes),
        worst_gap=max(each.worst_gap for each in outcomes),
        like_for_like=all(each.like_for_like for each in outcomes),
    )
