"""`study.json`."""

from hubhold.replaying.study.results import Study
from hubhold.replaying.study.totals import Savings, Total, by_case, by_policy, savings
from hubhold.schemas.board import GroupedWarning, grouped
from hubhold.schemas.events import Record


class _Day(Record):
    name: str
    hub: str
    note: str | None
    nothing_to_measure: str | None
    warnings: tuple[GroupedWarning, ...]
    policies: dict[str, Total]
    sensitivity: dict[str, Total]
    savings: Savings


class _Document(Record):
    nothing_to_measure: str | None
    warnings: tuple[GroupedWarning, ...]
    settings: list[str]
    policies: dict[str, Total]
    sensitivity: dict[str, Total]
    savings: Savings
    days: list[_Day]


def study_json(study: Study) -> str:
    days = [
        _Day(
            name=day.source.name,
            hub=day.source.day.config.hub,
            note=day.source.day.config.note,
            nothing_to_measure=day.source.nothing_to_measure,
            warnings=grouped(day.source.warnings),
            policies=by_policy([day]),
            sensitivity=by_case([day]),
            savings=Savings() if day.source.nothing_to_measure else savings(by_policy([day])),
        )
        for day in study.days
    ]
    totals = by_policy(study.totalled)
    document = _Document(
        nothing_to_measure=study.nothing_to_measure,
        warnings=grouped(study.warnings),
        settings=list(study.settings),
        policies=totals,
        sensitivity=by_case(study.totalled),
        savings=Savings() if study.nothing_to_measure else savings(totals),
        days=days,
    )
    return document.model_dump_json(indent=2) + "\n"
