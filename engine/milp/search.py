"""Finds a whole solution with little branching, as the relaxation is nearly whole already."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.milp.highs import Answer, branch, relax
from engine.milp.program import INFINITY, Arrays
from engine.model.airfield import Floats

_WHOLE = 1e-6
_FIRST_MARGIN = 0.002  # of the relaxation's cost
_WIDENINGS = (1, 20, INFINITY)


def minimise(
    arrays: Arrays, offered: NDArray[np.bool_], tolerance: float, start: Floats | None = None
) -> Answer | None:
    """The best solution, with a bound that holds for all the `offered` columns, and the relaxation's reduced costs.

    A solution that uses a column costs at least the relaxation plus that column's reduced cost. So the search may keep
    to the columns within a margin, and is complete once it has a solution within that margin too.
    """
    relaxed = relax(arrays, offered)
    if relaxed is None:
        return None
    whole = relaxed.values[arrays.integer]
    if np.abs(whole - np.round(whole)).max() < _WHOLE:
        return relaxed

    def within(margin: float, start: Floats | None) -> Answer | None:
        keep = offered & (~arrays.integer | (relaxed.reduced_costs <= margin + _WHOLE))
        if start is not None:
            keep[: len(start)] |= start > 0.5
        found = branch(arrays, keep, tolerance, start)
        if found is None:
            return None
        bound = max(relaxed.bound, min(found.bound, relaxed.bound + margin))
        return replace(found, bound=bound, relaxation=relaxed.bound, reduced_costs=relaxed.reduced_costs)

    for widening in _WIDENINGS:
        margin = widening * max(1.0, _FIRST_MARGIN * relaxed.bound)
        if found := within(margin, start):
            if found.objective <= relaxed.bound + margin + tolerance:
                return found
            slots = np.round(found.values[arrays.integer])
            return within(found.objective - relaxed.bound, slots) or found
    return None
