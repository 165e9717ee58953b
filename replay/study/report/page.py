"""Fills the templates."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from jinja2 import Environment, PackageLoader, StrictUndefined

from hubhold.replaying.study.report import charts, findings, wording
from hubhold.replaying.study.report.capacity import capacity_use
from hubhold.replaying.study.report.trade_off import trade_off_chart
from hubhold.replaying.study.results import DayResult, Study, by_policy, engine_under
from hubhold.replaying.study.runs.sensitivity import CASES
from hubhold.replaying.study.runs.variations import WRONG_BELIEFS
from hubhold.replaying.study.savings import savings, trade_off, under_wrong_beliefs
from hubhold.schemas.hubfile import Costs
from hubhold.schemas.legs import designator_of

_HOLDS_SHOWN = 10
_DESK_TITLES = {
    "escorts": "Escorts made",
    "failed_escorts": "Escorts failed",
    "missed_bags": "Bags missed",
    "rebooked_on_partners": "Rebooked onto partners",
}

_templates = Environment(
    loader=PackageLoader("hubhold.replaying.study.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_templates.filters.update(
    percent=wording.percent,
    counted=wording.count,
    describe=wording.describe,
    designator=designator_of,
    grouped="{:,}".format,
    median=median,
)


def savings_svg(study: Study) -> str:
    if study.nothing_to_measure:
        chart = charts.in_place_of_a_chart(findings.headline(study))
    else:
        chart = charts.cost_by_policy(by_policy(study.totalled), study.currency)
    return _templates.get_template("savings.svg").render(chart=chart)


def report_html(study: Study) -> str:
    days, totals = study.totalled, by_policy(study.totalled)
    subject = days[0].detail.policy
    notes: dict[str | None, list[str]] = {}
    for day in days:
        notes.setdefault(day.source.config.note, []).append(day.source.name)
    return _templates.get_template("report.html").render(
        study=study,
        days=days,
        money=study.currency.text,
        hubs=list(dict.fromkeys(day.source.config.hub for day in days)),
        headline=findings.headline(study),
        confidence=findings.confidence(study),
        key_figures=findings.key_figures(study),
        findings=findings.findings(study),
        basis=findings.basis(study),
        warnings=study.warnings.groups(),
        totals=totals,
        cases={CASES[name].title: total for name, total in engine_under(days, CASES).items()},
        subject=subject,
        desk={name: title for name, title in _DESK_TITLES.items() if getattr(totals[subject], name) is not None},
        cost_chart=charts.cost_by_policy(totals, study.currency),
        notes=notes,
        **_saving(days),
        **_what_ifs(study),
        **_operation(study),
        **_differences(study),
    )


def _saving(days: Sequence[DayResult]) -> dict[str, object]:
    found = savings(days)
    compared = list({each.policy: each for each in (found.best_rival, found.no_hold, found.paper) if each}.values())
    return {
        "savings": found,
        "levers": wording.LEVERS,
        "compared": [(whole, charts.daily_savings(days, whole.policy)) for whole in compared],
        "spread_chart": charts.spread(days, compared),
    }


def _what_ifs(study: Study) -> dict[str, object]:
    days, points = study.totalled, trade_off(study.totalled)
    beliefs = [(WRONG_BELIEFS[name], found) for name, found in under_wrong_beliefs(days).items()]
    return {
        "trade_off": points,
        "trade_off_chart": trade_off_chart(points, study.currency) if points else None,
        "beliefs": [
            (belief.title, found if any(belief.matters_to(day.source.config) for day in days) else None)
            for belief, found in beliefs
        ],
    }


def _differences(study: Study) -> dict[str, object]:
    found = [(day.source.name, each) for day in study.compared_with_flown for each in day.differences or ()]
    found.sort(key=lambda named: (-abs(named[1].passengers_saved), -abs(named[1].engine - named[1].flown)))
    return {"actions": Counter(each.action for _, each in found), "differences": found[:_HOLDS_SHOWN]}


def _operation(study: Study) -> dict[str, object]:
    days = study.totalled
    holds = [(day.source.name, hold) for day in days for hold in day.detail.holds]
    curves: dict[object, tuple[Costs, list[str]]] = {}
    for day in days:
        costs = day.source.config.costs
        shape = costs.soft_curve, costs.hard_steps, costs.business_multiplier
        curves.setdefault(shape, (costs, []))[1].append(day.source.name)
    return {
        "hold_count": len(holds),
        "holds_that_lost": [hold.dollars for _, hold in holds if (hold.dollars or 0) < 0],
        "holds": sorted(holds, key=lambda named: -named[1].minutes)[:_HOLDS_SHOWN],
        "new_breaches": [(day.source.name, breach) for day in days for breach in day.new_breaches or ()],
        "moved": sum(flights for day in days for (shift, _), flights in day.detail.shifts.items() if shift),
        "changes_chart": charts.time_changes(days),
        "curves": [(costs, names, charts.cost_curve(costs, study.currency)) for costs, names in curves.values()],
        "usage": [
            (day.source.name, capacity_use(day.detail.loads, day.source.config.zone))
            for day in days
            if day.detail.loads
        ],
    }
