"""The charts that cover all days."""

import textwrap
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence

from hubhold.engine.costing.tariff import hard_cost, soft_cost
from hubhold.replaying.study.currency import MINUS, Currency
from hubhold.replaying.study.report.drawing import WIDTH, Drawing, Scale, round_ticks, width_of
from hubhold.replaying.study.report.wording import count, percent
from hubhold.replaying.study.results import ENGINE, NO_HOLD, DayResult
from hubhold.replaying.study.savings import Saving, saving
from hubhold.replaying.study.totals import Total
from hubhold.schemas.hubfile import Costs

_PARTS = (("delay", "Delay"), ("missed_connections", "Missed connections"), ("fuel", "Fuel"))
_DESK_PARTS = (("escorts", "Escorts"), ("bags", "Bags"))
_SHIFT_EDGES = (-6, -1, 0, 5, 10, 15, 30, 60)
_SHIFT_NAMES = (
    f"below {MINUS}5",
    f"{MINUS}5 to {MINUS}1",
    "unchanged",
    "+1 to 5",
    "+6 to 10",
    "+11 to 15",
    "+16 to 30",
    "+31 to 60",
    "over 60",
)
_CURVE_MINUTES = 240
_LINE_CHARACTERS = 100


def cost_by_policy(totals: Mapping[str, Total], currency: Currency) -> Drawing:
    """Leaves out what is not like for like, since bars side by side invite comparison."""
    shown = {name: total for name, total in totals.items() if total.like_for_like}
    title = f"Cost by policy over {count(max(total.days for total in shown.values()), 'day')}"
    chart = Drawing(title, 66 + 30 * len(shown))
    chart.text(16, 28, title, "strong")
    desk = [(part, words) for part, words in _DESK_PARTS if any(getattr(each.cost, part) for each in shown.values())]
    left = 450 - sum(52 + 7 * len(words) for _, words in desk)
    for part, words in (*_PARTS, *desk):
        chart.box(left, 17, left + 18, 30, part)
        chart.text(left + 24, 28, words)
        left += 52 + 7 * len(words)
    dearest = max(total.cost.total for total in shown.values())
    x = Scale(0, dearest, 145, WIDTH - 100 - width_of(currency.text(dearest)))
    base = totals[NO_HOLD].cost.total if NO_HOLD in totals else 0
    for row, (name, total) in enumerate(shown.items()):
        top, reached, weight = 54 + 30 * row, 0.0, "strong" if name == ENGINE else ""
        chart.text(x.start - 10, top + 15, name, f"end {weight}")
        for part, _ in (*_PARTS, *desk):
            chart.box(x(reached), top, x(reached := reached + getattr(total.cost, part)), top + 20, part)
        chart.text(WIDTH - 84, top + 15, currency.text(total.cost.total), f"end {weight}")
        if base and name != NO_HOLD:
            change = f"{total.cost.total / base - 1:+.1%}".replace("-", MINUS)
            chart.text(WIDTH - 16, top + 15, change, f"end {weight or 'quiet'}")
    return chart


def in_place_of_a_chart(sentence: str) -> Drawing:
    lines = textwrap.wrap(sentence, _LINE_CHARACTERS)
    chart = Drawing(sentence, 28 + 20 * len(lines))
    for row, line in enumerate(lines):
        chart.text(16, 28 + 20 * row, line, "strong")
    return chart


def daily_savings(days: Sequence[DayResult], policy: str) -> list[tuple[str, Saving]]:
    return [(day.source.name, found) for day in days if (found := saving([day], policy))]


def spread(days: Sequence[DayResult], overall: Sequence[Saving]) -> Drawing:
    chart = Drawing("The engine's saving on each day, as a share of the other policy's cost", 44 + 44 * len(overall))
    rows = [[(name, s.share) for name, s in daily_savings(days, o.policy) if s.share is not None] for o in overall]
    bands = [(o.interval.share_low or 0, o.interval.share_high or 0) if o.interval else (0, 0) for o in overall]
    shares = [0, *(100 * share for row in rows for _, share in row), *(100 * end for band in bands for end in band)]
    shares += (100 * (o.share or 0) for o in overall)
    ticks = round_ticks(min(shares), max(shares), 8)
    x = Scale(ticks[0] / 100, ticks[-1] / 100, 200, WIDTH - 30)
    for tick in ticks:
        chart.line([(x(tick / 100), 10), (x(tick / 100), chart.height - 30)], "grid" if tick else "axis")
        chart.text(x(tick / 100), chart.height - 12, f"{tick}%".replace("-", MINUS), "quiet middle")
    for number, (whole, row, (low, high)) in enumerate(zip(overall, rows, bands, strict=True)):
        y = 34 + 44 * number
        chart.box(x(low), y - 10, x(high), y + 10, "band")
        chart.text(x.start - 16, y + 4, f"against {whole.policy}", "end")
        chart.line([(x.start, y), (x.end, y)], "grid")
        if whole.share is not None:
            chart.line([(x(whole.share), y - 14), (x(whole.share), y + 14)], "curve")
        for name, share in row:
            chart.dot(x(share), y, f"{name}: {percent(share)}")
    return chart


def time_changes(days: Sequence[DayResult]) -> Drawing:
    chart = Drawing("Flights by minutes moved, own and other carriers'", 280)
    counts = Counter[tuple[int, bool]]()
    for day in days:
        for (shift, own), flights in day.detail.shifts.items():
            counts[bisect_left(_SHIFT_EDGES, shift), own] += flights
    x = Scale(0, len(_SHIFT_NAMES), 60, WIDTH - 16)
    y = chart.upright_axis(max(counts.values(), default=1), x, 46, 230)
    for own, style, words, left in ((True, "delay", "Own flights", 60), (False, "missed_connections", "Others", 190)):
        chart.box(left, 12, left + 18, 25, style)
        chart.text(left + 24, 23, words)
        for band in range(len(_SHIFT_NAMES)):
            middle, flights = x(band + 0.5) + (-17 if own else 17), counts[band, own]
            chart.box(middle - 15, y(flights), middle + 15, y(0), style)
            chart.text(middle, y(flights) - 5, f"{flights:,}", "middle" if flights else "middle quiet")
    for band, name in enumerate(_SHIFT_NAMES):
        chart.text(x(band + 0.5), 248, name, "quiet middle")
    chart.text(x(len(_SHIFT_NAMES) / 2), 270, "Minutes earlier or later at the gate", "quiet middle")
    return chart


def cost_curve(costs: Costs, currency: Currency) -> Drawing:
    chart = Drawing("The cost of one economy passenger by minutes of delay", 260)
    minutes = range(_CURVE_MINUTES + 1)
    hard = [currency.convert(hard_cost(costs, delay)) for delay in minutes]
    full = [hard[delay] + currency.convert(soft_cost(costs, delay)) for delay in minutes]
    x = Scale(0, _CURVE_MINUTES, 24 + width_of(currency.written(full[-1])), WIDTH - 120)
    y = chart.upright_axis(full[-1], x, 20, 210, currency.written)
    chart.line([(x(delay), y(hard[delay])) for delay in minutes], "limit")
    chart.line([(x(delay), y(full[delay])) for delay in minutes], "curve")
    chart.text(x.end + 8, min(y(full[-1]), y(hard[-1]) - 16) + 4, "soft and hard")
    chart.text(x.end + 8, y(hard[-1]) + 4, "hard alone")
    for delay in minutes[::30]:
        chart.text(x(delay), 228, str(delay), "quiet middle")
    for delay in (15, 60, 120):
        chart.dot(x(delay), y(full[delay]), f"{delay} minutes")
        chart.text(
            x(delay) - 4,
            y(full[delay]) - 10,
            currency.written(full[delay], 2 if full[-1] < 10_000 else 0),
            "middle" if delay == 15 else "end",
        )
    chart.text(x(_CURVE_MINUTES / 2), 250, "Minutes of delay", "quiet middle")
    return chart
