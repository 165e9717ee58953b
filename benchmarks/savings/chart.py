"""The README's chart: cost and punctuality on every set of days."""

from collections.abc import Mapping

from jinja2 import Environment, PackageLoader

from benchmarks.savings.results import SetResult
from hubhold.replaying.study.report.drawing import WIDTH, Drawing, Scale
from hubhold.replaying.study.report.wording import percent
from hubhold.replaying.study.results import ENGINE, HINDSIGHT, NO_HOLD
from hubhold.replaying.study.totals import Total

_ROW = 21  # pixels
_COST_FROM, _COST_TO = 160, 450
_MISSED_AT = 610
_ON_TIME = Scale(0, 1, 650, WIDTH - 70)


def chart_svg(results: Mapping[str, SetResult]) -> str:
    loader = PackageLoader("hubhold.replaying.study.report")
    templates = Environment(loader=loader, autoescape=True, trim_blocks=True, keep_trailing_newline=True)
    return templates.get_template("savings.svg").render(chart=_drawing(results))


def _shown(result: SetResult) -> dict[str, Total]:
    rival = result.savings.best_rival.policy if result.savings.best_rival else NO_HOLD
    return {name: result.policies[name] for name in (NO_HOLD, rival, ENGINE, HINDSIGHT)}


def _drawing(results: Mapping[str, SetResult]) -> Drawing:
    chart = Drawing("Cost, misconnections and punctuality: never holding, the best rival, the engine and hindsight", 0)
    chart.text(_COST_FROM, 28, "Cost, with never holding as 100%", "strong")
    for left, words, style in ((_COST_FROM, "Cash", "delay"), (_COST_FROM + 80, "Goodwill", "use")):
        chart.box(left, 38, left + 18, 50, style)
        chart.text(left + 24, 49, words, "quiet")
    chart.text(_MISSED_AT, 28, "Misconnected", "strong end")
    chart.text(_ON_TIME.start, 28, "Own flights on time", "strong")
    top = 60
    for name, result in results.items():
        chart.line([(16, top), (WIDTH - 16, top)], "grid")
        chart.text(16, top + 20, result.title(name), "strong")
        top, shown = top + 29, _shown(result)
        x = Scale(0, max(total.cost.total for total in shown.values()), _COST_FROM, _COST_TO)
        for policy, total in shown.items():
            _row(chart, top, policy, total, x, shown[NO_HOLD].cost.total)
            top += _ROW
        top += 8
    chart.height = top + 4
    return chart


def _row(chart: Drawing, top: int, policy: str, total: Total, x: Scale, never_holding: float) -> None:
    weight, bottom, line = "strong" if policy == ENGINE else "", top + _ROW - 6, top + 12
    chart.text(x.start - 10, line, policy, f"end {weight}")
    chart.box(x(0), top, x(total.cash), bottom, "delay")
    chart.box(x(total.cash), top, x(total.cost.total), bottom, "use")
    chart.text(
        x(total.cost.total) + 6, line, percent(total.cost.total / never_holding if never_holding else None), weight
    )
    chart.text(_MISSED_AT, line, f"{total.missed:,}", f"end {weight}")
    chart.box(_ON_TIME(0), top, _ON_TIME(total.otp15), bottom, "fuel")
    chart.text(WIDTH - 16, line, percent(total.otp15), f"end {weight}")
