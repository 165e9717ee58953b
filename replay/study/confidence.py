"""Student's t interval, for figures that vary from day to day."""

from collections.abc import Sequence
from math import cos, pi, sin, sqrt, tan
from statistics import fmean, stdev

LEVEL = 0.95


def interval_of_mean(values: Sequence[float]) -> tuple[float, float] | None:
    """One value shows no spread, and so has no interval."""
    if len(values) < 2:
        return None
    margin = critical_t(len(values) - 1) * stdev(values) / sqrt(len(values))
    return fmean(values) - margin, fmean(values) + margin


def critical_t(freedom: int) -> float:
    """The t within plus or minus which `LEVEL` of the distribution lies. SciPy is too large to bring in for this."""
    low, high = 0.0, pi / 2
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _chance_within(middle, freedom) < LEVEL else (low, middle)
    return sqrt(freedom) * tan(low)


def _chance_within(angle: float, freedom: int) -> float:
    """P(|T| < sqrt(freedom) tan(angle)), by the finite series in cos(angle) that whole degrees of freedom have."""
    odd = freedom % 2
    series, term = 0.0, cos(angle) ** odd
    for power in range(odd, freedom - 1, 2):
        series += term
        term *= cos(angle) ** 2 * (power + 1) / (power + 2)
    return 2 / pi * (angle + sin(angle) * series) if odd else sin(angle) * series
