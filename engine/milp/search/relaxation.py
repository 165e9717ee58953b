"""The linear relaxation of a whole model, solved on a small part of it.

Rows are added when a solution breaks them, and columns when their reduced cost is negative. What is left out cannot
change the optimum, so the bound is one for the whole model.
"""

from typing import NamedTuple

import numpy as np

from hubhold.engine.milp.search.budget import Budget
from hubhold.engine.milp.search.highs import HighsSolver
from hubhold.engine.milp.search.program import NONE, Mask, Model
from hubhold.engine.model.arrays import Floats, Ints

_BROKEN = 1e-6
_CHEAPER = 1e-5
_FIRST_OPTIONS = 4  # of each flight
_MORE_OPTIONS = 4


class Solution(NamedTuple):
    """With the bounds under which it was found."""

    lower: Floats
    upper: Floats
    values: Floats
    objective: float
    bound: float
    is_placed: bool


class Relaxation:
    """Each flight may also go without an option, at a price that no plan reaches, so every part has a solution."""

    def __init__(self, model: Model, cost: Floats, unplaced: float, budget: Budget) -> None:
        self.budget = budget
        self.model = model
        self.cost = cost
        self.objective = 0.0
        self.bound = -np.inf
        self.values = np.zeros(len(cost))
        self.reduced_costs = np.zeros(len(cost))
        self.is_placed = False
        self.lower, self.upper = np.zeros(len(cost)), model.upper.copy()
        self._options, self._flights = len(model.flight), int(model.flight[-1]) + 1
        self._starts = model.flight.searchsorted(np.arange(self._flights))
        self._children = (model.parent != NONE).nonzero()[0]
        self._companions = (model.comes_with != NONE).nonzero()[0]
        self._followers = model.follows.nonzero()[0]
        # If every column has two bounds, the dual simplex can go on from its last basis after any change. These are
        # twice what a plan can reach, so that they take no share of the duals.
        self._box = 2 * model.share
        self._solver = HighsSolver(budget)
        # Where HiGHS has each row and column, and the other way round.
        self._row_at, self._column_at = np.full(len(model.row_lower), NONE), np.full(len(cost), NONE)
        self._rows, self._columns = np.empty(0, np.int64), np.empty(0, np.int64)
        self._runs = model.runs.of(self._row_at != NONE)
        each, nothing = np.arange(self._flights), np.empty(0, np.int64)
        self._solver.add_columns(np.full(len(each), unplaced), np.full(len(each), 2.0), (nothing, nothing, np.empty(0)))
        columns = model.active.copy()
        columns[self._cheapest_options(np.where(model.upper > 0, cost, np.inf), np.inf, _FIRST_OPTIONS)] = True
        self._extend(model.row_active.copy(), columns)

    def solve(self, slack: float = 0) -> bool:
        """It stops within `slack` of the optimum. False if the bounds leave no solution, or the budget runs out."""
        model = self.model
        while solution := self._solver.relax():
            self.budget.spent += len(model.runs.row) + 3 * len(self.cost)
            self.objective, values, duals = solution
            self.is_placed = values[: self._flights].sum() < _BROKEN
            self.values = np.zeros(len(self.cost))
            self.values[self._columns] = values[self._flights :]
            sums = model.runs.times(self.values, len(self._row_at))
            rows = ((sums > model.row_upper + _BROKEN) | (sums < model.row_lower - _BROKEN)) & (self._row_at == NONE)
            columns = self._price(duals)
            if self.objective - self.bound <= slack:
                columns[:] = False
            if not rows.any() and not columns.any():
                return True
            self._extend(rows, columns)
        return False

    def restrict(self, lower: Floats, upper: Floats) -> None:
        changed = (lower != self.lower) | (upper != self.upper)
        self.lower, self.upper = lower, upper
        if lower.any():
            self.include(lower > 0)
        columns = self._columns[changed[self._columns]]
        self._solver.set_bounds(
            self._column_at[columns], lower[columns], np.minimum(upper[columns], self._box[columns])
        )

    @property
    def solution(self) -> Solution:
        return Solution(self.lower, self.upper, self.values, self.objective, self.bound, self.is_placed)

    def restore(self, earlier: Solution) -> None:
        """Goes back to it without solving again."""
        lower, upper, self.values, self.objective, self.bound, self.is_placed = earlier
        self.restrict(lower, upper)

    def include(self, columns: Mask) -> None:
        self._extend(np.zeros(len(self._row_at), bool), columns.copy())

    def _price(self, duals: Floats) -> Mask:
        """An option that is left out is credited with all that its children could save, which keeps the bound valid."""
        model, prices = self.model, np.zeros(len(self._row_at))
        prices[self._rows] = duals
        reduced = self.cost - self._runs.priced(prices, len(self.cost))
        absent = (self._column_at == NONE) & (self.upper > 0)
        gaining = absent & (reduced < -_CHEAPER)
        children = self._children[gaining[self._children]]
        orphans = children[
            (self._column_at[model.parent[children]] == NONE) | (self.upper[model.parent[children]] == 0)
        ]
        reduced[: self._options] += np.bincount(
            model.parent[orphans], reduced[orphans] * model.share[orphans], self._options
        )
        gaining[orphans] = gaining[: self._options] = False
        offers = np.where(absent[: self._options], np.minimum(reduced[: self._options], 0), 0)
        others = reduced[gaining] @ np.minimum(
            self.upper[gaining], np.where(model.integer[gaining], 1, model.share[gaining])
        )
        self.bound = self.objective + np.minimum.reduceat(offers, self._starts).sum() + others
        self.reduced_costs = reduced
        gaining[self._cheapest_options(offers, -_CHEAPER, _MORE_OPTIONS)] = True
        gaining[orphans] = gaining[model.parent[orphans]]
        return np.asarray(gaining)

    def _cheapest_options(self, prices: Floats, below: float, most: int) -> Ints:
        options = (prices[: self._options] < below).nonzero()[0]
        flight = self.model.flight[options]
        order = np.lexsort((prices[options], flight))
        return np.asarray(options[order[np.arange(len(options)) - flight.searchsorted(flight) < most]])

    def _extend(self, rows: Mask, columns: Mask) -> None:
        model = self.model
        columns[self._followers] |= columns[model.parent[self._followers]]
        while True:
            needed = model.needs[columns]
            rows[needed[needed != NONE]] = True
            more = self._companions[rows[model.comes_with[self._companions]] & ~columns[self._companions]]
            columns[more] = True
            if (model.needs[more] == NONE).all():
                break
        added = (columns & (self._column_at == NONE)).nonzero()[0]
        if len(added):
            row, place, value = self._runs.entries(added)
            self._solver.add_columns(
                self.cost[added], np.minimum(self.upper[added], self._box[added]), (self._row_at[row], place, value)
            )
            self._column_at[added] = self._flights + len(self._columns) + np.arange(len(added))
            self._columns = np.concatenate((self._columns, added))
        rows &= self._row_at == NONE
        if rows.any():
            self._add_rows(rows)

    def _add_rows(self, rows: Mask) -> None:
        model, added, before = self.model, rows.nonzero()[0], len(self._rows)
        self._row_at[added] = before + np.arange(len(added))
        self._rows = np.concatenate((self._rows, added))
        columns, runs = (self._column_at != NONE).nonzero()[0], model.runs.of(rows)
        row, place, value = runs.entries(columns)
        row, column = self._row_at[row] - before, self._column_at[columns[place]]
        if not before:
            each = np.arange(self._flights)
            row, column, value = np.r_[row, each], np.r_[column, each], np.r_[value, np.ones(len(each))]
        self._solver.add_rows(model.row_lower[added], model.row_upper[added], (row, column, value))
        self._runs = self._runs.joined(runs)
