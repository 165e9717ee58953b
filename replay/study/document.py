"""`study.json`."""

from hubhold.replaying.study.results import Study
from hubhold.replaying.study.totals import Savings, Total, by_case, by_policy, savings
from hubhold.schemas.events import Record


class _Day(Record):
    name: str
    hub: str
    note: str | None
    policies: dict[str, Total]
    sensitivity: dict[str, Total]
    savings: Savings


class _Document(Record):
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
            policies=by_policy([day]),
            sensitivity=by_case([day]),
            savings=savings(by_policy([day])),
        )
        for day in study.days
    ]
    totals = by_policy(study.days)
    document = _Document(
        settings=list(study.settings),
        policies=totals,
        sensitivity=by_case(study.days),
        savings=savings(totals),
        days=days,
    )
    return document.model_dump_json(indent=2) + "\n"
