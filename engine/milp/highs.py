"""The one place that talks to HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from engine.milp.program import Arrays
from engine.model.airfield import Floats

# Work is limited by nodes and never by time, so that a log gives the same decisions on a slow machine and a fast one.
_NODES = 400


@dataclass(frozen=True)
class Answer:
    """Values for all the program's columns. `bound` holds over the columns that were offered."""

    values: Floats
    objective: float
    bound: float
    relaxation: float
    reduced_costs: Floats


def relax(arrays: Arrays, offered: NDArray[np.bool_]) -> Answer | None:
    """The linear relaxation over the `offered` columns, the rest being 0. None if it has no solution."""
    highs = _load(arrays, offered, integer=False)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution, objective = highs.getSolution(), highs.getObjectiveValue()
    values, reduced_costs = _widen(solution.col_value, offered), _widen(solution.col_dual, offered)
    return Answer(values, objective, objective, objective, reduced_costs)


def branch(arrays: Arrays, offered: NDArray[np.bool_], tolerance: float, start: Floats | None = None) -> Answer | None:
    """The best whole solution found over the `offered` columns. `start` may cover only the first columns."""
    highs = _load(arrays, offered, integer=True)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", tolerance)
    highs.setOptionValue("mip_max_nodes", _NODES)
    if start is not None:
        given = start[offered[: len(start)]]
        highs.setSolution(len(given), np.arange(len(given), dtype=np.int32), given)
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    values = _widen(highs.getSolution().col_value, offered)
    return Answer(values, info.objective_function_value, info.mip_dual_bound, -np.inf, np.zeros(len(offered)))


def _widen(values: list[float], offered: NDArray[np.bool_]) -> Floats:
    wide = np.zeros(len(offered))
    wide[offered] = values
    return wide


def _load(arrays: Arrays, offered: NDArray[np.bool_], integer: bool) -> highspy.Highs:
    width = int(offered.sum())
    used = offered[arrays.columns]
    columns = (np.cumsum(offered) - 1)[arrays.columns[used]]
    order = np.argsort(columns, kind="stable")
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(
        width,
        len(arrays.row_lower),
        len(order),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        arrays.constant,
        arrays.cost[offered],
        arrays.lower[offered],
        arrays.upper[offered],
        arrays.row_lower,
        arrays.row_upper,
        np.searchsorted(columns[order], np.arange(width)).astype(np.int32),
        arrays.rows[used][order].astype(np.int32),
        arrays.values[used][order],
        (arrays.integer[offered] & integer).astype(np.int32),
    )
    return highs
