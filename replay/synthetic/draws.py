"""Seeded random numbers that are the same on every machine."""

from bisect import bisect_right
from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")
Quantiles = Sequence[tuple[float, float]]


class Draws:
    """One stream, named by its labels, so that what is drawn for one leg never shifts what is drawn for another.

    Python promises a stable sequence only for `Random.random`, and `exp` and `log` may differ between C libraries in
    the last bit. So everything here is plain arithmetic on `random`.
    """

    def __init__(self, *labels: object) -> None:
        self.fraction = Random("/".join(map(str, labels))).random

    def chance(self, probability: float) -> bool:
        return self.fraction() < probability

    def between(self, least: int, most: int) -> int:
        return least + int(self.fraction() * (most - least + 1))

    def noise(self, spread: float) -> float:
        """Bell-shaped about 0, with standard deviation `spread`, and never beyond three of them."""
        return (self.fraction() + self.fraction() + self.fraction() - 1.5) * 2 * spread

    def from_quantiles(self, quantiles: Quantiles) -> float:
        """From the distribution that joins (probability, value) points, which run from probability 0 to 1."""
        drawn = self.fraction()
        index = bisect_right(quantiles, drawn, key=lambda point: point[0])
        (below, low), (above, high) = quantiles[index - 1], quantiles[index]
        return low + (high - low) * (drawn - below) / (above - below)

    def weighted(self, items: Sequence[T], running_weights: Sequence[int]) -> T:
        return items[bisect_right(running_weights, self.between(0, running_weights[-1] - 1))]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return sorted(items, key=lambda _: self.fraction())
