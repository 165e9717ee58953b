"""Transfer times and boarding scans.

With an MCT of 30 the median transfer is 21 minutes, and sigma is ln(1 / 0.7) / 1.645 = 0.2168.
The share of groups who need at most so many minutes:

    minutes   10      15     20     25     30     33      34      35      36
    share     0.0003  0.060  0.411  0.789  0.950  0.9814  0.9869  0.9908  0.9935
"""

import pytest

from tests.days import DOOR, NO_RUNWAY, ODDS, REACT, SCANS, connection

GATE = (REACT, ODDS, DOOR, SCANS, NO_RUNWAY, {"horizon": {"revision_threshold": 50}})


def landed(*parts, on_blocks="07:40", **sections):
    return connection(*parts, expected=on_blocks, **sections).actual("KQ101", "in_block", on_blocks)


def gates(outcome):
    return [gate for *_, gate in outcome.history("KQ410")]


def test_a_hold_lasts_while_a_minute_saves_more_than_it_costs():
    # A minute costs 70 passengers $11.90 up to 08:15, and $40.60 after it. The 15th saves 0.39% of $4,747, or $19.
    assert landed(ODDS).run().gate("KQ410") == "08:15"
    # With $10 for the aircraft that minute no longer pays. The 14th saves 0.54%, or $26.
    assert landed(ODDS, costs={"aircraft_minute": 10}).run().gate("KQ410") == "08:14"


def test_a_reason_gives_the_odds_with_and_without_the_hold():
    outcome = landed(ODDS, costs={"aircraft_minute": 10}).run()
    reason = outcome.reason("KQ410", "connection")
    assert "10 passengers" in reason.text
    assert "41% likely to make 08:00Z, 99% by 08:14Z" in reason.text
    assert (reason.odds_otherwise, reason.odds) == pytest.approx((0.411, 0.987), abs=0.005)
    assert (reason.passengers, reason.leg) == (10, "KQ101/2026-03-02/LHR")


def test_a_group_that_has_less_than_the_mct_but_will_probably_make_it_is_not_rebooked():
    def rebooks(*parts):
        return landed(*parts, on_blocks="07:35").limit("KQ410", "crew", latest="08:00").run().rebooks()

    assert rebooks(ODDS) == []
    assert [onto for *_, onto in rebooks()] == [[("KQ412", 10, 0)]]


def test_without_scans_a_group_that_probably_missed_it_is_rebooked_when_it_leaves():
    outcome = landed(REACT, ODDS).limit("KQ410", "crew", latest="08:00").run()
    assert outcome.rebooks() == [("08:00", "KQ410", [("KQ412", 10, 0)])]


def test_without_scans_a_hold_is_not_cut_short_in_its_last_minutes():
    # Once the time on blocks is corrected 08:14 would do, but nobody is known to be on board.
    day = connection(REACT, ODDS, NO_RUNWAY, costs={"aircraft_minute": 10}, expected="07:41")
    day.actual("KQ101", "in_block", "07:41").actual("KQ101", "in_block", "07:40", "07:50")
    assert gates(day.run()) == ["08:15"]


def test_a_group_with_no_hope_is_rebooked_at_once():
    outcome = landed(*GATE, on_blocks="09:50").run()
    [(step, _, onto)] = outcome.rebooks()
    assert (step < "07:55", onto, outcome.gate("KQ410")) == (True, [("KQ412", 10, 0)], "08:00")


def test_a_feeder_in_the_air_gets_more_room_than_one_on_blocks():
    def first(**transfer):
        return gates(connection(ODDS, horizon={"fix": 60}, expected="07:30", transfer=transfer).run())[0]

    assert first(estimate_error=0, estimate_error_growth=0) < first(estimate_error=6)


def test_a_hold_names_whom_it_waits_for_and_no_other_feeder():
    day = landed(*GATE).arrival("KQ103", "06:30").actual("KQ103", "in_block", "06:30").connect("KQ103", KQ410=4)
    outcome = day.board("KQ410", "KQ103", 4, "07:25").board("KQ410", "KQ101", 10, "08:01").run()
    assert ["KQ101"] in outcome.waits_for("KQ410")
    assert not any("KQ103" in feeders for feeders in outcome.waits_for("KQ410"))


def test_a_hold_ends_when_they_are_aboard_whatever_the_revision_threshold():
    outcome = landed(*GATE, horizon={"revision_threshold": 2000}).board("KQ410", "KQ101", 10, "07:58").run()
    assert gates(outcome)[-2] > "08:10"
    assert outcome.history("KQ410")[-1] == ("07:58", "delay", "08:03")
    assert (outcome.waits_for("KQ410")[-2:], outcome.rebooks()) == ([["KQ101"], []], [])
    assert "hold_ended" in outcome.why("KQ410")
    assert outcome.summary.misconnected.economy == 0


def test_a_hold_that_ends_before_the_door_would_have_closed_costs_no_minute():
    outcome = landed(*GATE).board("KQ410", "KQ101", 10, "07:54").run()
    assert outcome.history("KQ410")[-1] == ("07:54", "keep", "08:00")


def test_a_hold_goes_on_until_the_last_of_a_group_is_aboard():
    outcome = landed(*GATE).board("KQ410", "KQ101", 7, "07:57").board("KQ410", "KQ101", 10, "08:01").run()
    assert (outcome.history("KQ410")[-1], outcome.rebooks()) == (("08:01", "delay", "08:06"), [])


def test_a_hold_for_two_feeders_ends_with_the_second():
    day = landed(*GATE).arrival("KQ103", "07:42").actual("KQ103", "in_block", "07:42").connect("KQ103", KQ410=8)
    outcome = day.board("KQ410", "KQ101", 10, "07:56").board("KQ410", "KQ103", 8, "08:02").run()
    assert (outcome.history("KQ410")[-1], outcome.rebooks()) == (("08:02", "delay", "08:07"), [])


def test_a_hold_is_stretched_for_a_group_that_is_nearly_there():
    # Scanned at 08:11, they took 36 minutes. Of those who take over 35, 29% need just one more.
    outcome = landed(*GATE).board("KQ410", "KQ101", 10, "08:11").run()
    assert gates(outcome)[0] < "08:16"
    assert (outcome.gate("KQ410"), outcome.rebooks()) == ("08:16", [])


def test_a_miss_is_not_priced_as_a_seat_on_a_flight_that_they_would_miss_as_well():
    # Not scanned by 07:55, they have little more hope of KQ414 at 08:01 than of KQ410.
    day = landed(*GATE, on_blocks="07:30").departure("KQ414", "08:01", 2000).board("KQ410", "KQ101", 10, "07:58")
    outcome = day.run()
    assert (outcome.gate("KQ410"), outcome.rebooks()) == ("08:03", [])


def test_a_count_of_nobody_does_not_say_that_the_feeder_is_in():
    day = connection(*GATE, expected="07:55").board("KQ410", "KQ101", 0, "07:00")
    assert gates(day.run())[0] > "08:20"


def test_a_hold_names_a_large_group_whose_odds_it_raises_only_a_little():
    # 08:00 leaves 60 passengers a 2.6% risk, worth $745. The one off KQ103 gains more in odds, and less in dollars.
    day = landed(ODDS, on_blocks="07:28", group=60).arrival("KQ103", "07:48")
    outcome = day.actual("KQ103", "in_block", "07:48", "07:40").connect("KQ103", KQ410=1).run()
    assert outcome.waits_for("KQ410") == [["KQ101", "KQ103"]]


def test_no_hold_is_announced_for_a_group_that_is_likely_to_be_in_time_and_is():
    outcome = landed(*GATE, on_blocks="07:34").board("KQ410", "KQ101", 10, "07:52").run()
    assert gates(outcome) == ["08:00"]


def test_that_group_is_waited_for_if_it_is_not_there_when_the_door_should_close():
    outcome = landed(*GATE, on_blocks="07:34").board("KQ410", "KQ101", 10, "07:58").run()
    assert [step for step, *_ in outcome.history("KQ410")[1:]] == ["07:55", "07:58"]
    assert (outcome.gate("KQ410"), outcome.rebooks()) == ("08:03", [])


def test_nobody_on_board_is_rebooked_however_short_the_connection():
    day = landed(*GATE).limit("KQ410", "crew", latest="08:00").board("KQ410", "KQ101", 10, "07:54")
    outcome = day.run()
    assert (outcome.rebooks(), outcome.summary.misconnected.economy) == ([], 0)


def test_a_rebooking_is_withdrawn_for_a_group_that_boards_after_all():
    day = landed(*GATE, on_blocks="07:51").limit("KQ410", "crew", latest="08:00").board("KQ410", "KQ101", 10, "07:55")
    outcome = day.run()
    assert [onto for *_, onto in outcome.rebooks()] == [[("KQ412", 10, 0)], []]
    assert outcome.summary.misconnected.economy == 0


def test_only_the_part_of_a_group_that_is_not_on_board_is_rebooked():
    day = landed(*GATE, group={"economy": 8, "business": 2}).limit("KQ410", "crew", latest="08:00")
    outcome = day.board("KQ410", "KQ101", {"economy": 5, "business": 1}, "07:54").run()
    assert outcome.rebooks() == [("08:00", "KQ410", [("KQ412", 3, 1)])]
    assert (outcome.summary.misconnected.economy, outcome.summary.misconnected.business) == (3, 1)


def test_a_scan_gives_the_count_in_all_so_a_repeat_adds_nobody():
    day = landed(*GATE).limit("KQ410", "crew", latest="08:00")
    for count, known in ((3, "07:52"), (3, "07:53"), (6, "07:54")):
        day.board("KQ410", "KQ101", count, known)
    assert day.run().rebooks() == [("08:00", "KQ410", [("KQ412", 4, 0)])]


@pytest.mark.parametrize("scanned", [12, {"economy": 8, "business": 2}], ids=["more than listed", "two upgraded"])
def test_scans_that_differ_from_the_manifest_leave_nobody_to_wait_for(scanned):
    outcome = landed(*GATE).board("KQ410", "KQ101", scanned, "07:57").run()
    assert (outcome.gate("KQ410"), outcome.rebooks()) == ("08:02", [])


def test_a_no_show_is_not_waited_for_and_is_rebooked_when_the_flight_leaves():
    outcome = landed(*GATE, on_blocks="06:30").board("KQ410", "KQ101", 9, "07:30").run()
    assert gates(outcome) == ["08:00"]
    assert outcome.rebooks() == [("08:00", "KQ410", [("KQ412", 1, 0)])]


def test_a_hold_for_a_group_that_never_comes_ends_and_the_group_is_rebooked():
    outcome = landed(*GATE).run()
    # 99.8% have come after 40 minutes, and ten passengers are worth a few more.
    assert "08:20" <= outcome.gate("KQ410") <= "08:30"
    assert [onto for *_, onto in outcome.rebooks()] == [[("KQ412", 10, 0)]]
    assert outcome.summary.misconnected.economy == 10


def test_a_large_group_that_is_very_slow_is_given_longer_than_one_passenger():
    held = [
        landed(*GATE, group=n, costs={"aircraft_minute": 10}, on_blocks="07:20").run().gate("KQ410") for n in (1, 20)
    ]
    assert held[0] < held[1] <= "08:15"


def test_a_flight_with_no_scan_off_three_early_feeders_is_a_hole_in_the_feed_and_nobody_is_rebooked():
    day = landed(*GATE, on_blocks="06:30")
    for name, time in (("KQ103", "06:35"), ("KQ105", "06:40")):
        day.arrival(name, time).actual(name, "in_block", time).connect(name, KQ410=5)
    outcome = day.run()
    assert (gates(outcome), outcome.rebooks(), outcome.summary.misconnected.economy) == (["08:00"], [], 0)
    assert any("KQ410" in text and "scan" in text for text in outcome.warnings().values())


def test_scans_end_a_hold_where_everyone_is_taken_to_need_the_mct():
    outcome = landed(REACT, DOOR, SCANS).board("KQ410", "KQ101", 10, "07:58").run()
    assert (gates(outcome), outcome.rebooks()) == (["08:10", "08:03"], [])


def test_scans_count_on_the_grid_too():
    outcome = landed(SCANS, on_blocks="07:50").board("KQ410", "KQ101", 10, "07:59").run()
    assert (gates(outcome), outcome.rebooks()) == (["08:20", "08:00"], [])


def test_a_pin_outranks_a_hold_and_those_left_are_rebooked():
    outcome = landed(*GATE).pin("KQ410", "08:02", "07:50").board("KQ410", "KQ101", 4, "07:56").run()
    assert outcome.history("KQ410")[-1] == ("07:50", "delay", "08:02")
    assert outcome.rebooks() == [("08:02", "KQ410", [("KQ412", 6, 0)])]


def test_a_pinned_flight_is_not_let_go_when_they_are_aboard():
    outcome = landed(*GATE).pin("KQ410", "08:20", "07:50").board("KQ410", "KQ101", 10, "07:56").run()
    assert (outcome.gate("KQ410"), outcome.rebooks()) == ("08:20", [])


def test_a_hold_is_never_stretched_past_a_limit():
    outcome = landed(*GATE).limit("KQ410", "slot", latest="08:09").run()
    assert (max(gates(outcome)), outcome.breaches("KQ410")) == ("08:09", {})
    assert outcome.rebooks() == [("08:09", "KQ410", [("KQ412", 10, 0)])]


def test_a_hold_ends_when_its_feeder_is_diverted():
    outcome = connection(*GATE, expected="07:50").cancel("KQ101", "07:47", reason="diverted").run()
    assert outcome.history("KQ410")[-1] == ("07:47", "keep", "08:00")


def test_when_a_flight_is_cancelled_those_who_had_boarded_are_rebooked_too():
    outcome = landed(*GATE).board("KQ410", "KQ101", 6, "07:54").cancel("KQ410", "07:57").run()
    assert outcome.history("KQ410")[-1][:2] == ("07:57", "withdraw")
    assert sorted(onto for *_, onto in outcome.rebooks()) == [[("KQ412", 10, 0)], [("KQ412", 60, 0)]]


def after_arrivals(errors, learn_errors=True):
    """The odds given for the unheld flight, after arrivals that came in so many minutes past their estimates."""
    day = connection(ODDS, horizon={"fix": 60}, expected="07:30", transfer={"learn_errors": learn_errors})
    for number, error in enumerate(errors):
        due = 6 * 60 + 2 * number
        day.arrival(f"KQ{200 + number}", due).actual(f"KQ{200 + number}", "in_block", due + error)
    return day.run().reason("KQ410", "connection", 0).odds_otherwise


def test_a_feeder_is_expected_late_when_the_last_arrivals_were():
    usual = after_arrivals([20] * 10, learn_errors=False)
    assert after_arrivals([20] * 10) < usual - 0.3
    assert after_arrivals([2, -2, 3, 1, 4]) == usual


def last_flight_at(time, crew):
    """The group misses KQ410, whose crew's time runs out, and needs until 08:28 for the day's last flight."""
    day = landed(*GATE, on_blocks="07:58").limit("KQ410", "crew", latest=crew)
    day.events = [event for event in day.events if "KQ412" not in event.leg]
    return day.estimate("KQ410", "08:14", "07:00").departure("KQ412", time, 5).run()


@pytest.mark.parametrize("crew", ["08:14", "08:19"])
@pytest.mark.parametrize("time", ["08:20", "08:24"])
def test_a_later_flight_waits_for_those_who_missed_theirs_whenever_its_door_closes(time, crew):
    outcome = last_flight_at(time, crew)
    assert outcome.gate("KQ412") == "08:28"
    assert outcome.rebooks()[-1][2] == [("KQ412", 10, 0)]


def test_it_waits_though_no_step_of_the_grid_falls_between_the_miss_and_its_door():
    day = landed(*GATE, on_blocks="08:06").limit("KQ410", "crew", latest="08:24")
    day.events = [event for event in day.events if "KQ412" not in event.leg]
    outcome = day.estimate("KQ410", "08:24", "07:00").departure("KQ412", "08:30", 5).run()
    assert outcome.gate("KQ412") == "08:36"
