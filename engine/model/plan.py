"""The answer to a window."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import Window


@dataclass(frozen=True, slots=True)
class Plan:
    """A gate time and a runway for every flight. The other fields are the solver's claims, which the audit tests."""

    gates: Mapping[str, int]
    runways: Mapping[str, RunwayId] = field(default_factory=dict)
    objective: float | None = None  # dollars, with tie-breaks and revision thresholds
    bound: float = 0  # no plan with as few breaches has a lower objective
    breach_points: int | None = None
    escorts: Mapping[int, int] = field(default_factory=dict)  # the team for each of the window's offers that has one


class NoPlanError(Exception):
    """The solver ended without a final plan. `drafts` are any that it had found by then."""

    def __init__(self, cause: str, drafts: Sequence[Plan] = ()) -> None:
        super().__init__(cause)
        self.drafts = drafts


Solver: TypeAlias = Callable[[Window], Plan]
