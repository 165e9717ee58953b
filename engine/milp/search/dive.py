"""Rounds a relaxation by fixing what it is surest of, and solving again."""

import numpy as np

from hubhold.engine.milp.search.relaxation import Relaxation, Solution
from hubhold.engine.model.arrays import Floats, Ints

_WHOLE = 1e-6
_MOST_SOLVES = 300
_PARTS = 6
_FEWEST_FREED = 6


def fractional(relaxation: Relaxation) -> Ints:
    values = relaxation.values
    return (relaxation.model.integer & (values > _WHOLE) & (values < 1 - _WHOLE)).nonzero()[0]


class Diver:
    """Keeps the best whole solution that it comes across, and the columns that were dear to round."""

    def __init__(self, relaxation: Relaxation, tolerance: float) -> None:
        self.best: Floats | None = None
        self.cost = np.inf
        self.bound = relaxation.bound
        self._relaxation, self._tolerance = relaxation, tolerance
        self._root = relaxation.solution
        self._dear: list[int] = []
        self._solves = 0
        self._note()

    @property
    def is_done(self) -> bool:
        return self.cost <= self.bound + self._tolerance

    def dive(self, most_solves: int = _MOST_SOLVES) -> None:
        """Fixings that cost much are taken back and tried in smaller numbers. A single one gives way to a split."""
        relaxation, share, last_solve = self._relaxation, 1.0, self._solves + most_solves
        while self._is_promising() and self._solves < last_solve:
            (ranked, sure), unfixed = _surest(relaxation), relaxation.solution
            count, column = max(1, int(share * sure)), int(ranked[0])
            rise = self._try(*_fixing(relaxation, ranked[:count])) - unfixed.objective
            if rise <= self._tolerance / 2 or (relaxation.model.awkward[column] and rise < np.inf and count == 1):
                share = min(share * 2, 1)
            else:
                relaxation.restore(unfixed)
                if count > 1:
                    share /= 4
                else:
                    relaxation.restore(min(self._split(column), key=lambda half: (not half.is_placed, half.objective)))
            if count == 1 and relaxation.objective > unfixed.objective + self._tolerance / 4:
                self._dear.append(column)

    def dive_again(self, most_splits: int) -> None:
        """From the start, with the dear columns split first, while all else can still give way to them.

        Every solution is in one of the parts, so the lowest of their bounds holds. That part is the next to be split.
        """
        relaxation, parts = self._relaxation, [self._root]
        for _ in range(most_splits):
            lowest = parts.pop(0)
            relaxation.restore(lowest)
            if self.is_done or not self._is_promising():
                return
            loose = fractional(relaxation)
            dear = (each for each in reversed(self._dear) if np.isin(_alternatives(relaxation, each), loose).any())
            halves = self._split(next(dear, int(loose[np.abs(relaxation.values[loose] - 0.5).round(6).argmin()])))
            parts += (half._replace(bound=max(half.bound, lowest.bound)) for half in halves)
            parts.sort(key=lambda part: part.bound)
            self.bound = max(self.bound, min(parts[0].bound, self.cost))
        if not self.is_done:
            relaxation.restore(parts[0])
            self.dive()

    def settle(self, whole: Floats) -> None:
        """Prices a known plan, which has values for the first columns."""
        model = self._relaxation.model
        upper, chosen = model.upper.copy(), np.zeros(len(model.upper), bool)
        chosen[: len(whole)] = whole > 0.5
        upper[: len(whole)][model.integer[: len(whole)] & (whole < 0.5)] = 0
        self._relaxation.include(chosen)
        self._try(np.zeros(len(upper)), upper, exactly=True)
        self.dive()

    def polish(self) -> None:
        """Frees a few neighbouring flights at a time, with the rest where they are. Such dives rarely go astray."""
        if self.best is None:
            return
        model, options = self._relaxation.model, len(self._relaxation.model.flight)
        free = np.bincount(model.flight, model.upper[:options] > 0) > 1
        order = model.minute[:options][self.best[:options] > 0.5].argsort(kind="stable")
        order = order[free[order]]
        size = max(len(order) // _PARTS, _FEWEST_FREED)
        for start in range(0, len(order), size * 2 // 3):
            if self.is_done or not self._relaxation.budget.left:
                break
            upper = model.upper.copy()
            upper[:options][~np.isin(model.flight, order[start : start + size]) & (self.best[:options] < 0.5)] = 0
            self._try(np.zeros(len(upper)), upper)
            self.dive(_MOST_SOLVES // 10)

    def _split(self, column: int) -> list[Solution]:
        halves = []
        for lower, upper in _halves(self._relaxation, column):
            self._try(lower, upper)
            halves.append(self._relaxation.solution)
        return halves

    def _try(self, lower: Floats, upper: Floats, exactly: bool = False) -> float:
        relaxation = self._relaxation
        self._solves += 1
        relaxation.restrict(lower, upper)
        if not relaxation.solve(0 if exactly else self._tolerance / 50):
            relaxation.is_placed, relaxation.bound = False, self._root.bound
        self._note()
        return relaxation.objective if relaxation.is_placed else np.inf

    def _note(self) -> None:
        relaxation = self._relaxation
        if relaxation.is_placed and relaxation.objective < self.cost and not len(fractional(relaxation)):
            self.best, self.cost = relaxation.values, relaxation.objective

    def _is_promising(self) -> bool:
        """A whole solution never is, as it has been noted."""
        relaxation = self._relaxation
        return relaxation.is_placed and relaxation.objective < self.cost - self._tolerance / _PARTS


def _surest(relaxation: Relaxation) -> tuple[Ints, int]:
    """Fractional columns in the order in which to fix them, at most one a flight, and how many to fix at once."""
    flight, loose = relaxation.model.flight, fractional(relaxation)
    options = loose[loose < len(flight)]
    awkward = options[relaxation.model.awkward[options]]
    ranked = awkward if len(awkward) else options if len(options) else loose
    ranked = ranked[np.argsort(-relaxation.values[ranked].round(6), kind="stable")]
    if len(options):
        ranked = ranked[np.sort(np.unique(flight[ranked], return_index=True)[1])]
    return ranked, len(ranked) if len(awkward) else int((relaxation.values[ranked] > 0.5 + _WHOLE).sum())


def _alternatives(relaxation: Relaxation, column: int) -> Ints:
    """For an option, all of its flight's. Any other column stands alone."""
    flight = relaxation.model.flight
    return (flight == flight[column]).nonzero()[0] if column < len(flight) else np.array([column])


def _halves(relaxation: Relaxation, column: int) -> list[tuple[Floats, Floats]]:
    """Bounds that share out the whole solutions. A flight is split at its mean time, since near minutes are alike."""
    lower, one, other = relaxation.lower, relaxation.upper.copy(), relaxation.upper.copy()
    if column >= len(relaxation.model.flight):
        other[column] = 0
        return [_fixing(relaxation, np.array([column])), (lower, other)]
    options = _alternatives(relaxation, column)
    later = int(np.average(np.arange(len(options)), weights=relaxation.values[options])) + 1
    one[options[later:]] = other[options[:later]] = 0
    return [(lower, one), (lower, other)]


def _fixing(relaxation: Relaxation, columns: Ints) -> tuple[Floats, Floats]:
    """An option is fixed by closing the flight's others, so that a wrong choice shows as a price, not as a failure."""
    flight, lower, upper = relaxation.model.flight, relaxation.lower.copy(), relaxation.upper.copy()
    if columns[0] >= len(flight):
        lower[columns] = 1
        return lower, upper
    fixed = np.zeros(flight[-1] + 1, bool)
    fixed[flight[columns]] = True
    upper[: len(flight)][fixed[flight]] = 0
    upper[columns] = np.inf
    return lower, upper
