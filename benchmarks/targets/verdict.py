"""A measured figure beside its target."""

from typing import NamedTuple


class TargetVerdict(NamedTuple):
    what: str
    value: float
    target: float
    form: str = "{:.2f} s"
    at_least: bool = False

    @property
    def is_met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self) -> str:
        target = f"{'at least' if self.at_least else 'at most'} {self.form.format(self.target)}"
        return f"{'met' if self.is_met else 'MISSED':<6} {self.what}: {self.form.format(self.value)} (target: {target})"
