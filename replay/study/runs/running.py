"""Every day under every policy, and then the variations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from hubhold.replaying.simulator import RIVALS
from hubhold.replaying.study.results import ENGINE, DayResult, NamedDay, Study, by_policy
from hubhold.replaying.study.runs.choice import VARIATIONS
from hubhold.replaying.study.runs.one_day import effort, run_day, run_variation, runs_on
from hubhold.replaying.study.runs.pool import Task, cores, workers
from hubhold.replaying.study.savings import best_rival
from hubhold.replaying.study.totals import Total

# Simulations done, simulations in all, and the share of the work that is done.
OnProgress: TypeAlias = Callable[[int, int, float], None]


def run_days(
    days: Sequence[NamedDay],
    policies: Sequence[str],
    variations: Sequence[str] = (),
    *,
    jobs: int | None = None,
    progress: OnProgress = lambda done, total, share: None,
) -> list[DayResult]:
    """The best rival meets the wrong beliefs last, since only all the days together show which rule that is."""
    # Longest first, so that no core is left alone with a long day at the end.
    by_size = sorted(days, key=lambda day: -day.event_count)
    varied = [(day, name) for day in by_size for name in variations if VARIATIONS[name].matters_to(day.config)]
    any_rival = next((name for name in policies if name in RIVALS), None)
    misled = [(day, name) for day, name in varied if VARIATIONS[name].beliefs and any_rival]
    efforts = [effort(day, policy) for day in days for policy in runs_on(day, policies)]
    efforts += [effort(day, ENGINE) for day, _ in varied] + [effort(day, any_rival or "") for day, _ in misled]

    tasks: list[Task] = [partial(run_day, day, policies) for day in by_size]
    tasks += [partial(run_variation, day, name, ENGINE) for day, name in varied]
    with workers(min(jobs or cores(), len(tasks)), _counter(efforts, progress)) as carry_out:
        done = carry_out(tasks)
        usual: dict[str, DayResult] = {result.source.name: result for result in done[: len(days)]}
        totals = {(day.name, name, ENGINE): total for (day, name), total in zip(varied, done[len(days) :], strict=True)}
        results = [usual[day.name] for day in days]
        if rival := best_rival(by_policy(Study(results).totalled)):
            done = carry_out([partial(run_variation, day, name, rival) for day, name in misled])
            totals |= {(day.name, name, rival): total for (day, name), total in zip(misled, done, strict=True)}
    return [_with_variations(result, variations, rival, totals) for result in results]


def _with_variations(
    day: DayResult, variations: Sequence[str], rival: str | None, totals: Mapping[tuple[str, str, str], Total]
) -> DayResult:
    def under(name: str) -> dict[str, Total]:
        policies = [ENGINE, rival] if rival and VARIATIONS[name].beliefs else [ENGINE]
        if not VARIATIONS[name].matters_to(day.source.config):
            return {policy: day.policies[policy] for policy in policies}
        return {policy: totals[day.source.name, name, policy] for policy in policies}

    return replace(day, variations={name: under(name) for name in variations})


def _counter(efforts: Sequence[int], progress: OnProgress) -> Callable[[int], None]:
    runs, whole, runs_done, spent = len(efforts), sum(efforts), 0, 0

    def finished(effort: int) -> None:
        nonlocal runs_done, spent
        runs_done, spent = runs_done + 1, spent + effort
        progress(runs_done, runs, spent / whole)

    progress(0, runs, 0)
    return finished
