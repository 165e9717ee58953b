"""A solver that is wrong in any way gets nothing published."""

from dataclasses import replace

import pytest

from engine.core.hub import Hub
from engine.milp.solve import solve_window
from engine.model.plan import NoPlanError
from replay.run import Replayer
from tests.days import Day, hhmm


def moved(minutes, only=""):
    return lambda plan: replace(plan, gates={leg: g + minutes * leg.startswith(only) for leg, g in plan.gates.items()})


def gives_up(plan):
    raise NoPlanError("it gave up")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (moved(-1), "before its window"),
        (moved(1, "KQ2"), "too close"),
        (moved(200), "breaches count"),
        (moved(1), "it costs"),
        (lambda plan: replace(plan, bound=plan.bound + 1), "it costs"),
        (lambda plan: replace(plan, gates={}), "each flight"),
        (gives_up, "it gave up"),
    ],
)
def test_a_bad_plan_gives_way_to_first_come_first_served(spoil, cause):
    day = Day().departure("KQ1", "08:00", 10).departure("KQ2", "08:00", 200)
    replayer = Replayer(Hub(day.config, solve=lambda window: spoil(solve_window(window))))
    decisions = [decision for step in replayer.steps(day.events) for decision in step.decisions]
    assert [(d.leg[:3], hhmm(d.gate_time)) for d in decisions] == [("KQ1", "08:00"), ("KQ2", "08:02")]
    assert all(cause in d.reasons[-1].text for d in decisions)
    assert replayer.summary().fallbacks == replayer.summary().steps
