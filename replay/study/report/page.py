"""Fills the templates."""

from statistics import median

from jinja2 import Environment, PackageLoader, StrictUndefined

from hubhold.replaying.study.report import charts, wording
from hubhold.replaying.study.report.capacity import capacity_use
from hubhold.replaying.study.results import ENGINE, HINDSIGHT, Study
from hubhold.replaying.study.sensitivity import CASES
from hubhold.replaying.study.totals import by_case, by_policy, savings
from hubhold.schemas.hubfile import Costs

_HOLDS_SHOWN = 15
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
    dollars=wording.dollars,
    percent=wording.percent,
    counted=wording.count,
    describe=wording.describe,
    grouped="{:,}".format,
    median=median,
)


def savings_svg(study: Study) -> str:
    if study.nothing_to_measure:
        chart = charts.in_place_of_a_chart(wording.headline(study))
    else:
        chart = charts.cost_by_policy(by_policy(study.totalled))
    return _templates.get_template("savings.svg").render(chart=chart)


def report_html(study: Study) -> str:
    days, totals = study.totalled, by_policy(study.totalled)
    found = savings(totals)
    compared = list({each.policy: each for each in (found.no_hold, found.best_rival, found.paper) if each}.values())
    live = [name for name in totals if totals[name].like_for_like and name != HINDSIGHT]
    subject = ENGINE if ENGINE in totals else live[-1] if live else HINDSIGHT
    outcomes = [day.policies[subject] for day in days]
    holds = [(day.source.name, hold) for day in days for hold in day.policies[subject].holds]
    notes: dict[str | None, list[str]] = {}
    curves: dict[object, tuple[Costs, list[str]]] = {}
    for day in days:
        config = day.source.day.config
        notes.setdefault(config.note, []).append(day.source.name)
        shape = config.costs.soft_curve, config.costs.hard_steps, config.costs.business_multiplier
        curves.setdefault(shape, (config.costs, []))[1].append(day.source.name)
    return _templates.get_template("report.html").render(
        study=study,
        hubs=list(dict.fromkeys(day.source.day.config.hub for day in days)),
        headline=wording.headline(study),
        findings=wording.findings(study),
        warnings=study.warnings.groups(),
        totals=totals,
        cases={CASES[name].title: total for name, total in by_case(days).items()},
        subject=subject,
        desk={name: title for name, title in _DESK_TITLES.items() if getattr(totals[subject], name) is not None},
        cost_chart=charts.cost_by_policy(totals),
        compared=[(whole, charts.daily_savings(days, whole.policy)) for whole in compared],
        spread_chart=charts.spread(days, compared),
        daily=[(day.source.name, by_policy([day])) for day in days],
        moved=sum(shift != 0 for each in outcomes for shift in each.shifts.values()),
        changes_chart=charts.time_changes(outcomes),
        curves=[(costs, names, charts.cost_curve(costs)) for costs, names in curves.values()],
        usage=[
            (day.source.name, capacity_use(each.loads, day.source.day.config.zone))
            for day, each in zip(days, outcomes, strict=True)
            if each.loads
        ],
        hold_count=len(holds),
        holds=sorted(holds, key=lambda named: -named[1].minutes)[:_HOLDS_SHOWN],
        notes=notes,
    )
