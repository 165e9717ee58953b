"""The levers benchmark finds a team in two places, and charges a lever's absence in the same world."""

from types import SimpleNamespace

import pytest

from benchmarks.levers import VARIANTS, clashes, measure, table
from tests.days import at
from tests.replay.test_simulated_desk import BAGS, bank
from tests.replay.test_simulator import log_of


def escort(step, feeder, meets, team=1, withdrawn=False):
    return SimpleNamespace(at=at(step), inbound=feeder, to="KQ9", team=team, meet_at=at(meets), withdrawn=withdrawn)


@pytest.mark.parametrize(
    ("later", "found"),
    [
        ([escort("06:50", "KQ2", "07:29")], 1),
        ([escort("06:50", "KQ2", "07:30")], 0),
        ([escort("06:50", "KQ2", "07:29", team=2)], 0),
        ([escort("06:50", "KQ2", "07:29"), escort("06:50", "KQ1", "07:00", withdrawn=True)], 0),
        ([escort("06:50", "KQ2", "07:29"), escort("06:51", "KQ1", "07:00", withdrawn=True)], 1),
    ],
)
def test_a_team_may_not_be_in_two_places_after_any_step(later, found):
    assert len(clashes([escort("06:30", "KQ1", "07:00"), *later], busy=30)) == found


def test_an_engine_that_is_not_told_of_bags_still_pays_for_them():
    day = bank([("KQ1", "07:20", {"economy": 4, "bags": 9})], airport={"mct": 20}, **BAGS)
    measured = measure(log_of(day), VARIANTS)
    assert measured.results["everything"].missed_bags == 0
    assert "| no bags | 900 (+" in "\n".join(table("made up", [measured]))
