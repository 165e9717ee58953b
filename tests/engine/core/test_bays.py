"""With one bay, the probe KQ9 shows whether the count has drifted: it finds a bay only if the count is 0."""

from tests.days import Day


def one_bay(night_stays=0):
    return Day(airport={"bays": 1, "night_stays": night_stays})


def finds_a_bay(day, time="20:00"):
    return not day.arrival("KQ9", time, tail="PROBE").run().breaches("KQ9")


def test_the_count_carries_over_many_days():
    assert not finds_a_bay(one_bay().arrival("KQ1", "08:00").departure("ET1", "60:00"), "100:00")
    assert finds_a_bay(one_bay().arrival("KQ1", "08:00").departure("KQ2", "60:00"), "100:00")


def test_a_lost_departure_does_not_leave_a_tail_parked_twice():
    day = one_bay().arrival("KQ1", "08:00", tail="5Y-A").arrival("KQ3", "12:00", tail="5YA")
    assert finds_a_bay(day.departure("KQ4", "14:00", tail="5Y-A"))


def test_a_cancelled_arrival_does_not_free_a_bay_twice():
    day = one_bay(1).departure("KQ1", "06:00", tail="A").arrival("KQ2", "08:00", tail="A").cancel("KQ2")
    assert not finds_a_bay(day.departure("KQ3", "10:00", tail="A").arrival("KQ4", "12:00", tail="B"))


def test_a_departure_planned_ahead_of_its_late_aircraft_does_not_drift():
    day = one_bay().arrival("KQ1", "08:00", tail="A").departure("KQ2", "09:00", tail="A").estimate("KQ1", "10:00")
    assert finds_a_bay(day)


def test_a_recount_replaces_the_count_also_after_it_is_folded_away():
    assert finds_a_bay(one_bay().arrival("KQ1", "08:00").airport("12:00", known="12:00", parked=0))
    assert not finds_a_bay(one_bay().airport("12:00", parked=1).departure("ET1", "60:00"), "100:00")


def test_a_count_below_zero_is_no_error():
    assert finds_a_bay(one_bay().departure("KQ1", "06:00").departure("KQ2", "07:00").arrival("KQ3", "08:00"))


def test_other_carriers_use_no_bay():
    assert finds_a_bay(one_bay().arrival("ET1", "08:00"))
