"""One solver on a set of windows: CPU time to build, solve and audit each, and the peak memory of the process."""

import pickle
import resource
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from time import process_time
from typing import NamedTuple

from benchmarks.peers.printed import solve_printed
from hubhold.engine.audit.check import audit
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import NoPlanError, Solver
from hubhold.engine.model.window import Window

SOLVERS = ("hubhold", "printed", "CP-SAT")


class AuditedAnswer(NamedTuple):
    """The audit's figures."""

    cost: float
    bound: float
    gap: float
    breach_points: int


class Attempt(NamedTuple):
    seconds: float
    answer: AuditedAnswer | None
    failure: str = ""


class Run(NamedTuple):
    attempts: list[Attempt]
    megabytes: float


def attempt(solve: Solver, window: Window) -> Attempt:
    start = process_time()
    try:
        checked = audit(window, solve(window))
    except NoPlanError as error:
        return Attempt(process_time() - start, None, str(error))
    answer = AuditedAnswer(checked.objective, checked.plan.bound, checked.gap, checked.breach_points)
    return Attempt(process_time() - start, answer)


def run(name: str, files: Sequence[Path], gap: float, seconds: float) -> Run:
    solve = _solver(name, gap, seconds)
    attempts = [attempt(solve, pickle.loads(file.read_bytes())) for file in files]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(attempts, peak / (2**20 if sys.platform == "darwin" else 2**10))


def _solver(name: str, gap: float, seconds: float) -> Solver:
    if name == "CP-SAT":
        # Imported here, as it is optional and would count in the others' memory.
        from benchmarks.peers.cpsat import solve_cpsat

        return partial(solve_cpsat, gap=gap, seconds=seconds)
    return partial(solve_printed, gap=gap, seconds=seconds) if name == "printed" else solve_window
