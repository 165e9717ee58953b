"""What a hold costs. Holding 20 minutes for one passenger costs 61 x $4.75 and saves $476.55: a gain of $186.80."""

import pytest

from tests.days import NO_RUNWAY, REACT, connection

pytestmark = pytest.mark.parametrize("parts", [(), (REACT, NO_RUNWAY)], ids=["alone", "at a real gate"])


def one_passenger(parts, expected="07:50", **sections):
    return connection(*parts, group=1, expected=expected, **sections)


@pytest.mark.parametrize(
    ("setting", "holds", "goes"), [("min_gain", 186, 187), ("aircraft_minute", 9, 10), ("late_flight", 186, 187)]
)
def test_a_hold_is_made_only_while_it_gains_more_than_the_setting_takes(parts, setting, holds, goes):
    held, gone = (one_passenger(parts, costs={setting: value}).run() for value in (holds, goes))
    assert (held.gate("KQ410"), held.rebooks()) == ("08:20", [])
    assert (gone.gate("KQ410"), len(gone.rebooks())) == ("08:00", 1)


def test_a_flight_is_late_only_after_fifteen_minutes(parts):
    gates = [one_passenger(parts, time, costs={"late_flight": 9999}).run().gate("KQ410") for time in ("07:45", "07:46")]
    assert gates == ["08:15", "08:00"]


def test_a_flight_that_is_late_anyway_does_not_pay_for_it_again(parts):
    day = one_passenger(parts, costs={"late_flight": 9999}).estimate("KQ410", "08:16", "06:00")
    assert day.run().gate("KQ410") == "08:20"


def test_an_aircraft_type_may_have_its_own_cost_of_a_minute(parts):
    def gate(aircraft_type):
        day = one_passenger(parts, costs={"aircraft_minute": 50}, aircraft={"E190": {"aircraft_minute": 0}})
        return day.change("KQ410", aircraft_type=aircraft_type).run().gate("KQ410")

    assert (gate("E190"), gate("B738")) == ("08:20", "08:00")


def test_the_summary_counts_the_aircraft_s_minutes_but_not_the_least_gain(parts):
    def total(**costs):
        return one_passenger(parts, costs=costs).run().summary.cost.total

    # KQ101 is 50 minutes late and KQ410 is 20.
    assert total(aircraft_minute=2, late_flight=30, min_gain=40) - total() == pytest.approx(2 * 70 + 2 * 30)


def test_the_least_gain_does_not_stop_a_flight_from_waiting_for_its_aircraft(parts):
    day = one_passenger(parts, costs={"min_gain": 9999}).change("KQ101", tail="A").change("KQ410", tail="A")
    outcome = day.run()
    assert (outcome.gate("KQ410"), outcome.breaches("KQ410")) == ("08:20", {})


@pytest.mark.parametrize(
    ("costs", "arrival", "gate"),
    [
        ({}, "08:40", "08:00"),
        ({"estimated_slack": True}, "08:40", "08:30"),
        ({"estimated_slack": True}, "09:10", "08:00"),
        ({"estimated_slack": True, "made_up_en_route": 20}, None, "08:30"),
        ({"estimated_slack": True, "made_up_en_route": 20}, "09:00", "08:00"),
    ],
)
def test_slack_comes_from_an_estimate_of_arrival_or_else_from_the_hub_file(parts, costs, arrival, gate):
    # 30 minutes cost 61 x $10.55, more than the missed connection. With 20 minutes of slack they cost 61 x $1.
    day = one_passenger(parts, "08:00", costs=costs).change("KQ410", block=60)
    assert day.estimate("KQ410", "08:00", "06:00", arrival=arrival).run().gate("KQ410") == gate
