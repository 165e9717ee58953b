"""One day's use of runways, taxiways and bays, against what there was."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, tzinfo

from hubhold.replaying.simulator.outcome import LOAD_MINUTES
from hubhold.replaying.study.report.drawing import WIDTH, Drawing, Scale
from hubhold.schemas.board import CapacityLoad

_PANEL = 150
_RESOURCES: tuple[tuple[str, Callable[[CapacityLoad], tuple[float, float]]], ...] = (
    ("Runway movements in 15 minutes", lambda load: (load.movements, load.runway_capacity)),
    ("Aircraft taxiing", lambda load: (load.taxiing, load.taxiway_capacity)),
    ("Own aircraft at bays", lambda load: (load.parked, load.bays)),
)
# A limit this many times the peak is no limit, and drawing it would flatten the bars.
_OUT_OF_REACH = 4


def capacity_use(loads: Mapping[int, CapacityLoad], zone: tzinfo | None) -> Drawing:
    chart = Drawing("Runway, taxiway and bay use against capacity", _PANEL * len(_RESOURCES) + 24)
    x = Scale(min(loads), max(loads) + LOAD_MINUTES, 50, WIDTH - 24)
    hours = _hours(loads, zone or UTC)
    for number, (title, read) in enumerate(_RESOURCES):
        top, bottom = _PANEL * number + 36, _PANEL * number + 126
        used, limits = zip(*map(read, loads.values()), strict=True)
        ceiling = max([*used, *(limit for limit in limits if limit <= _OUT_OF_REACH * max(*used, 5))])
        y = chart.upright_axis(ceiling, x, top, bottom)
        chart.text(x.start, top - 12, title, "strong")
        least, most = (f"{round(limit, 1):,g}" for limit in (min(limits), max(limits)))
        capacity = least if least == most else f"{least} to {most}"
        chart.text(x.end, top - 12, f"peak {max(used)}, capacity {capacity} (dashed)", "quiet end")
        outline: list[tuple[float, float]] = []
        for start, use, limit in zip(loads, used, limits, strict=True):
            left, right = x(start), x(start + LOAD_MINUTES)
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


def _hours(loads: Mapping[int, CapacityLoad], zone: tzinfo) -> list[tuple[int, str]]:
    """At most a dozen labels, with the date in place of midnight."""
    minutes = range(min(loads), max(loads) + LOAD_MINUTES + 1, LOAD_MINUTES)
    every = next((hours for hours in (1, 2, 3, 6, 12) if len(minutes) <= 48 * hours), 24)
    times = [(minute, datetime.fromtimestamp(60 * minute, zone)) for minute in minutes]
    labels = [
        (minute, f"{time:%H:%M}" if time.hour else f"{time.day} {time:%b}")
        for minute, time in times
        if time.minute == 0 and time.hour % every == 0
    ]
    return labels[:: len(labels) // 14 + 1]
