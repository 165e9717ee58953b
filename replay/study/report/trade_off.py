"""Cost against punctuality, as the price of a late flight rises."""

from collections.abc import Sequence

from hubhold.replaying.study.currency import Currency
from hubhold.replaying.study.report.drawing import WIDTH, Drawing, Scale, round_ticks, width_of
from hubhold.replaying.study.report.wording import percent
from hubhold.replaying.study.results import ENGINE
from hubhold.replaying.study.savings import TradeOffPoint

_TOP, _BOTTOM = 44, 310
_MARGIN = 0.12  # of the points' range, left free at each end of an axis
_LINE = 16  # pixels between labels


def trade_off_chart(points: Sequence[TradeOffPoint], currency: Currency) -> Drawing:
    """Neither axis starts at zero, since the choice is between nearby points."""
    chart = Drawing("Cost against punctuality, at each price of a late flight", _BOTTOM + 50)
    x, y = _axes(chart, points, currency)
    chart.line([(x(p.otp15), y(p.cost)) for p in points if p.policy == ENGINE], "curve")
    # Prices that lead to the same day share one point, and so one label.
    labels: dict[tuple[float, float, bool], list[str]] = {}
    for point in points:
        across, down, is_engine = x(point.otp15), y(point.cost), point.policy == ENGINE
        label = currency.text(point.late_flight or 0) if is_engine else point.policy
        labels.setdefault((across, down, is_engine), []).append(label)
        if is_engine:
            chart.dot(across, down, f"{label}: {currency.text(point.cost)}, {percent(point.otp15)} on time")
        else:
            chart.box(across - 6, down - 6, across + 6, down + 6, "rival")
    taken = [(across - 6, across + 6, down + 4) for across, down, _ in labels]
    for (across, down, is_engine), words in labels.items():
        text = " or ".join(words) if len(words) < 3 else f"{words[0]} to {words[-1]}"
        half = width_of(text) / 2
        middle = min(max(across, x.start + half), WIDTH - half)
        lines = [down + 4 + _LINE * step for step in (-1, 1, -2, 2, -3, 3)]
        line = next((each for each in lines if _is_free(middle - half, middle + half, each, taken)), lines[0])
        taken.append((middle - half, middle + half, line))
        chart.text(middle, line, text, "middle label strong" if is_engine else "middle label")
    return chart


def _is_free(left: float, right: float, line: float, taken: Sequence[tuple[float, float, float]]) -> bool:
    return all(right < start or end < left or abs(line - other) > _LINE - 1 for start, end, other in taken)


def _axes(chart: Drawing, points: Sequence[TradeOffPoint], currency: Currency) -> tuple[Scale, Scale]:
    """From a share of flights on time, and from dollars, to pixels."""
    amounts = _ticks_around([currency.convert(point.cost) for point in points], 5)
    per_mille = [tick for tick in _ticks_around([1000 * point.otp15 for point in points], 8) if tick >= 0]
    x = Scale(per_mille[0] / 1000, per_mille[-1] / 1000, 12 + width_of(currency.written(amounts[-1])), WIDTH - 30)
    y = Scale(amounts[0] / currency.rate, amounts[-1] / currency.rate, _BOTTOM, _TOP)
    for amount in amounts:
        level = y(amount / currency.rate)
        chart.line([(x.start, level), (x.end, level)], "grid")
        chart.text(x.start - 8, level + 4, currency.written(amount), "quiet end")
    for share in (tick / 1000 for tick in per_mille if tick <= 1000):
        chart.line([(x(share), _TOP), (x(share), _BOTTOM)], "grid")
        chart.text(x(share), _BOTTOM + 18, percent(share), "quiet middle")
    chart.text(x.start, 20, "Cost, without the charge for late flights", "strong")
    chart.text(x.end, 20, "Lower and further right is better", "quiet end")
    chart.text((x.start + x.end) / 2, _BOTTOM + 40, "Own flights on time", "quiet middle")
    return x, y


def _ticks_around(values: Sequence[float], most: int) -> list[int]:
    margin = max(_MARGIN * (max(values) - min(values)), 1)
    return round_ticks(min(values) - margin, max(values) + margin, most)
