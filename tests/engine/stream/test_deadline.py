"""A solver that hangs, dies or lies costs a step its optimum, and nothing else."""

import sys
from contextlib import closing

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.solver import DeadlineSolver
from hubhold.replaying.run import Replayer
from tests.days import hhmm, late_feeder

pytestmark = pytest.mark.slow

FAULTY = """
import os, time
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import Plan
from hubhold.engine.stream.solver.serve import main

def solve(window, on_draft):
    plan = solve_window(window)
    if window.now % 1440 == 7 * 60 + 45:
        {fault}
    return plan

main(solve)
"""


def run(solver):
    day = late_feeder("07:25", 10)
    with closing(solver):
        steps = list(Replayer(Hub(day.config, solve=solver)).steps(sorted(day.events, key=lambda event: event.at)))
    return day, steps, [decision for step in steps for decision in step.decisions]


def test_a_healthy_process_gives_the_decisions_of_a_replay():
    day, _, decisions = run(DeadlineSolver(120))
    assert decisions == day.run().decisions


@pytest.mark.parametrize(
    ("fault", "gate", "why"),
    [
        ("time.sleep(999)", "08:00", "first come, first served, as the solver passed its deadline of 6 s"),
        ("os.abort()", "08:00", "first come, first served, as the solver died"),
        ("1 / 0", "08:00", "first come, first served, as the solver failed with ZeroDivisionError"),
        ("plan = Plan({})", "08:00", "first come, first served, as the solver's plan failed the audit"),
        (
            "on_draft(plan); on_draft(Plan({})); os._exit(1)",
            "08:15",
            "by the best plan found in time, as the solver died",
        ),
    ],
)
def test_the_step_ends_with_the_best_checked_plan_and_says_so(fault, gate, why):
    seconds = 6 if "sleep" in fault else 120
    day, steps, decisions = run(DeadlineSolver(seconds, [sys.executable, "-c", FAULTY.format(fault=fault)]))

    held = next(d for d in decisions if d.type == "retime" and d.leg.startswith("KQ410"))
    assert hhmm(held.gate_time) == gate
    assert held.reasons[-1].text.startswith(f"Planned {why}")
    assert steps[-1].fallback is None

    again = Hub(day.config)
    assert [decision for step in steps for decision in again.repeat(step.note).decisions] == decisions
