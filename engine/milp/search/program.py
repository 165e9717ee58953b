"""A mixed-integer program as numpy arrays, of which a solver is only ever shown the part that matters.

Most rows sum over consecutive minutes, so the matrix is kept as runs: a row, a range of columns and one value.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hubhold.engine.model.arrays import Floats, Ints

Mask: TypeAlias = NDArray[np.bool_]
NONE = -1


def spread(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Unrolls ranges: for each member of each, the index of its range and its value."""
    owner = np.arange(len(starts)).repeat(lengths)
    return owner, (starts - lengths.cumsum() + lengths)[owner] + np.arange(len(owner))


@dataclass(frozen=True)
class Runs:
    row: Ints
    start: Ints
    stop: Ints
    value: Floats

    def of(self, rows: Mask) -> "Runs":
        return self._only(rows.take(self.row))

    def joined(self, more: "Runs") -> "Runs":
        pairs = ((self.row, more.row), (self.start, more.start), (self.stop, more.stop))
        row, start, stop = (np.concatenate(pair) for pair in pairs)
        return Runs(row, start, stop, np.concatenate((self.value, more.value)))

    def times(self, values: Floats, height: int) -> Floats:
        """The rows' sums at these values of the columns."""
        single, long = self._by_length
        single, before = single._only((values != 0).take(single.start)), np.concatenate(([0.0], values.cumsum()))
        sums = np.bincount(long.row, (before.take(long.stop) - before.take(long.start)) * long.value, height)
        return np.asarray(sums + np.bincount(single.row, values[single.start] * single.value, height), float)

    def priced(self, duals: Floats, width: int) -> Floats:
        """The columns' sums at these prices of the rows."""
        weights = duals[self.row] * self.value
        steps = np.bincount(self.start, weights, width + 1) - np.bincount(self.stop, weights, width + 1)
        return np.asarray(steps[:-1].cumsum(), float)

    def entries(self, columns: Ints) -> tuple[Ints, Ints, Floats]:
        """Row, place in `columns` (which must rise) and value, for each entry in those columns."""
        before = np.arange(len(columns) + 1).repeat(np.diff(columns, prepend=-1, append=columns.max(initial=0) + 1))
        start, stop = before.take(self.start, mode="clip"), before.take(self.stop, mode="clip")
        kept = (start < stop).nonzero()[0]
        run, place = spread(start[kept], stop[kept] - start[kept])
        return self.row[kept[run]], place, self.value[kept[run]]

    @cached_property
    def _by_length(self) -> tuple["Runs", "Runs"]:
        """Most runs are of one column, which is quickly seen to be 0."""
        is_single = self.stop - self.start == 1
        return self._only(is_single), self._only(~is_single)

    def _only(self, runs: Mask) -> "Runs":
        kept = runs.nonzero()[0]
        return Runs(self.row[kept], self.start[kept], self.stop[kept], self.value[kept])


@dataclass(frozen=True)
class Model:
    """A finished program. Its first columns are the options, by flight, and its first rows give each flight one."""

    flight: Ints
    cost: Floats
    points: Floats
    upper: Floats
    integer: Mask
    minute: Ints  # of an option, to tell which flights are neighbours
    awkward: Mask  # options whose fractions mislead the most, and so are rounded first
    active: Mask  # the columns to start with
    needs: Ints  # a row that has to be there when the column is
    comes_with: Ints  # a row that cannot be met without the column
    follows: Mask  # it comes in whenever its parent does
    parent: Ints  # an option: in any plan the column is at most `share` times it
    share: Floats  # for a column with no parent, the most that it can be in any plan
    row_lower: Floats
    row_upper: Floats
    row_active: Mask
    runs: Runs
    fixed_cost: float
    fixed_points: int


_COLUMN = {
    "cost": 0.0,
    "points": 0.0,
    "upper": np.inf,
    "integer": False,
    "minute": 0,
    "awkward": False,
    "active": False,
    "needs": NONE,
    "comes_with": NONE,
    "follows": False,
    "parent": NONE,
    "share": 1.0,
}


class Program:
    """Columns run from 0 to their `upper`. Rows and columns are left out until a solution shows the need for them."""

    def __init__(self, flight: Ints) -> None:
        self.width = self.height = 0
        self.fixed_cost, self.fixed_points = 0.0, 0
        self._flight = flight
        self._settings: list[tuple[str, slice | Ints, ArrayLike]] = []
        self._charges: list[tuple[Ints, Floats]] = []
        self._rows: list[tuple[slice, ArrayLike, ArrayLike, bool]] = []
        self._runs: list[tuple[ArrayLike, Ints, Ints, ArrayLike]] = []
        options = self.add_columns(len(flight), integer=True)
        flights = np.arange(flight[-1] + 1)
        rows = self.add_rows(len(flights), 1, 1, active=True)
        self.put_runs(rows, flight.searchsorted(flights), flight.searchsorted(flights, "right"))
        self.options = options

    def add_columns(self, count: int, **settings: ArrayLike) -> Ints:
        """The settings are those of `Model`."""
        self._settings += [(name, slice(self.width, self.width + count), value) for name, value in settings.items()]
        self.width += count
        return np.arange(self.width - count, self.width)

    def set(self, columns: Ints, **settings: ArrayLike) -> None:
        self._settings += [(name, columns, value) for name, value in settings.items()]

    def charge(self, columns: Ints, dollars: Floats) -> None:
        """Adds to the cost of columns, which may repeat."""
        self._charges.append((columns, dollars))

    def add_rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = 0, active: bool = False) -> Ints:
        self._rows.append((slice(self.height, self.height + count), lower, upper, active))
        self.height += count
        return np.arange(self.height - count, self.height)

    def put(self, rows: ArrayLike, columns: Ints, values: ArrayLike = 1.0) -> None:
        self._runs.append((rows, columns, columns + 1, values))

    def put_runs(self, rows: ArrayLike, starts: Ints, stops: Ints, values: ArrayLike = 1.0) -> None:
        """No two runs of one row may overlap."""
        self._runs.append((rows, starts, stops, values))

    def finish(self) -> Model:
        columns: dict[str, Any] = {name: np.full(self.width, usual) for name, usual in _COLUMN.items()}
        for name, where, value in self._settings:
            columns[name][where] = value
        for charged, dollars in self._charges:
            columns["cost"] += np.bincount(charged, dollars, self.width)
        lower, upper, active = np.empty(self.height), np.empty(self.height), np.empty(self.height, bool)
        for where, *values in self._rows:
            lower[where], upper[where], active[where] = values
        start, stop = (np.concatenate([run[end] for run in self._runs]) for end in (1, 2))
        row, value, done = np.empty(len(start), np.int64), np.empty(len(start)), 0
        for rows, starts, _, amounts in self._runs:
            row[done : done + len(starts)], value[done : done + len(starts)] = rows, amounts
            done += len(starts)
        kept = start < stop
        return Model(
            self._flight,
            **columns,
            row_lower=lower,
            row_upper=upper,
            row_active=active,
            runs=Runs(row[kept], start[kept], stop[kept], value[kept]),
            fixed_cost=self.fixed_cost,
            fixed_points=self.fixed_points,
        )
