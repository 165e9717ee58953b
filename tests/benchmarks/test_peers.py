from functools import partial

import pytest

from benchmarks.peers.printed import solve_printed
from benchmarks.peers.report import disagreements
from benchmarks.peers.sets import capture
from benchmarks.peers.timing import Attempt, AuditedAnswer, Run, attempt
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import NoPlanError
from hubhold.replaying.day import Day as Log
from hubhold.replaying.day import in_order
from tests.days import Day, late_feeder, short_connection

pytestmark = pytest.mark.slow

PARALLEL = [
    {"name": name, "serves": [serves], "separation": 1}
    for name, serves in (("A1", "arrivals"), ("D1", "departures"), ("D2", "departures"))
]


def bank(**airport):
    day = Day(airport={"night_stays": 3, "mct": 20, **airport}, windows={"max_hold": 25}, horizon={"step": 30})
    for number in range(3):
        day.departure(f"KQ41{number}", "08:00", 40 + 30 * number)
    day.arrival("KQ101", "07:45", 90).arrival("KQ103", "07:55", 20).departure("KQ420", "14:00", 60)
    return day.connect("KQ101", KQ410=12, KQ411=1).connect("KQ103", KQ412=3).estimate("KQ103", "07:58", "07:20")


DAYS = {
    "held": lambda: short_connection(30, horizon={"step": 30}),
    "left behind": lambda: late_feeder("08:30", 1, horizon={"step": 30}),
    "one runway": bank,
    "parallel runways": lambda: bank(runways=PARALLEL),
    "few bays": lambda: bank(bays=4),
    "few taxiways": lambda: bank(taxiway_capacity=2),
    "taxi times change": lambda: bank(taxi=[{"from": "08:03", "until": "09:00", "taxi_out": 6}]),
}


def windows(day):
    return capture(Log(day.config, in_order(day.events)), solve_window)


@pytest.fixture(params=["printed", "CP-SAT"])
def peer(request):
    if request.param == "printed":
        return partial(solve_printed, gap=0, seconds=600)
    pytest.importorskip("ortools", reason="CP-SAT needs ortools, which is in the `bench` extra")
    from benchmarks.peers.cpsat import solve_cpsat

    return partial(solve_cpsat, gap=0, seconds=600)


@pytest.mark.parametrize("name", DAYS)
def test_a_peer_reaches_the_cost_of_the_engine(peer, name):
    costs = []
    for window in windows(DAYS[name]()):
        ours, theirs = attempt(solve_window, window).answer, attempt(peer, window).answer
        assert (theirs.cost, theirs.breach_points) == (pytest.approx(ours.cost, abs=0.005), 0)
        costs.append(ours.cost)
    assert max(costs) > 1


def test_a_peer_refuses_runways_that_it_cannot_describe(peer):
    with pytest.raises(ValueError, match="one separation"):
        peer(windows(bank(runways=[{"name": "R1"}, {"name": "R2"}]))[0])


def test_the_printed_model_counts_its_rows_before_it_builds_them():
    fullest = max(windows(bank()), key=lambda window: len(window.flights))
    with pytest.raises(NoPlanError, match="too large"):
        solve_printed(fullest, gap=0, seconds=600, most_rows=10)


def test_a_cost_under_the_bound_of_another_solver_is_a_disagreement():
    def found(cost, bound):
        return Run([Attempt(1, AuditedAnswer(cost, bound, 0, 0))], 0)

    assert list(disagreements({"one": found(100, 99), "other": found(99.5, 90)})) == []
    assert len(list(disagreements({"one": found(100, 99), "other": found(98, 90)}))) == 1
    assert len(list(disagreements({"one": found(100, 99), "other": Run([Attempt(1, None, "infeasible")], 0)}))) == 1
