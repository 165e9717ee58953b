"""Every day under every policy, spread over processes."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass

from hubhold.replaying.simulator import AS_FLOWN, EVERY_POLICY, POLICIES, has_actuals, hindsight_for, simulate
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.run import ON_THE_ODDS, WITH_ESCORTS
from hubhold.replaying.study.results import ENGINE, HINDSIGHT, DayResult, NamedDay
from hubhold.replaying.study.sensitivity import CASES
from hubhold.schemas.errors import HubholdError, InputError

# The engine solves at every step, and takes about this many times as long as another policy.
_ENGINE_EFFORT = 4


@dataclass(frozen=True)
class _Run:
    number: int
    source: NamedDay
    policy: str
    case: str | None = None

    @property
    def effort(self) -> int:
        return len(self.source.day.events) * (_ENGINE_EFFORT if self.policy == ENGINE else 1)


def read_policies(names: Sequence[str]) -> set[str]:
    wanted = {name.strip() for given in names for name in given.split(",")}
    if unknown := sorted(wanted - set(EVERY_POLICY)):
        raise InputError(f"There is no policy `{unknown[0]}`. Choose from {', '.join(EVERY_POLICY)}.")
    return wanted


def choose_policies(named: Collection[str], days: Sequence[NamedDay], sensitivity: bool = False) -> list[str]:
    """In the usual order. No names mean all that suit the days, and the sensitivity cases need the engine too."""
    has_odds = any(source.day.config.transfer.median is not None for source in days)
    has_escorts = any(source.day.config.escorts for source in days)
    wanted = named or (*POLICIES, *[ON_THE_ODDS] * has_odds, *[WITH_ESCORTS] * has_escorts)
    return [name for name in EVERY_POLICY if name in wanted or (sensitivity and name == ENGINE)]


def run_days(
    days: Sequence[NamedDay],
    policies: Sequence[str],
    *,
    sensitivity: bool = False,
    jobs: int | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> list[DayResult]:
    runs = []
    for number, source in enumerate(days):
        runs += [_Run(number, source, name) for name in [*policies, *[AS_FLOWN] * has_actuals(source.day)]]
        runs += [_Run(number, source, ENGINE, case) for case in CASES if sensitivity]
    # Longest first, so that no core is left alone with a long run at the end.
    runs.sort(key=lambda run: -run.effort)
    outcomes: dict[tuple[int, str], Outcome] = {}
    done, effort = 0, sum(run.effort for run in runs)
    for run, outcome in _finished(runs, min(jobs or _cores(), len(runs))):
        outcomes[run.number, run.case or run.policy] = outcome
        done += run.effort
        progress(done / effort)
    results = []
    for number, source in enumerate(days):
        by_policy = {name: outcomes[number, name] for name in policies}
        if HINDSIGHT in by_policy:
            by_policy[HINDSIGHT] = hindsight_for(source.day, by_policy)
        if (number, AS_FLOWN) in outcomes:
            by_policy[AS_FLOWN] = outcomes[number, AS_FLOWN]
        results.append(DayResult(source, by_policy, {case: outcomes[number, case] for case in CASES if sensitivity}))
    return results


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _finished(runs: Sequence[_Run], jobs: int) -> Iterator[tuple[_Run, Outcome]]:
    if jobs <= 1:
        yield from ((run, _carry_out(run)) for run in runs)
        return
    # A fork would inherit the locks of the progress bar's thread. With SIG_DFL, Ctrl-C ends a worker even mid-solve.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, signal.signal, (signal.SIGINT, signal.SIG_DFL))
    try:
        futures = {pool.submit(_carry_out, run): run for run in runs}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise HubholdError("A simulation's process died, perhaps for lack of memory: try fewer --jobs.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _carry_out(run: _Run) -> Outcome:
    try:
        return simulate(CASES[run.case].change(run.source.day) if run.case else run.source.day, run.policy)
    except InputError as error:
        raise InputError(f"The day {run.source.name} cannot be studied. {error}") from None
