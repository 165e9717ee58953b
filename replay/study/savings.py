"""What the engine saves: against each rival, at each price of a late flight, and when its beliefs are wrong."""

from collections.abc import Mapping, Sequence
from math import fsum

from hubhold.replaying.simulator import RIVALS
from hubhold.replaying.study.confidence import interval_of_mean
from hubhold.replaying.study.results import ENGINE, HINDSIGHT, NO_HOLD, PAPER, DayResult, by_policy, engine_under
from hubhold.replaying.study.runs.variations import LATE_FLIGHT_PRICES, WRONG_BELIEFS
from hubhold.replaying.study.totals import Total
from hubhold.schemas.events import Record


class SavingInterval(Record):
    """The 95% confidence interval of a saving's `dollars`, and the same as shares of the other policy's cost."""

    low: float
    high: float
    share_low: float | None
    share_high: float | None


class Saving(Record):
    """The engine against `policy`. A loss is negative, and a share of nothing is None."""

    policy: str
    dollars: float
    share: float | None
    misconnected: int
    otp15_change: float
    minutes_held_change: int
    cash: float
    goodwill: float
    days: int
    days_cheaper: int
    days_dearer: int
    interval: SavingInterval | None


class Savings(Record):
    no_hold: Saving | None = None
    best_rival: Saving | None = None
    paper: Saving | None = None
    share_of_hindsight: float | None = None
    by_lever: dict[str, float] | None = None  # adds up to the saving over `no-hold`


class TradeOffPoint(Record):
    policy: str
    late_flight: float | None  # None where the days' hub files differ
    cost: float  # without the `late_flight` charge, which would make a higher price look worse by itself
    otp15: float
    misconnected: int
    minutes_held: int


class UnderWrongBelief(Record):
    policies: dict[str, Total]
    lost: dict[str, float]  # by policy: dollars more than it costs with the right belief
    saving: Saving | None  # against the best rival, which is just as wrong


def best_rival(totals: Mapping[str, Total]) -> str | None:
    return min((name for name in RIVALS if name in totals), key=lambda name: totals[name].cost.total, default=None)


def savings(days: Sequence[DayResult]) -> Savings:
    totals = by_policy(days)
    no_hold, share = saving(days, NO_HOLD), None
    if no_hold and HINDSIGHT in totals:
        share = _share(no_hold.dollars, totals[NO_HOLD].cost.total - totals[HINDSIGHT].cost.total)
    daily = [day.by_lever for day in days if day.by_lever]
    levers = dict.fromkeys(lever for each in daily for lever in each)
    return Savings(
        no_hold=no_hold,
        best_rival=saving(days, best_rival(totals)),
        paper=saving(days, PAPER),
        share_of_hindsight=share,
        by_lever={lever: round(fsum(each.get(lever, 0) for each in daily), 2) for lever in levers} or None,
    )


def saving(days: Sequence[DayResult], policy: str | None, variation: str | None = None) -> Saving | None:
    totals = by_policy(days, variation)
    if policy is None or ENGINE not in totals or policy not in totals:
        return None
    engine, other = totals[ENGINE], totals[policy]
    dollars = round(other.cost.total - engine.cost.total, 2)
    pairs = (day.variations[variation] if variation else day.policies for day in days)
    daily = [pair[policy].cost.total - pair[ENGINE].cost.total for pair in pairs]
    return Saving(
        policy=policy,
        dollars=dollars,
        share=_share(dollars, other.cost.total),
        misconnected=other.missed - engine.missed,
        otp15_change=round(engine.otp15 - other.otp15, 6),
        minutes_held_change=engine.minutes_held - other.minutes_held,
        cash=round(other.cash - engine.cash, 2),
        goodwill=round(other.goodwill - engine.goodwill, 2),
        days=len(daily),
        days_cheaper=sum(each > 0 for each in daily),
        days_dearer=sum(each < 0 for each in daily),
        interval=_interval(daily, other.cost.total),
    )


def trade_off(days: Sequence[DayResult]) -> list[TradeOffPoint]:
    """The engine by rising price, the hub file's own among them, and then the best rival. Empty if it was not run."""
    priced = engine_under(days, LATE_FLIGHT_PRICES)
    points = [_point(ENGINE, LATE_FLIGHT_PRICES[name], total) for name, total in priced.items()]
    if not points:
        return []
    totals, prices = by_policy(days), {day.source.config.costs.late_flight for day in days}
    own_price = prices.pop() if len(prices) == 1 else None
    if own_price is not None and own_price not in LATE_FLIGHT_PRICES.values():
        points.append(_point(ENGINE, own_price, totals[ENGINE]))
        points.sort(key=lambda point: point.late_flight or 0)
    if rival := best_rival(totals):
        points.append(_point(rival, own_price, totals[rival]))
    return points


def under_wrong_beliefs(days: Sequence[DayResult]) -> dict[str, UnderWrongBelief]:
    usual = by_policy(days)
    return {
        name: UnderWrongBelief(
            policies=totals,
            lost={policy: round(total.cost.total - usual[policy].cost.total, 2) for policy, total in totals.items()},
            saving=saving(days, best_rival(totals), name),
        )
        for name in WRONG_BELIEFS
        if (totals := by_policy(days, name))
    }


def _interval(daily: Sequence[float], whole: float) -> SavingInterval | None:
    """Paired by day: a stormy day is dear under every policy, and only the difference counts."""
    if (of_a_day := interval_of_mean(daily)) is None:
        return None
    low, high = (round(len(daily) * end, 2) for end in of_a_day)
    return SavingInterval(low=low, high=high, share_low=_share(low, whole), share_high=_share(high, whole))


def _point(policy: str, price: float | None, total: Total) -> TradeOffPoint:
    return TradeOffPoint(
        policy=policy,
        late_flight=price,
        cost=round(total.cost.total - total.late_flights_cost, 2),
        otp15=total.otp15,
        misconnected=total.missed,
        minutes_held=total.minutes_held,
    )


def _share(part: float, whole: float) -> float | None:
    return round(part / whole, 6) if whole > 0 else None
