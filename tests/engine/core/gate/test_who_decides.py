"""`control.runway = false`: the airline orders only its own off-block times, and asks its own arrivals."""

import pytest

from tests.days import NO_RUNWAY, REACT, Day, connection, hhmm, settings

either_clock = pytest.mark.parametrize("clock", [{}, REACT], ids=["grid", "react"])


def needs_time_gained(*parts, expected="07:32", known="03:00", block=600, notice=45):
    """KQ410 cannot wait, so the group makes it only if KQ101 is on blocks by 07:30."""
    day = Day(**settings(*parts, airport={"mct": 30}, control={"arrival_notice": notice}))
    day.departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60).limit("KQ410", "crew", latest="08:00")
    day.arrival("KQ101", "07:20", block=block).connect("KQ101", KQ410=10)
    return day.estimate("KQ101", expected, known)


def requests(outcome):
    return [(step, gate) for step, action, gate in outcome.history("KQ101") if action == "advance"]


@either_clock
def test_other_carriers_and_arrivals_that_are_asked_nothing_get_no_decision(clock):
    day = connection(clock, NO_RUNWAY).departure("ET1", "08:00", 90).arrival("ET2", "08:15", 90)
    assert {decision.leg[:5] for decision in day.run().decisions} == {"KQ410", "KQ412"}


@either_clock
def test_no_flight_is_told_to_wait_for_the_runway_or_the_taxiways(clock):
    day = Day(**settings(clock, NO_RUNWAY, airport={"taxiway_capacity": 2, "runways": [{"name": "06"}]}))
    for number in range(1, 6):
        day.departure(f"KQ{number}", "08:00", 20 * number)
    said = [(d.action, hhmm(d.gate_time), hhmm(d.runway_time), d.runway, d.breaches) for d in day.run().decisions]
    assert said == [("keep", "08:00", "08:10", None, ())] * 5


@either_clock
def test_a_hold_counts_the_queue_that_it_would_run_into(clock):
    def gate(rivals):
        day = connection(clock, NO_RUNWAY, group=1, expected="07:50")
        for number in range(1, rivals + 1):
            day.departure(f"ET{number}", "08:18")
        return day.run().gate("KQ410")

    # The hold gains $187 on an empty runway. Eight take-offs ahead of it add 14 minutes, at over $35 each.
    assert (gate(0), gate(8)) == ("08:20", "08:00")


@either_clock
def test_bays_still_bind(clock):
    def gate(bays):
        day = connection(clock, NO_RUNWAY, airport={"bays": bays, "night_stays": 2})
        return day.arrival("KQ5", "08:05").run().gate("KQ410")

    assert (gate(4), gate(3)) == ("08:10", "08:00")


@either_clock
def test_an_arrival_is_asked_once_with_notice_for_what_saves_the_connection(clock):
    outcome = needs_time_gained(clock, NO_RUNWAY).run()
    [(step, gate)] = requests(outcome)
    assert gate == "07:30"
    # Two minutes take 80 to gain, and it lands at 07:27.
    assert step <= "06:07"
    assert len(outcome.retimes("KQ101")) == 1
    assert "request" in outcome.why("KQ101")


@either_clock
def test_a_request_is_not_repeated_when_the_estimate_slips(clock):
    day = needs_time_gained(clock, NO_RUNWAY, expected="07:31").estimate("KQ101", "07:32", "05:50")
    assert len(requests(day.run())) == 1


@either_clock
def test_a_request_is_not_relied_on_until_an_estimate_confirms_it(clock):
    assert len(needs_time_gained(clock, NO_RUNWAY).run().rebooks()) == 1
    assert needs_time_gained(clock, NO_RUNWAY).estimate("KQ101", "07:30", "06:30").run().rebooks() == []


@pytest.mark.parametrize(
    "facts",
    [{"expected": "07:35"}, {"known": "06:30"}, {"block": 50}],
    ids=["too much to gain", "too little time left", "too short a flight"],
)
def test_an_arrival_is_not_asked_for_more_than_it_can_gain_in_the_air(facts):
    assert requests(needs_time_gained(REACT, NO_RUNWAY, **facts).run()) == []


@pytest.mark.parametrize("control", [{}, NO_RUNWAY], ids=["runway", "no runway"])
def test_an_arrival_is_not_asked_with_less_than_the_notice(control):
    def asked(notice):
        return requests(needs_time_gained(control, expected="07:31", known="06:30", notice=notice).run())

    assert (len(asked(0)), asked(60)) == (1, [])


@pytest.mark.parametrize("control", [{}, NO_RUNWAY], ids=["runway", "no runway"])
def test_an_arrival_is_not_asked_for_less_than_the_least_gain(control):
    def asked(min_gain):
        return requests(needs_time_gained(control, {"costs": {"min_gain": min_gain}}).run())

    # It saves ten passengers $476.55 each, and burns $160.
    assert (len(asked(4605)), asked(4606)) == (1, [])


def test_an_arrival_is_asked_as_soon_as_its_news_comes():
    [(step, _)] = requests(needs_time_gained(REACT, NO_RUNWAY, expected="07:31", known="06:32").run())
    assert step == "06:32"


def test_a_very_late_arrival_is_asked_if_its_own_delay_pays_for_the_fuel():
    def asked(expected):
        day = Day(**settings(REACT, NO_RUNWAY, control={"arrival_notice": 45}, costs={"min_gain": 100})).departure(
            "KQ1", "05:45"
        )
        return len(requests(day.arrival("KQ101", "07:00", 250, block=600).estimate("KQ101", expected, "03:00").run()))

    assert (asked("07:05"), asked("07:50")) == (0, 1)


def test_an_arrival_is_never_told_to_lose_time():
    day = Day(**settings(REACT, NO_RUNWAY)).arrival("KQ1", "08:00", 100).arrival("KQ3", "08:00", 100)
    assert day.run().decisions == []
