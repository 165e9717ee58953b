"""Counts a search's work, so that it can be stopped at the same point on every machine."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf


@dataclass
class Budget:
    """A unit is one row or column visited in one simplex iteration. Other work is charged at what it costs in those."""

    limit: float = inf
    spent: int = 0
    cut_a_stage_short: bool = False

    @property
    def left(self) -> float:
        return max(self.limit - self.spent, 0)

    @contextmanager
    def at_most(self, share: float) -> Iterator[None]:
        """Keeps the rest of what is left for later stages."""
        limit, self.limit = self.limit, self.spent + share * self.left
        try:
            yield
        finally:
            self.cut_a_stage_short |= not self.left
            self.limit = limit
