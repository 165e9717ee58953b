import numpy as np
import pytest

from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.milp.rules.prices import DelayCurve, as_table
from hubhold.engine.model.window import Party
from tests.days import Day, hub, late_feeder


@pytest.mark.parametrize(
    ("delay", "dollars"),
    [(-5, 0), (0, 0), (15, 1.85), (60, 57.95), (61, 69.74), (120, 165.75), (360, 476.55), (1440, 900)],
)
def test_the_delay_curve_has_the_models_values_in_the_milp_and_in_the_audit(delay, dollars):
    party = Party(economy=1, business=1)
    assert Tariff(hub()).delay(party, delay) == pytest.approx(4 * dollars)
    assert DelayCurve(hub().costs).of(as_table([party]), np.array([delay]))[0] == pytest.approx(4 * dollars)


def test_a_users_own_curve_replaces_ours():
    # A dollar a minute up to 10, and flat after: holding costs 70 x 10, and the group waits 6 hours for 10 x 10.
    outcome = late_feeder("07:25", 10, costs={"soft_curve": [[10, 10]], "hard_steps": []}).run()
    assert outcome.gate("KQ410") == "08:00"
    assert outcome.summary.cost.missed_connections == 100


def test_without_soft_cost_the_plan_holds_longer_and_the_report_shows_the_full_cost():
    # Holding 50 min is 64 x 0.50 = $32, against 12 x 10 + 4 x 3.60 = $134 for the missed group.
    outcome = late_feeder("08:05", {"business": 4}, costs={"soft": False}).run()
    assert (outcome.gate("KQ410"), outcome.gate("KQ101")) == ("08:50", "08:00")
    # KQ101 is still sped up, as 65 minutes late would cost its 100 passengers $10 each.
    assert outcome.summary.cost.delay == pytest.approx(100 * 57.95 + 72 * 39.35)


@pytest.mark.parametrize(
    ("aircraft_type", "gate", "fuel"),
    [("E90", "07:35", 199), ("B738", "07:35", 352), ("B77W", "07:40", 0), ("X", "07:35", 50)],
)
def test_fuel_burn_by_type_decides_whether_speeding_up_pays(aircraft_type, gate, fuel):
    # A minute gained saves 100 x $1.30, and burns twice the holding rate: only the wide-body's 170 kg is more.
    day = Day(aircraft={"x": {"fuel_burn": 5}}).arrival("KQ1", "07:00", 100, aircraft_type=aircraft_type)
    outcome = day.estimate("KQ1", "07:40").run()
    assert (outcome.gate("KQ1"), outcome.summary.cost.fuel) == (gate, fuel)


def test_the_summary_is_costed_on_actual_times():
    # KQ410 left on time in spite of the hold: 10 x phi(360).
    outcome = late_feeder("07:25", 10).actual("KQ410", "off_block", "08:00").run()
    assert outcome.summary.cost.missed_connections == 4765.5
    assert outcome.rebooks() == [("08:00", "KQ410", [("KQ412", 10, 0)])]


def test_other_carriers_passengers_cost_nothing_but_their_connections_to_us_do():
    day = Day().arrival("ET1", "07:00", 200).departure("KQ2", "08:00").departure("ET3", "08:00", 50, to="ADD")
    outcome = day.estimate("ET1", "07:30").connect("ET1", KQ2=10, ET3=10).run()
    assert [outcome.gate(name) for name in ("ET1", "KQ2", "ET3")] == ["07:30", "08:20", "08:00"]
    assert outcome.summary.cost.total == 47.5
    assert outcome.rebooks() == []


@pytest.mark.parametrize(
    ("line", "gate"),
    [
        # KQ101 is on blocks at 07:25, and a few more minutes of holding always beat a six-hour wait for KQ412.
        ({"arrival": "international", "departure": "international", "mct": 45}, "08:10"),
        ({"arrival": "domestic", "mct": 45}, "08:15"),
        ({"from_terminal": "1A", "to_terminal": "1b", "mct": 55}, "08:20"),
        ({"from_terminal": "1B", "mct": 55}, "08:15"),
    ],
)
def test_the_first_matching_line_of_the_table_gives_the_mct(line, gate):
    day = Day(airport={"connection_times": [line, {"mct": 50}], "mct": 10}, windows={"arrival_advance": 0})
    day.departure("KQ410", "08:00", 60, terminal="1B").departure("KQ412", "14:00")
    day.arrival("KQ101", "07:25", terminal="1A").connect("KQ101", KQ410=10)
    assert day.run().gate("KQ410") == gate
