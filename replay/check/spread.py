"""Quantiles of whole minutes, kept as counts so that their memory does not grow with the log."""

from collections import Counter
from itertools import accumulate


class MinuteCounts(Counter[int]):
    def quantile(self, share: float) -> int:
        """The least value that this share of the samples do not exceed. There must be a sample."""
        values, wanted = sorted(self), share * self.total() - 1e-9
        reached = accumulate(self[value] for value in values)
        return next(value for value, count in zip(values, reached, strict=True) if count >= wanted)
