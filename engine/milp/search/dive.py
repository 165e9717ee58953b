"""Rounds a relaxation by fixing what it is surest of, and solving again."""

import numpy as np

from hubhold.engine.milp.search.relaxation import Relaxation
from hubhold.engine.model.arrays import Floats, Ints

_WHOLE = 1e-6
_MOST_SOLVES = 300
_PARTS = 6
_FEWEST_FREED = 6


def fractional(relaxation: Relaxation) -> Ints:
    values = relaxation.values
    return (relaxation.model.integer & (values > _WHOLE) & (values < 1 - _WHOLE)).nonzero()[0]


def dive(relaxation: Relaxation, tolerance: float, most_solves: int = _MOST_SOLVES) -> bool:
    """Says whether the relaxation now holds a whole solution.

    Fixings that cost much are taken back and tried in smaller numbers, and a single one is tried the other way too.
    """
    flight, share, solves = relaxation.model.flight, 1.0, 0
    while len(loose := fractional(relaxation)) and relaxation.is_placed and solves < most_solves:
        options = loose[loose < len(flight)]
        awkward = options[relaxation.model.awkward[options]]
        ranked = awkward if len(awkward) else options if len(options) else loose
        ranked = ranked[np.argsort(-relaxation.values[ranked].round(6), kind="stable")]
        if len(options):
            ranked = ranked[np.sort(np.unique(flight[ranked], return_index=True)[1])]
        sure = len(ranked) if len(awkward) else (relaxation.values[ranked] > 0.5 + _WHOLE).sum()
        count = max(1, int(share * sure))
        before, lower, upper = relaxation.objective, relaxation.lower, relaxation.upper
        solves, unfixed = solves + 1, relaxation.solution
        raised = _try(relaxation, *_fixing(relaxation, ranked[:count], lower, upper), tolerance)
        if raised <= before + tolerance / 2 or (len(awkward) and raised < np.inf and count == 1):
            share = min(share * 2, 1)
            continue
        solves += 1
        if count > 1:
            share /= 4
            relaxation.restore(unfixed)
            continue
        fixed, without = relaxation.solution, upper.copy()
        without[ranked[0]] = 0
        if _try(relaxation, lower, without, tolerance) > raised:
            relaxation.restore(fixed)
    return relaxation.is_placed and not len(fractional(relaxation))


def settle(relaxation: Relaxation, whole: Floats) -> bool:
    """Gives the relaxation the values of a known plan, for its first columns."""
    model = relaxation.model
    upper, chosen = model.upper.copy(), np.zeros(len(model.upper), bool)
    chosen[: len(whole)] = whole > 0.5
    upper[: len(whole)][model.integer[: len(whole)] & (whole < 0.5)] = 0
    relaxation.include(chosen)
    return _try(relaxation, np.zeros(len(upper)), upper, 0) < np.inf


def polish(relaxation: Relaxation, best: Floats, tolerance: float) -> Floats:
    """Frees a few neighbouring flights at a time, with the rest where they are. Such small dives rarely go astray."""
    model, options = relaxation.model, len(relaxation.model.flight)
    free = np.bincount(model.flight, model.upper[:options] > 0) > 1
    order = model.minute[:options][best[:options] > 0.5].argsort(kind="stable")
    order = order[free[order]]
    size = max(len(order) // _PARTS, _FEWEST_FREED)
    for start in range(0, len(order), size * 2 // 3):
        if not relaxation.budget.left:
            break
        upper = model.upper.copy()
        upper[:options][~np.isin(model.flight, order[start : start + size]) & (best[:options] < 0.5)] = 0
        cost = best @ relaxation.cost
        worth_it = _try(relaxation, np.zeros(len(upper)), upper, tolerance) < cost - tolerance / _PARTS
        if worth_it and dive(relaxation, tolerance, _MOST_SOLVES // 10) and relaxation.objective < cost:
            best = relaxation.values
    return best


def _fixing(relaxation: Relaxation, columns: Ints, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """An option is fixed by closing the flight's others, so that a wrong choice shows as a price, not as a failure."""
    flight, lower, upper = relaxation.model.flight, lower.copy(), upper.copy()
    if columns[0] >= len(flight):
        lower[columns] = 1
        return lower, upper
    fixed = np.zeros(flight[-1] + 1, bool)
    fixed[flight[columns]] = True
    upper[: len(flight)][fixed[flight]] = 0
    upper[columns] = np.inf
    return lower, upper


def _try(relaxation: Relaxation, lower: Floats, upper: Floats, tolerance: float) -> float:
    relaxation.restrict(lower, upper)
    if not relaxation.solve(tolerance / 50):
        relaxation.is_placed = False
    return relaxation.objective if relaxation.is_placed else np.inf
