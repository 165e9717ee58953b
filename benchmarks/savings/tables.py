"""The Markdown tables of docs/results.md."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from benchmarks.savings.days import GENERATED, TITLES
from benchmarks.savings.results import SetResult
from hubhold.replaying.simulator import AS_FLOWN, EVERY_POLICY
from hubhold.replaying.study.currency import MINUS
from hubhold.replaying.study.report.wording import count, percent
from hubhold.replaying.study.results import ENGINE, HINDSIGHT, NO_HOLD
from hubhold.replaying.study.runs.variations import WRONG_BELIEFS
from hubhold.replaying.study.savings import Saving
from hubhold.replaying.study.totals import Total

Results: TypeAlias = Mapping[str, SetResult]  # by set
_Rows: TypeAlias = Mapping[str, Callable[[SetResult], str]]  # each row's title, and what fills its cell for one set


def tables(results: Results, what_ifs: SetResult | None = None) -> str:
    """`what_ifs` is the study of the generated days that were also run at other prices and with wrong beliefs."""
    parts = [
        _by_policy(results),
        _by_set(results, "The engine", _savings(results)),
        _by_set(results, "Cash / goodwill, $", _cash_and_goodwill()),
        _by_set(results, "Saving over `no-hold` by lever, $", _levers()),
        _by_set(results, "Misconnected under the engine", _unavoidable()),
        _by_set(results, "Breaches", _breaches()),
    ]
    if GENERATED in results and results[GENERATED].sensitivity:
        parts.append(_sensitivity(results[GENERATED]))
    if what_ifs:
        parts += [_beliefs(what_ifs), _trade_off(what_ifs)]
    return "\n\n".join([*parts, *_left_out(results)])


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (head, *rows)]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])


def _by_set(results: Results, corner: str, rows: _Rows) -> str:
    head = [corner, *(result.title(name) for name, result in results.items())]
    return _table(head, ([title, *map(cell, results.values())] for title, cell in rows.items()))


def _whole(number: float, sign: str = "") -> str:
    return f"{round(number):{sign},}".replace("-", MINUS)


def _by_policy(results: Results) -> str:
    def cell(total: Total | None) -> str:
        if total is None:
            return ""
        held = [_whole(total.minutes_held)] * total.like_for_like
        return " / ".join([_whole(total.cost.total), _whole(total.missed), percent(total.otp15), *held])

    def row(policy: str) -> Callable[[SetResult], str]:
        return lambda result: cell(result.policies.get(policy))

    ran = [name for name in (*EVERY_POLICY, AS_FLOWN) if any(name in each.policies for each in results.values())]
    rows = {f"`{name}`" + ", not like for like" * (name == AS_FLOWN): row(name) for name in ran}
    return _by_set(results, "Cost, $ / misconnected / on time / minutes held", rows)


def _with_interval(saving: Saving | None) -> str:
    if saving is None:
        return ""
    ends = saving.interval
    return percent(saving.share) + (f" ({percent(ends.share_low)} to {percent(ends.share_high)})" if ends else "")


def _points(saving: Saving | None) -> str:
    return f"{100 * saving.otp15_change:+.1f}".replace("-", MINUS) if saving else ""


def _of_rival(cell: Callable[[Saving], str]) -> Callable[[SetResult], str]:
    return lambda result: cell(result.savings.best_rival) if result.savings.best_rival else ""


def _savings(results: Results) -> _Rows:
    rows: dict[str, Callable[[SetResult], str]] = {
        "Best rival": _of_rival(lambda saving: f"`{saving.policy}`"),
        "**Saving against it (95% interval)**": _of_rival(_with_interval),
        "the same in dollars a day": _of_rival(lambda saving: _whole(saving.dollars / saving.days)),
        "days on which the engine is cheaper / dearer": _of_rival(lambda s: f"{s.days_cheaper} / {s.days_dearer}"),
        "change in misconnected": _of_rival(lambda saving: _whole(-saving.misconnected, "+")),
        "change in on time, points": _of_rival(_points),
        "change in minutes held": _of_rival(lambda saving: _whole(saving.minutes_held_change, "+")),
        "Saving against `no-hold` (95% interval)": lambda result: _with_interval(result.savings.no_hold),
        "change in on time against `no-hold`, points": lambda result: _points(result.savings.no_hold),
    }
    if any(result.savings.paper for result in results.values()):
        rows["Saving against `paper` (95% interval)"] = lambda result: _with_interval(result.savings.paper)
    return {**rows, "**Share of hindsight's saving**": lambda result: percent(result.savings.share_of_hindsight)}


def _cash_and_goodwill() -> _Rows:
    def split(figures: Total | Saving | None) -> str:
        return f"{_whole(figures.cash)} / {_whole(figures.goodwill)}" if figures else ""

    return {
        "The engine's cost": lambda result: split(result.engine),
        "Its saving against the best rival": lambda result: split(result.savings.best_rival),
        "Its saving against `no-hold`": lambda result: split(result.savings.no_hold),
    }


def _levers() -> _Rows:
    def row(lever: str) -> Callable[[SetResult], str]:
        return lambda result: _whole(result.savings.by_lever[lever]) if result.savings.by_lever else ""

    return {"Holds alone": row("holds"), "then requests": row("requests"), "then escorts": row("escorts")}


def _unavoidable() -> _Rows:
    def others(total: Total) -> int:
        return total.missed - total.unavoidable.cancelled - total.unavoidable.too_late

    return {
        "Their departure was cancelled": lambda result: _whole(result.engine.unavoidable.cancelled),
        "Too late for every lever": lambda result: _whole(result.engine.unavoidable.too_late),
        "Within reach, at some price": lambda result: _whole(others(result.engine)),
    }


def _breaches() -> _Rows:
    def points(policy: Callable[[SetResult], str]) -> Callable[[SetResult], str]:
        return lambda result: _whole(total.breach_points) if (total := result.policies.get(policy(result))) else ""

    def only_the_engines(result: SetResult) -> str:
        limits = Counter(breach.limit for day in result.days for breach in day.new_breaches or ())
        return ", ".join(f"{limit} {flights}" for limit, flights in sorted(limits.items())) or "none"

    return {
        "Points: `no-hold`": points(lambda _: NO_HOLD),
        "the best rival": points(_of_rival(lambda saving: saving.policy)),
        "`engine`": points(lambda _: ENGINE),
        "`hindsight`": points(lambda _: HINDSIGHT),
        "Flights past a limit under the engine that keep it under `no-hold`": only_the_engines,
    }


def _sensitivity(result: SetResult) -> str:
    rows = (
        [f"`{case}`", _whole(total.cost.total), _whole(total.missed), percent(total.otp15)]
        for case, total in result.sensitivity.items()
    )
    return _table([f"{result.title(GENERATED)}, `engine`", "Cost, $", "Misconnected", "On time"], rows)


def _beliefs(result: SetResult) -> str:
    def row(title: str, total: Total, saving: Saving | None) -> list[str]:
        more = total.cost.total - result.engine.cost.total
        against = f"{_with_interval(saving)}, `{saving.policy}`" if saving else ""
        return [title, _whole(total.cost.total), _whole(more), _whole(total.missed), percent(total.otp15), against]

    rows = [row("Its beliefs are right", result.engine, result.savings.best_rival)]
    rows += (
        row(WRONG_BELIEFS[name].title, each.policies[ENGINE], each.saving) for name, each in result.beliefs.items()
    )
    head = ["Engine's cost, $", "Lost, $", "Misconnected", "On time", "Saving against a rival that is as wrong"]
    return _table([result.title(GENERATED), *head], rows)


def _trade_off(result: SetResult) -> str:
    rows = (
        [
            f"`{point.policy}`",
            "" if point.late_flight is None else _whole(point.late_flight),
            _whole(point.cost),
            percent(point.otp15),
            _whole(point.misconnected),
            _whole(point.minutes_held),
        ]
        for point in result.trade_off
    )
    head = ["`late_flight`, $", "Cost without that charge, $", "On time", "Misconnected", "Minutes held"]
    return _table([result.title(GENERATED), *head], rows)


def _left_out(results: Results) -> Iterator[str]:
    for name, result in results.items():
        if days := [day.name for day in result.days if day.nothing_to_measure]:
            yield f"{TITLES[name]} leaves out {count(len(days), 'day')} with nothing to measure: {', '.join(days)}."
