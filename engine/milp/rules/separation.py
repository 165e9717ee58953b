"""Keeps the movements on one runway apart, for any table of separations (equations 13 to 16).

A row for each pair of movements is weak. Each row here admits one of a whole set that all exclude one another: a
pattern of kinds and minutes, slid along the clock.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hubhold.engine.milp.search.program import Program
from hubhold.engine.model.arrays import Ints


class RunwayTraffic(NamedTuple):
    """Consecutive columns from `column`: a movement of one kind uses the runway in each minute up to `end`."""

    column: int
    start: int
    end: int


def keep_apart(program: Program, traffic: Sequence[RunwayTraffic], behind: tuple[tuple[int, ...], ...]) -> None:
    """`behind[i][j]` is the minutes that a movement of `traffic[j]` needs after one of `traffic[i]`.

    u[i,m] is 1 if a movement of `traffic[i]` uses the runway in minute m. Every pair counts, not only neighbours:
    (i, m) and (j, n) clash if 0 <= n - m < behind[i][j], or the other way round. A pattern P is a set of (i, offset)
    of which every two clash, and every clash is in some pattern. For each P and each minute m:

        sum over (i, offset) in P of u[i, m + offset] <= 1

    With one kind and a separation of 2, that is u[m] + u[m + 1] <= 1.
    """
    column, start, end = np.array(traffic).T
    for kind, first, after in _patterns(behind):
        minute = np.arange((start[kind] - after).min() + 1, (end[kind] - first).max())[:, None]
        low, high = (np.clip(minute + edge, start[kind], end[kind]) + (column - start)[kind] for edge in (first, after))
        shared = (high - low).sum(axis=1) > 1
        rows = program.add_rows(int(shared.sum()), upper=1)
        program.put_runs(rows.repeat(len(kind)), low[shared].ravel(), high[shared].ravel())


@lru_cache(maxsize=256)
def _patterns(behind: tuple[tuple[int, ...], ...]) -> list[tuple[Ints, Ints, Ints]]:
    """Grown greedily until each forbidden gap is in one. A pattern is runs of minutes: kind, first, and after last."""
    table = np.array(behind)
    kinds, reach = len(table), int(table.max())
    gaps = np.arange(-2 * reach, 2 * reach + 1)
    # clash[i, j, gap]: kind j that many minutes after kind i.
    clash = np.where(gaps >= 0, gaps < table[:, :, None], -gaps < table.T[:, :, None])
    clash[:, :, 2 * reach] |= clash[:, :, 2 * reach].T
    uncovered = clash.copy()
    uncovered[np.arange(kinds), np.arange(kinds), 2 * reach] = False
    width, patterns = 2 * reach + 1, []
    while uncovered.any():
        widest = np.where(uncovered, np.abs(gaps) + 1, 0).argmax()
        leader, follower, gap = (int(each) for each in np.unravel_index(widest, uncovered.shape))
        member, fits, gain = np.zeros((kinds, width), bool), np.ones((kinds, width), bool), np.zeros((kinds, width))
        pick, then = (leader, reach), [(follower, gap - reach)]
        while True:
            seen = slice(2 * reach - pick[1], 2 * reach - pick[1] + width)
            fits &= clash[pick[0], :, seen]
            gain += uncovered[pick[0], :, seen]
            uncovered[pick[0], :, seen] &= ~member
            uncovered[:, pick[0], pick[1] : pick[1] + width] &= ~member[:, ::-1]
            member[pick], fits[pick] = True, False
            if not fits.any():
                break
            pick = then.pop() if then else divmod(int(np.where(fits, gain, -1).argmax()), width)
        edges = np.diff(member.astype(np.int8), prepend=0, append=0)
        (kind, first), (_, after) = (edges > 0).nonzero(), (edges < 0).nonzero()
        patterns.append((kind, first, after))
    return patterns
