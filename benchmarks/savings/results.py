"""What the tables and the chart need of a `study.json`."""

from pathlib import Path

from pydantic import BaseModel

from benchmarks.savings.days import TITLES
from hubhold.replaying.study.report.wording import count
from hubhold.replaying.study.results import ENGINE, NewBreach
from hubhold.replaying.study.savings import Savings, TradeOffPoint, UnderWrongBelief
from hubhold.replaying.study.totals import Total


class SetDay(BaseModel):
    name: str
    nothing_to_measure: str | None
    new_breaches: list[NewBreach] | None


class SetResult(BaseModel):
    policies: dict[str, Total]
    sensitivity: dict[str, Total]
    savings: Savings
    trade_off: list[TradeOffPoint]
    beliefs: dict[str, UnderWrongBelief]
    days: list[SetDay]

    @property
    def engine(self) -> Total:
        return self.policies[ENGINE]

    def title(self, name: str) -> str:
        return f"{TITLES[name]}, {count(self.engine.days, 'day')}"


def read_result(folder: Path) -> SetResult | None:
    """None if no study was finished there. One that was cut short leaves an empty file."""
    path = folder / "study.json"
    return SetResult.model_validate_json(text) if path.exists() and (text := path.read_bytes()) else None
