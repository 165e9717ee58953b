"""The runway model on the OR-Library's landing problems (Beasley, Krishnamoorthy, Sharaiha and Abramson, 2000)."""

import argparse
from pathlib import Path
from time import perf_counter

import numpy as np

from engine.milp.rules.separation import Lane, keep_apart
from engine.milp.search.minimise import Effort, minimise
from engine.milp.search.program import Program, spread

OPTIMA = {1: 700, 2: 1480, 3: 820, 4: 2520, 5: 3100, 6: 24442, 7: 1550, 8: 1950}
_IN_MINUTES = [1, 2, 3, 4, 5, 8]  # 6 and 7 are in seconds, and do not finish: see docs/benchmarks.md


def land(path: Path) -> tuple[float, float]:
    """The cost of the best sequence on one runway, checked pair by pair, and the bound that proves it."""
    count, _, *numbers = map(float, path.read_text().split())
    table = np.array(numbers).reshape(int(count), -1)
    earliest, target, latest = table[:, 1:4].astype(np.int64).T
    early_cost, late_cost = table[:, 4:6].T
    behind = table[:, 6:].astype(np.int64)

    aircraft, time = spread(earliest, latest - earliest + 1)
    program, shift = Program(aircraft), time - target[aircraft]
    program.charge(program.slots, np.maximum(shift * late_cost[aircraft], -shift * early_cost[aircraft]))
    kinds = _alike(behind)
    kind_of = {member: kind for kind, members in enumerate(kinds) for member in members}
    start, span = int(earliest.min()), int(latest.max() - earliest.min()) + 1
    links = program.add_rows(len(kinds) * span, 0, 0)
    link = links[np.array([kind_of[each] for each in range(len(behind))])[aircraft] * span + time - start]
    program.put(link, program.slots)
    program.set(program.slots, needs=link)
    uses = program.add_columns(len(links), upper=1, comes_with=links)
    program.put(links, uses, -1)
    longest = int(behind[~np.eye(len(behind), dtype=bool)].max())
    keep_apart(
        program,
        [Lane(int(column), start, start + span) for column in uses[::span]],
        tuple(tuple(min(int(behind[a[0], b[-1]]), longest) for b in kinds) for a in kinds),
    )

    model = program.finish()
    best = minimise(model, model.cost, 0, Effort(gap=0.99, nodes=100_000, slots=len(time)))
    if best is None:
        raise RuntimeError(f"{path} has no sequence")
    landing = time[best.values[: len(time)] > 0.5]
    gaps = landing[None, :] - landing[:, None]
    if ((gaps >= 0) & (gaps < behind)).sum() != len(landing):
        raise RuntimeError(f"the sequence for {path} breaks a separation")
    return float(np.maximum((landing - target) * late_cost, (target - landing) * early_cost).sum()), best.bound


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
    parser.add_argument("numbers", nargs="*", type=int, default=_IN_MINUTES)
    parser.add_argument("--data", type=Path, default=Path("../shared/data/airland"))
    options = parser.parse_args()
    print("instance published    cost   bound seconds")
    for number in options.numbers:
        began = perf_counter()
        cost, bound = land(options.data / f"airland{number}.txt")
        print(f"{number:>8} {OPTIMA[number]:>9} {cost:>7.0f} {bound:>7.1f} {perf_counter() - began:>7.1f}", flush=True)


if __name__ == "__main__":
    main()
