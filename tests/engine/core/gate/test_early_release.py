"""With scans a hold ends when its groups are on board, and is priced so."""

from itertools import product

import pytest

from hubhold.engine.core.planning.early_release import early_release
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.odds import Odds
from hubhold.engine.model.window import Flight, Group, Party, Transfer
from hubhold.replaying.simulator import simulate
from tests.days import Day, hub
from tests.replay.test_simulated_gates import as_recommended
from tests.replay.test_simulator import gate

FLIGHT = Flight("KQ9", False, True, None, 100, 100, 100, 130, 100, 130)
# Nothing costs anything but the aircraft's minutes and a miss.
TARIFF = Tariff(hub(costs={"aircraft_minute": 10, "soft_curve": [], "hard_steps": []}))
GATES = {"KQ1": 100, "KQ2": 100, "KQ9": 100}


def transfer(feeder, first, chances, missed):
    return Transfer(Group(feeder, "KQ9", 100, Party(1), 30, ("KQ9",), "EBB"), Odds(first, chances), missed)


def prices(*transfers):
    credits = early_release(FLIGHT, [], transfers, GATES, TARIFF)
    risks = (sum(TARIFF.transfer(each, {**GATES, "KQ9": 100 + held}) for each in transfers) for held in range(31))
    return [10 * held + risk - credit for held, (risk, credit) in enumerate(zip(risks, credits, strict=False))]


def test_a_hold_is_priced_by_when_it_will_end():
    """They come after 2 or 12 minutes. Waiting for them costs $20 or $120, and going without them $150."""
    found = prices(transfer("KQ1", 2, (0.6,) * 10 + (1,), 150))
    assert (found[0], min(found), found.index(min(found))) == (150, 0.6 * 20 + 0.4 * 120, 12)
    found = prices(transfer("KQ1", 2, (0.6,) * 10 + (1,), 1000))
    assert (min(found), found.index(min(found))) == (0.6 * 20 + 0.4 * 120, 12)


@pytest.mark.parametrize("missed", [(60, 60), (300, 40), (40, 300), (500, 500)])
def test_the_cheapest_price_is_that_of_the_best_way_to_wait(missed):
    needs = {1: 0.2, 3: 0.4, 6: 0.3, 9: 0.1}, {2: 0.1, 7: 0.5, 8: 0.2, 14: 0.2}
    chances = [tuple(sum(p for need, p in each.items() if need <= lag) for lag in range(1, 15)) for each in needs]

    def expected(awaited, at_most):
        total = 0
        for (one, p), (two, q) in product(*(each.items() for each in needs)):
            leaves = min(max((0, one, two)[: awaited + 1]), at_most)
            total += p * q * (10 * leaves + missed[0] * (one > leaves) + missed[1] * (two > leaves))
        return total

    found = prices(transfer("KQ1", 1, chances[0], missed[0]), transfer("KQ2", 1, chances[1], missed[1]))
    assert min(found) == pytest.approx(min(expected(*way) for way in product(range(3), range(15))), abs=0.01)


def test_with_scans_a_flight_waits_on_odds_that_a_fixed_hold_would_not_repay(monkeypatch):
    monkeypatch.setattr("hubhold.replaying.simulator.truth.transfer_minutes", lambda *_, **__: 33)
    day = Day(windows={"arrival_advance": 0}).departure("KQ410", "08:00", 280).departure("KQ412", "14:00", 60)
    day.arrival("KQ101", "07:40").connect("KQ101", KQ410=3)
    assert gate(simulate(as_recommended(day), "engine"), "KQ410") == "08:13"
    monkeypatch.setattr("hubhold.engine.core.planning.connections.early_release", lambda *_: ())
    assert gate(simulate(as_recommended(day), "engine"), "KQ410") == "08:00"
