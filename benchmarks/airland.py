"""The runway model on the OR-Library's landing problems (Beasley, Krishnamoorthy, Sharaiha and Abramson, 2000)."""

import argparse
from pathlib import Path
from time import perf_counter
from typing import Literal

import numpy as np

from hubhold.engine.milp.rules.separation import RunwayTraffic, keep_apart
from hubhold.engine.milp.search.highs import HighsSolver
from hubhold.engine.milp.search.minimise import Effort, minimise
from hubhold.engine.milp.search.program import Program, spread
from hubhold.engine.model.arrays import Floats, Ints

OPTIMA = {1: 700, 2: 1480, 3: 820, 4: 2520, 5: 3100, 6: 24442, 7: 1550, 8: 1950}
_SIDES: tuple[Literal["left"], Literal["right"]] = ("left", "right")
_MOST_NODES = 1_000_000  # HiGHS is always given a limit; this one is meant to let it prove the optimum
_LONG = 60  # the engine's own search does not finish on separations longer than this


def land(path: Path) -> tuple[float, float]:
    """The cost of the best sequence on one runway, checked pair by pair, and the bound that proves it."""
    count, _, *numbers = map(float, path.read_text().split())
    table = np.array(numbers).reshape(int(count), -1)
    earliest, target, latest = table[:, 1:4].astype(np.int64).T
    early_cost, late_cost = table[:, 4:6].T
    behind = table[:, 6:].astype(np.int64)

    aircraft, time = spread(earliest, latest - earliest + 1)
    program, shift = Program(aircraft), time - target[aircraft]
    program.charge(program.options, np.maximum(shift * late_cost[aircraft], -shift * early_cost[aircraft]))
    kinds = _alike(behind)
    kind_of = {member: kind for kind, members in enumerate(kinds) for member in members}
    start, span = int(earliest.min()), int(latest.max() - earliest.min()) + 1
    links = program.add_rows(len(kinds) * span, 0, 0)
    link = links[np.array([kind_of[each] for each in range(len(behind))])[aircraft] * span + time - start]
    program.put(link, program.options)
    program.set(program.options, needs=link)
    uses = program.add_columns(len(links), upper=1, comes_with=links)
    program.put(links, uses, -1)
    longest = int(behind[~np.eye(len(behind), dtype=bool)].max())
    keep_apart(
        program,
        [RunwayTraffic(int(column), start, start + span) for column in uses[::span]],
        tuple(tuple(min(int(behind[a[0], b[-1]]), longest) for b in kinds) for a in kinds),
    )

    model = program.finish()
    if longest > _LONG:
        landing, bound = _by_order(aircraft, time, model.cost[: len(time)], behind)
        values = np.zeros(program.width)
        values[: len(time)] = time == landing[aircraft]
        values[uses[link[values[: len(time)] > 0] - links[0]]] = 1
        sums = model.runs.times(values, program.height)
        if ((sums < model.row_lower) | (sums > model.row_upper)).any():
            raise RuntimeError(f"the runway rows refuse the best sequence for {path}")
    elif best := minimise(model, model.cost, 0, Effort(gap=0.99, nodes=100_000, options=len(time))):
        landing, bound = time[best.values[: len(time)] > 0.5], best.bound
    else:
        raise RuntimeError(f"{path} has no sequence")
    gaps = landing[None, :] - landing[:, None]
    if ((gaps >= 0) & (gaps < behind)).sum() != len(landing):
        raise RuntimeError(f"the sequence for {path} breaks a separation")
    return float(np.maximum((landing - target) * late_cost, (target - landing) * early_cost).sum()), bound


def _by_order(aircraft: Ints, time: Ints, cost: Floats, behind: Ints) -> tuple[Ints, float]:
    """Another search of the same options: a binary for the order of each pair. It is exact for convex costs only."""
    program, count = Program(aircraft), len(behind)
    first, last = (time[aircraft.searchsorted(np.arange(count), side) - (side == "right")] for side in _SIDES)
    waits, rows = program.add_columns(count), program.add_rows(count, 0, 0)
    program.put(rows[aircraft], program.options, time - first[aircraft])
    program.put(rows, waits, -1)
    overlap = last[:, None] + behind - first
    one, other = (np.triu(overlap > 0, 1) & (overlap.T > 0)).nonzero()
    ahead = program.add_columns(len(one), upper=1)
    for leader, follower, sign in ((one, other, 1), (other, one, -1)):
        slack = overlap[leader, follower]
        rows = program.add_rows(
            len(one), upper=first[follower] - first[leader] - behind[leader, follower] + slack * (sign > 0)
        )
        program.put(rows, waits[leader])
        program.put(rows, waits[follower], -1)
        program.put(rows, ahead, sign * slack)
    program.charge(program.options, cost)
    model, solver, nothing, columns = program.finish(), HighsSolver(), np.empty(0, np.int64), np.arange(program.width)
    solver.add_columns(model.cost, model.upper, (nothing, nothing, np.empty(0)))
    solver.add_rows(model.row_lower, model.row_upper, model.runs.entries(columns))
    values, bound = solver.branch(columns >= waits[0], 0.99, _MOST_NODES, None)
    if values is None:
        raise RuntimeError("there is no sequence")
    return first + values[waits].round().astype(np.int64), bound


def _alike(behind: np.ndarray) -> list[list[int]]:
    """Aircraft of one kind have the same separations from each other, and from every third."""
    kinds: list[list[int]] = []
    for new in range(len(behind)):
        for members in kinds:
            old = members[0]
            others = [each for each in range(len(behind)) if each not in (old, new)]
            same = (behind[old, others] == behind[new, others]).all() and (
                behind[others, old] == behind[others, new]
            ).all()
            if same and behind[old, new] == behind[new, old]:
                members.append(new)
                break
        else:
            kinds.append([new])
    return kinds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int, default=list(OPTIMA))
    parser.add_argument("--data", type=Path, default=Path("../shared/data/airland"))
    options = parser.parse_args()
    print("instance published    cost   bound seconds")
    for number in options.numbers:
        began = perf_counter()
        cost, bound = land(options.data / f"airland{number}.txt")
        print(f"{number:>8} {OPTIMA[number]:>9} {cost:>7.0f} {bound:>7.1f} {perf_counter() - began:>7.1f}", flush=True)


if __name__ == "__main__":
    main()
