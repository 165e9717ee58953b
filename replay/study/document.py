"""`study.json`. Every sum in it is in dollars, whatever the report's currency."""

from hubhold.replaying.study.currency import Currency
from hubhold.replaying.study.results import DayResult, NewBreach, Study, by_policy, engine_under
from hubhold.replaying.study.runs.sensitivity import CASES
from hubhold.replaying.study.savings import (
    Savings,
    TradeOffPoint,
    UnderWrongBelief,
    savings,
    trade_off,
    under_wrong_beliefs,
)
from hubhold.replaying.study.totals import Total
from hubhold.schemas.board import GroupedWarning, grouped
from hubhold.schemas.events import Record


class _Day(Record):
    name: str
    hub: str
    note: str | None
    world: str
    nothing_to_measure: str | None
    partial: str | None
    warnings: tuple[GroupedWarning, ...]
    policies: dict[str, Total]
    sensitivity: dict[str, Total]
    savings: Savings
    new_breaches: list[NewBreach] | None


class _Document(Record):
    nothing_to_measure: str | None
    warnings: tuple[GroupedWarning, ...]
    notes: list[str]
    settings: list[str]
    world: str
    currency: Currency
    policies: dict[str, Total]
    sensitivity: dict[str, Total]
    savings: Savings
    trade_off: list[TradeOffPoint]
    beliefs: dict[str, UnderWrongBelief]
    days: list[_Day]


def study_json(study: Study) -> str:
    measured = [] if study.nothing_to_measure else study.totalled
    document = _Document(
        nothing_to_measure=study.nothing_to_measure,
        warnings=grouped(study.warnings),
        notes=study.of_logs.notes,
        settings=list(study.settings),
        world=study.world,
        currency=study.currency,
        policies=by_policy(study.totalled),
        sensitivity=engine_under(study.totalled, CASES),
        savings=savings(measured),
        trade_off=trade_off(measured),
        beliefs=under_wrong_beliefs(measured),
        days=[_day(day) for day in study.days],
    )
    return document.model_dump_json(indent=2) + "\n"


def _day(day: DayResult) -> _Day:
    source = day.source
    return _Day(
        name=source.name,
        hub=source.config.hub,
        note=source.config.note,
        world=source.world,
        nothing_to_measure=source.nothing_to_measure,
        partial=source.partial,
        warnings=grouped(source.warnings),
        policies=dict(day.policies),
        sensitivity=engine_under([day], CASES),
        savings=Savings() if source.nothing_to_measure else savings([day]),
        new_breaches=None if day.new_breaches is None else list(day.new_breaches),
    )
