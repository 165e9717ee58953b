"""An overloaded window gets a counted amount of work, and a plan that is no worse than first come, first served."""

from dataclasses import replace

import pytest

from hubhold.engine.audit.check import audit
from hubhold.engine.core.hub import Hub
from hubhold.engine.milp import solve
from hubhold.engine.milp.local.exchange import Exchange
from hubhold.engine.milp.local.improve import improve_locally
from hubhold.engine.milp.search.highs import HighsSolver
from hubhold.engine.milp.search.minimise import Effort
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.first_come import Queue, first_come
from hubhold.engine.model.occupancy import Occupancy
from hubhold.replaying.run import Replayer
from tests.days import Day
from tests.engine.milp.exhaustive.escorted_windows import escorted_window
from tests.engine.milp.exhaustive.later_windows import later_window
from tests.engine.milp.exhaustive.uncertain_windows import uncertain_window

AIRPORTS = {
    "one runway": {},
    "taxiways and bays": {"taxiway_capacity": 2, "bays": 3},
    "rates": {"arrivals_per_hour": 4, "runways": [{"name": "L", "movements_per_hour": 6}, {"name": "R"}]},
}


def rush(pairs, **airport):
    """So many aircraft come within ten minutes, and turn round."""
    day = Day(airport=airport)
    for n in range(pairs):
        day.arrival(f"KQ{100 + n}", 120 + n % 10, local=10 + n * 37 % 90, tail=f"5YA{n}")
        day.departure(f"KQ{500 + n}", 170 + n % 10, local=10 + n * 53 % 90, tail=f"5YA{n}")
    for n in range(pairs):
        day.connect(f"KQ{100 + n}", **{f"KQ{500 + (n * 7 + k) % pairs}": 3 + n % 5 for k in range(2)})
    return day


def first_step(day, solver):
    steps = Replayer(Hub(day.config, solve=solver)).steps(day.events)
    return next(step for step in steps if step.planned == len(day.legs))


def window_of(pairs, **airport):
    return first_step(rush(pairs, **airport), first_come).audit.window


def score(window, plan):
    checked = audit(window, plan)
    return checked.breach_points, round(checked.objective, 2)


def calls(monkeypatch, owner, name):
    made, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: made.append(arguments) or real(*arguments))
    return made


def test_first_come_looks_at_twice_as_many_minutes_for_a_queue_twice_as_long(monkeypatch):
    short, long = window_of(40), window_of(80)
    looks = calls(monkeypatch, Occupancy, "free_runways")
    Queue(short)
    for_short = len(looks)
    Queue(long)
    assert len(looks) - for_short < 2.3 * for_short


@pytest.mark.parametrize("airport", AIRPORTS)
def test_an_overloaded_window_beats_first_come_in_a_counted_number_of_moves_and_always_alike(airport, monkeypatch):
    window = window_of(30, **AIRPORTS[airport])
    monkeypatch.setattr(solve, "_MOST_MINUTES_LATE", 100)
    tries, exact = calls(monkeypatch, Exchange, "_try"), calls(monkeypatch, solve, "_exactly")
    plan = solve_window(window)
    assert not exact
    assert 0 < len(tries) <= 60 * len(window.flights)
    assert score(window, plan) == (plan.breach_points, pytest.approx(plan.objective, abs=0.01))
    assert score(window, plan) < score(window, first_come(window))
    assert solve_window(window) == plan


@pytest.mark.parametrize("work", [0, 50_000, 400_000, 2_000_000])
def test_the_exact_search_stops_at_its_budget_and_still_leaves_a_good_plan(work, monkeypatch):
    window = window_of(11, taxiway_capacity=2)
    monkeypatch.setattr(solve, "_MOST_CROWDED", 100)
    monkeypatch.setattr(solve, "_most_work", lambda window, queue: work)
    exact, iterations, real = calls(monkeypatch, solve, "_exactly"), [], HighsSolver._simplex

    def counted(solver):
        status = real(solver)
        if solver._budget is exact[0][3]:
            iterations.append(solver._highs.getInfo().simplex_iteration_count)
        return status

    monkeypatch.setattr(HighsSolver, "_simplex", counted)
    plan = solve_window(window)
    assert bool(iterations) == bool(work)
    assert sum(iterations) <= work / 1000
    assert score(window, plan) < score(window, first_come(window))


def test_breaches_are_still_sought_if_their_search_was_cut_short_however_small_the_gap_in_cost(monkeypatch):
    window = window_of(11, taxiway_capacity=2)
    queued = audit(window, first_come(window))

    def cut_short(window, queue, effort, budget, on_draft):
        with budget.at_most(0.5):
            budget.spent += int(budget.left) + 1
        cost = queued.objective
        return replace(queued.plan, objective=cost, bound=cost, breach_points=queued.breach_points)

    monkeypatch.setattr(solve, "_exactly", cut_short)
    assert audit(window, solve_window(window)).breach_points < queued.breach_points


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("make", [later_window, uncertain_window, escorted_window])
def test_the_local_search_lies_between_first_come_and_the_optimum_and_its_bound_is_true(make, seed):
    window = make(seed)
    queued = Queue(window).plan
    plan = improve_locally(window, queued, queued, 1, lambda draft: None)
    best = solve_window(window, effort=Effort(0.0009))
    assert score(window, best) <= score(window, plan) <= score(window, first_come(window))
    assert plan.bound <= best.objective + 0.001


def test_splits_raise_the_bound_but_never_past_the_optimum():
    raised = 0
    for pairs in (3, 4, 5):
        window = window_of(pairs, taxiway_capacity=2)
        best = solve_window(window, effort=Effort(0.0009, splits=0))
        without, split = (solve_window(window, effort=Effort(0.0009, nodes=0, splits=n)) for n in (0, 20))
        assert split.breach_points == best.breach_points
        assert split.bound <= best.objective + 0.001
        raised += split.bound > without.bound + 0.01
    assert raised


def test_the_local_search_moves_no_fixed_flight_when_nothing_new_is_known():
    window = window_of(15, runways=[{"name": "L"}, {"name": "R"}])
    queued = first_come(window)
    fixed = {f.leg: replace(f, fixed=queued.gates[f.leg], fixed_runway=queued.runways[f.leg]) for f in window.flights}
    flights = tuple(fixed[f.leg] if f.arrival and fixed[f.leg].could_stand else f for f in window.flights)
    window = replace(window, flights=flights, frozen=True)
    queued = Queue(window).plan
    plan = improve_locally(window, queued, queued, 1, lambda draft: None)
    standing = {f.leg: (f.fixed, f.fixed_runway) for f in flights if f.fixed}
    assert standing
    assert {leg: (plan.gates[leg], plan.runways[leg]) for leg in standing} == standing
    assert score(window, plan) < score(window, queued)


@pytest.mark.parametrize(("pairs", "is_bounded"), [(3, False), (30, True)])
def test_a_step_says_when_its_search_was_bounded(pairs, is_bounded):
    step = first_step(rush(pairs), solve_window)
    assert step.fallback is None
    assert ("search_bounded" in {warning.code for warning in step.warnings}) == is_bounded
