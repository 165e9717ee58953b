import pytest

from tests.days import Day, late_feeder


def test_the_next_flight_is_an_own_passenger_flight_that_the_group_can_reach():
    day = late_feeder("08:05", {"economy": 1, "business": 1})
    day.departure("KQ1", "08:05", 300).departure("KQ2", "10:00", cargo=True).departure("ET3", "10:10")
    day.departure("KQ4", "10:20", to="DAR").departure("KQ5", "10:30").cancel("KQ5").departure("KQ6", "11:00")
    assert day.run().rebooks() == [("07:45", "KQ410", [("KQ6", 1, 1)])]


def test_with_no_flight_known_the_delay_is_a_day_until_one_is():
    day = late_feeder("11:00", 2, rules={"seats": False}).cancel("KQ412")
    assert day.run().summary.cost.missed_connections == 1800
    rebooks = day.departure("KQ8", "16:00", known="09:00").run().rebooks()
    assert rebooks == [("07:45", "KQ410", [(None, 2, 0)]), ("09:00", "KQ410", [("KQ8", 2, 0)])]


def test_a_rebooked_groups_cost_follows_its_new_flight():
    outcome = late_feeder("08:05", 2).estimate("KQ412", "14:10", "12:00").run()
    assert outcome.summary.cost.missed_connections == pytest.approx(2 * (476.55 + 12.9))


def test_the_new_flight_may_be_held_for_those_rebooked_on_it():
    outcome = late_feeder("12:00", 2).estimate("KQ101", "13:25", "09:00").run()
    assert outcome.gate("KQ412") == "14:10"
    assert outcome.rebooks() == [("07:45", "KQ410", [("KQ412", 2, 0)])]


def test_a_group_that_loses_its_new_flight_is_rebooked_again():
    outcome = late_feeder("08:05", 2).departure("KQ414", "18:00").cancel("KQ412", "10:00").run()
    assert outcome.rebooks()[1:] == [("10:00", "KQ410", [("KQ414", 2, 0)]), ("10:00", "KQ412", [("KQ414", 60, 0)])]
    assert [d.revision for d in outcome.decisions if d.type == "rebook"] == [0, 1, 0]


def test_a_cancelled_departure_is_missed_by_all_who_connect_to_it_and_by_its_local_passengers():
    rebooks = late_feeder("07:00", 10).cancel("KQ410", "06:00").run().rebooks()
    assert rebooks == [("06:00", "KQ410", [("KQ412", 10, 0)]), ("06:00", "KQ410", [("KQ412", 60, 0)])]


@pytest.mark.parametrize(
    "news",
    [
        lambda day: day.estimate("KQ410", "09:30", "07:50"),
        lambda day: day.cancel("KQ101", "07:50"),
        lambda day: day.connect("KQ101", "07:50"),
    ],
)
def test_a_rebooking_that_is_no_longer_needed_is_withdrawn(news):
    outcome = news(late_feeder("08:05", 2)).run()
    assert outcome.rebooks()[1:] == [("08:00", "KQ410", [])]
    assert outcome.summary.misconnected.economy == 0


def test_a_manifest_that_carries_out_our_rebooking_does_not_withdraw_it():
    assert len(late_feeder("08:05", 2).connect("KQ101", "07:50", KQ412=2).run().rebooks()) == 1


def test_a_group_that_has_left_on_its_new_flight_is_not_called_back():
    day = late_feeder("08:05", 2).estimate("KQ410", "16:00", "14:30")
    assert len(day.run().rebooks()) == 1


def test_only_the_part_of_a_group_with_the_longer_mct_is_rebooked():
    day = Day().arrival("KQ1", "07:00").departure("KQ2", "08:00", 200).departure("KQ3", "10:00")
    lines = [{"to": day.legs["KQ2"], "economy": 4}, {"to": day.legs["KQ2"], "economy": 1, "mct": 150}]
    assert day.add("manifest", leg=day.legs["KQ1"], connections=lines).run().rebooks() == [
        ("07:45", "KQ2", [("KQ3", 1, 0)])
    ]
