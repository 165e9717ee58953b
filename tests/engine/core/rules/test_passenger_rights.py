import pytest

from tests.days import Day, short_connection

EU261 = {"dollars_per_euro": 1, "care": 15}
ONLY_RIGHTS = {"soft_curve": [], "hard_steps": [], "eu261": EU261}


def cost_of_delay(to, minutes, **costs):
    day = Day(costs=ONLY_RIGHTS | costs).departure("KQ1", "08:00", {"business": 1}, to=to)
    return day.estimate("KQ1", 480 + minutes).run().summary.cost.delay


@pytest.mark.parametrize(
    ("to", "euros"),
    [
        ("EBB", {119: 0, 120: 15, 179: 15, 180: 265}),  # 520 km
        ("JNB", {179: 0, 180: 415}),  # 2,900 km
        ("LHR", {179: 0, 180: 600, 239: 600, 240: 615}),  # 6,800 km
    ],
)
def test_care_and_compensation_go_by_distance_and_not_by_cabin(to, euros):
    assert {minutes: cost_of_delay(to, minutes) for minutes in euros} == euros


def test_a_stated_distance_claim_rate_and_exchange_rate_are_used():
    rights = {"kilometres": {"EBB": 4000}, "claim_rate": 0.5, "dollars_per_euro": 2}
    assert cost_of_delay("EBB", 180, eu261=rights) == 600


def test_compensation_for_the_whole_journey_makes_a_hold_worth_it():
    # Holding costs 181 x 4.75 = $860. The passenger's six hours cost $477, and 615 more from London to Entebbe.
    # From Mombasa they cost 265 more, which is too little.
    def day(origin, **costs):
        day = Day(costs=costs, windows={"arrival_advance": 0}).arrival("KQ1", "07:30", origin=origin)
        return day.departure("KQ2", "08:00", 180).departure("KQ3", "14:00").connect("KQ1", KQ2=1)

    assert day("LHR", eu261=EU261).run().gate("KQ2") == "08:20"
    assert day("MBA", eu261=EU261).run().gate("KQ2") == "08:00"
    assert day("LHR").run().gate("KQ2") == "08:00"


def test_minutes_made_up_en_route_make_a_hold_cheaper():
    # Leaving the passenger costs $477, or $464 with ten minutes made up. Holding costs 201 x 4.75, or 201 x 1.00.
    def day(**costs):
        return short_connection(1, costs=costs).departure("KQ410", "08:00", 200)

    assert day().run().gate("KQ410") == "08:00"
    assert day(made_up_en_route=10).run().gate("KQ410") == "08:20"


def test_minutes_made_up_put_off_compensation_but_not_care():
    assert [cost_of_delay("EBB", minutes, made_up_en_route=10) for minutes in (120, 189, 190)] == [15, 15, 265]
