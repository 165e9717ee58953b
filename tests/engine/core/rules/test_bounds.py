"""Crew limits, slots and curfews."""

import pytest

from hubhold.schemas.errors import RecordError
from tests.days import Day, short_connection

NIGHT = {"curfews": [{"from": "23:00", "until": "06:00"}]}


@pytest.mark.parametrize("cause", ["crew", "slot", "curfew"])
def test_no_hold_passes_a_limit(cause):
    # Holding to 08:20 costs 70 x 4.75 = $333, and leaving the ten behind $4,766.
    assert short_connection(10).limit("KQ410", cause, latest="08:20").run().gate("KQ410") == "08:20"
    outcome = short_connection(10).limit("KQ410", cause, latest="08:19").run()
    assert (outcome.gate("KQ410"), outcome.breaches("KQ410")) == ("08:00", {})
    assert outcome.why("KQ410")["missed_connection"].endswith(f"it may not be held past 08:19Z, its {cause} limit")


def test_a_slot_later_than_the_window_moves_the_window():
    outcome = Day().departure("KQ1", "08:00", 60).limit("KQ1", "slot", "11:00", "11:15").run()
    assert (outcome.gate("KQ1"), outcome.breaches("KQ1")) == ("11:00", {})
    assert outcome.why("KQ1") == {"limit": "KQ1 has a slot limit: not before 11:00Z"}


def test_an_arrival_is_hurried_to_meet_a_limit():
    # The three minutes cost $240 of fuel and save nobody anything.
    outcome = Day().arrival("KQ1", "08:00").limit("KQ1", "crew", latest="07:57").run()
    assert (outcome.gate("KQ1"), outcome.breaches("KQ1")) == ("07:57", {})
    assert outcome.why("KQ1") == {"limit": "KQ1 has a crew limit: not after 07:57Z"}


def test_an_aircraft_is_hurried_for_the_limit_of_its_next_departure():
    day = Day().arrival("KQ1", "07:00", tail="A").estimate("KQ1", "07:50").departure("KQ2", "08:00", tail="A")
    outcome = day.limit("KQ2", "crew", latest="08:17").run()
    assert (outcome.gates("KQ1", "KQ2"), outcome.breaches("KQ2")) == (["07:47", "08:17"], {})
    assert outcome.why("KQ1") == {
        "aircraft": "KQ1 cannot be on blocks at 07:50Z: its aircraft goes on as KQ2 at 08:17Z, and needs 30 min"
    }


def test_a_flight_with_a_limit_goes_first_on_the_runway():
    # Two minutes cost the small flight $0.60 and the large one $12.
    day = Day().departure("KQ1", "08:00", 10).departure("KQ2", "08:00", 200)
    assert day.run().gates("KQ1", "KQ2") == ["08:02", "08:00"]
    assert day.limit("KQ1", "slot", latest="08:01").run().gates("KQ1", "KQ2") == ["08:00", "08:02"]


def test_a_limit_without_bounds_clears_only_its_own_cause():
    day = short_connection(10).limit("KQ410", "crew", latest="08:10").limit("KQ410", "slot", known="06:00")
    assert day.run().gate("KQ410") == "08:00"
    assert day.limit("KQ410", "crew", known="06:00").run().gate("KQ410") == "08:20"


def test_a_limit_that_arrives_after_its_own_clearing_stays_cleared():
    day = short_connection(10).limit("KQ410", "crew", known="06:00").departure("KQ9", "20:00", known="06:30")
    assert day.limit("KQ410", "crew", latest="08:10", known="05:00").run(in_order_given=True).gate("KQ410") == "08:20"


def test_a_limit_waits_for_its_leg_to_be_scheduled():
    day = Day().departure("KQ1", "08:00", known="06:00").limit("KQ1", "slot", "08:30", known="05:00")
    assert day.run().gate("KQ1") == "08:30"


def test_a_new_limit_revises_a_fixed_hold():
    outcome = short_connection(10).limit("KQ410", "crew", latest="08:10", known="07:50").run()
    assert outcome.history("KQ410") == [("07:45", "delay", "08:20"), ("08:00", "keep", "08:00")]
    assert outcome.why("KQ410")["revision"] == "Replaces 08:20Z: that breaks its crew limit"


def test_a_limit_that_facts_alone_break_is_declared_and_not_broken_further():
    outcome = short_connection(10).estimate("KQ410", "08:15").limit("KQ410", "crew", latest="08:10").run()
    assert (outcome.gate("KQ410"), outcome.breaches("KQ410")) == ("08:15", {"crew": 5})
    assert outcome.last("KQ410").breaches[0].text == "5 min past its crew limit, 08:10Z"
    assert outcome.why("KQ410")["missed_connection"].endswith("it is already past its crew limit, 08:10Z")


def test_a_limit_that_a_fixed_time_already_breaks_is_declared_in_a_revision():
    outcome = Day().departure("KQ1", "08:10").limit("KQ1", "slot", latest="08:05", known="07:50").run()
    assert [[breach.limit for breach in d.breaches] for d in outcome.retimes("KQ1")] == [[], ["slot"]]


def test_bounds_the_wrong_way_round_are_refused():
    with pytest.raises(RecordError, match="`latest` should not be before `earliest`"):
        Day().departure("KQ1", "08:00").limit("KQ1", "slot", "08:30", "08:10")


def test_no_hold_runs_into_a_curfew_by_the_local_clock():
    # Held to 08:20 it would take off at 08:30, which is 11:30 in Nairobi.
    def day(start, **fields):
        curfews = [{"from": start, "until": "13:00", **fields}]
        return short_connection(10, timezone="Africa/Nairobi", airport={"curfews": curfews})

    outcome = day("11:30").run()
    assert outcome.gate("KQ410") == "08:00"
    assert outcome.why("KQ410")["missed_connection"].endswith("it may not be held past 08:19Z, its curfew limit")
    assert day("11:31").run().gate("KQ410") == "08:20"
    assert day("11:30", applies_to=["arrivals"]).run().gate("KQ410") == "08:20"


def test_a_flight_waits_for_the_end_of_a_curfew_that_its_window_outlasts():
    # Take-off at 06:00 after ten minutes of taxiing; a landing at 06:00 is on blocks five minutes later.
    outcome = Day(airport=NIGHT).departure("KQ1", "05:00", 200).run()
    assert (outcome.gate("KQ1"), outcome.breaches("KQ1")) == ("05:50", {})
    assert outcome.why("KQ1") == {"limit": "KQ1 has a curfew limit: not before 05:50Z"}
    assert Day(airport=NIGHT).arrival("KQ2", "06:00").run().gate("KQ2") == "06:05"


def test_a_flight_that_is_late_into_a_curfew_declares_the_breach():
    # The last off-block time that takes off before 23:00 is 22:49.
    outcome = Day(airport=NIGHT).departure("KQ1", "22:00", 60).estimate("KQ1", "23:00").run()
    assert (outcome.gate("KQ1"), outcome.breaches("KQ1")) == ("23:00", {"curfew": 11})
