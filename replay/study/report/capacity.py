"""One day's use of runways, taxiways and bays, against what there was."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, tzinfo

from hubhold.replaying.simulator.outcome import Period
from hubhold.replaying.study.report.drawing import WIDTH, Drawing, Scale

_PERIOD = 15
_PANEL = 150
_RESOURCES: tuple[tuple[str, Callable[[Period], tuple[float, float]]], ...] = (
    ("Runway movements in 15 minutes", lambda period: (period.movements, period.runway_capacity)),
    ("Aircraft taxiing", lambda period: (period.taxiing, period.taxiway_capacity)),
    ("Own aircraft at bays", lambda period: (period.parked, period.bays)),
)
# A limit this many times the peak is no limit, and drawing it would flatten the bars.
_OUT_OF_REACH = 4


def capacity_use(periods: Sequence[Period], zone: tzinfo | None) -> Drawing:
    chart = Drawing("Runway, taxiway and bay use against capacity", _PANEL * len(_RESOURCES) + 24)
    x = Scale(periods[0].start, periods[-1].start + _PERIOD, 50, WIDTH - 24)
    hours = _hours(periods, zone or UTC)
    for number, (title, read) in enumerate(_RESOURCES):
        top, bottom = _PANEL * number + 36, _PANEL * number + 126
        used, limits = zip(*map(read, periods), strict=True)
        ceiling = max([*used, *(limit for limit in limits if limit <= _OUT_OF_REACH * max(*used, 5))])
        y = chart.upright_axis(ceiling, x, top, bottom)
        chart.text(x.start, top - 12, title, "strong")
        least, most = (f"{round(limit, 1):,g}" for limit in (min(limits), max(limits)))
        capacity = least if least == most else f"{least} to {most}"
        chart.text(x.end, top - 12, f"peak {max(used)}, capacity {capacity} (dashed)", "quiet end")
        outline: list[tuple[float, float]] = []
        for period, use, limit in zip(periods, used, limits, strict=True):
            left, right = x(period.start), x(period.start + _PERIOD)
            chart.box(left, y(use), left + 0.85 * (right - left), bottom, "use")
            if limit <= y.high:
                outline += [(left, y(limit)), (right, y(limit))]
            elif outline:
                chart.line(outline, "limit")
                outline = []
        if outline:
            chart.line(outline, "limit")
        for minute, label in hours:
            chart.text(x(minute), bottom + 16, label, "quiet middle")
    chart.text(x.end, chart.height - 8, f"Times are in {zone or 'UTC'}", "quiet end")
    return chart


def _hours(periods: Sequence[Period], zone: tzinfo) -> list[tuple[int, str]]:
    """At most a dozen labels, with the date in place of midnight."""
    minutes = range(periods[0].start, periods[-1].start + _PERIOD + 1, _PERIOD)
    every = next((hours for hours in (1, 2, 3, 6, 12) if len(minutes) <= 48 * hours), 24)
    times = [(minute, datetime.fromtimestamp(60 * minute, zone)) for minute in minutes]
    labels = [
        (minute, f"{time:%H:%M}" if time.hour else f"{time.day} {time:%b}")
        for minute, time in times
        if time.minute == 0 and time.hour % every == 0
    ]
    return labels[:: len(labels) // 14 + 1]
