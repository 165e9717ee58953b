"""Finds a whole solution with little branching, as the relaxation is nearly whole already."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hubhold.engine.milp.search.budget import Budget
from hubhold.engine.milp.search.dive import Diver
from hubhold.engine.milp.search.highs import HighsSolver
from hubhold.engine.milp.search.program import NONE, Mask, Model
from hubhold.engine.milp.search.relaxation import Relaxation
from hubhold.engine.model.arrays import Floats

_ROUNDING = 1e-6
# The least price of leaving a flight without an option. HiGHS needs it finite, and a larger one would cost precision.
_UNPLACED_PRICE = 1e7
FEW_SPLITS = 4
_FOR_THE_DIVE = 0.7  # of the budget: a dive that is cut short finds nothing, so the rest is kept for the known plan


@dataclass(frozen=True)
class Effort:
    """The search ends within the larger of the two gaps, or when it has had its nodes on at most so many options."""

    gap: float
    share: float = 0
    nodes: int = 400
    options: int = 4_000
    splits: int = 20  # before any nodes

    def tolerance(self, objective: float) -> float:
        return max(self.gap, self.share * objective)

    def sparing(self, flights: int) -> "Effort":
        """Where breaches are in play the relaxation is weak, and branching on many options can take minutes."""
        return self if flights <= 20 else replace(self, options=min(self.options, 15 * flights), splits=FEW_SPLITS)


@dataclass(frozen=True)
class SearchAnswer:
    values: Floats
    objective: float
    bound: float
    floors: Floats  # for each option, the least objective of any solution that uses it


def minimise(
    model: Model,
    cost: Floats,
    constant: float,
    effort: Effort,
    start: Floats | None = None,
    on_draft: Callable[[Floats], None] = lambda values: None,
    budget: Budget | None = None,
) -> SearchAnswer | None:
    """`start` is a known solution, for the first columns. The answer is None if none is found within the budget."""
    budget = budget or Budget()
    relaxation = Relaxation(model, cost, max(_UNPLACED_PRICE, 10 * cost.max()), budget)
    if not relaxation.solve() or not relaxation.is_placed:
        return None
    bound, options = relaxation.bound, len(model.flight)
    floors = bound + np.maximum(relaxation.reduced_costs[:options], 0)
    tolerance = effort.tolerance(bound + constant)
    diver = Diver(relaxation, tolerance)
    with budget.at_most(_FOR_THE_DIVE):
        diver.dive()
        if effort.splits and not diver.is_done:
            diver.dive_again(effort.splits)
    if start is not None and not diver.is_done:
        diver.settle(start)
    diver.polish()
    best, bound = diver.best, diver.bound
    if budget.left and effort.nodes and not diver.is_done:
        if best is not None:
            on_draft(best)
        best, bound = _branch(model, cost, floors, best, bound, tolerance, effort, budget)
    if best is None:
        return None
    return SearchAnswer(best, float(best @ cost) + constant, bound + constant, floors + constant)


def _branch(
    model: Model,
    cost: Floats,
    floors: Floats,
    best: Floats | None,
    bound: float,
    tolerance: float,
    effort: Effort,
    budget: Budget,
) -> tuple[Floats | None, float]:
    """An option whose floor is above the best solution so far cannot be in a better one, and is left out."""
    ceiling = np.inf if best is None else best @ cost - tolerance
    keep = (floors <= ceiling + _ROUNDING) & (model.upper[: len(floors)] > 0)
    if keep.sum() > effort.options:
        keep[np.argsort(np.where(keep, floors, np.inf), kind="stable")[effort.options :]] = False
    if best is not None:
        keep |= best[: len(floors)] > 0.5
    left_out = floors[~keep & (model.upper[: len(floors)] > 0)].min(initial=np.inf)

    columns = _with_their_columns(model, keep).nonzero()[0]
    row, place, value = model.runs.entries(columns)
    rows, row = np.unique(row, return_inverse=True)
    solver, nothing = HighsSolver(budget), np.empty(0, np.int64)
    solver.add_columns(cost[columns], np.where(model.integer, 1, model.upper)[columns], (nothing, nothing, np.empty(0)))
    solver.add_rows(model.row_lower[rows], model.row_upper[rows], (row, place, value))
    start = None if best is None else best[columns]
    found, proven = solver.branch(model.integer[columns], tolerance, effort.nodes, start)
    if found is not None and (best is None or found @ cost[columns] < best @ cost):
        best = np.zeros(len(cost))
        best[columns] = found
    return best, max(bound, min(proven, left_out))


def _with_their_columns(model: Model, options: Mask) -> Mask:
    keep = model.upper > 0
    keep[: len(options)] = options
    children = model.parent != NONE
    keep[children] &= options[model.parent[children]]
    return keep
