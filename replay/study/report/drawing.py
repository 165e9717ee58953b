"""Axes and marks, placed in pixels for the SVG template."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import ceil, floor, log10

WIDTH = 860


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low or 1) * (self.end - self.start)


def width_of(text: str) -> int:
    """Enough pixels for it, in whatever font the reader has."""
    return 9 * len(text)


def round_ticks(low: float, high: float, most: int = 5) -> list[int]:
    """Whole, round numbers from at or below `low` to at or above `high`."""
    rough = max((high - low) / most, 1)
    step = next(s for s in (m * 10 ** floor(log10(rough)) for m in (1, 2, 5, 10)) if s >= rough)
    first = floor(low / step)
    return [n * step for n in range(first, max(ceil(high / step), first + 1) + 1)]


@dataclass
class Drawing:
    """`title` is what a screen reader says. A `style` is a class of chart.css."""

    title: str
    height: int
    width: int = WIDTH
    paths: list[tuple[str, str]] = field(default_factory=list)
    dots: list[tuple[float, float, str]] = field(default_factory=list)
    texts: list[tuple[float, float, str, str]] = field(default_factory=list)

    def line(self, points: Iterable[tuple[float, float]], style: str) -> None:
        self.paths.append(("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points), style))

    def box(self, left: float, top: float, right: float, bottom: float, style: str) -> None:
        if left != right and top != bottom:
            self.paths.append((f"M{left:.1f},{top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}Z", style))

    def dot(self, x: float, y: float, tip: str) -> None:
        self.dots.append((round(x, 1), round(y, 1), tip))

    def text(self, x: float, y: float, words: str, style: str = "") -> None:
        self.texts.append((round(x, 1), round(y, 1), words, style))

    def upright_axis(
        self, highest: float, x: Scale, top: float, bottom: float, label: Callable[[int], str] = "{:,}".format
    ) -> Scale:
        ticks = round_ticks(0, highest, 4)
        y = Scale(0, ticks[-1], bottom, top)
        for tick in ticks:
            self.line([(x.start, y(tick)), (x.end, y(tick))], "grid" if tick else "axis")
            self.text(x.start - 8, y(tick) + 4, label(tick), "quiet end")
        return y
