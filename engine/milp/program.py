"""A linear program as numpy arrays, built a block of columns or rows at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.model.airfield import Floats, Ints

INFINITY = float("inf")


@dataclass(frozen=True)
class Arrays:
    """The finished program. Entries are triplets, and none is repeated."""

    cost: Floats
    constant: float
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    rows: Ints
    columns: Ints
    values: Floats


class Program:
    def __init__(self) -> None:
        self.width = 0
        self.height = 0
        self._lower: list[Floats] = []
        self._upper: list[Floats] = []
        self._integer: list[NDArray[np.bool_]] = []
        self._row_lower: list[Floats] = []
        self._row_upper: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def add_columns(self, count: int, upper: ArrayLike = 1.0, lower: float = 0.0, integer: bool = False) -> Ints:
        self._lower.append(np.full(count, lower, float))
        self._upper.append(np.full(count, upper, float))
        self._integer.append(np.full(count, integer))
        self.width += count
        return np.arange(self.width - count, self.width)

    def add_rows(self, count: int, lower: ArrayLike = -INFINITY, upper: ArrayLike = INFINITY) -> Ints:
        self._row_lower.append(np.full(count, lower, float))
        self._row_upper.append(np.full(count, upper, float))
        self.height += count
        return np.arange(self.height - count, self.height)

    def put(self, rows: ArrayLike, columns: Ints, values: ArrayLike = 1.0) -> None:
        count = len(columns)
        self._entries.append((np.full(count, rows, np.int64), columns, np.full(count, values, float)))

    def put_where(self, rows: Ints, columns: Ints, mask: NDArray[np.bool_], value: float = 1.0) -> None:
        """`mask` has a line for each of `rows`, and says which of `columns` take the value there."""
        row, column = np.nonzero(mask)
        self.put(rows[row], columns[column], value)

    def finish(self, objective: "Objective") -> Arrays:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        return Arrays(
            objective.vector(self.width),
            objective.constant,
            np.concatenate(self._lower),
            np.concatenate(self._upper),
            np.concatenate(self._integer),
            np.concatenate(self._row_lower),
            np.concatenate(self._row_upper),
            rows,
            columns,
            values,
        )


class Objective:
    """A sum over columns. A program is solved for two in turn: breaches, then cost."""

    def __init__(self) -> None:
        self.constant = 0.0
        self._columns: list[Ints] = [np.empty(0, np.int64)]
        self._amounts: list[Floats] = [np.empty(0)]

    def add(self, columns: Ints, amounts: ArrayLike) -> None:
        self._columns.append(columns)
        self._amounts.append(np.full(len(columns), amounts, float))

    def vector(self, width: int) -> Floats:
        return np.bincount(np.concatenate(self._columns), np.concatenate(self._amounts), width).astype(float)


def spread(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Unrolls ranges: for each member of each, the index of its range and its value."""
    owner = np.repeat(np.arange(len(starts)), lengths)
    return owner, starts[owner] + np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]
