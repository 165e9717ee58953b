"""The table for one set, and the check that the solvers agree."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import permutations

import numpy as np

from benchmarks.peers.timing import Run

_ROUNDING = 1e-5
HEADER = "solver    median s   95% s worst s  total s    ratio         cost worst gap    MB"


def line(name: str, run: Run, ours: Run, gap: float) -> str:
    """A ratio is marked as a least figure where the peer stopped short of the gap."""
    seconds = np.array([each.seconds for each in run.attempts])
    answers = [each.answer for each in run.attempts if each.answer]
    short = Counter(each.failure for each in run.attempts if not each.answer)
    notes = [f"no plan in {count}: {cause}" for cause, count in short.items()]
    if stopped := sum(answer.gap > gap + _ROUNDING and answer.cost - answer.bound > 0.05 for answer in answers):
        notes.append(f"stopped short of the gap in {stopped}")
    if all(each.failure.startswith("too large") for each in run.attempts):
        return f"{name:<9} {'; '.join(notes)}"
    ratio = (
        f"{'>' * (bool(notes) and run is not ours)}{seconds.sum() / sum(each.seconds for each in ours.attempts):.1f}"
    )
    cost = "-" if short else f"{sum(answer.cost for answer in answers):,.0f}"
    worst = f"{max(answer.gap for answer in answers):.2%}" if answers else "-"
    return (
        f"{name:<9} {np.median(seconds):>8.3f} {np.percentile(seconds, 95):>7.3f} {seconds.max():>7.3f} "
        f"{seconds.sum():>8.2f} {ratio:>8} {cost:>12} {worst:>9} {run.megabytes:>5.0f}  {'; '.join(notes)}"
    ).rstrip()


def disagreements(runs: Mapping[str, Run]) -> Iterator[str]:
    """No plan may cost less than another solver's bound, so any two that finish agree to within their gaps."""
    for (name, run), (other, theirs) in permutations(runs.items(), 2):
        for index, (mine, rival) in enumerate(zip(run.attempts, theirs.attempts, strict=True)):
            if mine.answer is None:
                continue
            cost = mine.answer.cost
            if rival.failure == "infeasible":
                yield f"window {index}: {name} has a plan, and {other} says that there is none"
            elif rival.answer and cost < rival.answer.bound - _ROUNDING * max(cost, 100):
                yield f"window {index}: {name} costs {cost:.2f}, under the bound of {other}, {rival.answer.bound:.2f}"
