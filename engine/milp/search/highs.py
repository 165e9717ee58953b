"""The one place that talks to HiGHS."""

import highspy
import numpy as np

from hubhold.engine.milp.search.budget import Budget
from hubhold.engine.milp.search.program import Mask
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.plan import NoPlanError

Entries = tuple[Ints, Ints, Floats]  # row, column and value
_DEVEX = 1  # the default's exact weights are worked out afresh whenever the program has grown
_LEAST_SIZE = 1000  # what an iteration costs however small the program is
_MOST_ITERATIONS = 2**31 - 2  # HiGHS counts them in 32 bits
_ENTRIES_A_UNIT = 30
_ITERATIONS_TO_START = 10
_ITERATIONS_A_POLL = 400  # branching does not tell of its iterations while it runs, but often asks whether to stop


class HighsSolver:
    """A linear program that grows, and is solved again from its last basis."""

    def __init__(self, budget: Budget | None = None) -> None:
        self._budget = budget or Budget()
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._set(output_flag=False, threads=1, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)

    def add_columns(self, cost: Floats, upper: Floats, entries: Entries) -> None:
        rows, columns, values = entries
        self._budget.spent += len(values)
        self._highs.addCols(len(cost), cost, np.zeros(len(cost)), upper, *_packed(columns, rows, values, len(cost)))

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries) -> None:
        self._budget.spent += len(entries[0])
        self._highs.addRows(len(lower), lower, upper, *_packed(*entries, len(lower)))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def relax(self) -> tuple[float, Floats, Floats] | None:
        """Objective, values and duals, or None if there is no solution or the budget runs out."""
        ends = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kIterationLimit)
        if not self._budget.left:
            return None
        status = self._simplex()
        if status not in (highspy.HighsModelStatus.kOptimal, *ends):
            self._highs.clearSolver()
            status = self._simplex()
        if status in ends:
            return None
        if status != highspy.HighsModelStatus.kOptimal:
            raise NoPlanError(f"HiGHS ended with {status.name}")
        solution = self._highs.getSolution()
        return self._highs.getObjectiveValue(), _floats(solution.col_value), _floats(solution.row_dual)

    def branch(self, integer: Mask, tolerance: float, nodes: int, start: Floats | None) -> tuple[Floats | None, float]:
        """The best whole solution found, and a bound. Work is limited by counts and never by time, so it repeats."""
        highs, everything = self._highs, np.arange(len(integer), dtype=np.int32)
        highs.changeColsIntegrality(len(integer), everything, integer.astype(np.uint8))
        self._set(presolve="on", mip_rel_gap=0.0, mip_abs_gap=tolerance, mip_max_nodes=nodes, mip_pscost_minreliable=0)
        if start is not None:
            highs.setSolution(len(start), everything, start)
        budget, poll = self._budget, _ITERATIONS_A_POLL * self._size()

        def charge(event: highspy.HighsCallbackEvent) -> None:
            budget.spent += poll
            event.interrupt(not budget.left)

        budget.spent += poll  # for presolve
        highs.cbMipInterrupt.subscribe(charge)
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None, -np.inf
        return np.array(highs.getSolution().col_value), info.mip_dual_bound

    def _simplex(self) -> highspy.HighsModelStatus:
        size = self._size()
        iterations = int(min(self._budget.left / size, _MOST_ITERATIONS)) + 1
        self._set(simplex_iteration_limit=iterations)
        self._highs.run()
        self._budget.spent += size * (self._highs.getInfo().simplex_iteration_count + _ITERATIONS_TO_START)
        return self._highs.getModelStatus()

    def _size(self) -> int:
        highs = self._highs
        return _LEAST_SIZE + highs.getNumRow() + highs.getNumCol() + highs.getNumNz() // _ENTRIES_A_UNIT

    def _set(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))


def _packed(major: Ints, minor: Ints, values: Floats, count: int) -> tuple[int, Ints, Ints, Floats]:
    order = major.argsort(kind="stable")
    starts = major[order].searchsorted(np.arange(count))
    return len(order), starts.astype(np.int32), minor[order].astype(np.int32), values[order]
