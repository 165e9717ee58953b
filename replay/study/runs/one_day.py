"""The tasks of a study. Each loads its own day, and returns only small results."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from hubhold.engine.audit.check import audit
from hubhold.replaying.day import Day
from hubhold.replaying.simulator import AS_FLOWN, hindsight_for, simulate
from hubhold.replaying.simulator.accounts.holds import with_holds
from hubhold.replaying.simulator.accounts.levers import with_levers
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.replaying.simulator.world import Beliefs
from hubhold.replaying.study.differences import differences
from hubhold.replaying.study.results import ENGINE, HINDSIGHT, NO_HOLD, DayDetail, DayResult, NamedDay, NewBreach
from hubhold.replaying.study.runs.choice import VARIATIONS
from hubhold.replaying.study.totals import Total, total_of
from hubhold.schemas.errors import InputError

# Roughly how many times as long as a simple rule they take. Only the time left, and the order of work, depend on it.
_SLOWER = {ENGINE: 12, HINDSIGHT: 8}


def effort(source: NamedDay, policy: str) -> int:
    return source.event_count * _SLOWER.get(policy, 1)


def runs_on(source: NamedDay, policies: Sequence[str]) -> list[str]:
    return [*policies, AS_FLOWN] if source.has_actuals else list(policies)


def run_day(source: NamedDay, policies: Sequence[str], finished: Callable[[int], None]) -> DayResult:
    """`finished` is told the effort of each simulation as it ends."""
    day, outcomes = source.load(), dict[str, Outcome]()
    truth = truth_of(day, source.world)
    for policy in runs_on(source, policies):
        outcomes[policy] = _simulate(source, day, policy, truth=truth)
        finished(effort(source, policy))
    if HINDSIGHT in outcomes:
        outcomes[HINDSIGHT] = hindsight_for(day, outcomes, truth=truth)
    totals = {policy: total_of(outcome, source.dead_letters) for policy, outcome in outcomes.items()}
    result = DayResult(source, totals, _detail(day, truth, outcomes))
    if ENGINE in outcomes and AS_FLOWN in outcomes:
        found = differences(day, truth, outcomes[ENGINE], result.detail.holds, outcomes[AS_FLOWN])
        result = replace(result, differences=found)
    if ENGINE not in outcomes or NO_HOLD not in outcomes:
        return result
    engine, no_hold = outcomes[ENGINE], outcomes[NO_HOLD]
    levers = with_levers(day, engine, no_hold, truth=truth).by_lever
    return replace(result, by_lever=levers, new_breaches=_new_breaches(truth, engine, no_hold))


def run_variation(source: NamedDay, name: str, policy: str, finished: Callable[[int], None]) -> Total:
    day, variation = source.load(), VARIATIONS[name]
    outcome = _simulate(source, variation.change(day) if variation.change else day, policy, variation.beliefs)
    finished(effort(source, policy))
    return total_of(outcome, source.dead_letters)


def _simulate(
    source: NamedDay, day: Day, policy: str, beliefs: Beliefs | None = None, truth: Truth | None = None
) -> Outcome:
    try:
        return simulate(day, policy, world=source.world, beliefs=beliefs, truth=truth)
    except InputError as error:
        raise InputError(f"The day {source.name} cannot be studied. {error}") from None


def _detail(day: Day, truth: Truth, outcomes: Mapping[str, Outcome]) -> DayDetail:
    live = [name for name in outcomes if name not in (HINDSIGHT, AS_FLOWN)]
    policy = ENGINE if ENGINE in outcomes else live[-1] if live else HINDSIGHT
    outcome = with_holds(day, outcomes[policy], truth=truth)
    shifts = Counter((minutes, leg in outcome.own) for leg, minutes in outcome.shifts.items())
    return DayDetail(policy, outcome.holds, shifts, outcome.loads)


def _new_breaches(truth: Truth, engine: Outcome, no_hold: Outcome) -> list[NewBreach]:
    """Flight by flight, since fewer breach points in all could hide a limit that only the engine breaks."""
    held, unheld = (audit(truth.after(each.plan).window, each.plan) for each in (engine, no_hold))
    return [
        NewBreach(leg=flight.leg, limit=breach.limit, minutes=breach.minutes)
        for flight, same_unheld in zip(held.window.flights, unheld.window.flights, strict=True)
        if truth.is_costed(flight.leg)
        for breach in held.breaches(flight)
        if all(known.limit != breach.limit for known in unheld.breaches(same_unheld))
    ]
