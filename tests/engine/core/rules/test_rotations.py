from tests.days import Day, at, hhmm, late_feeder, short_connection


def late_aircraft(expected, on_board=60, carrier="KQ", **sections):
    day = Day(**sections).arrival(f"{carrier}1", "07:00", tail="5Y-KZA").estimate(f"{carrier}1", expected)
    return day.departure(f"{carrier}2", "08:00", on_board, tail="5YKZA")


def test_a_departure_leaves_a_turnaround_after_its_aircraft_comes_in():
    # 07:50 + 30. A minute sooner would save 60 x 0.58 = $35 of delay, and burn $80 of fuel.
    outcome = late_aircraft("07:50").run()
    assert outcome.gates("KQ1", "KQ2") == ["07:50", "08:20"]
    assert hhmm(outcome.last("KQ2").aircraft_ready) == "08:20"
    assert outcome.why("KQ2") == {"aircraft": "KQ2 waits for its aircraft, which is ready at 08:20Z after KQ1"}
    assert late_aircraft("07:50", rules={"rotations": False}).run().gate("KQ2") == "08:00"


def test_a_type_may_have_its_own_turnaround():
    # 07:50 + 45 for the type that has a figure, and + 30 for any other.
    for aircraft_type, leaves in (("B788", "08:35"), ("E190", "08:20")):
        day = late_aircraft("07:50", 10, aircraft={"B788": {"min_turnaround": 45}})
        assert day.change("KQ1", aircraft_type=aircraft_type).run().gate("KQ2") == leaves


def test_an_arrival_is_brought_in_early_for_its_aircrafts_next_departure():
    # Each of the five minutes saves 200 x 0.58 = $116 for $80 of fuel.
    outcome = late_aircraft("07:50", 200).run()
    assert outcome.gates("KQ1", "KQ2") == ["07:45", "08:15"]
    assert outcome.why("KQ1") == {
        "aircraft": "KQ1 cannot be on blocks at 07:50Z: its aircraft goes on as KQ2 at 08:15Z, and needs 30 min"
    }
    assert late_aircraft("07:50", 200, rules={"rotations": False}).run().gate("KQ1") == "07:50"


def test_the_window_follows_the_aircraft():
    # Ready at 11:00, so it may be held to 11:15. Ten minutes for the group cost 15 x 12.9, against a day's wait.
    def day(**sections):
        return late_aircraft("10:30", 10, **sections).arrival("KQ3", "10:20").connect("KQ3", KQ2=5)

    outcome = day().run()
    assert (outcome.gate("KQ2"), outcome.breaches("KQ2")) == ("11:10", {})
    assert (
        outcome.why("KQ2")["connection"]
        == "Hold KQ2 10 min for 5 passengers off KQ3: $3,859 of delay against $6,944 if it leaves at 11:00Z"
    )
    assert day(rules={"rotations": False}).run().gate("KQ2") == "08:00"


def test_another_carriers_departure_waits_for_its_aircraft_too():
    outcome = late_aircraft("07:50", carrier="ET").run()
    assert (outcome.gates("ET1", "ET2"), outcome.breaches("ET2")) == (["07:50", "08:20"], {})


def test_an_actual_arrival_revises_a_fixed_departure():
    outcome = late_aircraft("07:30").actual("KQ1", "in_block", "07:50").run()
    assert [gate for *_, gate in outcome.history("KQ2")] == ["08:00", "08:20"]


def test_a_departure_does_not_wait_for_its_own_return():
    day = Day().departure("KQ2", "08:00", 60, tail="A").arrival("KQ3", "11:00", origin="EBB", tail="A")
    assert day.run().gate("KQ2") == "08:00"


def test_a_swap_to_an_aircraft_on_the_ground_ends_the_wait():
    assert late_aircraft("07:50").change("KQ2", "06:00", tail="5YKZB").run().gate("KQ2") == "08:00"


def test_a_swap_to_an_aircraft_due_after_the_departure_makes_it_wait():
    # 08:30 + 30. Twenty passengers save 20 x 1.86 a minute, which does not pay for fuel.
    day = late_aircraft("07:00", 20).arrival("KQ3", "08:30", tail="B").change("KQ2", "06:00", tail="B")
    assert day.run().gates("KQ3", "KQ2") == ["08:30", "09:00"]


def test_a_swap_revises_a_fixed_departure_even_if_the_aircraft_is_beyond_the_window():
    day = late_aircraft("07:00", 20).arrival("KQ3", "07:10", tail="B").estimate("KQ3", "12:00")
    outcome = day.change("KQ2", "07:50", tail="B").run()
    assert [(step, gate) for step, _, gate in outcome.history("KQ2")] == [("07:45", "08:00"), ("08:00", "12:30")]
    assert outcome.why("KQ2")["revision"] == "Replaces 08:00Z: its aircraft is not ready by then"


def test_a_swap_after_fixing_lets_a_waiting_departure_go():
    # Fixed for 08:40. Leaving at the next step, 08:30, saves 60 x 13 = $780, which is over the threshold.
    outcome = late_aircraft("08:10").change("KQ2", "08:20", tail="B").run()
    assert [gate for *_, gate in outcome.history("KQ2")] == ["08:40", "08:30"]
    assert outcome.why("KQ2")["revision"] == "Replaces 08:40Z: on what is now known this saves $780"


def round_trip(back, **sections):
    day = short_connection(3, **sections).change("KQ410", tail="A", block=60)
    return day.arrival("KQ411", back, 300, origin="EBB", tail="A", block=60)


def test_a_hold_pays_for_the_delay_to_the_aircrafts_next_leg():
    # Holding costs 63 x 4.75 = $299, and 300 x 4.75 = $1,425 on the way back. Leaving costs 3 x 476.55 = $1,430.
    outcome = round_trip("10:30").run()
    assert outcome.gate("KQ410") == "08:00"
    assert outcome.why("KQ410")["missed_connection"].endswith(
        "waiting would cost $295 more, counting $1,425 of delay to its aircraft's next legs ($1,724 against $1,430)"
    )
    assert round_trip("10:30", rules={"rotations": False}).run().gate("KQ410") == "08:20"


def test_slack_before_the_next_leg_absorbs_a_hold():
    # Ten of the twenty minutes are passed on: $299 + 300 x 1.00 is under $1,430.
    assert round_trip("10:40").run().gate("KQ410") == "08:20"


def test_knock_on_reaches_the_departure_after_the_return():
    # Nobody is on the way back, so the $1,425 is that of the 300 who leave 30 minutes after it.
    day = round_trip("10:30").arrival("KQ411", "10:30", 0, origin="EBB")
    assert day.run().gate("KQ410") == "08:20"
    assert day.departure("KQ600", "11:00", 300, to="MBA", tail="A").run().gate("KQ410") == "08:00"


def test_a_next_leg_that_waits_for_a_slot_anyway_suffers_no_knock_on():
    day = round_trip("10:30").limit("KQ411", "slot", earliest="10:50")
    assert day.run().gate("KQ410") == "08:20"


def test_no_hold_takes_the_aircrafts_next_leg_past_its_crew_limit():
    # The group needs until 08:15, and is worth the wait. But KQ411 is back 60 + 30 + 60 minutes after KQ410 leaves.
    day = late_feeder("07:25", 10, windows={"arrival_advance": 0})
    day.departure("KQ410", "08:00", tail="5Y-AAA", block=60).arrival(
        "KQ411", "11:00", origin="EBB", tail="5Y-AAA", block=60
    )
    assert day.run().gate("KQ410") == "08:15"
    day.estimate("KQ411", "10:30").add("limit", leg=day.legs["KQ411"], cause="crew", latest=at("10:40"))
    assert (day.run().gate("KQ410"), day.run().breaches("KQ410")) == ("08:00", {})
